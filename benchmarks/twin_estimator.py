"""Repeat `auto` with twins of several kinds and with none, and print a Markdown table.

python benchmarks/twin_estimator.py [--problems ring] [--twins good x15/200] [--repeats 100]

Every repeat is appended to --store, so a run can be stopped and resumed.
"""

import argparse
from pathlib import Path

import numpy as np

from repeats import repeated
from twin_problems import PROBLEMS, twin_problem
from windfatigue.estimation.loop import Status, run_to_target
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.method import run_with_twin

TWINS = {
    "cubic": ["good", "x15/200", "x3/50", "x60/1000"],
    "cubic-coarse": ["good", "bad", "x60/400", "x5/100"],
    "heavy-tail": ["good", "x15/200"],
    "formula": ["good"],
    "ring": ["good", "bad", "x15/200", "x5/50"],
    "dynamics": ["good", "bad", "x15/200"],
}
# These are slow, and serve mostly for their mean number of runs.
_REPEATS_WITHOUT_TWIN = dict.fromkeys(PROBLEMS, 10) | {"ring": 50}


def one_repeat(name, twin, seed):
    given = twin_problem(name)
    problem, cheap = given.population(seed), given.twin(twin)
    settings = EstimatorSettings(target_cov=given.target_cov)

    def call(function, rows, seeds):
        outputs = function(given.sample.iloc[rows].assign(seed=seeds))
        return np.asarray(outputs, float).reshape(len(rows), -1)

    def run(batch):
        return call(given.simulate, batch.rows, batch.seeds)

    if cheap is None:
        estimate, twin_runs = run_to_target(problem, settings, run), 0
    else:
        estimate, twin_runs = run_with_twin(problem, settings, run, lambda *a: call(cheap, *a))
    spot, truth = int(np.argmax(estimate.mean)), np.atleast_1d(given.truth)
    return {
        "target": given.target_cov,
        "runs": estimate.n_runs,
        "twin_runs": twin_runs,
        "converged": estimate.status is Status.CONVERGED,
        "error": estimate.mean[spot] / truth[spot] - 1,
        "claimed": estimate.cov[spot],
        "covered": bool(estimate.lower[spot] <= truth[spot] <= estimate.upper[spot]),
    }


def print_table(table):
    """Errors and coverage are those of the converged repeats, since those are what people sign."""
    print(
        "| Problem | Target | Twin | Repeats | Runs | Converged in time | Bias | RMS error "
        "| Claimed CoV | Covered |"
    )
    print("| --- " * 10 + "|")
    for (name, twin), rows in table.groupby(["problem", "twin"], sort=False):
        alone = table.runs[(table.problem == name) & (table.twin == "none")].mean()
        in_time = f"{(rows.converged & (rows.runs <= alone)).mean():.0%}"
        signed = rows[rows.converged]
        print(
            f"| {name} | {rows.target.iloc[0]:.0%} | {twin} | {len(rows)} | {rows.runs.mean():.0f} "
            f"| {in_time if alone > 0 else ''} "
            f"| {signed.error.mean():+.2%} | {np.sqrt((signed.error**2).mean()):.2%} "
            f"| {signed.claimed.median():.2%} | {signed.covered.mean():.0%} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", default=list(PROBLEMS), choices=PROBLEMS)
    parser.add_argument("--twins", nargs="+", help="good, bad, useless, none, or such as x15/200")
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--store", type=Path, default=Path("results/benchmarks/twin.jsonl"))
    given = parser.parse_args()

    wanted = [
        {"problem": name, "twin": twin, "seed": seed}
        for seed in range(given.repeats)
        for name in given.problems
        for twin in given.twins or [*TWINS[name], *["none"] * (seed < _REPEATS_WITHOUT_TWIN[name])]
        if "/" in twin or twin in twin_problem(name).twins
    ]
    print_table(repeated(one_repeat, wanted, given.store))


if __name__ == "__main__":
    main()
