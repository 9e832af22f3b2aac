"""The twin's runs, as `auto` uses them in each cycle."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from windfatigue.estimation.history import Batch, Calibration, Choice, History, gather
from windfatigue.estimation.method import Assessment
from windfatigue.estimation.methods.auto.batch_estimate import batch_estimate
from windfatigue.estimation.methods.auto.readout import outputs_in_focus
from windfatigue.estimation.methods.auto.surrogate import LeftOut, Surrogate
from windfatigue.estimation.methods.auto.tally import BatchEstimate, Tally
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.correction import Correction, fit_correction
from windfatigue.estimation.twin.outlook import Outlook, fit_outlook
from windfatigue.estimation.twin.pairing import SCALES, SHARES, Pairing
from windfatigue.estimation.twin.survey import Survey
from windfatigue.estimation.twin.tail import Tail, TailRuns
from windfatigue.versions import version

_MOST_REPEATS = 0.7  # of a batch
_ENOUGH_OF_TARGET = 0.3  # a tenth of the variance: random cases are then the better buy


@dataclass(frozen=True)
class Twin:
    """The twin's survey, and its runs in the wind and waves of the n costly cases.

    Attributes:
        outputs: (n, m) of the twin.
        tail_share: (n,) of each case's good runs, those in the twin's tail.
        body_outputs: (2, n, m) of the costly simulator and of the twin, in the case's other runs.
            NaN if it has none.
        seeds: of all costly runs.
    """

    tail: Tail
    outputs: np.ndarray
    tail_share: np.ndarray
    body_outputs: np.ndarray
    tail_runs: TailRuns
    seeds: np.ndarray

    @classmethod
    def of(
        cls, tail: Tail, batches: list[Batch], costly: np.ndarray, paired: np.ndarray, seeds: int
    ) -> "Twin":
        """From both simulators' outputs (runs, m), which are NaN where the costly run failed.

        Blow-ups and the tail are found run by run, as in the survey, before a case's `seeds` are
        averaged.
        """
        atlas, rows = tail.survey.atlas, np.concatenate([batch.rows for batch in batches])
        deviation = atlas.surprise(rows, paired)
        tamed, good = atlas.expected[rows] + deviation, np.isfinite(deviation).all(axis=1)
        in_tail = good & tail.holds(rows, np.nan_to_num(deviation))

        def by_case(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
            return gather(batches, np.where(counted[:, None], values, np.nan), seeds).outputs

        runs = np.flatnonzero(in_tail)
        return cls(
            tail,
            by_case(tamed, good),
            np.nan_to_num(by_case(in_tail[:, None], good)[:, 0]),
            np.array([by_case(values, good & ~in_tail) for values in (costly, tamed)]),
            TailRuns(runs // seeds, rows[runs], deviation[runs], costly[runs]),
            np.concatenate([batch.seeds for batch in batches]),
        )

    @property
    def survey(self) -> Survey:
        """Outside the tail, where the twin is the control variate."""
        return self.tail.body

    def body(self, history: History) -> np.ndarray:
        """(n, m) the costly outputs outside the tail, or all if that would leave too few to fit."""
        outputs = self.body_outputs[0, : len(history.rows)]
        return outputs if np.isfinite(outputs).all(axis=1).sum() > 1 else history.outputs

    def surprise(self, history: History) -> np.ndarray:
        """(n, m) outside the tail, and 0 for a case that has no good run there."""
        outputs = self.body_outputs[1, : len(history.rows)]
        return np.nan_to_num(self.survey.atlas.surprise(history.rows, outputs))

    def digest(self, history: History, settings: EstimatorSettings) -> bytes:
        paired = np.nan_to_num(self.body_outputs[1, : len(history.rows)])
        content = paired.tobytes() + self.survey.outputs.tobytes()
        made_by = f"{settings.target_cov} {version('twin_estimator')} "
        return hashlib.sha256(made_by.encode() + content).digest()

    def correction(
        self, history: History, focus: np.ndarray, hyperparameters: np.ndarray | None = None
    ) -> Correction:
        atlas = self.survey.atlas
        twin = atlas.expected[history.rows] + self.surprise(history)
        size = atlas.problem.weights @ np.abs(atlas.expected)
        return fit_correction(
            atlas.problem, history.rows, self.body(history), twin, size, focus, hyperparameters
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
        """The last batch's estimate of the part of the mean that lies outside the tail, given the
        own surrogate's `predicted` and `left_out`.

        The correction and the shares are those from before the batch was drawn, so nothing that was
        fitted to the twin has seen the cases that measure its error.
        """
        if history.n_batches == 1:
            return None
        atlas, earlier = self.survey.atlas, history.up_to(history.n_batches - 1)
        focus = outputs_in_focus(atlas.problem, earlier, settings.converge == "all")
        pairing = Pairing(self, self.correction(earlier, focus, memory[SCALES]), memory[SHARES])
        guess, count = pairing.mean(history.rows, left_out.outputs), len(history.rows)
        calmed = self.body_outputs[0, :count] - pairing.gain(history.rows) * self.surprise(history)
        tail_share = self.tail_share[:count, None]  # such runs leave no residual
        calmed = np.where(tail_share < 1, (1 - tail_share) * calmed, 0) + tail_share * guess
        population = pairing.population(predicted)
        estimate = batch_estimate(
            atlas.problem,
            replace(history, outputs=calmed),
            population,
            replace(left_out, outputs=guess),
            atlas.readout,
        )
        if estimate is None:
            return None
        mean, std = pairing.survey_mean
        mean = estimate.mean + mean - self.tail.part_of(population)
        return replace(estimate, mean=mean, twin_std=std)

    def look_ahead(
        self, history: History, settings: EstimatorSettings, surrogate: Surrogate, own: LeftOut
    ) -> Outlook:
        return fit_outlook(history, self, settings, surrogate, own)

    def completed(
        self,
        body: Assessment,
        history: History,
        target_cov: float,
        outlook: Outlook,
        tally: Tally,
        exhausted: bool,
    ) -> Assessment:
        """`auto`'s assessment, with the tail's part of the mean, the survey's error, and batches
        that repeat runs of the tail. `exhausted` says that every row has been run, and is known."""
        if exhausted:
            return replace(body, variances={**body.variances, "twin": np.zeros_like(body.mean)})
        assert body.predicted is not None
        tail, mean = outlook.tail_estimate(history), body.mean
        survey_std = outlook.pairing.survey_mean[1]
        if tally.cases:
            mean = mean + self.tail.part_of(body.predicted) + tail.mean
            survey_std = tally.twin_std / tally.weight
        runs, problem = self.tail_runs_in(history), self.survey.atlas.problem

        def choose(size: int, hotspots: np.ndarray) -> Choice:
            importance = hotspots / np.where(mean != 0, mean, 1) ** 2
            variances = (sum(body.variances.values()) @ importance, tail.variance @ importance)
            counts = int(tally.cases[0]) or len(history.rows), len(runs.rows)
            tail_cov = np.sqrt(np.max(tail.variance * importance))
            wanted = _tail_allocation(size, variances, counts, tail_cov / target_cov)
            repeats = self.tail.repeats(runs, self.repeated(history), wanted)
            drawn = body.choose(size - len(repeats.rows), hotspots)
            assert repeats.seeds is not None
            new = problem.stochastic | ~np.isin(repeats.rows, drawn.rows)
            return Choice(
                np.append(drawn.rows, repeats.rows[new]),
                np.append(drawn.inclusion, repeats.inclusion[new]),
                seeds=np.append(np.zeros_like(drawn.rows), repeats.seeds[new]),
            )

        paired_part = "seed" if problem.stochastic else "surrogate"
        variances = {**body.variances, "twin": survey_std**2 + tail.survey_variance}
        variances[paired_part] = variances[paired_part] + tail.variance
        return replace(body, mean=mean, variances=variances, choose=choose)

    def tail_runs_in(self, history: History) -> TailRuns:
        runs, kept = self.tail_runs, self.tail_runs.cases < len(history.rows)
        return TailRuns(runs.cases[kept], runs.rows[kept], runs.deviation[kept], runs.outputs[kept])

    def repeated(self, history: History) -> np.ndarray:
        """(t,) which of the tail's members the costly simulator has run."""
        tail = self.tail
        if not self.survey.atlas.problem.stochastic:
            return np.isin(tail.rows, history.rows)
        return np.isin(tail.survey.seeds[tail.members], self.seeds)


def _tail_allocation(
    size: int, variances: tuple[float, float], counts: tuple[int, int], over_target: float
) -> int:
    """How many of `size` more cases go to the tail: Neyman's allocation, or fewer if they suffice.

    The pairs hold the variance and the cases so far, outside the tail and in it. `over_target` is
    the tail's CoV over the target; it falls about as 1 / its cases.
    """
    body, tail = np.sqrt(np.multiply(variances, np.maximum(counts, 1)))
    neyman = (sum(counts) + size) * tail / (body + tail + 1e-300)
    enough = max(counts[1], 1) * over_target / _ENOUGH_OF_TARGET
    return int(np.clip(round(min(neyman, enough)) - counts[1], 0, _MOST_REPEATS * size))
