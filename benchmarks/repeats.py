"""What benchmarks keep between their runs, so that they can be resumed.

Every such file is named by the code that made it, so a table is never printed from older code.
"""

import ast
import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path

import pandas as pd

import windfatigue
from windfatigue.resources import PROJECT

_LIBRARIES = ("numba", "numpy", "pandas", "scikit-learn", "scipy")


def code_digest(folders):
    """A hash of the code and data below `folders`. Comments and layout do not count."""
    digest = hashlib.sha256(" ".join(map(version, _LIBRARIES)).encode())
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".yaml", ".csv"):
                text = path.read_text(encoding="utf-8")
                content = ast.dump(ast.parse(text)) if path.suffix == ".py" else text
                digest.update(f"{path.relative_to(folder).as_posix()} {content}".encode())
    return digest.hexdigest()[:12]


@cache
def _present_code():
    return code_digest(
        [Path(windfatigue.__file__).parent, PROJECT / "resources", Path(__file__).parent]
    )


def of_this_code(path):
    """The path with the hash of the package, its data and the benchmarks in its name."""
    return path.with_name(f"{path.stem}-{_present_code()}{path.suffix}")


def repeated(one_repeat, wanted, store):
    """A table with a row for each dict in `wanted`, whose values are `one_repeat`'s arguments."""

    def key(row):
        return tuple(row[name] for name in wanted[0])

    if not wanted:
        raise SystemExit("None of these problems has any of these methods or twins.")
    store = of_this_code(store)
    store.parent.mkdir(parents=True, exist_ok=True)
    lines = store.read_text().splitlines() if store.exists() else []
    done = {key(row): row for row in map(json.loads, lines)}
    for repeat in wanted:
        if key(repeat) not in done:
            done[key(repeat)] = repeat | one_repeat(*repeat.values())
            with store.open("a") as file:
                file.write(json.dumps(done[key(repeat)]) + "\n")
    return pd.DataFrame(done[key(repeat)] for repeat in wanted)
