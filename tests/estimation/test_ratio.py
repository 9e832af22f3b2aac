"""The mean of a second quantity, from cases that were drawn for the first."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import weibull_min

from windfatigue.estimation.history import History
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.ratio import ratio_of_means

SPEEDS = weibull_min(2, scale=10).ppf((np.arange(2000) + 0.5) / 2000)
PROBLEM = Problem(pd.DataFrame({"speed": SPEEDS}), np.full(2000, 1 / 2000), {}, True, 0)


def history(rows, inclusion, outputs):
    failed = np.isnan(outputs).any(axis=1).astype(float)
    return History(rows, inclusion, np.zeros(len(rows), int), outputs, failed, {})


def test_the_ratio_of_two_moments_and_its_error_match_the_closed_form():
    """Ranges are the speed times a lognormal seed effect, and cases follow their fifth power."""
    random, scatter, size = np.random.default_rng(0), 0.15, 80
    shares = 0.85 * SPEEDS**5 / np.sum(SPEEDS**5) + 0.15 / len(SPEEDS)
    fourth, fifth = (np.mean(SPEEDS**m) * np.exp((m * scatter) ** 2 / 2) for m in (4, 5))
    found = []
    for _ in range(400):
        rows = random.choice(len(SPEEDS), size, p=shares)
        ranges = (SPEEDS[rows] * random.lognormal(0, scatter, size))[:, None]
        cases = history(rows, size * shares[rows], ranges**5)
        found.append(np.ravel(ratio_of_means(PROBLEM, cases, ranges**4)))
    ratios, stds = np.transpose(found)
    assert ratios.mean() == pytest.approx(fourth / fifth, rel=0.01)
    assert np.sqrt(np.mean(stds**2)) == pytest.approx(ratios.std(), rel=0.15)
    assert np.mean(np.abs(ratios - fourth / fifth) < 2 * stds) > 0.9


def test_only_good_random_cases_count_and_a_hot_spot_needs_two():
    inclusion = np.array([np.nan, 0.1, 0.1, 0.1])
    outputs = np.array([[1, 1, 1], [np.nan] * 3, [1, 1, 1e30], [3, 0, 1]])
    other = 2 * outputs * [[50], [1], [1], [1]]
    ratio, std = ratio_of_means(PROBLEM, history(np.arange(4), inclusion, outputs), other)
    np.testing.assert_allclose(ratio, [2, np.nan, 2])
    np.testing.assert_allclose(std, [0, np.nan, 0], atol=1e-12)


def test_a_first_batch_alone_gives_no_ratio():
    cases = history(np.arange(3), np.full(3, np.nan), np.ones((3, 2)))
    assert np.isnan(ratio_of_means(PROBLEM, cases, np.ones((3, 2)))).all()
