"""The config reference, from the schema: `python -m windfatigue.config.reference`."""

import ast
import inspect
import json
import textwrap
from itertools import pairwise
from typing import Any, Literal, get_args, get_origin

from pydantic import TypeAdapter
from pydantic.fields import FieldInfo

from windfatigue.config.distribution import Correlation, Distribution, Law
from windfatigue.config.hotspots import Channel, FatigueSettings, OwnCurve, Ring
from windfatigue.config.records import FileOptions
from windfatigue.config.reliability import ReliabilitySettings, UncertainValue
from windfatigue.config.simulator import Builtin, Command, OpenFast, WindGridSettings
from windfatigue.config.site import NdbcStation, SiteSettings
from windfatigue.config.study import JobSettings, Study
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.section import Section

SECTIONS: dict[str, type[Section]] = {
    "The study": Study,
    "`site`": SiteSettings,
    "An entry of `site.per_file`": FileOptions,
    "`site.ndbc`": NdbcStation,
    "`site.distribution`": Distribution,
    "A law in `site.distribution`": Law,
    "An entry of `site.distribution.correlations`": Correlation,
    "`simulator`, with `kind: builtin`": Builtin,
    "`simulator`, with `kind: openfast`": OpenFast,
    "`simulator.wind_grid`": WindGridSettings,
    "`simulator`, with `kind: command`": Command,
    "A ring in `hotspots`": Ring,
    "A channel in `hotspots`": Channel,
    "Your own `curve`": OwnCurve,
    "`fatigue`": FatigueSettings,
    "`estimator`": EstimatorSettings,
    "`reliability`": ReliabilitySettings,
    "A law in `reliability`": UncertainValue,
    "`jobs`": JobSettings,
}
_INTRODUCTION = """\
<!-- Generated from the schema by `make docs`. -->
# Study files

A study is one YAML file, saved as UTF-8: `snakemake --configfile study.yaml`. With none,
`config/config.yaml` runs, and `config/examples/` has more.

A file stands alone: a key that is left out takes the default
below, and an unknown one is refused. Relative paths start at the working directory. Units are SI,
stress is in MPa, and directions are compass degrees that wind and waves come from.
"""


def descriptions(section: type[Section]) -> dict[str, str]:
    """The string under each field. Read here, since pydantic would do it at every start."""
    found = {}
    for owner in reversed([kind for kind in section.__mro__ if issubclass(kind, Section)]):
        definition: Any = ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0]
        for field, below in pairwise(definition.body):
            if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr):
                found[ast.unparse(field.target)] = " ".join(ast.literal_eval(below.value).split())
    return found


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, Section) or value in (None, (), {}, ""):
        return ""
    plain = TypeAdapter(type(value)).dump_python(value, mode="json")
    return f"`{plain if isinstance(plain, str) else json.dumps(plain)}`"


def _choices(field: FieldInfo) -> str:
    for annotation in (field.annotation, *get_args(field.annotation)):
        if get_origin(annotation) is Literal and len(options := get_args(annotation)) > 1:
            return f" One of {', '.join(f'`{option}`' for option in options)}."
    return ""


def reference() -> str:
    lines = [_INTRODUCTION]
    for title, section in SECTIONS.items():
        texts = descriptions(section)
        lines += [f"## {title}\n", " ".join(str(section.__doc__).split()) + "\n"]
        lines += ["| Key | Default | Meaning |", "| --- | --- | --- |"]
        own_first = sorted(section.model_fields, key=lambda key: key not in section.__annotations__)
        for key in own_first:
            field = section.model_fields[key]
            lines.append(f"| `{key}` | {_default(field)} | {texts[key]}{_choices(field)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference(), end="")
