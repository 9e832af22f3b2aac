"""Reading and writing study files."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from windfatigue.config.study import Study
from windfatigue.config.yaml_limits import MAX_BYTES, check_limits
from windfatigue.errors import InputError
from windfatigue.resources import PROJECT
from windfatigue.text import decode

DEFAULT_STUDY = Path("config/config.yaml")


class _StrictLoader(yaml.SafeLoader):
    """Refuses a repeated key, of which PyYAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        seen = set()
        for key, value in node.value:
            if node.flow_style and str(key.value).isdigit() and value.value == "":
                raise yaml.MarkedYAMLError(
                    problem="a decimal comma splits a number in two. Write a point",
                    problem_mark=key.start_mark,
                )
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"the key '{key.value}' is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError):  # as for the date 2024-13-01
            raise yaml.MarkedYAMLError(
                problem=f"'{str(node.value)[:40]}' is not a valid {node.tag.rpartition(':')[2]}. "
                "If it is text, put it in quotes",
                problem_mark=node.start_mark,
            ) from None

    def construct_decimal(self, node: yaml.ScalarNode) -> int | str:
        """YAML 1.1 reads the bearing 045 as octal 37, and 1:30 as 90."""
        digits = node.value.replace("_", "")
        return int(digits) if digits.lstrip("+-").isdigit() else node.value


_StrictLoader.add_constructor("tag:yaml.org,2002:int", _StrictLoader.construct_decimal)


def _read(path: Path) -> Mapping[str, Any]:
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise InputError(f"{path}: a study file may hold at most {MAX_BYTES // 2**20} MiB.")
        check_limits(text := decode(raw))
        content = yaml.load(text, _StrictLoader)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise InputError(f"{path}, line {line}: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: this is not a text file.") from None
    if not isinstance(content, Mapping):
        raise InputError(f"{path}: expected keys such as 'name' and 'site'")
    return content


def _merged(base: Mapping[str, Any], update: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in update.items():
        both_groups = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if both_groups else value
    return merged


def read_study(paths: Iterable[Path | str], overrides: Mapping[str, Any] | None = None) -> Study:
    """The study in these files, or the default one. Later files, and `overrides`, win."""
    default = DEFAULT_STUDY if DEFAULT_STUDY.exists() else PROJECT / DEFAULT_STUDY
    files = [Path(path) for path in paths] or [default]
    content: Mapping[str, Any] = {}
    for layer in [*map(_read, files), overrides or {}]:
        content = _merged(content, layer)
    try:
        return Study.parse(content)
    except InputError as error:
        raise InputError(f"{', '.join(map(str, files))}: {error}") from None


def study_text(study: Study) -> str:
    """The study with every default filled in, as YAML that reads back the same."""
    return yaml.safe_dump(study.model_dump(mode="json"), sort_keys=False, allow_unicode=True)


def study_from_text(text: str) -> Study:
    """The study that `study_text` wrote, as every result file holds it."""
    try:
        check_limits(text)
    except yaml.MarkedYAMLError as error:
        raise InputError(f"The stored study cannot be read: {error.problem}") from None
    return Study.parse(yaml.safe_load(text))
