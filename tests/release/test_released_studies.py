"""Studies that a release made, which record.py stored. They are what users hold."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

from release import pins
from studies.running import changed, run_steps, snakemake
from windfatigue import load_surrogate
from windfatigue.cli import main

RELEASE = pins.STORED / "22cf1ed"
ROOT = Path("results/study")
SAME_PROCESSOR = pins.processor() == json.loads((RELEASE / "processor.json").read_text())


def results(root):
    return {path.name: xr.load_dataset(path) for path in root.glob("*.nc")}


def assert_same_numbers(found, stored, names=None):
    for name in names or stored.data_vars:
        if stored[name].dtype.kind == "f" and name != "cpu_hours":
            np.testing.assert_allclose(found[name], stored[name], 1e-9, err_msg=name)


def test_every_default_and_argument_is_as_released():
    released, found = json.loads((RELEASE / "defaults.json").read_text()), pins.defaults()
    assert {name: found.get(name, "missing") for name in released} == released
    new_arguments = [value for name, value in found.items() if name not in released and "(" in name]
    assert all(default != "required" for default, _ in new_arguments)


@pytest.mark.parametrize("name", ["builtin", "openfast", "twin", "reuse", "reliability"])
def test_made_afresh_a_study_has_the_same_names_seeds_and_results(name, released):
    released(name)
    old = Path(shutil.move(ROOT, "released"))
    stored, result = results(old), run_steps()
    lifetime = stored["lifetime.nc"]
    assert result.simulator_fingerprint == lifetime.simulator_fingerprint
    assert result.campaign == lifetime.campaign
    assert_same_numbers(xr.load_dataset(ROOT / "sample.nc"), stored["sample.nc"])
    if not SAME_PROCESSOR:
        pytest.skip("seeds and later cases follow the last digits, which differ on this processor")
    if name == "twin":  # its survey and its estimator have been corrected, and choose other cases
        return
    assert pins.batches(ROOT, result) == pins.batches(old, lifetime)
    assert pins.runs(ROOT) == pins.runs(old)
    for file, dataset in stored.items():
        assert_same_numbers(xr.load_dataset(ROOT / file), dataset)


@pytest.mark.parametrize("name", ["builtin", "openfast", "twin", "reuse", "reliability"])
def test_a_released_study_opens_and_carries_on_with_no_run_repeated(name, released, capsys):
    released(name)
    stored = xr.load_dataset(ROOT / "lifetime.nc")
    assert load_surrogate(ROOT / "surrogate.nc").hotspots == list(stored["hotspot"].values)
    for command in ("status", "archive"):
        main([command, "--configfile", "study.yaml"])
    main(["archive", "--verify", "results/study.zip"])
    said = capsys.readouterr().out
    assert "Verified" in said
    assert said.count("OUTDATED") == 3 * (name == "twin")

    before = {path: path.stat().st_mtime_ns for path in ROOT.glob("runs/*/*.nc")}
    study = yaml.safe_load(Path("study.yaml").read_text())
    result = run_steps(changed(study, estimator={"max_runs": study["estimator"]["max_runs"] + 3}))
    assert (result.campaign, result.n_runs) == (stored.campaign, stored.n_runs + 3)
    assert pins.batches(ROOT, result)[:-1] == pins.batches(ROOT, stored)[:-1]
    assert len(pins.runs(ROOT)) == len(before) + 3
    assert all(path.stat().st_mtime_ns == written for path, written in before.items())
    assert bool(result.corrections) == ("corrected" in capsys.readouterr().out) == (name == "twin")
    kept = [("case_damage", 1e-6), ("case_twin", 0.01)]  # a twin's controller magnifies rounding
    for variable, tolerance in kept[: 1 + (name == "twin")]:
        found = result[variable][: stored.sizes["case"]]
        np.testing.assert_allclose(found, stored[variable], tolerance)


def test_snakemake_leaves_an_unaffected_study_alone(released):
    released("openfast")
    main(["report", "--configfile", "study.yaml"])
    assert "OUTDATED" not in (ROOT / "report.html").read_text()
    stored, runs = xr.load_dataset(ROOT / "lifetime.nc"), pins.runs(ROOT)
    assert "orrected" not in snakemake(Path(), "--cores", "1")
    result = xr.load_dataset(ROOT / "lifetime.nc")
    assert (result.campaign, pins.runs(ROOT)) == (stored.campaign, runs)
    assert np.all(np.abs(result["damage"] - stored["damage"]) <= 0.5 * stored["damage_std"])
    if SAME_PROCESSOR:
        assert_same_numbers(result, stored)
