"""The mean of a second quantity, as a multiple of the one that the cases were drawn for."""

import numpy as np

from windfatigue.estimation.history import History
from windfatigue.estimation.methods.auto.readout import readout_for
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.reweighting import case_weights


def ratio_of_means(
    problem: Problem, history: History, other: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(h,) the population's mean of `other` (n, m) over that of the outputs, and its error.

    Both means are Horvitz–Thompson sums over the random cases, so the scatter that they share
    cancels. The standard error is the jackknife's. Both are NaN at a hot spot where fewer than two
    random cases have an output.
    """
    weights, readout = case_weights(problem, history), readout_for(problem)
    cases = np.flatnonzero(history.good & (weights > 0))
    above, below = (
        weights[cases, None] * readout(history.rows[cases], values[cases])
        for values in (other, history.outputs)
    )
    known = np.count_nonzero(below, axis=0) > 1
    ratio, std = np.full((2, below.shape[1]), np.nan)
    if known.any():
        ratio[known], std[known] = ratio_of_sums(above[:, known], below[:, known])
    return ratio, std


def ratio_of_sums(above: np.ndarray, below: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of paired terms along the first axis, with the jackknife's standard error."""
    std = np.sqrt(len(above) - 1) * np.std(_all_but_one(above) / _all_but_one(below), axis=0)
    return above.sum(axis=0) / below.sum(axis=0), std


def _all_but_one(terms: np.ndarray) -> np.ndarray:
    """(n, h) sums without each term. Subtracting one that dominates would leave only rounding."""
    sums = np.zeros_like(terms)
    sums[1:] += np.cumsum(terms, axis=0)[:-1]
    sums[:-1] += np.cumsum(terms[::-1], axis=0)[-2::-1]
    return sums
