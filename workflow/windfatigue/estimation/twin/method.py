"""`auto` with a twin, as a method for the loop."""

from collections.abc import Callable

import numpy as np

from windfatigue.estimation.history import Batch, Calibration, Choice, History
from windfatigue.estimation.loop import Estimate, one_thread, run_to_target
from windfatigue.estimation.method import Assessment, Method
from windfatigue.estimation.methods import auto
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.atlas import Atlas
from windfatigue.estimation.twin.paired import Twin
from windfatigue.estimation.twin.survey import (
    RunTwin,
    Survey,
    completed,
    first_rows,
    refined_atlas,
    rough_atlas,
)
from windfatigue.estimation.twin.tail import Tail


def twinned(rough: Callable[[], Atlas], twin: Callable[[], Twin]) -> Method:
    """Each argument is asked only when needed: the atlas for the first batch, the twin after it."""

    def start(problem: Problem, settings: EstimatorSettings, size: int) -> Choice:
        return first_rows(rough(), settings, size)

    def assess(
        problem: Problem, history: History, settings: EstimatorSettings, calibration: Calibration
    ) -> Assessment:
        return auto.assess(problem, history, settings, calibration, twin())

    def calibrate(problem: Problem, history: History, settings: EstimatorSettings) -> Calibration:
        return auto.calibrate(problem, history, settings, twin())

    return Method(start, assess, calibrate, auto.METHOD.growth)


def run_with_twin(
    problem: Problem,
    settings: EstimatorSettings,
    run: Callable[[Batch], np.ndarray],
    run_twin: RunTwin,
) -> tuple[Estimate, int]:
    """Drive the loop in memory. Gives the estimate, and the number of the twin's runs."""
    settings = settings.model_copy(update={"twin": True})
    with one_thread():
        rough = rough_atlas(problem, run_twin)
        survey = completed(Survey.empty(refined_atlas(rough, run_twin)), settings, run_twin)
    tail = Tail(survey, settings.converge == "all")
    batches: list[Batch] = []
    costly: list[np.ndarray] = []
    paired: list[np.ndarray] = []

    def run_both(batch: Batch) -> np.ndarray:
        outputs = run(batch)
        good = np.isfinite(outputs).all(axis=1, keepdims=True)
        batches.append(batch)
        costly.append(outputs)
        paired.append(np.where(good, run_twin(batch.rows, batch.seeds), np.nan))
        return outputs

    def twin() -> Twin:
        return Twin.of(tail, batches, np.vstack(costly), np.vstack(paired), settings.seeds_per_case)

    estimate = run_to_target(problem, settings, run_both, twinned(lambda: rough, twin))
    return estimate, survey.n_runs + estimate.n_runs
