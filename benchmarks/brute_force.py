"""Run the builtin model on every state of a finished study's sample, and compare.

python benchmarks/brute_force.py results/virginia [seeds for each state]

It takes about 50 ms a run. The table is kept for the `builtin-buoy` problem of estimators.py.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np

from repeats import of_this_code
from windfatigue.config.study_file import study_from_text
from windfatigue.estimation.loop import run_to_target
from windfatigue.steps.batches import as_case
from windfatigue.steps.counting import count_run
from windfatigue.steps.cycle import runs_per_life
from windfatigue.steps.files import read_dataset
from windfatigue.steps.population import build_problem
from windfatigue.steps.solvers import solver_for

TABLE = of_this_code(Path("results/benchmarks/brute_force.npz"))


def problem_of(folder, seed=None):
    """The study and its population, without the sample's own error: both sides share the sample."""
    sample = read_dataset(Path(folder) / "sample.nc").drop_vars("scramble", errors="ignore")
    study = study_from_text(sample.attrs["config"])
    study = study if seed is None else study.model_copy(update={"seed": seed})
    return study, build_problem(study, sample)


def simulate_all(study, problem, seeds):
    """Damage (seeds, rows, outputs). No study uses these small seeds but by a rare chance."""
    solver = solver_for(study, ())
    tubes, states = solver.structure().tubes, problem.states.to_dict("records")

    def damage(row, replicate):
        case = as_case({**states[row], "seed": replicate * len(states) + row})
        return count_run(study, tubes, solver.run(case, Path(), 0).loads)[0]

    return np.array([[damage(row, r) for row in range(len(states))] for r in range(seeds)])


def at_hotspots(problem, table):
    return np.array([problem.at_hotspots(np.arange(len(runs)), runs) for runs in table])


@cache
def _stored():
    with np.load(TABLE) as file:
        return str(file["folder"]), file["damage"]


def estimate_from_table(method, seed, max_runs):
    """One repeat of an estimator, whose runs each draw one of their state's stored seeds."""
    folder, table = _stored()
    study, problem = problem_of(folder, seed)
    settings = study.estimator.model_copy(update={"method": method, "max_runs": max_runs})
    estimate = run_to_target(problem, settings, lambda b: table[b.seeds % len(table), b.rows])
    values = at_hotspots(problem, table)
    truths = problem.weights @ values.mean(axis=0)
    governing = values[:, :, np.argmax(truths)] / truths.max()
    site_cov = np.sqrt(problem.weights @ (governing.mean(axis=0) - 1) ** 2)
    return estimate, truths, settings.target_cov, site_cov, 0.0


def main(folder, seeds):
    study, problem = problem_of(folder)
    table = simulate_all(study, problem, seeds)
    TABLE.parent.mkdir(parents=True, exist_ok=True)
    np.savez(TABLE, folder=str(folder.absolute()), damage=table)

    values = at_hotspots(problem, table) * runs_per_life(study)
    damage = problem.weights @ values.mean(axis=0)
    error = np.sqrt(problem.weights**2 @ values.var(axis=0, ddof=1) / seeds)
    result = read_dataset(folder / "lifetime.nc")
    spot = int(np.argmax(result.damage.values))
    print(f"Hot spot {result.hotspot.values[spot]}")
    print(
        f"Study:       {result.damage[spot]:.4f} ± {result.damage_std[spot]:.4f}, "
        f"{int(result.n_runs)} runs"
    )
    print(
        f"Brute force: {damage[spot]:.4f} ± {error[spot]:.4f}, {seeds * len(problem.weights)} runs"
    )
    gaps = result.damage.values / damage - 1
    print(f"Around the ring, the study differs by {gaps.min():+.1%} to {gaps.max():+.1%}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 2)
