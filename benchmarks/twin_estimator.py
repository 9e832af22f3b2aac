"""Repeat `auto` with a good, a bad, a useless and no twin, and print a Markdown table.

python benchmarks/twin_estimator.py [--problems dynamics] [--twins good bad] [--repeats 100]

Every repeat is appended to --store, so a run can be stopped and resumed. Delete that file after
changing the method.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np

from repeats import repeated
from twin_problems import twin_problem
from windfatigue import estimate_mean

TWINS = ["good", "bad", "useless", "none"]


def one_repeat(name, twin, seed):
    problem = twin_problem(name)
    result = estimate_mean(
        problem.simulate,
        problem.sample,
        periodic=problem.periodic,
        target_cov=problem.target_cov,
        seed=seed,
        twin=problem.twins[twin],
    )
    return {
        "target": problem.target_cov,
        "runs": result.n_runs,
        "twin_runs": result.n_twin_runs,
        "error": result.mean / problem.truth - 1,
        "claimed": result.std / result.mean,
        "covered": bool(result.lower <= problem.truth <= result.upper),
    }


def print_table(table):
    print(
        "| Problem | Target | Twin | Repeats | Runs | Over no twin | Twin's runs | Bias "
        "| RMS error | Claimed CoV | Covered |"
    )
    print("| --- " * 11 + "|")
    for (name, twin), rows in table.groupby(["problem", "twin"], sort=False):
        alone = table.runs[(table.problem == name) & (table.twin == "none")].mean()
        over = f"{rows.runs.mean() / alone:.2f}" if alone > 0 else ""
        print(
            f"| {name} | {rows.target.iloc[0]:.0%} | {twin} | {len(rows)} | {rows.runs.mean():.0f} "
            f"| {over} | {rows.twin_runs.mean():.0f} "
            f"| {rows.error.mean():+.2%} | {np.sqrt((rows.error**2).mean()):.2%} "
            f"| {rows.claimed.median():.2%} | {rows.covered.mean():.0%} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", default=["formula", "heavy-tail", "dynamics"])
    parser.add_argument("--twins", nargs="+", default=TWINS, choices=TWINS)
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--store", type=Path, default=Path("results/benchmarks/twin.jsonl"))
    given = parser.parse_args()

    wanted = [
        {"problem": name, "twin": twin, "seed": seed}
        for seed, name, twin in product(range(given.repeats), given.problems, given.twins)
        if twin in twin_problem(name).twins
    ]
    print_table(repeated(one_repeat, wanted, given.store))


if __name__ == "__main__":
    main()
