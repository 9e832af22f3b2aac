"""Batches, and what has been run so far."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from windfatigue.estimation.problem import Problem

# A method's fitted parameters: named 1-D arrays of numbers.
Calibration = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Choice:
    """Rows that a method wants run, shape (n,), perhaps with repeats.

    `inclusion` (n,) is how many times a random draw was expected to hold each row, or the number
    of its repeats where it could not be missed. It is NaN for a row that was not drawn at random.
    `seeds` (n,) asks for a case's first seed, where it is not 0.
    """

    rows: np.ndarray
    inclusion: np.ndarray
    seeds: np.ndarray | None = field(default=None, kw_only=True)

    @classmethod
    def of(cls, rows: Sequence[int] | np.ndarray) -> "Choice":
        return cls(np.asarray(rows, dtype=int), np.full(len(rows), np.nan))


@dataclass(frozen=True)
class Batch:
    """Runs to make, each array of shape (runs,). The seeds of one case are neighbours.

    `calibration` is the fit that the batch was chosen with, and the next fit's warm start.
    """

    rows: np.ndarray
    seeds: np.ndarray
    inclusion: np.ndarray
    calibration: Calibration


@dataclass(frozen=True)
class History:
    """The n cases run so far. A case is one choice of a row, with its seeds averaged.

    Attributes:
        rows, inclusion: (n,) as in `Choice`.
        batch: (n,) the number of each case's batch, from 0.
        outputs: (n, m) NaN where every seed failed.
        failed_share: (n,) the share of a case's seeds that failed.
        warm_start: the last batch's calibration.
    """

    rows: np.ndarray
    inclusion: np.ndarray
    batch: np.ndarray
    outputs: np.ndarray
    failed_share: np.ndarray
    warm_start: Calibration

    @property
    def good(self) -> np.ndarray:
        """(n,) whether a case has a result."""
        return self.failed_share < 1

    @property
    def n_batches(self) -> int:
        return int(self.batch[-1]) + 1

    def up_to(self, n_batches: int) -> "History":
        """The history as it was after the first batches, with no warm start."""
        kept = self.batch < n_batches
        arrays = self.rows, self.inclusion, self.batch, self.outputs, self.failed_share
        rows, inclusion, batch, outputs, failed_share = (array[kept] for array in arrays)
        return History(rows, inclusion, batch, outputs, failed_share, {})


def gather(batches: Sequence[Batch], outputs: np.ndarray, seeds_per_case: int) -> History:
    """The history of finished batches. Outputs (runs, m) hold NaN for a failed run."""
    by_case = outputs.reshape(-1, seeds_per_case, outputs.shape[1])
    worked = np.isfinite(by_case).all(axis=2, keepdims=True)
    with np.errstate(invalid="ignore"):
        means = np.where(worked, by_case, 0).sum(axis=1) / worked.sum(axis=1)
    numbers = np.repeat(np.arange(len(batches)), [len(batch.rows) for batch in batches])
    return History(
        rows=np.concatenate([batch.rows for batch in batches])[::seeds_per_case],
        inclusion=np.concatenate([batch.inclusion for batch in batches])[::seeds_per_case],
        batch=numbers[::seeds_per_case],
        outputs=means,
        failed_share=1 - worked.mean(axis=1)[:, 0],
        warm_start=batches[-1].calibration,
    )


def seeded_batch(
    problem: Problem,
    choice: Choice,
    earlier_rows: np.ndarray,
    seeds_per_case: int,
    calibration: Calibration,
) -> Batch:
    """Give each run a seed from the study's seed, its state and its replicate number."""
    columns = sorted(problem.states.columns, key=str)

    def contents(rows: np.ndarray) -> list[bytes]:
        # Adding zero turns -0.0 into 0.0.
        values = problem.states.iloc[rows][columns].to_numpy(dtype="<f8") + 0.0
        return [state.tobytes() for state in values]

    rows = np.repeat(choice.rows, seeds_per_case)
    replicates = Counter(contents(np.repeat(earlier_rows, seeds_per_case)))
    seeds = []
    for state in contents(rows):
        digest = hashlib.sha256(f"{problem.seed} {replicates[state]} ".encode() + state).digest()
        # Solvers want a positive 32-bit integer.
        seeds.append(1 + int.from_bytes(digest[:8], "little") % (2**31 - 1))
        replicates[state] += 1
    if choice.seeds is not None:
        for case in np.flatnonzero(choice.seeds):
            seeds[case * seeds_per_case] = int(choice.seeds[case])
    return Batch(rows, np.array(seeds), np.repeat(choice.inclusion, seeds_per_case), calibration)
