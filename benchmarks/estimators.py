"""Repeat each estimator on problems with a known mean, and print a Markdown table.

python benchmarks/estimators.py [--methods auto maksur] [--problems mooring] [--repeats 100]

Every repeat is appended to --store, so a run can be stopped, resumed or shared between processes.
Delete that file after changing an estimator. `builtin-buoy` needs benchmarks/brute_force.py first.
"""

import argparse
import time
from pathlib import Path
from typing import get_args

import numpy as np

from mean_problems import HELD_OUT, TUNING, problem_named
from repeats import repeated
from windfatigue import estimate_mean
from windfatigue.estimation.settings import MethodName

BUOY = "builtin-buoy"
PROBLEMS = [*TUNING, *HELD_OUT, BUOY]


def estimate(name, method, seed, max_runs, target_cov):
    """The estimate, the truth, the target, the site's CoV and the seed-noise floor."""
    if name == BUOY:
        from brute_force import estimate_from_table

        return estimate_from_table(method, seed, max_runs)
    problem = problem_named(name)
    result = estimate_mean(
        problem.simulate,
        problem.sample,
        problem.weights,
        problem.periodic,
        stochastic=problem.scatter is not None,
        method=method,
        target_cov=target_cov or problem.target_cov,
        max_runs=max_runs,
        seed=seed,
    )
    return result, problem.truth(), problem.target_cov, problem.site_cov(), problem.floor()


def one_repeat(name, method, seed, max_runs, target_cov):
    started = time.process_time()
    result, truths, target, site_cov, floor = estimate(name, method, seed, max_runs, target_cov)
    governing = np.argmax(truths)
    truth, mean, std, lower, upper = (
        float(np.atleast_1d(values)[governing])
        for values in (truths, result.mean, result.std, result.lower, result.upper)
    )
    return {
        "runs": result.n_runs,
        "error": mean / truth - 1,
        "claimed": std / abs(mean),
        "covered": lower <= truth <= upper,
        "met": bool(std <= target * abs(mean)),
        "target": target,
        "site_cov": site_cov,
        "floor": floor,
        "seconds": time.process_time() - started,
    }


def print_table(table):
    print(
        "| Problem | Site CoV | Target | Method | Repeats | Runs | Over floor | Bias | RMS error "
        "| Claimed CoV | Covered | Target met |"
    )
    print("| --- " * 12 + "|")
    for (name, method), rows in table.groupby(["problem", "method"], sort=False):
        first, runs = rows.iloc[0], rows.runs.median()
        print(
            f"| {name} | {first.site_cov:.1f} | {first.target:.0%} | {method} | {len(rows)} "
            f"| {runs:.0f} | {f'{runs / first.floor:.1f}' if first.floor else ''} "
            f"| {rows.error.mean():+.2%} | {np.sqrt((rows.error**2).mean()):.2%} "
            f"| {rows.claimed.median():.2%} | {rows.covered.mean():.0%} | {rows.met.mean():.0%} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", default=list(get_args(MethodName)))
    parser.add_argument("--problems", nargs="+", default=PROBLEMS, choices=PROBLEMS)
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--max-runs", type=int, default=3000)
    parser.add_argument("--target-cov", type=float, help="in place of each problem's own")
    parser.add_argument("--store", type=Path, default=Path("results/benchmarks/estimators.jsonl"))
    given = parser.parse_args()

    settings = {"max_runs": given.max_runs, "target_cov": given.target_cov}
    wanted = [
        {"problem": name, "method": method, "seed": seed, **settings}
        for seed in range(given.repeats)
        for name in given.problems
        for method in given.methods
    ]
    table = repeated(one_repeat, wanted, given.store)
    for title, held_out in (("Used in tuning", False), ("Held out", True)):
        if len(part := table[table.problem.isin(TUNING) != held_out]):
            print(f"\n{title}:\n")
            print_table(part)


if __name__ == "__main__":
    main()
