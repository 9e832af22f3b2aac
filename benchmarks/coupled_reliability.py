"""The coupled method beside the published figures, and beside brute force.

python benchmarks/coupled_reliability.py [huchet] [stand-in] [example] [--repeats N]

`example` runs config/examples/reliability.yaml through Snakemake, and a double loop of 12,000 runs
of the builtin model. Both are kept in results/, and not made twice.
"""

import argparse
import subprocess
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.linalg import eigh_tridiagonal

from repeats import of_this_code
from windfatigue.config.study_file import read_study
from windfatigue.estimation import loop
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.sampling import systematic_counts
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.metocean.models import model_from_dataset
from windfatigue.metocean.sample import draw_sample
from windfatigue.reliability.lifetime.by_year import outlook, reliability_index, varying_rate
from windfatigue.reliability.lifetime.coupled import Coupled
from windfatigue.reliability.lifetime.parameters import Coupling, pair
from windfatigue.reliability.lifetime.resistance import Resistance
from windfatigue.reliability.lifetime.series import Structure
from windfatigue.steps.batches import as_case
from windfatigue.steps.counting import count_run
from windfatigue.steps.cycle import runs_per_life
from windfatigue.steps.files import digest, read_dataset
from windfatigue.steps.outputs import WIND_FRAME_ANGLES, rotated_outputs
from windfatigue.steps.population import with_idling
from windfatigue.steps.site import fitted_site
from windfatigue.steps.solvers import solver_for

EXAMPLE = Path(__file__).parents[1] / "config/examples/reliability.yaml"
HUCHET_PROBABILITY = 7.39e-3
STAND_IN_INPUTS = ("wind", "hs", "tp", "soil_stiffness", "yaw_error")
PILOT_RUNS, MAIN_RUNS, GAUSS_NODES = (400, 800), 10_800, (6, 4)


def run_coupled(site, laws, resistance, simulate, settings, target_cov):
    """The outlook after one unit of time, and the loop's last estimate."""
    coupling = Coupling(site, laws, pair(site, laws))
    structure = Structure(np.zeros(1, dtype=int), [resistance])
    method = Coupled(coupling, structure, 1.0, target_cov).method

    def run(batch):
        return simulate(coupling.problem.states.iloc[batch.rows], batch.seeds)[:, None]

    estimate = loop.run_to_target(coupling.problem, settings, run, method)
    rate = varying_rate(structure, estimate.findings, laws, 1.0, 1.0, site.seed)
    return outlook(structure, rate, np.array([0]), np.ones(1), 1e-4), estimate


def summary(results, truth):
    """Rows of: runs, converged, probability, its limits, and the index's standard error."""
    rows = [
        (
            estimate.n_runs,
            estimate.status is loop.Status.CONVERGED,
            *(getattr(found.cumulative, part)[0] for part in ("value", "lower", "upper")),
            found.index_std[0],
        )
        for found, estimate in results
    ]
    table = pd.DataFrame(rows, columns=["runs", "converged", "value", "lower", "upper", "std"])
    table["gap"] = reliability_index(table["value"]) - reliability_index(truth)
    table["covered"] = (table["lower"] <= truth) & (truth <= table["upper"])
    return table


def huchet(repeats):
    """Huchet 2018, §4.2.4. His weights are densities, whose sum scales the limit of 0.26."""
    x = np.arange(10.0, 21.0)
    density = stats.norm.pdf(x, 12)
    results = [
        run_coupled(
            Problem(pd.DataFrame({"x": x}), density / density.sum(), {}, False, seed),
            {"zeta": stats.norm(15, 1)},
            Resistance(0, 0, 0.26 / density.sum()),
            lambda cases, _: stats.norm.pdf(cases["x"] - cases["zeta"]),
            # Only the failure probability is asked for, so the mean damage may stay rough.
            EstimatorSettings(target_cov=0.2, max_runs=63),
            target_cov=0.01,
        )
        for seed in range(repeats)
    ]
    table = summary(results, HUCHET_PROBABILITY)
    errors = np.abs(table["value"] / HUCHET_PROBABILITY - 1)
    print(f"Huchet §4.2.4, whose failure probability is {HUCHET_PROBABILITY:.2e}\n")
    print("| | Calls | Probability | Mean error | Worst error | Within 5 % | Covered |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    print("| The thesis, Table 4.1 | 63 | 8.70e-03 | 12.5 % of its own 7.73e-03 | | | |")
    print(
        f"| Ours, {repeats} repeats | {table['runs'].max()} | {table['value'].mean():.2e} "
        f"| {errors.mean():.1%} | {errors.max():.1%} | {(errors <= 0.05).sum()} "
        f"| {table['covered'].sum()} |\n"
    )


def gauss_rule(law, size):
    """Nodes and weights for a bounded law, by Stieltjes' recurrence and Golub and Welsch."""
    edges = np.linspace(*law.support(), 4001)
    x, mass = (edges[1:] + edges[:-1]) / 2, np.diff(law.cdf(edges))
    before, current, diagonal, beside = 0 * x, np.ones(len(x)), [], [0.0]
    for _ in range(size):
        diagonal.append(mass @ (x * current**2))
        following = (x - diagonal[-1]) * current - beside[-1] * before
        beside.append(np.sqrt(mass @ following**2))
        before, current = current, following / beside[-1]
    nodes, vectors = eigh_tridiagonal(diagonal, beside[1:-1])
    return list(zip(nodes, vectors[0] ** 2, strict=True))


def quadrature(laws, sizes):
    rules = list(product(*map(gauss_rule, laws.values(), sizes)))
    nodes = [dict(zip(laws, (node for node, _ in rule), strict=True)) for rule in rules]
    return nodes, np.array([np.prod([weight for _, weight in rule]) for rule in rules])


def failure_probabilities(given, damage):
    """In closed form, for a design curve and a lognormal critical damage."""
    critical, scatter = given.critical_damage, np.log(10) * given.sn_scatter
    variance = np.log1p((critical.std / critical.mean) ** 2)
    median = np.log(critical.mean) - variance / 2 + 2 * scatter
    return stats.norm.cdf(np.log(damage), median, np.sqrt(variance + scatter**2))


def stand_in_damage(cases):
    """Thrust with a peak at rated wind, and waves with a resonance that the soil moves."""
    wind, hs, tp, soil, yaw = (np.asarray(cases[name]) for name in STAND_IN_INPUTS)
    thrust = np.where(wind < 11, (wind / 11) ** 2, (11 / wind) ** 0.5) * (1 + 0.012 * yaw)
    ratio = 5.0 * soil**-0.25 / tp
    waves = 0.22 * hs / np.sqrt((1 - ratio**2) ** 2 + (0.35 * ratio) ** 2)
    return (thrust**2 + waves**2) ** 2


def stand_in(repeats):
    """A closed form with 35 % of seed scatter, and the example's four laws."""
    given = read_study([EXAMPLE]).reliability
    laws = {name: law.distribution() for name, law in given.parameters.items()}
    cube = stats.qmc.Sobol(3, rng=0).random(8192)
    wind = stats.weibull_min.ppf(cube[:, 0], 2, scale=10)
    hs = (0.4 + 0.11 * wind) * stats.lognorm.ppf(cube[:, 1], 0.3)
    tp = (4 + 2.2 * np.sqrt(hs)) * stats.lognorm.ppf(cube[:, 2], 0.2)
    states = pd.DataFrame({"wind": wind, "hs": hs, "tp": tp})
    nodes, weights = quadrature(laws, (16, 8))
    means = np.array([stand_in_damage(states.assign(**node)).mean() for node in nodes])
    scale = 0.29 / (weights @ means)
    truth = weights @ failure_probabilities(given, scale * means)

    def simulate(cases, seeds):
        noise = np.array([np.random.default_rng(seed).normal() for seed in seeds])
        return scale * stand_in_damage(cases) * np.exp(0.35 * noise - 0.35**2 / 2)

    resistance = Resistance(given.sn_scatter, 2, given.critical_damage.distribution())
    settings = EstimatorSettings(target_cov=0.03, min_batch_size=50)
    sites = (Problem(states, np.full(8192, 1 / 8192), {}, True, seed) for seed in range(repeats))
    results = [run_coupled(site, laws, resistance, simulate, settings, 0.03) for site in sites]
    table = summary(results, truth)
    print(f"A noisy stand-in, whose reliability index is {reliability_index(truth):.3f}\n")
    print(
        "| Repeats | Runs | Bias of the index | RMS error | Stated error | Covered | Target met |"
    )
    print("| --- | --- | --- | --- | --- | --- | --- |")
    print(
        f"| {repeats} | {table['runs'].median():.0f} | {table['gap'].mean():+.3f} "
        f"| {np.sqrt(np.mean(table['gap'] ** 2)):.3f} | {table['std'].median():.3f} "
        f"| {table['covered'].sum()} | {table['converged'].sum()} |\n"
    )


def rough_model(cases, outputs):
    """Boosted trees on a power law, for the damage in a state at an angle of the ring. They only
    steer the double loop's draws, so their faults cost precision and cause no bias."""
    from sklearn.ensemble import HistGradientBoostingRegressor
    from sklearn.linear_model import Ridge

    def features(cases, output):
        angle = 2 * np.pi * output / WIND_FRAME_ANGLES
        waves = np.radians(cases["wind_direction"] - cases["wave_direction"]) - angle
        logs = np.log(cases[["wind_speed", "wind_std", "hs", "tp", "soil_stiffness"]] + 0.2)
        turns = [function(2 * turn) for turn in (angle, waves) for function in (np.cos, np.sin)]
        return np.column_stack([logs, cases[["yaw_error", "idling"]].astype(float), *turns])

    angles = range(0, WIND_FRAME_ANGLES // 2, 2)
    inputs = np.vstack([features(cases, np.full(len(cases), angle)) for angle in angles])
    damage = outputs[:, angles].T.ravel() + 1e-3 * outputs.mean()
    line = Ridge().fit(inputs, np.log(damage))
    trees = HistGradientBoostingRegressor(loss="gamma", min_samples_leaf=150, random_state=0)
    trees.fit(inputs, damage / np.exp(line.predict(inputs)))
    return lambda *at: np.exp(line.predict(features(*at))) * trees.predict(features(*at))


def simulate_double_loop(study, nodes, node_weights):
    """Each run's node, and its term (runs, hot spots) in that node's mean over the site."""
    solver, random = solver_for(study, ()), np.random.default_rng(1)
    structure = solver.structure()
    site = model_from_dataset(fitted_site(study, structure.hub_height)[0])
    states, weights, _ = with_idling(study, draw_sample(site, 2**17, study.seed + 1))
    output_of = rotated_outputs(study, states["wind_direction"].to_numpy())[0].astype(int)

    def draw(scores, size):
        order, chances = np.argsort(scores), weights * scores / (weights @ scores)
        rows = np.repeat(order, systematic_counts(size * chances[order], random))
        return rows, weights[rows] / (size * chances[rows])

    def run(cases):
        cases = cases.assign(seed=random.integers(1, 2**31 - 1, len(cases))).to_dict("records")
        loads = (solver.run(as_case(case), Path(), 0).loads for case in cases)
        return np.array([count_run(study, structure.tubes, each)[0] for each in loads])

    harshness = (states["wind_std"] ** 2 + states["hs"] ** 2 / 4).to_numpy() ** 1.5
    harshness /= weights @ harshness
    scores, pilots, results = harshness, [], []
    typical = states.assign(**nodes[np.argmax(node_weights)])
    for size in PILOT_RUNS:
        rows, _ = draw(scores, size)
        chosen = pd.DataFrame(nodes).iloc[random.choice(len(nodes), len(rows), p=node_weights)]
        pilots.append(states.iloc[rows].assign(**{n: chosen[n].to_numpy() for n in chosen}))
        results.append(run(pilots[-1]))
        model = rough_model(pd.concat(pilots), np.vstack(results))
        rows, stands_for = draw(scores, 5000)
        spot = np.argmax([stands_for @ model(typical.iloc[rows], own) for own in output_of[rows].T])
        scores = model(typical, output_of[:, spot])
        scores = 0.85 * scores / (weights @ scores) + 0.1 * harshness + 0.05

    # Runs go to the nodes by their part in the failure probability, with some for each.
    some = states.iloc[rows]
    guesses = [stands_for @ model(some.assign(**node), output_of[rows, spot]) for node in nodes]
    parts = node_weights * failure_probabilities(
        study.reliability, runs_per_life(study) * np.array(guesses)
    )
    sizes = MAIN_RUNS * (0.85 * parts / parts.sum() + 0.15 / len(nodes))
    sizes, labels, terms = np.diff(np.round(sizes.cumsum()), prepend=0), [], []
    for label, (node, size) in enumerate(zip(nodes, sizes, strict=True)):
        rows, stands_for = draw(scores, size)
        outputs = run(states.iloc[rows].assign(**node))
        terms.append(stands_for[:, None] * np.take_along_axis(outputs, output_of[rows], axis=1))
        labels += [label] * len(rows)
        print(f"{len(labels)} runs of the double loop", file=sys.stderr, flush=True)
    return np.array(labels), runs_per_life(study) * np.vstack(terms)


def double_loop(study, spots):
    """The reliability index of some hot spots, its error, and the runs. No kriging is used.

    The outer loop is a Gauss rule in the two parameters. The inner one draws states by importance,
    afresh at each node: common ones would sharpen the nodes' ratios, but it is their common level
    that limits the precision. A bootstrap gives the error, and the bias that noise causes.
    """
    given = study.reliability
    laws = {name: law.distribution() for name, law in given.parameters.items()}
    nodes, weights = quadrature(laws, GAUSS_NODES)
    settings = study.model_dump(mode="json", include={"site", "hotspots", "lifetime_years"})
    key = digest(solver_for(study, ()).definition(), settings, nodes, MAIN_RUNS)
    if not (path := of_this_code(Path(f"results/benchmarks/double_loop-{key}.npz"))).exists():
        labels, terms = simulate_double_loop(study, nodes, weights)
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, labels=labels, terms=terms)
    with np.load(path) as table:
        by_node = [table["terms"][table["labels"] == label] for label in range(len(nodes))]

    def index(samples):
        damage = np.array([terms[:, spots].sum(axis=0).max() for terms in samples])
        return reliability_index(weights @ failure_probabilities(given, damage))

    random = np.random.default_rng(0)
    again = [index([random.choice(terms, len(terms)) for terms in by_node]) for _ in range(400)]
    runs = sum(PILOT_RUNS) + sum(map(len, by_node))
    return 2 * index(by_node) - np.mean(again), np.std(again), runs


def example():
    study = read_study([EXAMPLE])
    command = [sys.executable, "-m", "snakemake", "--quiet", "all", "--configfile", str(EXAMPLE)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    result = read_dataset(Path("results", study.name, "reliability.nc")).isel(year=-1)
    name = result.attrs["governing_hotspot"]
    spot, everywhere = result["hotspot"].values == name, np.full(result.sizes["hotspot"], True)
    print(f"{EXAMPLE.name}, after {study.lifetime_years:g} years: {result.attrs['status']}\n")
    print("| | Runs | Failure probability | β | Standard error |")
    print("| --- | --- | --- | --- | --- |")
    print("| HIPERWIND §6, on another structure | 110,000 | | | |")
    for label, prefix, spots in ((f"`{name}`", "", spot), ("The ring", "structure_", everywhere)):
        own = (result[f"{prefix}reliability_index{part}"] for part in ("", "_std"))
        ours = [values.item() if prefix else values[spot].item() for values in own]
        for method, (index, std, runs) in (
            ("coupled method", (*ours, int(result["n_runs"]))),
            ("double loop", double_loop(study, spots)),
        ):
            figures = f"{stats.norm.sf(index):.2e} | {index:.3f} | {std:.3f}"
            print(f"| {label}, {method} | {runs:,} | {figures} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["huchet", "stand-in", "example"])
    parser.add_argument("--repeats", type=int, help="10 for huchet and 40 for stand-in if left out")
    given = parser.parse_args()
    parts = {
        "huchet": lambda: huchet(given.repeats or 10),
        "stand-in": lambda: stand_in(given.repeats or 40),
        "example": example,
    }
    for name in given.parts:
        if name not in parts:
            parser.error(f"choose from {', '.join(parts)}")
        started = time.process_time()
        parts[name]()
        print(f"({time.process_time() - started:.0f} s of CPU in this process)\n", flush=True)


if __name__ == "__main__":
    main()
