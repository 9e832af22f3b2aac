"""What the stop on failed runs saves, and whether it ever stops a study that would converge.

Each repeat runs to its end with that stop switched off, and notes where it would have come. The
stop changes no batch before it, so one repeat shows both outcomes.
"""

import argparse
from unittest.mock import patch

import numpy as np
import pandas as pd

from mean_problems import COMPASS, MeanProblem, mooring, site
from windfatigue import estimate_mean
from windfatigue.estimation import loop

SAMPLE = site(3000, 1)
PROBLEM = MeanProblem(SAMPLE, mooring, scatter=lambda cases: np.full(len(cases), 0.3))


def by_lot(rate):
    return lambda cases: np.array(
        [np.random.default_rng([s, 1]).random() < rate for s in cases.seed]
    )


FAULTS = {
    "hs > 2.5 m": lambda cases: cases.hs > 2.5,
    "waves from 200° to 240°": lambda cases: cases.wave_direction.between(200, 240),
    "15 % by lot": by_lot(0.15),
    "hs > 7 m": lambda cases: cases.hs > 7,
    "hs > 7.1 m": lambda cases: cases.hs > 7.1,
    "wind < 3 m/s": lambda cases: cases.wind_speed < 3,
    "1 % by lot": by_lot(0.01),
    "0.3 % by lot": by_lot(0.003),
}


def twin(cases):
    """It shares the seeds' scatter, and is up to a fifth off."""
    return PROBLEM.simulate(cases) * (1 + 0.2 * np.sin(cases.tp.to_numpy()))


def one_repeat(fault, method, target_cov, seed):
    ruled_out, stops = loop._ruled_out, []

    def noting(estimate, settings):
        if ruled_out(estimate, settings):
            stops.append(estimate)
        return False

    with patch.object(loop, "_ruled_out", noting):
        result = estimate_mean(
            lambda cases: np.where(FAULTS[fault](cases), np.nan, PROBLEM.simulate(cases)),
            SAMPLE,
            periodic=COMPASS,
            method="auto" if method == "twin" else method,
            target_cov=target_cov,
            seed=seed,
            twin=twin if method == "twin" else None,
        )
    end = stops[0] if stops else result
    return {
        "would converge": result.converged,
        "stopped early": bool(stops),
        "wrongly": result.converged and bool(stops),
        "runs": end.n_runs,
        "failed": end.n_failed,
        "runs without the stop": result.n_runs,
        "failed without it": result.n_failed,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="auto", help="an estimator, or 'twin'")
    parser.add_argument("--target-cov", type=float, default=0.02)
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--faults", nargs="+", choices=FAULTS, default=list(FAULTS))
    given = parser.parse_args()
    damage = mooring(SAMPLE)
    for number, fault in enumerate(given.faults):
        table = pd.DataFrame(
            one_repeat(fault, given.method, given.target_cov, seed) for seed in range(given.repeats)
        )
        if not number:
            print(f"| Runs fail | Damage there | {' | '.join(map(str.capitalize, table))} |")
            print("| --- " * (2 + table.shape[1]) + "|")
        share = damage @ FAULTS[fault](SAMPLE.assign(seed=SAMPLE.index)) / damage.sum()
        cells = [c.sum() if c.dtype == bool else f"{c.median():.0f}" for _, c in table.items()]
        print(f"| {fault} | {share:.1%} | {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
