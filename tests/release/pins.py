"""What is pinned of a release: each study's names, seeds and results, and every default."""

import inspect
import json
import os
import sys
from pathlib import Path

import xarray as xr

import windfatigue
from windfatigue.config.reference import SECTIONS

STORED = Path(__file__).with_name("stored")
# The studies start `python3`, which must have NumPy.
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def batches(root, result):
    """The seeds of each batch's runs."""
    folder = root / "campaigns" / result.campaign
    return [xr.load_dataset(path)["seed"].values.tolist() for path in sorted(folder.glob("batch*"))]


def runs(root):
    return sorted(path.relative_to(root).as_posix() for path in root.glob("runs/*/*.nc"))


def processor():
    """What decides a result's last digits, and with them the cases of later batches."""
    from windfatigue.commands.manifest import environment

    found = environment()
    packages = {name: found["packages"][name] for name in ("numba", "numpy", "scipy")}
    return {key: found[key] for key in ("machine", "libc", "instructions", "blas")} | packages


def defaults():
    """By key of a study file, and by argument of a public function. None is None or required."""
    found = {}
    for title, section in SECTIONS.items():
        for key, field in section.model_fields.items():
            value = None if field.is_required() else field.get_default(call_default_factory=True)
            if not hasattr(value, "model_fields_set"):  # a section has rows of its own
                found[f"{title}: {key}"] = "required" if field.is_required() else value
    for name in windfatigue.__all__:
        function = getattr(windfatigue, name)
        if inspect.isfunction(function) or name == "SNCurve":
            for place, given in enumerate(inspect.signature(function).parameters.values()):
                value = "required" if given.default is given.empty else given.default
                positional = given.kind is given.POSITIONAL_OR_KEYWORD
                found[f"{name}({given.name})"] = [value, place if positional else given.kind.name]
    return json.loads(json.dumps(found, default=repr))
