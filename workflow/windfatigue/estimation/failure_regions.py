"""Where runs fail, as ranges of the inputs that an engineer can act on.

A region is a range of one input, or a corner of two. It is scored by the binomial log-likelihood
ratio of its failure rate against that outside (Kulldorff's scan statistic), less the logarithm of
the number of ranges that were tried. The best is kept if chance would seldom give its score, and
the search is repeated on the runs outside it.
"""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import xlogy

from windfatigue.estimation.failures import FEWEST_FAILED_STATES

_LEAST_SCORE = math.log(20)  # by Bonferroni's bound, chance reaches it less than once in 20
_MOST_REGIONS = 3
_MOST_CUTS = 300


@dataclass(frozen=True)
class Wording:
    """By column: the unit as it follows a number, and what a boolean's False and True mean."""

    units: Mapping[str, str] = field(default_factory=dict)
    flags: Mapping[str, tuple[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Range:
    """The open interval of one input. If `low` exceeds `high`, it passes through 0 on a circle."""

    name: Hashable
    low: float
    high: float
    tried: float  # how many ranges of this shape there were to choose from

    def holds(self, states: pd.DataFrame) -> np.ndarray:
        values = states[self.name].to_numpy(dtype=float)
        above, below = values > self.low, values < self.high
        return above & below if self.low < self.high else above | below


_Region = tuple[_Range, ...]


def _log_likelihood(failures: np.ndarray, size: np.ndarray) -> np.ndarray:
    rate = np.clip(failures / np.maximum(size, 1), 0, 1)
    return size * (xlogy(rate, rate) + xlogy(1 - rate, 1 - rate))


def _log_ratio(failures: np.ndarray, size: np.ndarray, failed: np.ndarray) -> np.ndarray:
    """For subsets of the states, by their failures and size. It is 0 where those fail less."""
    total, n = np.array(failed.sum()), np.array(len(failed))
    split = _log_likelihood(failures, size) + _log_likelihood(total - failures, n - size)
    return np.where(failures * n > total * size, split - _log_likelihood(total, n), 0.0)


def _roundest(low: float, high: float, may_equal: float) -> float:
    """The number of fewest digits between two values. It may equal the one named."""
    for exponent in count(math.ceil(math.log10(high - low)) + 1, -1):
        for step in (10.0**exponent, 10.0**exponent / 2):
            nearest = round(round((low + high) / 2 / step) * step, 1 - exponent)
            if low < nearest < high or nearest == may_equal:
                return nearest + 0.0
        if step < math.ulp(high - low):  # neighbouring floats have nothing between them
            break
    return may_equal


@dataclass(frozen=True)
class _Search:
    """Distinct `states`, with the share (n,) of each one's runs that failed."""

    states: pd.DataFrame
    failed: np.ndarray
    periodic: Mapping[Any, float]

    def score(self, region: _Region) -> float:
        inside = _inside(region, self.states)
        ratio = _log_ratio(self.failed[inside].sum(), inside.sum(), self.failed)
        return float(ratio) - sum(math.log(part.tried * self.states.shape[1]) for part in region)

    def ranges(self, name: Hashable, within: _Region) -> Iterator[_Range]:
        """The best range of each shape in one input, to narrow the region `within` by."""
        inside = _inside(within, self.states)
        values, index = np.unique(self.states[name].to_numpy(float)[inside], return_inverse=True)
        if len(values) < 2:
            return
        sizes, failures = np.bincount(index), np.bincount(index, self.failed[inside])
        # A best range ends where the failure rate changes. Cut k lies just below values[k].
        changes = 1 + np.flatnonzero(np.diff(failures / sizes))
        cuts = np.array([0, *changes[:: 1 + len(changes) // _MOST_CUTS], len(values)])
        sizes, failures = (np.append(0, np.cumsum(part))[cuts] for part in (sizes, failures))
        first, last = np.triu_indices(len(cuts), 1)
        size, failing = sizes[last] - sizes[first], failures[last] - failures[first]
        closed = (first > 0) & (last < len(cuts) - 1)
        period = self.periodic.get(name)

        def edge(cut: int, is_low: bool) -> float:
            if 0 < cut < len(values):
                return _roundest(values[cut - 1], values[cut], values[cut - is_low])
            if period is None:
                return -math.inf if is_low else math.inf
            before, after = values[-1] - period, values[0]
            return _roundest(before, after, before if is_low else after) % period

        pairs = len(values) ** 2 / 2
        shapes = [(~closed, False, 2.0 * (len(values) - 1)), (closed, False, pairs)]
        if period is not None:
            shapes = [(np.full(len(size), True), False, 2 * pairs), (closed, True, 2 * pairs)]
        for allowed, wraps, tried in shapes:
            counts = (failures[-1] - failing, sizes[-1] - size) if wraps else (failing, size)
            ratios = _log_ratio(*counts, self.failed) * (allowed & (size < sizes[-1]))
            if ratios.any():
                best = np.argmax(ratios)
                low, high = cuts[[last[best], first[best]] if wraps else [first[best], last[best]]]
                yield _Range(name, edge(low, True), edge(high, False), tried)

    def best_region(self) -> _Region | None:
        singles = [(part,) for name in self.states for part in self.ranges(name, ())]
        regions: list[_Region] = [*singles]
        for single in singles:
            others = (name for name in self.states if name != single[0].name)
            corners = [(*single, part) for name in others for part in self.ranges(name, single)]
            if corners:
                corner: _Region = max(corners, key=self.score)
                for _ in range(2):  # each range was placed before the other had its final place
                    moved = [(corner[1], part) for part in self.ranges(corner[0].name, corner[1:])]
                    corner = max([*moved, corner[::-1]], key=self.score)
                regions.append(corner)
        best = max(regions, key=self.score, default=None)
        return best if best and self.score(best) > _LEAST_SCORE else None


def _inside(region: _Region, states: pd.DataFrame) -> np.ndarray:
    return np.all([np.full(len(states), True), *(part.holds(states) for part in region)], axis=0)


def _regions(
    states: pd.DataFrame, failed: np.ndarray, periodic: Mapping[str, float]
) -> list[_Region]:
    # Many seeds of one bad state are one piece of evidence about where runs fail.
    _, first, state = np.unique(
        states.to_numpy(dtype=float), axis=0, return_index=True, return_inverse=True
    )
    left, shares = states.iloc[first], np.bincount(state, failed) / np.bincount(state)
    found: list[_Region] = []
    while len(found) < _MOST_REGIONS and (region := _Search(left, shares, periodic).best_region()):
        found.append(region)
        outside = ~_inside(region, left)
        left, shares = left[outside], shares[outside]
    return found


def _in_words(part: _Range, states: pd.DataFrame, on_circle: bool, wording: Wording) -> str:
    name = str(part.name)
    if pd.api.types.is_bool_dtype(states[part.name]):
        meanings = wording.flags.get(name, (f"{name} is false", f"{name} is true"))
        return meanings[part.high > 1]
    low, high = (f"{end:.10g}{wording.units.get(name, '')}" for end in (part.low, part.high))
    if on_circle and part.low > part.high and part.high:
        return f"{name} is from {low} through 0{wording.units.get(name, '')} to {high}"
    if part.high == math.inf or part.low > part.high:
        return f"{name} is above {low}"
    return (
        f"{name} is below {high}"
        if part.low == -math.inf
        else f"{name} is between {low} and {high}"
    )


def _without_region(states: pd.DataFrame, failed: np.ndarray) -> str:
    counts = f"{failed.sum()} of {len(failed)} runs failed"
    if failed.all():
        return f"{counts}, so nothing tells where runs would succeed."
    bad = len(states[failed].drop_duplicates())
    if min(bad, (~failed).sum()) < FEWEST_FAILED_STATES:
        repeated = f", in {bad} state{'s' * (bad > 1)}" * bool(bad < failed.sum())
        return f"{counts}{repeated}. That is too little evidence to say where runs fail."
    return f"{counts}, and they look scattered: no range of one or two variables sets them apart."


def locate_failures(
    states: pd.DataFrame,
    failed: np.ndarray,
    periodic: Mapping[str, float],
    wording: Wording | None = None,
) -> str:
    """Where runs fail, in words, or "" if none did.

    `states` has a row for each run, `failed` is (runs,), and `periodic` gives columns' periods.
    """
    if not failed.any():
        return ""
    states = states.copy()
    for name, period in periodic.items():
        states[name] = states[name] % period
    regions = _regions(states, failed, periodic)
    if not regions:
        return _without_region(states, failed)

    sentences: list[str] = []
    left, order = np.full(len(failed), True), list(states)
    for region in regions:
        parts = sorted(region, key=lambda part: order.index(part.name))
        words = (_in_words(p, states, p.name in periodic, wording or Wording()) for p in parts)
        inside = left & _inside(region, states)
        bad, size = failed[inside].sum(), inside.sum()
        runs = "Of the rest, runs" if sentences else "Runs"
        fail = "fail" if 2 * bad > size else "fail more often"
        sentences.append(f"{runs} {fail} where {' and '.join(words)}: {bad} of {size} runs there")
        left &= ~inside
    return f"{'. '.join(sentences)}, and {failed[left].sum()} of {left.sum()} elsewhere."
