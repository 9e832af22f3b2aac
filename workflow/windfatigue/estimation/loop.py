"""One cycle of any estimator. The checkpoint and `run_to_target` both drive these functions.

Each takes a `method`, which is by default the one that the settings name.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np
from scipy.special import stdtrit
from threadpoolctl import threadpool_limits

from windfatigue.errors import InputError
from windfatigue.estimation.failures import FailedShare, failed_share, nearest_values
from windfatigue.estimation.history import Batch, Calibration, History, gather, seeded_batch
from windfatigue.estimation.method import Assessment, Method, WiderBatch, WiderChoice
from windfatigue.estimation.methods import method_named
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.settings import EstimatorSettings

_SHARE_OF_NEEDED = 0.8  # one more cycle costs less than runs beyond the target


class Status(StrEnum):
    RUNNING = "more runs are needed"
    CONVERGED = "the target is met"
    BUDGET_SPENT = "max_runs is spent"
    FAILED_RUNS = "failed runs could hide more damage than the target allows"
    SAMPLE_TOO_SMALL = "the sample's own error exceeds the target"
    EXHAUSTED = "the method has no case left to run"


@dataclass(frozen=True)
class Estimate:
    """The means of h hot spots, each array of shape (h,).

    Attributes:
        lower, upper: the 95 % interval.
        std_parts: the parts of `std`, which add in squares.
        watched: the hot spots that must meet the target.
        left_out: (cases, h) as in `Assessment`.
        findings: as in `Assessment`.
    """

    mean: np.ndarray
    std: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    std_parts: Mapping[str, np.ndarray]
    watched: np.ndarray
    n_runs: int
    n_failed: int
    failed: FailedShare
    left_out: np.ndarray | None
    status: Status = Status.RUNNING
    findings: Any = None

    @property
    def cov(self) -> np.ndarray:
        return _relative(self.std, self.mean)


def _relative(spread: np.ndarray, mean: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(spread == 0, 0.0, spread / np.abs(mean))


def first_batch(
    problem: Problem, settings: EstimatorSettings, method: Method | None = None
) -> Batch:
    method = method or method_named(settings.method)
    with one_thread():
        choice = method.start(problem, settings, settings.design_size(len(problem.input_names)))
    return seeded_batch(problem, choice, np.array([], dtype=int), settings.seeds_per_case, {})


def calibrate(
    problem: Problem, history: History, settings: EstimatorSettings, method: Method | None = None
) -> Calibration:
    method = method or method_named(settings.method)
    with one_thread():
        return method.calibrate(problem, history, settings)


def estimate_only(
    problem: Problem, history: History, settings: EstimatorSettings, method: Method | None = None
) -> Estimate:
    """The estimate from these runs, with no thought of more."""
    method = method or method_named(settings.method)
    calibration = calibrate(problem, history, settings, method)
    with one_thread():
        assessment = method.assess(problem, history, settings, calibration)
        return _estimate(problem, history, settings, assessment)


def advance(
    problem: Problem,
    history: History,
    settings: EstimatorSettings,
    calibration: Calibration,
    method: Method | None = None,
) -> tuple[Estimate, Batch | None]:
    """The current estimate, and the next batch unless the study is over."""
    method = method or method_named(settings.method)
    with one_thread():
        assessment = method.assess(problem, history, settings, calibration)
        estimate = _estimate(problem, history, settings, assessment)
        status = _status(estimate, assessment, settings)
        if status is not Status.RUNNING:
            return replace(estimate, status=status), None
        missing = estimate.watched & (estimate.cov > settings.target_cov)
        size = _batch_size(estimate, assessment, settings, method.growth)
        choice = assessment.choose(size, missing if missing.any() else estimate.watched)
    if not len(choice.rows):
        return replace(estimate, status=Status.EXHAUSTED), None
    memory = {**calibration, **assessment.memory}
    if isinstance(choice, WiderChoice):
        batch = seeded_batch(choice.problem, choice, history.rows, settings.seeds_per_case, memory)
        return estimate, WiderBatch(**vars(batch), problem=choice.problem)
    return estimate, seeded_batch(problem, choice, history.rows, settings.seeds_per_case, memory)


def run_to_target(
    problem: Problem,
    settings: EstimatorSettings,
    run: Callable[[Batch], np.ndarray],
    method: Method | None = None,
) -> Estimate:
    """Drive the loop in memory. `run` gives a batch's outputs (runs, m), NaN for a failed run."""
    batches, outputs = [first_batch(problem, settings, method)], []
    while True:
        outputs.append(run(batches[-1]))
        history = gather(batches, np.vstack(outputs), settings.seeds_per_case)
        if not history.good.any():
            raise InputError("every run of the first batch failed (gave NaN or infinity)")
        calibration = calibrate(problem, history, settings, method)
        estimate, batch = advance(problem, history, settings, calibration, method)
        if batch is None:
            return estimate
        if isinstance(batch, WiderBatch):
            problem = batch.problem
        batches.append(batch)


def one_thread() -> threadpool_limits:
    # Threaded BLAS rounds by its thread count, and a last digit can change a batch.
    return threadpool_limits(limits=1)


def _estimate(
    problem: Problem, history: History, settings: EstimatorSettings, assessment: Assessment
) -> Estimate:
    mean, variances = assessment.mean, dict(assessment.variances)
    n_failed = round(history.failed_share.sum() * settings.seeds_per_case)
    predicted = assessment.predicted
    failed = FailedShare(0.0, *np.zeros((3, len(mean))))
    if n_failed or problem.scrambles is not None:
        if predicted is None:
            predicted = nearest_values(problem, history, np.arange(len(problem.weights)))
        if n_failed:
            failed = failed_share(problem, history, predicted)
        if problem.scrambles is not None:
            variances["sample"] = _sample_variance(problem.scrambles, problem.weights, predicted)

    std = np.sqrt(sum(variances.values()))
    if not np.isfinite([mean, std]).all():  # no comparison with NaN fails, so it would pass for met
        raise FloatingPointError(f"method '{settings.method}' gave an estimate that is not finite")
    half_width = stdtrit(assessment.degrees_of_freedom, 0.975) * std
    lower, upper = mean - half_width, mean + half_width
    watched = upper >= lower.max() if settings.converge == "governing" else np.full(len(mean), True)
    if (history.outputs[history.good] >= 0).all():
        lower = np.maximum(lower, np.minimum(mean, 0))
    return Estimate(
        mean=mean,
        std=std,
        lower=lower,
        upper=upper,
        std_parts={name: np.sqrt(variance) for name, variance in variances.items()},
        watched=watched,
        n_runs=len(history.rows) * settings.seeds_per_case,
        n_failed=n_failed,
        failed=failed,
        left_out=assessment.left_out,
        findings=assessment.findings,
    )


def _sample_variance(scrambles: np.ndarray, weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Variance (h,) of the population's mean, from the scatter between its independent parts."""
    parts = [weights * (scrambles == label) for label in np.unique(scrambles[weights > 0])]
    means = np.array([part @ values / part.sum() for part in parts])
    return means.var(axis=0, ddof=1) / len(parts)


def _status(estimate: Estimate, assessment: Assessment, settings: EstimatorSettings) -> Status:
    target, watched = settings.target_cov, estimate.watched
    # Nothing but zeros proves nothing: the damage may lie in states not yet tried.
    trusted = assessment.trusted and not assessment.pending and estimate.upper.any()
    if trusted and (estimate.cov[watched] <= target).all():
        # A hot spot that seems mild may govern once its failed cases are counted.
        hidden = estimate.failed.pessimistic
        at_risk = watched | (estimate.upper + hidden >= estimate.lower.max())
        if (_relative(hidden, estimate.mean)[at_risk] > target).any():
            return Status.FAILED_RUNS
        return Status.CONVERGED
    if estimate.n_failed and _ruled_out(estimate, settings):
        return Status.FAILED_RUNS
    sample_std = estimate.std_parts.get("sample", np.zeros_like(estimate.std))
    runs_cov = _relative(np.sqrt(np.maximum(estimate.std**2 - sample_std**2, 0)), estimate.mean)
    if trusted and (runs_cov[watched] <= target / 2).all():
        return Status.SAMPLE_TOO_SMALL
    if estimate.n_runs + settings.seeds_per_case > settings.max_runs:
        return Status.BUDGET_SPENT
    return Status.RUNNING


def _ruled_out(estimate: Estimate, settings: EstimatorSettings) -> bool:
    """Whether failed runs will hide more than the target allows, however many more are made.

    It takes the least that they hide and a high mean, so that a study in doubt goes on.
    """
    least, size = estimate.failed.least, np.abs(estimate.mean)
    # Failures can keep the interval wide for ever, so it may at most double the mean.
    high_mean = size + np.minimum(estimate.upper - estimate.mean, size)
    spoilt = estimate.watched & (least > settings.target_cov * high_mean)
    if settings.converge == "all" or not spoilt.any():
        return bool(spoilt.any())
    # A spoilt hot spot stops mattering if a sound one turns out to govern.
    rivals = estimate.upper[estimate.watched & ~spoilt]
    return bool((rivals <= (estimate.lower + least)[spoilt].max()).all())


def _batch_size(
    estimate: Estimate, assessment: Assessment, settings: EstimatorSettings, growth: float
) -> int:
    """The number of cases in the next batch."""
    done = estimate.n_runs // settings.seeds_per_case
    if settings.batch_size is not None:
        size = settings.batch_size // settings.seeds_per_case
    elif assessment.pending:
        size = assessment.pending
    else:
        worst = estimate.cov[estimate.watched].max() if estimate.upper.any() else np.inf
        needed = done * ((worst / settings.target_cov) ** (2 / assessment.rate) - 1)
        least = max(settings.min_batch_size // settings.seeds_per_case, done // 16, 1)
        size = max(least, int(min(_SHARE_OF_NEEDED * needed, growth * done)))
    return min(size, settings.max_cases - done)
