"""The twin's tail: its most extreme runs, which count only as far as paired runs confirm them.

Random cases meet such seeds too rarely to show whether the costly simulator shares them. The tail
is therefore a stratum of its own, sampled in two phases: the survey finds its runs, and the costly
simulator repeats some of them with the same state and seed. docs/twin.md has the equations.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windfatigue.estimation.history import Choice
from windfatigue.estimation.twin.survey import ROUND, Survey

# Of the survey's runs. The 40 random cases that a study needs hold two such runs on average, so
# they can speak for all that is commoner.
TAIL_SHARE = 0.05
_REACH = 1.5  # a repeated run speaks for runs of up to this multiple of its own influence
_UNKNOWN = 0.5  # the mean and the error of a confirmed share that could be anything from 0 to 1
_MOST_CONFIRMED = 2.0  # what a run gives beyond this multiple of the twin's is left in its residual
_REPEATS_TO_JUDGE = 6  # if most of so many miss the tail, a seed does not give the same run twice


@dataclass(frozen=True)
class TailRuns:
    """The k paired runs in which the twin lay in its tail and the costly run was good.

    Attributes:
        cases, rows: (k,) each run's case and row.
        deviation: (k, m) of the twin from its mean in that state.
        outputs: (k, m) of the costly run.
    """

    cases: np.ndarray
    rows: np.ndarray
    deviation: np.ndarray
    outputs: np.ndarray


@dataclass(frozen=True)
class TailEstimate:
    """What the tail adds to the mean, each array of shape (h,).

    Attributes:
        variance: due to the few repeated runs.
        survey_variance: due to the survey.
        confirmed: the share of the twin's deviation in its tail that the costly simulator has.
    """

    mean: np.ndarray
    variance: np.ndarray
    survey_variance: np.ndarray
    confirmed: float


@dataclass(frozen=True)
class Tail:
    """The `share` of a survey's runs that have the most influence on its mean."""

    survey: Survey
    everything: bool
    share: float = TAIL_SHARE

    @cached_property
    def _leverage(self) -> np.ndarray:
        """(N,) a row's weight over its chance in the survey."""
        atlas = self.survey.atlas
        chance = atlas.draw_shares(self.everything)
        return np.divide(atlas.problem.weights, chance, out=np.zeros_like(chance), where=chance > 0)

    @cached_property
    def _importance(self) -> np.ndarray:
        return self.survey.atlas.importance(self.everything)

    def _terms(self, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
        """(k, h) what `values` (k, m) would be as terms of the survey's mean."""
        return self._leverage[rows, None] * self.survey.atlas.readout(rows, values)

    def influence(self, rows: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """(k,) the size of such a term over the hot spots that matter. It is one function of the
        state and the twin's output, in the survey and in paired runs alike."""
        return np.linalg.norm(self._terms(rows, deviation) * self._importance, axis=1)

    @cached_property
    def _deviation(self) -> np.ndarray:
        return self.survey.atlas.surprise(self.survey.rows, self.survey.outputs)

    @cached_property
    def _influence(self) -> np.ndarray:
        return self.influence(self.survey.rows, self._deviation)

    @cached_property
    def threshold(self) -> float:
        return float(np.quantile(self._influence, 1 - self.share)) if self.share else np.inf

    @cached_property
    def members(self) -> np.ndarray:
        """(t,) the survey's runs in the tail, by rising influence."""
        order = np.argsort(self._influence, kind="stable")
        return order[self._influence[order] > self.threshold]

    def holds(self, rows: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """(k,) a mask."""
        return self.influence(rows, deviation) > self.threshold

    @cached_property
    def body(self) -> Survey:
        """The survey with no deviation in its tail."""
        survey, outputs = self.survey, self.survey.outputs.copy()
        outputs[self.members] = survey.atlas.expected[survey.rows[self.members]]
        return replace(survey, outputs=outputs)

    @property
    def rows(self) -> np.ndarray:
        """(t,)."""
        return self.survey.rows[self.members]

    def part_of(self, values: np.ndarray) -> np.ndarray:
        """(h,) the part of the mean of `values` (N, h) that falls to seeds in the tail."""
        weights = self.survey.stands_for[self.members] * ROUND / len(self.survey.rows)
        return weights @ values[self.rows]

    def _position(self, influence: np.ndarray) -> np.ndarray:
        """(k,) the share of the tail's summed influence that lies in milder runs."""
        own = self._influence[self.members]
        return np.interp(influence, own, (np.cumsum(own) - own / 2) / own.sum())

    def estimate(
        self, runs: TailRuns, residuals: np.ndarray, run_gain: np.ndarray, gain: np.ndarray
    ) -> TailEstimate:
        """The mean, over the tail, of the costly output less its prediction from the state alone.

        Each of the survey's runs in the tail takes the confirmed share of the paired run that is
        nearest in influence.

        Args:
            residuals: (k, m) that difference in each of `runs`.
            run_gain, gain: (k, m) and (t, m), the multiple of the twin's deviation that is expected
                in `runs` and in the tail's `members`.
        """
        count, own = len(self.survey.rows), self._influence[self.members]
        terms = self._terms(self.rows, gain * self._deviation[self.members]) / count
        if not len(runs.rows) or not len(own):
            half = _UNKNOWN * terms
            return TailEstimate(half.sum(0), half.sum(0) ** 2, np.sum(half**2, 0), _UNKNOWN)

        influence = self.influence(runs.rows, runs.deviation)
        order = np.argsort(influence, kind="stable")
        influence = influence[order]
        expected, found = (
            self._terms(runs.rows, values)[order] / influence[:, None]
            for values in (run_gain * runs.deviation, residuals)
        )
        weighted = expected * self._importance**2
        confirmed = np.sum(weighted * found, 1) / (np.sum(weighted * expected, 1) + 1e-300)
        confirmed = np.clip(confirmed, 0, _MOST_CONFIRMED)
        rest = found - confirmed[:, None] * expected

        position = self._position(influence)
        nearest = np.searchsorted((position[1:] + position[:-1]) / 2, self._position(own))
        checked = own <= _REACH * influence[-1]
        cells = (nearest == np.arange(len(order))[:, None]) & checked
        stated, mass = cells @ terms, cells @ own / count
        unchecked = _UNKNOWN * terms[~checked].sum(axis=0)
        taken = np.where(
            checked[:, None],
            confirmed[nearest, None] * terms + rest[nearest] * own[:, None] / count,
            _UNKNOWN * terms,
        )

        # Successive differences, as for any systematic sample, and one run more than was made that
        # disagrees with all: a part of the tail can be false and still have been missed.
        steps = np.pad(np.diff(confirmed) ** 2 / 2, 1, mode="edge") if len(order) > 1 else [0, 0]
        scatter = np.add(steps[1:], steps[:-1]) / 2 + _UNKNOWN**2 / len(order)
        variance = scatter @ stated**2 + mass**2 @ rest**2 + unchecked**2
        share = np.where(checked, confirmed[nearest], _UNKNOWN) @ own / own.sum()
        return TailEstimate(taken.sum(axis=0), variance, np.sum(taken**2, axis=0), float(share))

    def repeats(self, runs: TailRuns, made: np.ndarray, size: int) -> Choice:
        """Up to `size` of the tail's runs for the costly simulator, spread evenly over its summed
        influence together with `runs`. `made` (t,) marks those that must not be chosen."""
        own = self._influence[self.members]
        if made.sum() >= _REPEATS_TO_JUDGE and len(runs.rows) < made.sum() / 2:
            size = 0
        chosen: list[int] = []
        if len(own):
            position, free = self._position(own), ~made
            taken = self._position(self.influence(runs.rows, runs.deviation))
            gaps = np.abs(position[:, None] - taken).min(axis=1, initial=np.inf)
            # A run is worth the stretch of the tail that it would speak for, so not the very ends.
            reach = 2 * np.minimum(position, 1 - position) + own / own.sum()
            while len(chosen) < size and free.any():
                best = int(np.argmax(np.where(free, np.minimum(gaps, reach) + own / own.sum(), -1)))
                chosen.append(best)
                gaps = np.minimum(gaps, np.abs(position - position[best]))
                free[best] = False
                if not self.survey.atlas.problem.stochastic:  # no row may be run twice
                    free &= self.rows != self.rows[best]
        picked = self.members[chosen]
        rows, seeds = self.survey.rows[picked], self.survey.seeds[picked]
        return Choice(rows, np.full(len(rows), np.nan), seeds=seeds)
