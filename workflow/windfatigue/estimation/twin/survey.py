"""The twin's runs of its own: first to learn its mean in each state, then to measure the rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from windfatigue.estimation.design import initial_design
from windfatigue.estimation.history import Choice
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.sampling import capped_inclusion, systematic_counts, tree_order
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.atlas import Atlas

# Rows and seeds (k,) -> the twin's outputs (k, m), which are finite.
RunTwin = Callable[[np.ndarray, np.ndarray], np.ndarray]

_SPREAD_RUNS, _AIMED_RUNS, ROUND = 150, 300, 250
_LEAST_ROUNDS = 2
_SHARE_OF_TARGET = 0.35  # an eighth of the variance
_RUNS_PER_COSTLY_RUN = 150  # of the budget: a fifth more CPU time, for a twin 750 times faster
_WIDEST_SCATTER = 1.5  # a twin that scatters more than real runs do is worth no more rounds


@dataclass(frozen=True)
class Survey:
    """Random runs of the twin, in rounds, which its atlas has not seen.

    Attributes:
        rows, seeds: (k,).
        stands_for: (k,) the weight of the population that each stands for within its round.
        outputs: (k, m).
    """

    atlas: Atlas
    rows: np.ndarray
    seeds: np.ndarray
    stands_for: np.ndarray
    outputs: np.ndarray

    @classmethod
    def empty(cls, atlas: Atlas) -> "Survey":
        return cls(atlas, np.zeros(0, int), np.zeros(0, int), np.zeros(0), atlas.outputs[:0])

    @property
    def n_runs(self) -> int:
        return len(self.atlas.rows) + len(self.rows)

    def part(self, runs: slice) -> "Survey":
        columns = self.rows, self.seeds, self.stands_for, self.outputs
        return Survey(self.atlas, *(column[runs] for column in columns))

    def terms(self, gain: np.ndarray | float = 1.0) -> np.ndarray:
        """(k, h) whose mean is the population's mean of `gain` (k, m) × the twin's surprise."""
        surprise = gain * self.atlas.surprise(self.rows, self.outputs)
        return ROUND * self.stands_for[:, None] * self.atlas.readout(self.rows, surprise)


def _seeds(count: int, random: np.random.Generator) -> np.ndarray:
    return random.integers(1, 2**31 - 1, count)


def _draw(shares: np.ndarray, size: int, random: np.random.Generator) -> np.ndarray:
    order = random.permutation(len(shares))
    edges = np.cumsum(shares[order])
    return order[np.searchsorted(edges, (np.arange(size) + random.random()) / size * edges[-1])]


def rough_atlas(problem: Problem, run: RunTwin) -> Atlas:
    """From runs spread evenly over the inputs."""
    rows = initial_design(problem, EstimatorSettings(), _SPREAD_RUNS).rows
    return Atlas.fit(problem, rows, run(rows, _seeds(len(rows), problem.random(20))), {})


def refined_atlas(rough: Atlas, run: RunTwin) -> Atlas:
    """With more runs where the twin's mean is least certain."""
    random = rough.problem.random(21)
    rows = _draw(rough.draw_shares(False), _AIMED_RUNS, random)
    outputs = np.vstack([rough.outputs, run(rows, _seeds(len(rows), random))])
    return Atlas.fit(rough.problem, np.append(rough.rows, rows), outputs, rough.calibration)


def first_rows(atlas: Atlas, settings: EstimatorSettings, size: int) -> Choice:
    """The simulator's first cases, spread over where the twin finds the damage."""
    problem = atlas.problem
    if settings.initial_design != "lhs":
        return initial_design(problem, settings, size)
    shares = atlas.shares((0.8, atlas.size(atlas.expected, settings.converge == "all")))
    shares[problem.extra_rows] = 0
    inclusion = capped_inclusion(shares, size)
    order = tree_order(problem.coordinates, inclusion, int(np.log2(size)) + 2, cyclic=False)
    rows = order[systematic_counts(inclusion[order], problem.random(22)) > 0]
    return Choice.of(np.concatenate([np.unique(problem.extra_rows), rows]))


def completed(
    survey: Survey,
    settings: EstimatorSettings,
    run: RunTwin,
    keep: Callable[[Survey], None] = lambda _: None,
) -> Survey:
    """The fewest rounds that fix the twin's own mean well within the target.

    Rounds that `survey` lacks are run, and `keep` is given the longer survey after each.
    """
    atlas, everything = survey.atlas, settings.converge == "all"
    enough = (_WIDEST_SCATTER / (_SHARE_OF_TARGET * settings.target_cov)) ** 2
    most = max(_LEAST_ROUNDS, int(min(enough, _RUNS_PER_COSTLY_RUN * settings.max_runs)) // ROUND)
    shares, sums, squares = None, np.zeros_like(atlas.mean), np.zeros_like(atlas.mean)
    for number in range(most):
        count = (number + 1) * ROUND
        if len(survey.rows) < count:
            shares = atlas.draw_shares(everything) if shares is None else shares
            survey = _with_round(survey, shares, atlas.problem.random(23, number), run)
            keep(survey)
        terms = survey.part(slice(count - ROUND, count)).terms()
        sums, squares = sums + terms.sum(axis=0), squares + np.sum(terms**2, axis=0)
        mean = np.abs(atlas.mean + sums / count)
        allowed = _SHARE_OF_TARGET * settings.target_cov * (mean if everything else mean.max())
        if number + 1 >= _LEAST_ROUNDS and (np.sqrt(squares) / count <= allowed).all():
            break
    return survey.part(slice(count))


def _with_round(
    survey: Survey, shares: np.ndarray, random: np.random.Generator, run: RunTwin
) -> Survey:
    rows, seeds = _draw(shares, ROUND, random), _seeds(ROUND, random)
    stands_for = survey.atlas.problem.weights[rows] / (ROUND * shares[rows])
    return replace(
        survey,
        rows=np.append(survey.rows, rows),
        seeds=np.append(survey.seeds, seeds),
        stands_for=np.append(survey.stands_for, stands_for),
        outputs=np.vstack([survey.outputs, run(rows, seeds)]),
    )
