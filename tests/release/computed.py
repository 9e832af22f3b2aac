"""A sample of what each versioned part computes, as numbers or as text.

PYTHONPATH=tests python tests/release/computed.py adds those of new versions to computed.json.
"""

import hashlib
import json
import tempfile
from contextlib import chdir
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from openfast.toy_deck import write_toy_deck
from release.samples import LOGS, write_load_files, write_site_files
from studies.running import TOY, changed, run_steps, write_records
from twin.ideal_deck import HUB_HEIGHT, SETTINGS, ideal_turbine
from windfatigue import estimate_mean, miner_damage, read_records, simulate_loads
from windfatigue.config.study import Study
from windfatigue.metocean.models import fit_model, stated_model
from windfatigue.metocean.presets import preset_site
from windfatigue.metocean.sample import draw_sample
from windfatigue.metocean.shear import to_hub_height
from windfatigue.simulators.load_files import read_loads, usable_part
from windfatigue.simulators.openfast import run_openfast
from windfatigue.simulators.openfast.checks import check_log
from windfatigue.simulators.openfast.settings import Solvers, WindGrid
from windfatigue.simulators.process import Finished
from windfatigue.simulators.run import SECTION_COMPONENTS, Case, Loads, RunFailed
from windfatigue.simulators.twin.adjustments import Adjustments, adjusted
from windfatigue.simulators.twin.calibration import calibrate_turbine
from windfatigue.simulators.twin.generators import WaveLaw, WindLaw, draw_inflow
from windfatigue.simulators.twin.inflow import Inflow, Turbulence
from windfatigue.simulators.twin.model import run_twin
from windfatigue.steps.counting import count_run
from windfatigue.variables import SITE_VARIABLES
from windfatigue.versions import version

RECORDED = Path(__file__).with_name("computed.json")
ROUGH = Case(14.0, 2.0, 270.0, 3.0, 7.0, 300.0, False, 7)
CASES = [ROUGH, replace(ROUGH, idling=True), replace(ROUGH, wind_speed=6.0, wind_std=1.0)]
LINE = pd.DataFrame({"x": (np.arange(100) + 0.5) / 50})
MOMENTS = ["mudline_fore_aft", "mudline_side_side", "mudline_torsion", "tower_base_fore_aft"]


def moments(values):
    """Three sums that depend on the values' level, scatter and order."""
    values = np.ravel(values)
    return [values.mean(), values.std(), np.average(values, weights=np.arange(1, len(values) + 1))]


def of_states(states):
    return [states.sizes[next(iter(states.sizes))]] + [
        figure
        for name in (*SITE_VARIABLES, "weight")
        if name in states
        for figure in moments(states[name].values)
    ]


def records(folder):
    found = [read_records(files, **options) for files, options in write_site_files(folder)]
    return [
        figure
        for each in [*found, to_hub_height(found[0], 5, 150, 0.11)]
        for figure in of_states(each)
    ]


def site_model(folder):
    measured = read_records(write_records(folder / "site.csv", size=300)["records"])
    models = [
        fit_model(name, measured) for name in ("records", "parametric", "copula", "bernstein")
    ]
    laws = {name: {"law": "weibull", "shape": 2, "scale": 6} for name in ("wind_speed", "hs", "tp")}
    laws |= {
        f"{of}_direction": {"law": "uniform", "low": 0, "high": 360} for of in ("wind", "wave")
    }
    stated = Study.parse({"site": {"distribution": laws}}).site.distribution
    models += [preset_site("nantucket"), stated_model(stated.model_dump())]
    return [figure for model in models for figure in of_states(draw_sample(model, 512, 3))]


def builtin(_):
    runs = [simulate_loads(case.values()) for case in CASES]
    return [float(run[name].std()) for run in runs for name in [*MOMENTS, "tower_base_shear_x"]]


def openfast(folder):
    """The files that the solvers get, and the channels made of what they give."""
    programs = [folder / name for name in ("openfast", "turbsim")]
    for program in programs:
        program.write_bytes(Path(__file__).with_name("stand_in_solver.py").read_bytes())
        program.chmod(0o755)
    deck = write_toy_deck(folder / "deck")
    settings = replace(SETTINGS, deck=deck, solvers=Solvers(None, *map(str, programs)), duration=4)
    settings = replace(settings, wind_grid=WindGrid(5, 5, None, None, 0.25))
    digest = hashlib.sha256()
    for number, (case, axisymmetric) in enumerate(zip(CASES, (True, True, False), strict=True)):
        scratch = folder / str(number)
        run = run_openfast(case, replace(settings, axisymmetric=axisymmetric), scratch)
        for path in sorted(scratch.glob("*/*")):
            if path.suffix not in (".outb", ".npy"):
                digest.update(path.read_bytes().replace(bytes(folder), b""))
        means = {name: f"{values.mean():.4g}" for name, values in run.loads.channels.items()}
        digest.update(json.dumps(means, sort_keys=True).encode())
    return digest.hexdigest()


def openfast_log(_):
    def fails(log):
        try:
            check_log("OpenFAST", Finished(0, f"{log}\n OpenFAST terminated normally.", 0.0))
        except RunFailed:
            return 1
        return 0

    return list(map(fails, LOGS))


def load_files(folder):
    runs = [usable_part(read_loads(path), 1.0, 3.0) for path in write_load_files(folder)]
    return [
        f for run in runs for values in (run.time, *run.channels.values()) for f in moments(values)
    ]


def counting(_):
    time = 0.1 * np.arange(600)
    channels = {
        f"mudline_{part}": 4e7 * (np.sin(time * (1 + n / 3)) + 0.4 * np.sin(time**1.3 + n) + 0.2)
        for n, part in enumerate(SECTION_COMPONENTS)
    }
    loads = Loads(time, channels, dict.fromkeys(channels, "N m"))
    spots = [
        {"section": "mudline", "curve": "DNV-D-seawater-cp"},
        {"section": "mudline", "name": "other", "stress": "von-mises", "ultimate_strength": 900},
        {"channel": "mudline_torsion", "section_modulus": 2, "curve": "DNV-F-air"},
    ]
    study = Study.parse({"site": {"preset": "nantucket"}, "hotspots": spots})
    counted = count_run(study, {"mudline": [10, 0.055]}, loads)
    stress = channels["mudline_fore_aft"] / 1e6
    return [
        *moments(counted[0]),
        *moments(counted[1]),
        miner_damage(stress, "DNV-D-air", residue="closed"),
    ]


def _mean_by(twin):
    """From a first batch and a random one, which rounding hardly moves in one dimension."""
    result = estimate_mean(_cubic, LINE, twin=twin, target_cov=0.1, batch_size=30, max_runs=42)
    return [result.mean, result.std, result.upper, result.n_runs]


def _cubic(cases):
    return (cases.x**3 + 0.1) * np.exp(2 * (cases.seed * 0.618034 % 1))


def estimator(_):
    others = ("maksur", "ak-da", "uncorrelated", "herding", "pce", "monte-carlo", "sobol", "bins")
    results = [estimate_mean(_cubic, LINE, method=method, max_runs=20) for method in others]
    return _mean_by(None) + [figure for each in results for figure in (each.mean, each.std)]


def twin_estimator(_):
    return _mean_by(
        lambda cases: _cubic(cases) * (2 + np.sin(cases.seed) / 4 + 9 * (cases.seed % 50 == 0))
    )


def reliability(folder):
    study = changed(TOY, estimator={"method": "sobol", "max_runs": 16, "initial_size": None})
    critical = {"law": "log-normal", "mean": 0.05, "std": 0.015}
    with chdir(folder):
        run_steps(study | {"reliability": {"curve_margin": 2, "critical_damage": critical}})
        result = xr.load_dataset("results/toy/reliability.nc")
    names = ["reliability_index", "reliability_index_lower", "structure_reliability_index"]
    return [figure for name in names for figure in moments(result[name].values)]


def _given_inflow():
    """Made without the twin's generators, which have a version of their own."""
    random, lines = np.random.default_rng(5), np.arange(1, 61)[:, None, None]
    spectrum = np.exp(2j * np.pi * random.random((3, 60, 5, 5))) / lines ** (5 / 6)
    across, time = np.linspace(-80, 80, 5), 0.1 * np.arange(600)
    wind = Turbulence(across, HUB_HEIGHT + across, 60.0, spectrum.astype(np.complex64))
    return Inflow(wind, np.sin(0.9 * time) + 0.4 * np.sin(1.7 * time + 1), 0.1)


def twin(_):
    turbine, inflow = ideal_turbine(), _given_inflow()
    tidal = ideal_turbine(("SeaState", "WvHiCOff=3", "WvHiCOff=3 MSL2SWL=2"))
    runs = [run_twin(each, case, inflow, 10.0, 50.0) for each in (turbine, tidal) for case in CASES]
    other, pairs = adjusted(turbine, Adjustments(waves=-0.05, fore_aft_frequency=0.014)), []
    for case in CASES[:2]:
        loads = run_twin(other, case, inflow, 10.0, 50.0)
        theirs = {"RotSpeed": loads.channels["rotor_speed"], "BldPitch1": loads.channels["pitch"]}
        pairs.append((case, inflow, Loads(loads.time, {**loads.channels, **theirs}, {})))
    runs.append(run_twin(calibrate_turbine(turbine, pairs, 10.0, 50.0), ROUGH, inflow, 10.0, 50.0))
    return [run.channels[name].std() for run in runs for name in MOMENTS]


def twin_inflow(_):
    figures = []
    for plain in (True, False):
        wind = WindLaw(5, 4 + plain, 160.0, 160.0, HUB_HEIGHT, 0.25, 60.0, scaled=not plain)
        sea = WaveLaw(0.25, 60.0, 0.1, 3.0, None if plain else 2.0, plain, 0.1, 600)
        turbulence, elevation, _ = astuple(draw_inflow(ROUGH, wind, sea))
        for values in (np.abs(turbulence[3] + 0.1), np.abs(elevation), np.abs(np.diff(elevation))):
            figures += moments(values)
    return figures


# With the relative tolerance that other processors need.
PARTS = {
    records: 1e-9,
    site_model: 1e-3,
    builtin: 2e-5,
    openfast: 0,
    openfast_log: 0,
    load_files: 1e-9,
    counting: 1e-9,
    estimator: 1e-3,
    reliability: 1e-6,
    twin: 1e-3,
    twin_inflow: 1e-4,
    twin_estimator: 1e-3,
}


if __name__ == "__main__":
    recorded = json.loads(RECORDED.read_text())
    for part in PARTS:
        if (key := f"{part.__name__} {version(part.__name__)}") not in recorded:
            with tempfile.TemporaryDirectory() as scratch:
                found = part(Path(scratch))
            recorded[key] = found if isinstance(found, str) else [float(f"{x:.12g}") for x in found]
    lines = (f"{json.dumps(key)}: {json.dumps(recorded[key])}" for key in sorted(recorded))
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
