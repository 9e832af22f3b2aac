"""The twin's mean in each state, learnt from a few hundred runs of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from windfatigue.estimation.history import Calibration, History
from windfatigue.estimation.methods.auto.readout import (
    Readout,
    contenders,
    outputs_in_focus,
    readout_for,
)
from windfatigue.estimation.methods.auto.surrogate import Surrogate, calibrate_surrogate
from windfatigue.estimation.problem import Problem

_BY_WEIGHT, _BY_DAMAGE = 0.1, 0.2
_NEIGHBOURS = 10
_WILD = 100.0  # times what is usual: the twin blew up
_ROWS_PER_BLOCK = 16_384


@dataclass(frozen=True)
class Atlas:
    """The twin's surrogate, from its runs at `rows` (n,) with `outputs` (n, m)."""

    problem: Problem
    rows: np.ndarray
    outputs: np.ndarray
    calibration: Calibration

    @classmethod
    def fit(
        cls, problem: Problem, rows: np.ndarray, outputs: np.ndarray, warm_start: Calibration
    ) -> "Atlas":
        history = plain_history(rows, _tamed(problem, rows, outputs), warm_start)
        focus = outputs_in_focus(problem, history, False)
        return cls(problem, rows, outputs, calibrate_surrogate(problem, history, focus))

    @cached_property
    def _surrogate(self) -> Surrogate:
        history = plain_history(self.rows, _tamed(self.problem, self.rows, self.outputs), {})
        focus = outputs_in_focus(self.problem, history, False)
        return Surrogate.fit(self.problem, history, focus, self.calibration)

    @cached_property
    def expected(self) -> np.ndarray:
        """(N, m) the twin's mean in each row."""
        return self._surrogate.mean(np.arange(len(self.problem.weights)))

    @cached_property
    def spread(self) -> np.ndarray:
        """(N, m) the root mean square gap to expect between a run and `expected`."""
        return self._surrogate.error(np.arange(len(self.problem.weights)))

    @cached_property
    def readout(self) -> Readout:
        return readout_for(self.problem)

    @cached_property
    def mean(self) -> np.ndarray:
        """(h,) over the population."""
        rows = np.arange(len(self.problem.weights))
        return self.problem.weights @ self.problem.at_hotspots(rows, self.expected)

    def surprise(self, rows: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        """(k, m) how far runs at `rows` lie above `expected`, or 0 where the twin blew up."""
        gaps = outputs - self.expected[rows]
        usual = self.spread[rows] + np.abs(self.expected[rows])
        return np.where(np.abs(gaps) <= _WILD * usual, gaps, gaps * 0)

    def importance(self, everything: bool) -> np.ndarray:
        """(h,) one over the mean's size at the hot spots that matter, and 0 at the others."""
        return contenders(self.mean, everything) / np.where(self.mean != 0, np.abs(self.mean), 1)

    def size(self, values: np.ndarray, everything: bool) -> np.ndarray:
        """(N,) one figure of `values` (N, m) for each row, over the hot spots that matter."""
        importance = self.importance(everything)
        rows = np.arange(len(values))
        return np.concatenate(
            [
                np.sqrt(self.readout(block, values[block]) ** 2 @ importance**2)
                for block in np.array_split(rows, 1 + len(rows) // _ROWS_PER_BLOCK)
            ]
        )

    def shares(self, *parts: tuple[float, np.ndarray]) -> np.ndarray:
        """(N,) probabilities: each share follows weight × a size (N,), and the rest the weights."""
        weights = self.problem.weights
        total = (1 - sum(share for share, _ in parts)) * weights
        for share, size in parts:
            total += share * (weights * size / (weights @ size) if weights @ size else weights)
        return total

    def draw_shares(self, everything: bool) -> np.ndarray:
        return self.shares(
            (1 - _BY_WEIGHT - _BY_DAMAGE, self.size(self.spread, everything)),
            (_BY_DAMAGE, self.size(self.expected, everything)),
        )


def _tamed(problem: Problem, rows: np.ndarray, outputs: np.ndarray) -> np.ndarray:
    """With the neighbours' median for a run far beyond them all, as when the twin blew up."""
    if len(rows) <= _NEIGHBOURS:
        return outputs
    points = problem.coordinates[rows]
    near = KDTree(points).query(points, list(range(2, _NEIGHBOURS + 2)))[1]
    size = np.abs(outputs).max(axis=1)
    usual = np.maximum(np.sort(size[near], axis=1)[:, -2], np.quantile(size, 0.75))
    wild = (size > _WILD * usual) & (usual > 0)
    return np.where(wild[:, None], np.median(outputs[near], axis=1), outputs)


def plain_history(rows: np.ndarray, outputs: np.ndarray, warm_start: Calibration) -> History:
    """Good runs as one batch that was not drawn at random."""
    zeros = np.zeros(len(rows))
    return History(rows, zeros + np.nan, zeros.astype(int), outputs, zeros, warm_start)
