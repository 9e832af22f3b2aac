"""How much of the population, and of its damage, lies where runs failed."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import gammaincinv

from windfatigue.estimation.history import History
from windfatigue.estimation.problem import Problem

_NEIGHBOURS = 5
_RISK = 0.01  # that the failed states hold less than the lower bound
FEWEST_FAILED_STATES = 8  # fewer neither bound the hidden damage well nor show where runs fail


@dataclass(frozen=True)
class FailedShare:
    """The rows whose nearest case failed.

    Attributes:
        probability: their weight.
        predicted: (h,) their part of the mean, as the surrogate predicts it.
        pessimistic: (h,) their part if none is milder than the worst good case near the failure.
        least: (h,) a lower bound of `predicted`, which further runs are unlikely to go below.
    """

    probability: float
    predicted: np.ndarray
    pessimistic: np.ndarray
    least: np.ndarray


def nearest_values(problem: Problem, history: History, rows: np.ndarray) -> np.ndarray:
    """(k, h) the hot spots' values in the good case nearest to each of `rows`."""
    good_rows = history.rows[history.good]
    _, nearest = KDTree(problem.coordinates[good_rows]).query(problem.coordinates[rows])
    return problem.at_hotspots(good_rows, history.outputs[history.good])[nearest]


def failed_share(problem: Problem, history: History, predicted: np.ndarray) -> FailedShare:
    """Give each row to its nearest case, and sum over those of failed ones. Predicted: (N, h)."""
    run_rows, case_state = np.unique(history.rows, return_inverse=True)
    state_failed = np.bincount(case_state, history.failed_share) / np.bincount(case_state)
    _, owner = KDTree(problem.coordinates[run_rows]).query(problem.coordinates)
    weights = problem.weights * state_failed[owner]
    affected = np.flatnonzero(weights)

    good_rows = history.rows[history.good]
    ranks = list(range(1, min(_NEIGHBOURS, len(good_rows)) + 1))
    _, near = KDTree(problem.coordinates[good_rows]).query(problem.coordinates[run_rows], ranks)
    good_values = np.abs(problem.at_hotspots(good_rows, history.outputs[history.good]))
    worst_near = good_values[near].max(axis=1)[owner[affected]]
    by_state = np.zeros((len(run_rows), predicted.shape[1]))
    np.add.at(by_state, owner[affected], weights[affected, None] * np.abs(predicted[affected]))
    return FailedShare(
        probability=float(weights.sum()),
        predicted=weights[affected] @ predicted[affected],
        pessimistic=weights[affected] @ np.maximum(np.abs(predicted[affected]), worst_near),
        least=_lower_bound(by_state[state_failed > 0]),
    )


def _lower_bound(parts: np.ndarray) -> np.ndarray:
    """(h,) for the sum of the parts (k, h) of the mean that k failed states stand for.

    Among few runs, a rare failure stands for far more of the site than it will in the end. So each
    state counts as one event of a weighted Poisson sum, and the bound is a quantile of the gamma
    law with that sum's mean Σc and variance Σc² (the interval of Fay and Feuer).
    """
    total = parts.sum(axis=0)
    if len(parts) < FEWEST_FAILED_STATES:
        return np.zeros_like(total)
    shares = parts / np.where(total > 0, total, 1)
    events = 1 / np.maximum(np.sum(shares**2, axis=0), 1 / len(parts))
    return total * gammaincinv(events, _RISK) / events


def filled_values(problem: Problem, history: History) -> np.ndarray:
    """(n, h) each case's values, a failed case taking those of the nearest good one."""
    values = problem.at_hotspots(history.rows, history.outputs).copy()
    if not history.good.all():
        values[~history.good] = nearest_values(problem, history, history.rows[~history.good])
    return values
