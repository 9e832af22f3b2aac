"""The twin against real OpenFAST runs that it was not calibrated on, as a Markdown table.

python benchmarks/twin_agreement.py ../shared/data IEA-15-240-RWT-Monopile.fst SOLVERS CACHE

SOLVERS is the folder of `openfast` and `turbsim`. The reference's wind fields are made again from
their seeds, which takes 7 s each, and are kept in the folder CACHE.
"""

import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from repeats import of_this_code
from windfatigue import miner_damage
from windfatigue.simulators.openfast import OpenFastSettings, Solvers, WindGrid
from windfatigue.simulators.openfast.describe import prepare_deck
from windfatigue.simulators.openfast.simulate import run_openfast
from windfatigue.simulators.openfast.wind import turbsim_input
from windfatigue.simulators.run import Case, Loads
from windfatigue.simulators.twin.calibration import calibrate_turbine
from windfatigue.simulators.twin.derive import derive_turbine
from windfatigue.simulators.twin.inflow import Inflow, read_turbulence
from windfatigue.simulators.twin.model import Released, run_twin
from windfatigue.variables import SITE_VARIABLES

TRANSIENT, DURATION, STEP = 120.0, 600.0, 0.1
SECTION_MODULUS = 4.2748  # m³, as in the reference's damage columns
BEARINGS = np.radians(np.arange(0, 180, 15))  # opposite spots have the same bending ranges
OVERRIDES = {
    "OpenFAST": {"DT": 0.05, "DT_Out": STEP, "ModCoupling": 2, "RhoInf": 0.5, "MaxConvIter": 20},
    "ElastoDyn": {"YawDOF": False, "BldNodes": 20},
    "HydroDyn": {"MDivSize": 1.5},
    "SeaState": {"WaveDT": 0.2},
}


def reference_settings(deck, solvers):
    return OpenFastSettings(
        deck=deck,
        solvers=Solvers(None, str(solvers / "openfast"), str(solvers / "turbsim")),
        controller=None,
        duration=DURATION,
        transient=TRANSIENT,
        wind_grid=WindGrid(15, 15, 290.0, 290.0, STEP),
        shear_exponent=0.14,
        overrides=OVERRIDES,
        axisymmetric=True,
        x_bearing=0.0,
        channels=(),
        cut_in=3.0,
        cut_out=25.0,
        timeout=3600.0,
    )


def turbulence(row, deck, settings, cache):
    path = of_this_code(cache / f"{row.case}.pkl")
    if not path.exists():
        file = turbsim_input(deck, settings, row.wind_speed, row.wind_std, int(row.wind_seed))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "wind.inp").write_bytes(file.content())
            command = [settings.solvers.turbsim, "wind.inp"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            path.write_bytes(pickle.dumps(read_turbulence(Path(folder, "wind.bts"))))
    return pickle.loads(path.read_bytes())


def read_pair(row, series, wind):
    """The case, its inflow, and OpenFAST's loads after the transient."""
    case = Case(*row[list(SITE_VARIABLES)], bool(row.idling), int(row.wind_seed))
    whole = {name: values.values[row.name].astype(float) for name, values in series.items()}
    whole |= {"RotSpeed": whole["rotor_speed"], "BldPitch1": whole["pitch"]}
    first, count = round(TRANSIENT / STEP), round(DURATION / STEP)
    kept = {name: values[first : first + count] for name, values in whole.items()}
    inflow = Inflow(wind, whole["wave_elevation"][: first + count], STEP)
    return case, inflow, Loads(STEP * np.arange(count), kept, {})


def log_damage(loads):
    """Round the mudline, from fore-aft at 0 through side-side at 90°."""
    fore_aft, side_side = (loads.channels[f"mudline_{p}"] for p in ("fore_aft", "side_side"))
    stresses = np.outer(np.cos(BEARINGS), fore_aft) + np.outer(np.sin(BEARINGS), side_side)
    return np.log([miner_damage(s / SECTION_MODULUS / 1e6, "DNV-D-seawater-cp") for s in stresses])


def print_table(groups, theirs, twins):
    print("| Runs | Hot spot | OpenFAST | Derived | Calibrated | Share | Damage ratio |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for name, rows in groups.items():
        governing = np.exp(theirs[rows]).sum(axis=0).argmax()
        spots = {"fore-aft": 0, "side-side": len(BEARINGS) // 2}
        for spot, at in (spots | {f"governing, {15 * governing}°": governing}).items():
            own = theirs[rows, at].std(ddof=1)
            derived, calibrated = ((theirs - twin)[rows, at] for twin in twins)
            print(
                f"| {name} | {spot} | {own:.3f} | {derived.std(ddof=1):.3f} "
                f"| {calibrated.std(ddof=1):.3f} | {calibrated.std(ddof=1) / own:.2f} "
                f"| {np.exp(calibrated.mean()):.2f} |"
            )


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def main(data, deck_path, solvers, cache):
    cache.mkdir(parents=True, exist_ok=True)
    settings = reference_settings(deck_path, solvers.resolve())
    deck = prepare_deck(settings, 0)[0]
    cases = pd.read_csv(data / "openfast-reference" / "cases.csv")
    series = xr.load_dataset(data / "openfast-reference" / "loads.nc")
    rows = [row for _, row in cases.iterrows()]
    pairs = [read_pair(row, series, turbulence(row, deck, settings, cache)) for row in rows]
    starts = [Released(row.initial_pitch, row.initial_rpm) for row in rows]
    site = cases[cases.group == "site"].sort_values("wind_speed", kind="stable").index
    used = site[1::3][:14]

    derived, deriving = timed(derive_turbine, deck, settings)
    twins, seconds = [], []

    def run_all(turbine):
        results = [
            timed(run_twin, turbine, case, inflow, TRANSIENT, DURATION, start)
            for (case, inflow, _), start in zip(pairs, starts, strict=True)
        ]
        twins.append(np.array([log_damage(loads) for loads, _ in results]))
        seconds.extend(spent for _, spent in results)

    run_all(derived)
    chosen = [pairs[i] for i in used], TRANSIENT, DURATION, [starts[i] for i in used]
    calibrated, calibrating = timed(calibrate_turbine, derived, *chosen)
    run_all(calibrated)

    groups = {
        f"`{name}`, 10 seeds": cases.index[cases.group == name] for name in ("rated", "misaligned")
    }
    groups[f"`site`, {len(site) - len(used)} states"] = site.difference(used)
    print_table(groups, np.array([log_damage(loads) for _, _, loads in pairs]), twins)

    with tempfile.TemporaryDirectory() as scratch:
        real = run_openfast(pairs[0][0], settings, Path(scratch)).details["cpu_seconds"]
    run = np.median(seconds)
    print(f"\nCPU time: {deriving:.1f} s to derive, {calibrating:.0f} s to calibrate.")
    print(f"A run: {1000 * run:.0f} ms, or 1/{real / run:.0f} of TurbSim's and OpenFAST's time.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:5]))
