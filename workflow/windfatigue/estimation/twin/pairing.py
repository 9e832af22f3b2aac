"""The prediction of a costly run from the twin's run in the same wind and waves.

It blends three: the corrected twin's run, the corrected twin's mean, and the costly runs' own
surrogate. A twin that is no help gets no share.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from windfatigue.estimation.history import Calibration
from windfatigue.estimation.twin.correction import Correction

if TYPE_CHECKING:
    from windfatigue.estimation.twin.paired import Twin

SHARES, SCALES = "pairing_shares", "pairing_scales"
# The twin puts the cases where the damage is, so their own surrogate can be wild elsewhere. It
# stays within this multiple of what else is known.
_OWN_CEILING, _NEIGHBOURS = 2.0, 3
_ROWS_PER_BLOCK = 16_384


@dataclass(frozen=True)
class Pairing:
    """`shares` (3,) are those of the twin's run, the twin's mean and the own surrogate."""

    twin: "Twin"
    correction: Correction
    shares: np.ndarray

    def memory(self) -> Calibration:
        return {SHARES: self.shares, SCALES: self.correction.hyperparameters}

    def mean(self, rows: np.ndarray, own: np.ndarray) -> np.ndarray:
        """(k, m) the blend's mean over seeds, given the own surrogate's (k, m)."""
        corrected = self.correction.at(rows)(self.twin.survey.atlas.expected[rows])
        return self._blend(corrected, own, rows)

    def _blend(self, corrected: np.ndarray, own: np.ndarray, rows: np.ndarray) -> np.ndarray:
        if not self.shares[2]:
            return corrected
        correction = self.correction
        ranks = list(range(1, min(_NEIGHBOURS, len(correction.cases)) + 1))
        _, near = KDTree(correction.model.points).query(correction.points(rows), ranks)
        ceiling = _OWN_CEILING * np.maximum(
            corrected, correction.largest[near].max(axis=1)[:, None]
        )
        return (1 - self.shares[2]) * corrected + self.shares[2] * np.minimum(own, ceiling)

    def population(self, own: np.ndarray) -> np.ndarray:
        """(N, h) the same at the hot spots of every row."""
        atlas, blend = self.twin.survey.atlas, np.empty_like(own)
        for rows in np.array_split(np.arange(len(own)), 1 + len(own) // _ROWS_PER_BLOCK):
            corrected = self.correction.at(rows)(atlas.expected[rows])
            blend[rows] = self._blend(atlas.problem.at_hotspots(rows, corrected), own[rows], rows)
        return blend

    def gain(self, rows: np.ndarray) -> np.ndarray:
        """(k, m) how much of the twin's surprise is expected in the costly run."""
        return self.shares[0] * self.correction.at(rows).gain

    @cached_property
    def survey_mean(self) -> tuple[np.ndarray, np.ndarray]:
        """(h,) the population's mean of gain × surprise, and its standard error."""
        survey = self.twin.survey
        if not self.shares[0]:
            return np.zeros_like(survey.atlas.mean), np.zeros_like(survey.atlas.mean)
        terms = survey.terms(self.gain(survey.rows))
        return terms.mean(axis=0), np.sqrt(np.sum(terms**2, axis=0)) / len(terms)
