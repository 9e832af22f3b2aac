"""Run the small studies on a release, and store them as its users would have them.

PYTHONPATH=RELEASE/workflow:tests python tests/release/record.py COMMIT

RELEASE is a checkout of that commit. What is stored of a release is never made again.
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from contextlib import chdir
from pathlib import Path

import yaml

from release import pins
from release.paired_deck import write_paired_deck
from studies.running import write_records

TESTS = Path(__file__).parents[1]
PRESET = {"preset": "nantucket", "sample_size": 1024}
SMALL = {"target_cov": 0.01, "initial_size": 12, "batch_size": 8, "max_runs": 20}
OPENFAST = {"kind": "openfast", "deck": "deck/main/toy.fst", "transient": 5, "duration": 25}
OPENFAST |= {"openfast": "bin/openfast", "turbsim": "bin/turbsim"}
OPENFAST |= {"wind_grid": {"points_y": 5, "points_z": 5, "time_step": 0.25}}
COMMAND = {"kind": "command", "command": "python3 -S toy_solver.py {case} {output}"}
DENSITY = {"air_density": {"law": "log-normal", "mean": 1, "std": 0.3}}
RESISTANCE = {"curve_margin": 2, "critical_damage": 0.05}


def records(name, **options):
    site = write_records(Path(name), size=300, **options)
    return {"records": site["records"], "measurement_height": 150, "sample_size": 1024}


def builtin():
    hotspots = [{"section": "mudline", "points": 4}, {"section": "tower_base", "points": 4}]
    study = {"site": PRESET, "simulator": {"duration": 30}, "hotspots": hotspots}
    return [study | {"estimator": SMALL, "availability": 0.95, "reliability": {}}]


def with_deck(simulator, estimator):
    write_paired_deck(Path("deck"))
    Path("bin").mkdir()
    for name in ("openfast", "turbsim"):
        Path(shutil.copy(TESTS / "release/stand_in_solver.py", f"bin/{name}")).chmod(0o755)
    study = {"site": records("site.csv"), "hotspots": [{"section": "mudline", "points": 4}]}
    return [study | {"simulator": OPENFAST | simulator, "estimator": SMALL | estimator}]


def openfast():
    simulator = {"x_bearing": 30, "overrides": {"ElastoDyn": {"NacMass": 310e3}}}
    return with_deck(simulator, {"initial_size": 6, "batch_size": 4, "max_runs": 10})


def twin():
    estimator = {"twin": True, "target_cov": 0.2, "initial_size": 4, "batch_size": 4}
    return with_deck({}, estimator | {"max_runs": 8})


def reuse():
    shutil.copy(TESTS / "studies/toy_solver.py", ".")
    first = {"name": "first", "site": records("first.csv"), "simulator": COMMAND}
    second = {"site": records("second.csv", seed=1, scale=10.0), "reuse": "first"}
    return [
        first | {"estimator": SMALL | {"batch_size": 20, "max_runs": 32}},
        second | {"simulator": COMMAND, "estimator": SMALL | {"max_runs": 12, "batch_size": 12}},
    ]


def reliability():
    shutil.copy(TESTS / "studies/toy_solver.py", ".")
    site = records("site.csv") | {"model": "parametric"}
    study = {"site": site, "simulator": COMMAND, "estimator": SMALL}
    return [study | {"reliability": RESISTANCE | {"parameters": DENSITY}}]


def run(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, env=os.environ | {"PATH": pins.PATH})


def without_logs(entry):
    """Logs and Snakemake's own records name the machine, and can be deleted at any time."""
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    skipped = {".snakemake", "logs", "report.html", "calls.log", "__pycache__"}
    return None if skipped & set(Path(entry.name).parts) else entry


def record(make, target):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        run("-c", "from windfatigue.cli import main; main(['init', '.'])")
        for study in make():
            name = study.get("name", "study")
            Path(f"{name}.yaml").write_text(yaml.safe_dump(study))
            run("-m", "snakemake", "--cores", "1", "--quiet", "all", "--configfile", f"{name}.yaml")
        with tarfile.open(target, "x:xz") as archive:
            archive.add(".", filter=without_logs)


if __name__ == "__main__":
    stored = (pins.STORED / sys.argv[1]).absolute()
    stored.mkdir(exist_ok=True)
    for name, content in {"defaults": pins.defaults(), "processor": pins.processor()}.items():
        (stored / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")
    for make in (builtin, openfast, twin, reuse, reliability):
        if not (target := stored / f"{make.__name__}.tar.xz").exists():
            record(make, target)
