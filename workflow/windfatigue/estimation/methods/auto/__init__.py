"""`auto`, our own method: a surrogate as the control variate of randomised batches.

docs/estimators.md gives its steps and what its interval rests on.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from windfatigue.estimation.design import initial_design
from windfatigue.estimation.history import Calibration, Choice, History
from windfatigue.estimation.method import Assessment, Method
from windfatigue.estimation.methods.auto.batch_estimate import batch_estimate, surrogate_mean
from windfatigue.estimation.methods.auto.draw import Pool, draw_cases, draw_pool, scout_rows
from windfatigue.estimation.methods.auto.readout import contenders, outputs_in_focus, readout_for
from windfatigue.estimation.methods.auto.surrogate import Surrogate, calibrate_surrogate
from windfatigue.estimation.methods.auto.tally import Tally, checksum
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.regimes import visiting_every_regime
from windfatigue.estimation.settings import EstimatorSettings

if TYPE_CHECKING:  # the twin builds on this package
    from windfatigue.estimation.twin.paired import Twin

_FEWEST_RANDOM_CASES = 40
# Many length scales can be fitted to a batch's own cases, whose residuals then come out too small.
# With more inputs than this, the last batch is kept out of that fit.
_MOST_INPUTS_TO_FIT_ON_ALL = 10
_LEAST_SHARE_OF_TARGET = 0.1
_DISAGREEMENT = 3.0  # standard errors between the last batch and the rest, beyond which it counts


def _checksum(
    problem: Problem, history: History, settings: EstimatorSettings, twin: "Twin | None"
) -> np.ndarray:
    twins = twin.digest(history, settings) if twin else b""
    return checksum(problem, history, settings.converge, twins)


def calibrate(
    problem: Problem, history: History, settings: EstimatorSettings, twin: "Twin | None" = None
) -> Calibration:
    """The surrogate's hyperparameters, and the tally of the batches before the last."""
    tally = Tally.recall(history.warm_start)
    if history.n_batches > 1 and tally.checksum != _checksum(
        problem, history.up_to(history.n_batches - 1), settings, twin
    ):
        # The runs were counted anew, say with another S-N curve: live through the batches again.
        memory: Calibration = {}
        for count in range(1, history.n_batches):
            earlier = replace(history.up_to(count), warm_start=memory)
            fitted = calibrate(problem, earlier, settings, twin)
            memory = {**fitted, **assess(problem, earlier, settings, fitted, twin).memory}
        history, tally = replace(history, warm_start=memory), Tally.recall(memory)
    if len(problem.input_names) > _MOST_INPUTS_TO_FIT_ON_ALL and history.n_batches > 1:
        history = replace(history.up_to(history.n_batches - 1), warm_start=history.warm_start)
    focus = outputs_in_focus(problem, history, settings.converge == "all")
    remembered = {**tally.memory(), **(twin.recall(history.warm_start) if twin else {})}
    return {**calibrate_surrogate(problem, history, focus), **remembered}


def assess(
    problem: Problem,
    history: History,
    settings: EstimatorSettings,
    calibration: Calibration,
    twin: "Twin | None" = None,
) -> Assessment:
    everything = settings.converge == "all"
    focus = outputs_in_focus(problem, history, everything)
    surrogate, readout = Surrogate.fit(problem, history, focus, calibration), readout_for(problem)
    predicted, left_out = surrogate.predict_population(), surrogate.left_out(history)
    expected_error, memory = surrogate.error, {}
    if twin is None:
        last = batch_estimate(problem, history, predicted, left_out, readout)
    else:
        last = twin.batch_estimate(history, settings, calibration, predicted, left_out)
        outlook = twin.look_ahead(history, settings, surrogate, left_out)
        predicted, left_out = outlook.pairing.population(predicted), outlook.left_out
        expected_error, memory = outlook.error, dict(outlook.pairing.memory())
    mean = surrogate_mean(problem, history, predicted, left_out, np.full(len(history.rows), False))
    norm = np.where(mean != 0, np.abs(mean), 1)
    importance = contenders(mean, everything) / norm
    damage = np.abs(predicted) @ importance

    def pool_and_error(size: int) -> tuple[Pool, np.ndarray]:
        pool = draw_pool(problem, history, damage, size)
        return pool, readout(pool.rows, expected_error(pool.rows))

    pool, error = pool_and_error(0)
    case_variance = (pool.weights @ error) ** 2  # of one more case, drawn as well as can be
    tally = Tally.recall(calibration)
    if last is not None:
        if history.n_batches == 1:  # inherited cases count as so many fresh ones as they are worth
            worth = (case_variance @ importance**2) / (
                last.squares.sum(axis=0) @ importance**2 + 1e-300
            )
            tally = tally.looking_ahead(case_variance, importance, history)
            tally = replace(
                tally, next_weight=tally.next_weight * np.clip(worth / len(last.squares), 1e-6, 1)
            )
        tally = tally.added(last)
    tally = tally.looking_ahead(case_variance, importance, history)

    # The cases' own scatter can be small by luck, or predate what a scout has just found.
    variance = case_variance / len(history.rows)
    seed_share, freedom = left_out.noise_share.mean(), np.full(len(mean), np.inf)
    if tally.cases and len(pool.rows):
        mean, freedom = tally.mean / tally.weight, tally.degrees_of_freedom
        variance = np.maximum(variance, tally.variance / tally.weight**2)
        seed_share = tally.seed_variance / np.maximum(tally.variance, 1e-300)
        if last is not None:
            own = np.maximum(last.squares.sum(axis=0), case_variance / len(last.squares))
            variance += np.maximum((last.mean - mean) ** 2 - _DISAGREEMENT**2 * own, 0)
        # When the surrogate is all but exact, its few faults are too rare for the cases to show.
        variance = np.maximum(variance, (_LEAST_SHARE_OF_TARGET * settings.target_cov * mean) ** 2)

    def choose(size: int, hotspots: np.ndarray) -> Choice:
        scouts = scout_rows(problem, history, size)
        candidates, errors = (pool, error) if pool.serves(size) else pool_and_error(size)
        scores = np.sqrt(errors**2 @ (hotspots / norm**2))
        coordinates = surrogate.coordinates(candidates.rows)
        return draw_cases(
            problem, history, candidates, scores, damage[candidates.rows], coordinates, size, scouts
        )

    seed_variance = variance * seed_share * problem.stochastic
    variances = {"surrogate": np.maximum(variance - seed_variance, 0), "seed": seed_variance}
    tally = replace(tally, checksum=_checksum(problem, history, settings, twin))
    assessment = Assessment(
        mean,
        variances,
        choose,
        freedom,
        predicted,
        problem.at_hotspots(history.rows, left_out.outputs),
        trusted=bool(tally.cases >= _FEWEST_RANDOM_CASES) or not len(pool.rows),
        rate=3.0 - 1.7 * left_out.noise_share.mean(),  # the surrogate improves, too
        memory={**tally.memory(), **memory},
    )
    assessment = visiting_every_regime(problem, history, assessment)
    if twin is None:
        return assessment
    return twin.completed(
        assessment, history, settings.target_cov, outlook, tally, not len(pool.rows)
    )


METHOD = Method(initial_design, assess, calibrate, growth=0.5)
