"""Repeat each reliability method on problems with a known answer, beside Ren's tables.

python benchmarks/reliability.py [--problems tube] [--methods auto "ak-mcs h"] [--repeats 10]

Every repeat is appended to --store, so a run can be stopped and resumed.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd

from reliability_problems import CASES, HELD_OUT, PAPERS, RARE
from repeats import repeated
from windfatigue import estimate_failure_probability
from windfatigue.reliability.driver import solve
from windfatigue.reliability.limit_state import LimitState
from windfatigue.reliability.outcome import Status
from windfatigue.reliability.settings import ReliabilitySettings
from windfatigue.reliability.standard_space import StandardSpace

PLAIN = ["form", "importance-sampling", "subset-simulation"]
SINGLE = ["ak-mcs u", "ak-mcs eff", "ak-mcs h", "lwas", "lbs"]
BATCHES = {"lwas": 4, "lbs": 4}  # twelve fits a cycle are slow; the others take their default


def methods_for(name):
    case = CASES[name]
    if name not in PAPERS:
        return ["auto", *PLAIN]
    return ["auto", *(case.published if case.system else SINGLE)]


def monte_carlo(case, points, weights):
    """The true limit state on a surrogate's population."""

    def values(law, normal):  # closed forms, where they save most of the time
        if law.dist.name == "norm":
            return law.mean() + law.std() * normal
        if law.dist.name == "lognorm":
            return law.median() * np.exp(law.args[0] * normal)
        return StandardSpace({"x": law}).table(normal[:, None]).x

    columns = zip(case.variables.items(), points.T, strict=True)
    table = pd.DataFrame({name: values(law, normal) for (name, law), normal in columns})
    failed = [
        each(table) <= 0 for each in (case.limit_state if case.system else [case.limit_state])
    ]
    return weights @ (np.all if case.system == "parallel" else np.any)(failed, axis=0)


def one_repeat(name, method, seed):
    case, (method, _, learning) = CASES[name], method.partition(" ")
    settings = ReliabilitySettings(
        method=method,
        seed=seed,
        system=case.system,
        learning=learning or "u",
        batch_size=BATCHES.get(method),
    )
    limit_state = LimitState(case.limit_state, StandardSpace(case.variables), settings)
    started = time.process_time()
    outcome = solve(limit_state, settings)
    seconds = time.process_time() - started
    same = monte_carlo(case, *outcome.population) if outcome.population else np.nan
    return {
        "runs": limit_state.n_runs,
        "same": outcome.probability / same - 1,
        "error": outcome.probability / case.exact - 1,
        "claimed": outcome.cov,
        "converged": outcome.status is Status.CONVERGED,
        "seconds": seconds,
    }


def print_table(table):
    print(
        "| Problem | Method | Repeats | Runs | Ren's runs | Off the population, mean (worst) "
        "| Ren's | RMS error | Stated CoV | Within 3 CoV | Converged |"
    )
    print("| --- " * 11 + "|")
    for (name, method), rows in table.groupby(["problem", "method"], sort=False):
        calls, error = CASES[name].published.get(method, ("", None))
        same = rows.same.abs()
        # The stated CoV is relative to the estimate. FORM's is 0 on a plane, to rounding.
        within = rows.error.abs() <= 3 * rows.claimed * (1 + rows.error) + 1e-6
        print(
            f"| {name} | {method} | {len(rows)} "
            f"| {rows.runs.mean():,.{int(rows.runs.mean() < 200)}f} | {calls} "
            f"| {f'{same.mean():.2%} ({same.max():.1%})' if same.notna().any() else ''} "
            f"| {'' if error is None else f'{error:.2f}%'} | {np.sqrt((rows.error**2).mean()):.1%} "
            f"| {rows.claimed.median():.1%} | {within.sum()} | {rows.converged.sum()} |"
        )


def print_references():
    for name, case in PAPERS.items():
        method = "monte-carlo" if case.exact > 0.1 else "importance-sampling"
        result = estimate_failure_probability(
            case.limit_state, case.variables, method, 0.003, system=case.system
        )
        print(f"{name}: {result.probability:.4g} ± {result.cov:.1%}, held as {case.exact:.4g}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", default=list(CASES), choices=list(CASES))
    parser.add_argument("--methods", nargs="+", help="left out, all that apply")
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--references", action="store_true", help="recompute the known answers")
    parser.add_argument("--store", type=Path, default=Path("results/benchmarks/reliability.jsonl"))
    given = parser.parse_args()
    if given.references:
        return print_references()

    wanted = [
        {"problem": name, "method": method, "seed": seed}
        for seed in range(given.repeats)
        for name in given.problems
        for method in methods_for(name)
        if method in (given.methods or [method])
    ]
    table = repeated(one_repeat, wanted, given.store)
    for title, names in (("Ren's examples", PAPERS), ("Rare events", RARE), ("Held out", HELD_OUT)):
        if len(part := table[table.problem.isin(names)]):
            print(f"\n{title}:\n")
            print_table(part)


if __name__ == "__main__":
    main()
