"""The running combination of the batches' estimates.

Each random batch gives an unbiased estimate of its own, and its weight is fixed before it is drawn.
Later batches never revise it: they were drawn knowing its results, and would bias its residuals.
"""

import hashlib
from dataclasses import dataclass, fields, replace

import numpy as np

from windfatigue.estimation.history import Calibration, History
from windfatigue.estimation.problem import Problem
from windfatigue.versions import raised

_PREFIX = "tally_"
# Weights rise at least as this power of the runs, so that an early surrogate that was too sure of
# itself cannot keep its say.
_LEAST_GROWTH = 0.2
# Weighing batches by their own scatter would bias the mean low, since high damage scatters most.
# It is done only to outgrow a past whose variance came out this many times the expected one.
_MISHAP, _LARGEST_BOOST = 6.0, 100.0


@dataclass(frozen=True)
class BatchEstimate:
    """One batch's estimate (h,), and its n cases' terms (n, h) in the variance.

    `twin_std` (h,) is the error of a twin's own mean, which all batches have in common.
    """

    mean: np.ndarray
    squares: np.ndarray
    seed_share: np.ndarray
    twin_std: np.ndarray | float = 0.0


@dataclass(frozen=True)
class Tally:
    """Weighted sums over the batches so far: of weights (1,), and by hot spot (h,).

    Attributes:
        cases: (1,) the random cases in it.
        peak, next_weight: (1,) what the next batch's weight per case follows from, and that weight.
        checksum: (1,) of the results that it was made from.
    """

    weight: np.ndarray
    mean: np.ndarray
    variance: np.ndarray
    seed_variance: np.ndarray
    twin_std: np.ndarray
    fourth_powers: np.ndarray
    cases: np.ndarray
    peak: np.ndarray
    next_weight: np.ndarray
    checksum: np.ndarray

    @classmethod
    def empty(cls) -> "Tally":
        return cls(*(np.zeros(1) for _ in fields(cls)))

    @classmethod
    def recall(cls, memory: Calibration) -> "Tally":
        return cls(*(memory.get(_PREFIX + field.name, np.zeros(1)) for field in fields(cls)))

    def memory(self) -> Calibration:
        return {_PREFIX + field.name: getattr(self, field.name) for field in fields(self)}

    def added(self, batch: BatchEstimate) -> "Tally":
        weight = self.next_weight * len(batch.squares)
        variance = weight**2 * batch.squares.sum(axis=0)
        return replace(
            self,
            weight=self.weight + weight,
            mean=self.mean + weight * batch.mean,
            variance=self.variance + variance,
            seed_variance=self.seed_variance + variance * batch.seed_share,
            twin_std=self.twin_std + weight * batch.twin_std,
            fourth_powers=self.fourth_powers + weight**4 * np.sum(batch.squares**2, axis=0),
            cases=self.cases + len(batch.squares),
        )

    def looking_ahead(
        self, case_variance: np.ndarray, importance: np.ndarray, history: History
    ) -> "Tally":
        """The tally with the next batch's weight, inverse to the variance expected of one case.

        Both arrays have shape (h,); `importance` is one over the mean, or 0 for a minor hot spot.
        """
        shares = importance**2 / np.count_nonzero(importance)
        expected = max(float(case_variance @ shares), 1e-12)
        peak = np.maximum(self.peak, expected * len(history.rows) ** _LEAST_GROWTH)
        weight = peak / expected
        if self.cases:
            overrun = np.sum(self.variance * shares) / self.weight / peak
            weight *= np.clip(overrun / _MISHAP, 1, _LARGEST_BOOST)
        return replace(self, peak=peak, next_weight=weight)

    @property
    def degrees_of_freedom(self) -> np.ndarray:
        """(h,) Satterthwaite's: few, if a few cases make up most of the variance."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.fmax(2 * self.variance**2 / self.fourth_powers, 3)


def checksum(problem: Problem, history: History, converge: str, twin: bytes = b"") -> np.ndarray:
    """(1,) of all that a tally depends on and that can change between two cycles."""
    digest = hashlib.sha256(f"{converge} {problem.rotation is None}".encode() + twin)
    for corrected in raised("estimator").items():  # so that stored sums are made again
        digest.update(repr(corrected).encode())
    for values in (history.outputs, problem.at_hotspots(history.rows, history.outputs)):
        digest.update(np.nan_to_num(values, nan=-1).tobytes())
    return np.array([float(int.from_bytes(digest.digest()[:6], "little"))])
