"""The twin's runs, as `auto` uses them in each cycle."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from windfatigue.estimation.history import Batch, Calibration, History, gather
from windfatigue.estimation.methods.auto.batch_estimate import batch_estimate
from windfatigue.estimation.methods.auto.readout import outputs_in_focus
from windfatigue.estimation.methods.auto.surrogate import LeftOut, Surrogate
from windfatigue.estimation.methods.auto.tally import BatchEstimate
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.correction import Correction, fit_correction
from windfatigue.estimation.twin.outlook import Outlook, fit_outlook
from windfatigue.estimation.twin.pairing import SCALES, SHARES, Pairing
from windfatigue.estimation.twin.survey import Survey


@dataclass(frozen=True)
class Twin:
    """The twin's survey, and its `outputs` (n, m) in the wind and waves of the costly cases."""

    survey: Survey
    outputs: np.ndarray

    @classmethod
    def of(cls, survey: Survey, batches: list[Batch], paired: np.ndarray, seeds: int) -> "Twin":
        """From the twin's outputs (runs, m), which are NaN where the costly run failed.

        Blow-ups are taken out run by run, as in the survey, before a case's `seeds` are averaged.
        """
        atlas, rows = survey.atlas, np.concatenate([batch.rows for batch in batches])
        tamed = atlas.expected[rows] + atlas.surprise(rows, paired)
        return cls(survey, gather(batches, tamed, seeds).outputs)

    def surprise(self, history: History) -> np.ndarray:
        """(n, m), and 0 for a failed case."""
        outputs = self.outputs[: len(history.rows)]
        return np.nan_to_num(self.survey.atlas.surprise(history.rows, outputs))

    def digest(self, history: History, settings: EstimatorSettings) -> bytes:
        paired = np.nan_to_num(self.outputs[: len(history.rows)])
        content = paired.tobytes() + self.survey.outputs.tobytes()
        return hashlib.sha256(f"{settings.target_cov} ".encode() + content).digest()

    def correction(
        self, history: History, focus: np.ndarray, hyperparameters: np.ndarray | None = None
    ) -> Correction:
        atlas = self.survey.atlas
        twin = atlas.expected[history.rows] + self.surprise(history)
        size = atlas.problem.weights @ np.abs(atlas.expected)
        return fit_correction(
            atlas.problem, history.rows, history.outputs, twin, size, focus, hyperparameters
        )

    def recall(self, memory: Calibration) -> Calibration:
        """What the last cycle's pairing left for this one."""
        return {key: memory[key] for key in (SHARES, SCALES) if key in memory}

    def batch_estimate(
        self,
        history: History,
        settings: EstimatorSettings,
        memory: Calibration,
        predicted: np.ndarray,
        left_out: LeftOut,
    ) -> BatchEstimate | None:
        """The last batch's estimate, given the own surrogate's `predicted` and `left_out`.

        The correction and the shares are those from before the batch was drawn, so nothing that was
        fitted to the twin has seen the cases that measure its error.
        """
        if history.n_batches == 1:
            return None
        atlas, earlier = self.survey.atlas, history.up_to(history.n_batches - 1)
        focus = outputs_in_focus(atlas.problem, earlier, settings.converge == "all")
        pairing = Pairing(self, self.correction(earlier, focus, memory[SCALES]), memory[SHARES])
        calmed = history.outputs - pairing.gain(history.rows) * self.surprise(history)
        estimate = batch_estimate(
            atlas.problem,
            replace(history, outputs=calmed),
            pairing.population(predicted),
            replace(left_out, outputs=pairing.mean(history.rows, left_out.outputs)),
            atlas.readout,
        )
        if estimate is None:
            return None
        mean, std = pairing.survey_mean
        return replace(estimate, mean=estimate.mean + mean, twin_std=std)

    def look_ahead(
        self, history: History, settings: EstimatorSettings, surrogate: Surrogate, own: LeftOut
    ) -> Outlook:
        return fit_outlook(history, self, settings, surrogate, own)
