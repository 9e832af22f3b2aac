"""Stopping once failed runs rule the target out, and saying where they lie."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from windfatigue import estimate_mean
from windfatigue.estimation import loop
from windfatigue.estimation.failure_regions import locate_failures
from windfatigue.estimation.failures import FailedShare, _lower_bound
from windfatigue.estimation.settings import EstimatorSettings, MethodName

RANDOM = np.random.default_rng(0)
SAMPLE = pd.DataFrame({"hs": RANDOM.gamma(3, 0.6, 800), "direction": RANDOM.uniform(0, 360, 800)})
COMPASS = {"direction": 360}
RUNS = SAMPLE[:150].assign(tp=RANDOM.uniform(4, 12, 150), idling=RANDOM.random(150) < 0.2)


def lots(cases, purpose):
    return np.array([np.random.default_rng([seed, purpose]).random() for seed in cases.seed])


def noisy(cases):
    return (0.2 + cases.hs.to_numpy() ** 2) * 2 * lots(cases, 0)


def failing(fault):
    return lambda cases: np.where(fault(cases), np.nan, noisy(cases))


@pytest.mark.parametrize("method", [*get_args(MethodName), "twin"])
def test_every_method_stops_long_before_its_target_and_says_where(method):
    how = {"twin": noisy} if method == "twin" else {"method": method}
    result = estimate_mean(
        failing(lambda cases: cases.hs > 2.5), SAMPLE, None, COMPASS, target_cov=0.01, **how
    )
    assert result.status == loop.Status.FAILED_RUNS and not result.converged
    assert result.n_runs <= (800 if method == "bins" else 120)  # bins makes one large batch
    bad, good = result.n_failed, result.n_runs - result.n_failed
    assert result.failure_location.startswith("Runs fail where hs is above 2")
    assert result.failure_location.endswith(
        f"{bad} of {bad} runs there, and 0 of {good} elsewhere."
    )


@pytest.mark.parametrize("seed", range(5))
def test_rare_failures_by_lot_do_not_stop_a_study(seed):
    simulate = failing(lambda cases: lots(cases, 1) < 0.005)
    result = estimate_mean(simulate, SAMPLE, method="monte-carlo", target_cov=0.03, seed=seed)
    assert result.n_failed and result.converged


def test_one_bad_state_is_no_reason_to_stop_however_many_seeds_it_has():
    first = []

    def in_first_state(cases):
        first.append(cases.index[0])
        return cases.index == first[0]

    options = {"seeds_per_case": 10, "initial_size": 6}
    result = estimate_mean(failing(in_first_state), SAMPLE, max_runs=90, options=options)
    assert result.status == loop.Status.BUDGET_SPENT
    assert "in 1 state. That is too little evidence" in result.failure_location


def test_no_failure_has_no_location():
    assert estimate_mean(noisy, SAMPLE, max_runs=20).failure_location == ""


def test_equal_parts_have_the_exact_poisson_bound():
    bound = _lower_bound(np.full((9, 2), [0.1, 0.0]))
    assert stats.poisson(bound[0] / 0.1).sf(8) == pytest.approx(0.01)
    assert bound[1] == 0


@pytest.mark.parametrize(
    ("means", "converge", "stops"),
    [([1.0, 0.7], "governing", True), ([0.7, 1.0], "governing", False), ([0.7, 1.0], "all", True)],
)
def test_a_spoilt_hot_spot_stops_the_study_only_if_it_must_meet_the_target(means, converge, stops):
    mean, hidden = np.array(means), np.array([0.2, 0.0])
    failed = FailedShare(0.1, hidden, hidden, hidden)
    estimate = loop.Estimate(
        mean, 0.1 + 0 * mean, mean - 0.2, mean + 0.2, {}, np.full(2, True), 50, 9, failed, None
    )
    settings = EstimatorSettings(converge=converge)
    assert loop._ruled_out(estimate, settings) == stops
    assert not loop._ruled_out(replace(estimate, watched=np.array([False, True])), settings)


@pytest.mark.parametrize(
    ("fault", "place"),
    [
        ("hs > 2.5", "hs is above 2.5"),
        ("tp < 5", "tp is below 5"),
        ("6 < tp < 7", "tp is between 6 and 7"),
        ("200 < direction < 250", "direction is between 200 and 250"),
        ("direction > 300 or direction < 50", "direction is from 300 through 0 to 50"),
        ("idling", "idling is true"),
        ("not idling", "idling is false"),
        ("hs > 2 and tp < 8", "hs is above 2 and tp is below 8"),
        ("tp > 8 and idling", "tp is above 8 and idling is true"),
    ],
)
def test_a_region_is_found_with_its_counts(fault, place):
    failed = RUNS.eval(fault).to_numpy()
    bad, good = failed.sum(), (~failed).sum()
    assert locate_failures(RUNS, failed, COMPASS) == (
        f"Runs fail where {place}: {bad} of {bad} runs there, and 0 of {good} elsewhere."
    )


def test_two_regions_and_a_mere_tendency():
    text = locate_failures(RUNS, RUNS.eval("hs > 2 or tp < 5").to_numpy(), COMPASS)
    assert "hs is above 2:" in text and "tp is below 5" in text and ", and 0 of" in text
    sometimes = (RUNS.tp > 9) & (np.arange(len(RUNS)) % 5 < 2)
    assert "fail more often where tp is above 9" in locate_failures(RUNS, sometimes.values, COMPASS)


def test_failures_by_lot_are_seldom_given_a_place():
    draws = np.random.default_rng(1).random((20, len(RUNS))) < 0.15
    assert sum("look scattered" in locate_failures(RUNS, each, COMPASS) for each in draws) >= 19


def test_too_few_failures_or_successes_are_given_no_place():
    highest = (RUNS.hs == RUNS.hs.max()).to_numpy()
    for failed in (highest, ~highest):
        assert "too little evidence" in locate_failures(RUNS, failed, COMPASS)
    assert "nothing tells where" in locate_failures(RUNS, np.full(len(RUNS), True), COMPASS)
