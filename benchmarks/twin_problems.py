"""A costly simulator with a known mean, and twins that are good, bad, useless or false-tailed.

`cubic` and `heavy-tail` are a cubic whose seeds scatter moderately and wildly. `formula` is the
noisy monopile function of mean_problems.py. `ring` is a ring of hot spots on an axisymmetric
structure. `dynamics` draws its runs from a table of time-domain runs, in which a turbine that was
changed on purpose stands in for OpenFAST and the shipped turbine is its twin.

The twin `x15/200` is the good one, multiplied by 15 on one seed in 200.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from mean_problems import jacket, monopile, site
from repeats import of_this_code
from windfatigue import miner_damage
from windfatigue.estimation.problem import Problem, Rotation
from windfatigue.simulators.run import Case

TABLE = of_this_code(Path("results/benchmarks/twin_table.npy"))
STATES, SEEDS = 1024, 3


@dataclass(frozen=True)
class TwinProblem:
    sample: pd.DataFrame
    periodic: dict
    simulate: Callable
    twins: Mapping[str, Callable | None]
    truth: np.ndarray
    target_cov: float
    rotation: Rotation | None = None

    def population(self, seed):
        weights = np.full(len(self.sample), 1 / len(self.sample))
        return Problem(self.sample, weights, self.periodic, True, seed, rotation=self.rotation)

    def twin(self, name):
        if "/" not in name:
            return self.twins[name]
        size, one_in = map(float, name.removeprefix("x").split("/"))

        def false_tailed(cases):
            spike = np.where(special.ndtr(normal(cases, 4)) < 1 / one_in, size, 1)
            return (self.twins["good"](cases).T * spike).T

        return false_tailed


def normal(cases, stream):
    """A standard normal number for each seed, by the SplitMix64 hash."""
    bits = (cases["seed"].to_numpy(np.uint64) * np.uint64(8) + np.uint64(stream)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return special.ndtri(((bits >> np.uint64(12)) + 0.5) / 2**52)


def scattered(cases, noise):
    """Factors with mean 1 and a CoV of 20 % in line with the wind, 90 % across it."""
    across = np.sin(np.radians(cases.wave_direction - cases.wind_direction).to_numpy()) ** 2
    spread = np.sqrt(np.log1p((0.2 + 0.7 * across) ** 2))
    return np.exp(spread * noise - spread**2 / 2)


def useless(cases):
    """Another structure, with scatter of its own."""
    return jacket(cases.assign(wind_direction=cases.wave_direction)) * np.exp(normal(cases, 3) / 2)


def _formula():
    sample = site(4000, 3)

    def twin(correlation):
        def run(cases):
            noise = correlation * normal(cases, 1) + np.sqrt(1 - correlation**2) * normal(cases, 2)
            detuned = cases.assign(tp=1.02 * cases.tp, wind_std=0.9 * cases.wind_std)
            return 0.7 * monopile(detuned, 53.0) * scattered(cases, noise)

        return run

    return TwinProblem(
        sample,
        {"wind_direction": 360, "wave_direction": 360},
        lambda cases: monopile(cases) * scattered(cases, normal(cases, 1)),
        {"good": twin(0.97), "bad": twin(0.3), "useless": useless, "none": None},
        monopile(sample).mean(),
        0.04,
    )


def _cubic(spread, target_cov):
    """Seeds scatter by `spread` in the logarithm. Side-side damage does by 1.2 at worst."""
    sample = pd.DataFrame({"x": (np.arange(400) + 0.5) / 200})

    def with_noise(cases, noise):
        return (cases.x.to_numpy() ** 3 + 0.1) * np.exp(spread * noise - spread**2 / 2)

    def simulate(cases):
        return with_noise(cases, normal(cases, 1))

    def good(cases):
        return 1.5 * simulate(cases) * np.exp(0.1 * normal(cases, 2))

    twins = {
        "good": good,
        "bad": lambda cases: with_noise(cases, 0.3 * normal(cases, 1) + 0.95 * normal(cases, 2)),
        "blowing-up": lambda cases: np.where(normal(cases, 3) > 2.6, 1e6, good(cases)),
        "none": None,
    }
    return TwinProblem(sample, {}, simulate, twins, np.mean(sample.x**3 + 0.1), target_cov)


def _ring():
    """A run gives 12 angles in the wind's frame, of which each of 4 hot spots sees one. Wind loads
    the fore-aft plane and waves their own, each with its own seed, and damage is their cube."""
    states = site(2000, 5)
    sample = states[["wind_speed", "hs", "wind_direction", "wave_direction"]]
    angles, bearings = np.radians(np.arange(12) * 30), np.arange(4) * 45
    misalignment = (sample.wind_direction - sample.wave_direction) % 360
    seen = np.round((bearings - sample.wind_direction.to_numpy()[:, None]) / 30).astype(int) % 12
    rotation = Rotation(
        np.column_stack([sample.wind_speed, sample.hs, misalignment]),
        np.array([np.nan, np.nan, 360]),
        seen,
        np.zeros(12, int),
    )

    def damage(cases, gusts, waves):
        heading = np.radians(cases.wave_direction - cases.wind_direction).to_numpy()[:, None]
        wind = (0.3 + cases.wind_speed.to_numpy() / 10) * np.exp(0.15 * gusts)
        sea = (0.3 + cases.hs.to_numpy() / 2) * np.exp(0.3 * waves)
        stress = np.hypot(wind[:, None] * np.cos(angles), sea[:, None] * np.cos(angles - heading))
        return 0.02 + stress**3

    def twin(correlation):
        def run(cases):
            other = np.sqrt(1 - correlation**2)
            noise = (correlation * normal(cases, n) + other * normal(cases, n + 4) for n in (1, 2))
            return 0.8 * damage(cases.assign(hs=1.1 * cases.hs), *noise)

        return run

    nodes, weights = np.polynomial.hermite_e.hermegauss(16)
    weights = weights / weights.sum()
    expected = sum(
        first * second * damage(sample, gusts, waves)
        for gusts, first in zip(nodes, weights, strict=True)
        for waves, second in zip(nodes, weights, strict=True)
    )
    return TwinProblem(
        sample,
        {"wind_direction": 360, "wave_direction": 360},
        lambda cases: damage(cases, normal(cases, 1), normal(cases, 2)),
        {"good": twin(0.98), "bad": twin(0.3), "none": None},
        np.take_along_axis(expected, seen, axis=1).mean(axis=0),
        0.03,
        rotation,
    )


def stand_in(turbine):
    """A thinner tower under more mass, with other damping, wave loads, blades and gains."""
    support, blade, controller = turbine.support, turbine.blade, turbine.controller
    return replace(
        turbine,
        support=replace(
            support,
            tower=tuple(part._replace(thickness=0.98 * part.thickness) for part in support.tower),
            top_masses=tuple(top._replace(mass=1.01 * top.mass) for top in support.top_masses),
            soil_damping_ratio=0.006,
            added_mass_coefficient=1.2 * support.added_mass_coefficient,
        ),
        blade=replace(blade, twist=tuple(angle - 0.7 for angle in blade.twist)),
        controller=replace(
            controller,
            pitch_kp=tuple(0.7 * gain for gain in controller.pitch_kp),
            wind_filter=2 * controller.wind_filter,
        ),
    )


def _table(sample):
    """Damage (model, seed, state, plane) at the mudline."""
    if not TABLE.exists():
        from windfatigue.simulators.builtin.model import simulate
        from windfatigue.simulators.builtin.turbine import load_turbine

        turbines = [stand_in(load_turbine()), load_turbine()]
        table = np.empty((2, SEEDS, STATES, 2))
        for model, seed, row in np.ndindex(table.shape[:3]):
            case = Case(**sample.iloc[row].to_dict(), seed=SEEDS * row + seed)
            loads = simulate(case, turbines[model]).channels
            table[model, seed, row] = [
                miner_damage(loads[f"mudline_{plane}"] / 4.2748e6, "DNV-D-seawater-cp")
                for plane in ("fore_aft", "side_side")
            ]
        TABLE.parent.mkdir(parents=True, exist_ok=True)
        np.save(TABLE, table)
    return np.load(TABLE)


def _dynamics():
    sample = site(STATES, 11)
    sample["idling"] = ~sample.wind_speed.between(3, 25)
    table = _table(sample).sum(axis=3)

    def model(number, shift):
        return lambda cases: table[number, (cases.seed + shift) % SEEDS, cases.index]

    return TwinProblem(
        sample,
        {"wind_direction": 360, "wave_direction": 360},
        model(0, 0),
        # The bad twin is given another seed's wind and waves.
        {"good": model(1, 0), "bad": model(1, 1), "useless": useless, "none": None},
        table[0].mean(),
        0.03,
    )


PROBLEMS = {
    "cubic": lambda: _cubic(0.6, 0.02),
    "cubic-coarse": lambda: _cubic(0.6, 0.05),
    "heavy-tail": lambda: _cubic(1.2, 0.03),
    "formula": _formula,
    "ring": _ring,
    "dynamics": _dynamics,
}


@cache
def twin_problem(name):
    return PROBLEMS[name]()
