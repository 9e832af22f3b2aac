"""Fitting the pairing to all cases so far, and the errors to expect of it in the next batch."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from windfatigue.estimation.history import History
from windfatigue.estimation.methods.auto.ensemble import blend_shares
from windfatigue.estimation.methods.auto.readout import contenders, outputs_in_focus
from windfatigue.estimation.methods.auto.surrogate import LeftOut, Surrogate
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.pairing import Pairing
from windfatigue.estimation.twin.tail import TailEstimate
from windfatigue.surrogates.noise import NoiseLaw, fit_noise_law

if TYPE_CHECKING:
    from windfatigue.estimation.twin.paired import Twin

_LEAST_SHARES = np.array([0.03, 0.03, 0.5])  # the own surrogate must beat the twin to get one
# The survey's error may take this share of the target, or this multiple of the twin's own CoV.
_MOST_OF_TARGET, _MOST_OF_OWN_COV = 0.6, 2.0


@dataclass(frozen=True)
class Outlook:
    """A pairing fitted to all cases so far, and the errors to expect of it.

    Attributes:
        left_out: its prediction of each case from the others.
        unpaired: (n, m) the same without the case's own twin run.
        own_factor, twin_factor, pattern: the squared error is the first times the own surrogate's,
            plus the second times the pattern times the corrected twin's mean square.
    """

    pairing: Pairing
    surrogate: Surrogate
    left_out: LeftOut
    unpaired: np.ndarray
    own_factor: float
    twin_factor: np.ndarray
    pattern: NoiseLaw

    def error(self, rows: np.ndarray) -> np.ndarray:
        """(k, m) as `Surrogate.error`."""
        correction = self.pairing.correction
        variance = self.twin_factor * self.pattern(correction.points(rows))[:, None]
        variance *= _mean_square(self.pairing, rows)
        if self.own_factor:
            variance += self.own_factor * self.surrogate.error(rows) ** 2
        return np.sqrt(variance)

    def tail_estimate(self, history: History) -> TailEstimate:
        twin, gain = self.pairing.twin, self.pairing.gain
        runs = twin.tail_runs_in(history)
        residuals = runs.outputs - self.unpaired[runs.cases]
        return twin.tail.estimate(runs, residuals, gain(runs.rows), gain(twin.tail.rows))


def _mean_square(pairing: Pairing, rows: np.ndarray) -> np.ndarray:
    """(k, m) what the twin's squared error is taken to be in proportion to."""
    atlas, correction = pairing.twin.survey.atlas, pairing.correction
    if correction.slope is not None:
        return np.ones((len(rows), len(correction.slope)))
    expected = atlas.expected[rows] + correction.offsets[1]
    return correction.at(rows).gain ** 2 * (expected**2 + atlas.spread[rows] ** 2) + 1e-300


def fit_outlook(
    history: History, twin: "Twin", settings: EstimatorSettings, surrogate: Surrogate, own: LeftOut
) -> Outlook:
    atlas = twin.survey.atlas
    focus = outputs_in_focus(atlas.problem, history, settings.converge == "all")
    correction = twin.correction(history, focus)
    cases, (line, noise_share) = correction.cases, correction.left_out()
    rows, outputs = history.rows[cases], twin.body(history)[cases]
    mean = line(atlas.expected[rows])
    members = [mean + line.gain * twin.surprise(history)[cases], mean, own.outputs[cases]]
    shares = blend_shares(members, outputs, focus)
    shares = np.where(shares < _LEAST_SHARES, 0, shares)
    pairing = _within_survey(Pairing(twin, correction, shares / shares.sum()), settings)
    shares = pairing.shares

    unpaired = pairing.mean(history.rows, own.outputs)
    unpaired[cases] = np.tensordot([1 - shares[2], shares[2]], members[1:], axes=1)
    blend = unpaired + pairing.gain(history.rows) * twin.surprise(history)
    blend[cases] = np.tensordot(shares, members, axes=1)
    squares = (outputs - blend[cases]) ** 2
    own_squares = (outputs - members[2]) ** 2
    relative = squares / _mean_square(pairing, rows)
    level = relative.mean(axis=0) + 1e-300
    noise = own.noise_share.copy()
    noise[cases] = shares[2] * noise[cases] + (1 - shares[2]) * noise_share
    scale = own.variance[cases][:, focus] + 1e-300
    kept = np.sum(squares[:, focus] / scale) / (np.sum(own_squares[:, focus] / scale) + 1e-300)
    return Outlook(
        pairing,
        surrogate,
        LeftOut(blend, own.variance, noise),
        unpaired,
        own_factor=shares[2] * min(kept, 1.0),
        twin_factor=(1 - shares[2]) * level,
        pattern=fit_noise_law(correction.points(rows), (relative / level)[:, focus].mean(axis=1)),
    )


def _within_survey(pairing: Pairing, settings: EstimatorSettings) -> Pairing:
    """With less of the twin's run, if the survey's error would stand in the target's way.

    That takes a gain which is large where the twin finds little, and so was little surveyed.
    """
    survey, shares = pairing.twin.survey, pairing.shares
    if not shares[0]:
        return pairing
    atlas, everything = survey.atlas, settings.converge == "all"
    own_cov = np.sqrt(np.sum(survey.terms() ** 2, axis=0)) / len(survey.rows)
    own_cov /= np.abs(atlas.mean) + 1e-300
    corrected = pairing.correction.at(survey.rows)(atlas.expected[survey.rows])
    mean = survey.stands_for @ atlas.readout(survey.rows, corrected) / survey.stands_for.sum()
    allowed = np.maximum(_MOST_OF_TARGET * settings.target_cov, _MOST_OF_OWN_COV * own_cov)
    allowed *= np.abs(mean) if everything else np.abs(mean).max()
    excess = (pairing.survey_mean[1] / (allowed + 1e-300))[contenders(mean, everything)].max()
    if excess <= 1:
        return pairing
    moved = shares[0] * (1 - 1 / excess)
    return replace(pairing, shares=shares + np.array([-moved, moved, 0]))
