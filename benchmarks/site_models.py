"""How far each site model moves the builtin model's lifetime damage from what the records give.

python benchmarks/site_models.py DATA

DATA holds the folders ndbc/ and hindcast/. Seed scatter would hide the differences, so one
surrogate is fitted to runs at all sites, and every model is integrated on it. The runs are kept
under results/: delete them when the builtin model changes.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from repeats import of_this_code
from windfatigue.config.study import Study
from windfatigue.metocean.models import MODEL_NAMES, fit_model
from windfatigue.metocean.records import read_records
from windfatigue.metocean.sample import draw_sample
from windfatigue.metocean.shear import to_hub_height
from windfatigue.simulators.builtin.model import simulate
from windfatigue.simulators.builtin.turbine import load_turbine
from windfatigue.simulators.run import Case
from windfatigue.steps.counting import count_run
from windfatigue.steps.outputs import hot_spots, rotated_outputs
from windfatigue.surrogates.calibration import KrigingFamily, fit_hyperparameters
from windfatigue.surrogates.kernels import make_kernel
from windfatigue.variables import SITE_VARIABLES

RUNS = of_this_code(Path(__file__).parents[1] / "results" / "benchmarks" / "site_model_runs.npz")
STUDY = Study.parse({"name": "site-models", "site": {"preset": "nantucket"}})
TURBINE = load_turbine()
N_RUNS, SAMPLE_SIZE = 3000, 2**16
CALIBRATION_RUNS = 1200
# A misalignment's cosine and sine share a length scale, as do those of its double.
FEATURE_GROUPS = np.array([0, 1, 2, 3, 4, 5, 5, 6, 6])


def read_sites(data):
    """Records at hub height. The last site gives no runs to the surrogate."""

    def buoy(pattern):
        return to_hub_height(read_records(data / "ndbc" / pattern), 5, TURBINE.hub_height, 0.11)

    return {
        "Virginia": buoy("44014h201[4-8].txt"),
        "South Brittany": read_records(data / "hindcast/wind_waves_ANEMOC_1H.csv"),
        # The direction at the spectrum's peak, as at the buoy.
        "NORA10": read_records(
            data / "hindcast/NORA10_1958-1959.txt", columns={"wave_direction": "DIRP"}
        ),
        "Virginia 2005": buoy("44014h2005.txt"),
    }


def site_samples(records):
    return {
        name: draw_sample(fit_model(name, records), SAMPLE_SIZE, seed=0).to_dataframe()
        for name in MODEL_NAMES
    }


def is_idling(states):
    return ~states["wind_speed"].between(TURBINE.cut_in, TURBINE.cut_out)


def run_builtin(samples):
    """States (n, 6) drawn from all the samples, harsh ones more often, and their damage (n, 72)."""
    chances = [
        sample.weight
        * (
            2
            + sum(
                sample[name] ** 3 / (sample.weight @ sample[name] ** 3)
                for name in ("hs", "wind_speed")
            )
        )
        for sample in samples
    ]
    pool = pd.concat(samples, ignore_index=True)[list(SITE_VARIABLES)]
    states = pool.sample(N_RUNS, weights=np.concatenate(chances), replace=True, random_state=0)
    tubes = {name: (tube.diameter, tube.thickness) for name, tube in TURBINE.sections.items()}
    damage = [
        count_run(STUDY, tubes, simulate(Case(*state, idling, seed), TURBINE))[0]
        for seed, (state, idling) in enumerate(
            zip(states.to_numpy(), is_idling(states), strict=True)
        )
    ]
    return states.to_numpy(), np.array(damage)


def cached_runs(samples):
    if not RUNS.exists():
        states, damage = run_builtin(samples)
        RUNS.parent.mkdir(parents=True, exist_ok=True)
        np.savez(RUNS, states=states, damage=damage)
    with np.load(RUNS) as runs:
        return pd.DataFrame(runs["states"], columns=SITE_VARIABLES), runs["damage"]


def features(states):
    misalignment = np.radians(states["wind_direction"] - states["wave_direction"])
    return np.column_stack(
        [
            states["wind_speed"] / 5,
            2 * np.log(states["wind_std"]),
            2 * np.log(states["hs"] + 0.25),
            4 * np.log(states["tp"]),
            is_idling(states),
            *(wave(turns * misalignment) for turns in (1, 2) for wave in (np.cos, np.sin)),
        ]
    )


def fit_surrogate(states, damage):
    """Kriging of log damage. The back-transform's constant factor cancels in every ratio."""
    points, logs = features(states), np.log(damage)
    family = KrigingFamily(make_kernel("matern52", FEATURE_GROUPS), "linear", True, 100.0)
    some = slice(CALIBRATION_RUNS)
    fitted = fit_hyperparameters(family, points[some], logs[some], [family.start(4.0, 0.02)])
    surrogate = family.condition(fitted, points, logs)
    residuals, _ = surrogate.leave_one_out()
    print(f"Log damage scatters by {logs.std():.2f}; leave-one-out error {residuals.std():.2f}\n")
    return surrogate


def weighted_damage(surrogate, sample):
    """Each state's part (n, h) of the mean damage at each hot spot."""
    outputs, _ = rotated_outputs(STUDY, sample["wind_direction"].to_numpy())
    logs = np.take_along_axis(surrogate.mean(features(sample)), outputs, axis=1)
    return sample["weight"].to_numpy()[:, None] * np.exp(logs)


def report(surrogate, site, samples):
    damages = {name: weighted_damage(surrogate, sample) for name, sample in samples.items()}
    reference = damages.pop("records").sum(axis=0)
    governing = reference.argmax()
    for name, damage in damages.items():
        change = damage.sum(axis=0) / reference - 1
        parts = 8 * np.bincount(samples[name]["scramble"], damage[:, governing])
        error = parts.std(ddof=1) / np.sqrt(8) / reference[governing]
        met = abs(change[governing]) <= 0.05 and abs(change).max() <= 0.10
        print(
            f"| {site} | {hot_spots(STUDY, []).bearings[governing]:.0f}° | `{name}` "
            f"| {100 * change[governing]:+.1f} ± {100 * error:.1f} % "
            f"| {100 * change.min():+.1f} to {100 * change.max():+.1f} % "
            f"| {'yes' if met else 'no'} |",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    sites = read_sites(parser.parse_args().data)
    samples = {site: site_samples(records) for site, records in sites.items()}
    training = [sample for site in list(sites)[:-1] for sample in samples[site].values()]
    surrogate = fit_surrogate(*cached_runs(training))
    print("| Site | Governing bearing | Model | There | Around the ring | Within 5 and 10 % |")
    print("| --- " * 6 + "|")
    for site in sites:
        report(surrogate, site, samples[site])


if __name__ == "__main__":
    main()
