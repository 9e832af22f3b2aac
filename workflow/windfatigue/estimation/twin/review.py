"""What a twin has done for a study."""

from dataclasses import dataclass

import numpy as np

from windfatigue.estimation.history import History
from windfatigue.estimation.methods.auto.readout import outputs_in_focus
from windfatigue.estimation.methods.auto.surrogate import Surrogate, calibrate_surrogate
from windfatigue.estimation.reweighting import case_weights
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.atlas import plain_history
from windfatigue.estimation.twin.paired import Twin

_SURVEYED_STAND_INS = 500


@dataclass(frozen=True)
class Review:
    """Attributes:
    variance_ratio: (h,) of the random cases' residuals, without their paired runs over with
        them. A few cases can dominate it.
    stand_ins: the twin's own runs, corrected to what the simulator would have given.
    tail_confirmed: as `TailEstimate.confirmed`.
    """

    variance_ratio: np.ndarray
    stand_ins: History
    tail_confirmed: float


def review(history: History, twin: Twin, settings: EstimatorSettings) -> Review:
    survey, atlas = twin.tail.survey.part(slice(_SURVEYED_STAND_INS)), twin.survey.atlas
    problem = atlas.problem
    focus = outputs_in_focus(problem, history, settings.converge == "all")
    own = Surrogate.fit(problem, history, focus, calibrate_surrogate(problem, history, focus))
    outlook = twin.look_ahead(history, settings, own, own.left_out(history))

    weights = (case_weights(problem, history) * (twin.tail_share == 0))[history.good]
    unpaired, paired = (
        weights**2
        @ atlas.readout(history.rows[history.good], (history.outputs - guess)[history.good]) ** 2
        for guess in (outlook.unpaired, outlook.left_out.outputs)
    )
    rows, pairing = np.append(atlas.rows, survey.rows), outlook.pairing
    surprise = atlas.surprise(rows, np.vstack([atlas.outputs, survey.outputs]))
    confirmed = outlook.tail_estimate(history).confirmed
    surprise[twin.tail.holds(rows, surprise)] *= confirmed
    outputs = pairing.mean(rows, own.mean(rows)) + pairing.gain(rows) * surprise
    if (history.outputs[history.good] >= 0).all():
        outputs = np.maximum(outputs, 0)
    ratio = np.divide(unpaired, paired, out=np.ones_like(paired), where=paired > 0)
    return Review(ratio, plain_history(rows, outputs, {}), confirmed)
