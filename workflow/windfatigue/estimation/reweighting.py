"""Carrying the cases of one population over to another."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from windfatigue.estimation.history import History
from windfatigue.estimation.problem import Inheritance, Problem
from windfatigue.surrogates.features import Encoder, fit_encoder

_NEIGHBOURS = 48
_RARE_RATIO = (
    3.0  # where the new population is this much denser, the old cases are too few to trust
)
_ROWS_PER_BLOCK = 50_000
# In standard deviations. At 0.05 the intervals held, and at 0.37 only 89 % of them did.
MOST_IMBALANCE = 0.15


def case_weights(problem: Problem, history: History) -> np.ndarray:
    """(n,) the weight of its own population that each case stands for, 0 if it was not random."""
    drawn = np.isfinite(history.inclusion)
    within_batch = np.where(drawn, problem.weights[history.rows] / history.inclusion, 0)
    if problem.inheritance is not None:
        within_batch[history.batch == 0] = problem.inheritance.stands_for
    # Later batches were drawn with a better surrogate, and count for more.
    sizes = np.bincount(history.batch, within_batch > 0)
    shares = sizes * np.sqrt(np.cumsum(np.bincount(history.batch)))
    return within_batch * (shares / max(shares.sum(), 1))[history.batch]


def pooled(problem: Problem, history: History) -> tuple[Problem, History]:
    """All random cases as one inherited batch, for a quantity that did not steer their draws.

    One fit then does the work of one for each batch.
    """
    if not (stands_for := case_weights(problem, history)).any():
        return problem, history
    beyond = np.array([], dtype=int)
    one_batch = replace(history, batch=np.zeros_like(history.batch), warm_start={})
    return replace(problem, inheritance=Inheritance(history.rows, stands_for, beyond)), one_batch


def _common_encoder(old: Problem, new: Problem) -> Encoder:
    old_view, new_view = old.rotation or old, new.rotation or new
    return fit_encoder(np.vstack([old_view.inputs, new_view.inputs]), old_view.periods)


def weight_ratios(old: Problem, new: Problem) -> tuple[np.ndarray, np.ndarray]:
    """How much likelier each row of `old` is in `new`, and the rows of `new` that `old` hardly has.

    Each new row hands its weight to its nearest old rows. No density is fitted, and none is lost.
    """
    old_view, new_view = old.rotation or old, new.rotation or new
    encoder = _common_encoder(old, new)

    def points(problem: Problem, inputs: np.ndarray, rows: np.ndarray) -> np.ndarray:
        flags = problem.states.select_dtypes("bool").to_numpy()[rows]
        return np.hstack([encoder(inputs[rows]), 100.0 * flags])

    old_rows, new_rows = np.flatnonzero(old.weights), np.flatnonzero(new.weights)
    tree = KDTree(points(old, old_view.inputs, old_rows))
    ranks = list(range(1, min(_NEIGHBOURS, len(old_rows)) + 1))
    ratios, beyond = np.zeros(len(old.weights)), np.zeros(len(new.weights), dtype=bool)
    nearest = np.zeros(len(new.weights), dtype=int)
    for rows in np.array_split(new_rows, 1 + len(new_rows) // _ROWS_PER_BLOCK):
        gaps, near = tree.query(points(new, new_view.inputs, rows), ranks)
        per_weight = new.weights[rows] / old.weights[old_rows[near]].sum(axis=1)
        handed = np.repeat(per_weight, len(ranks))
        ratios += np.bincount(old_rows[near].ravel(), handed, len(ratios))
        # Outside: farther from its nearest old row than that row is from its own neighbours.
        beyond[rows] = gaps[:, 0] > tree.query(tree.data[near[:, 0]], ranks[-1:])[0][:, 0]
        nearest[rows] = old_rows[near[:, 0]]
    # Cases that `old` inherited itself lie in rows of no weight, and take their neighbour's ratio.
    if old.inheritance is not None:
        rows = old.inheritance.rows
        ratios[rows] = ratios[old_rows[tree.query(points(old, old_view.inputs, rows))[1]]]
    return ratios, beyond | ((ratios[nearest] > _RARE_RATIO) & (new.weights > 0))


def imbalance(old: Problem, new: Problem, ratios: np.ndarray) -> float:
    """How far `old`, re-weighted by `ratios`, still lies from `new`: the largest gap between the
    two in an input's mean, in standard deviations. Neighbours smooth a large shift away."""
    encoder = _common_encoder(old, new)
    ours, theirs = (encoder((problem.rotation or problem).inputs) for problem in (new, old))
    mean = new.weights @ ours
    spread = np.sqrt(new.weights @ (ours - mean) ** 2)
    gaps = np.abs(np.average(theirs, axis=0, weights=old.weights * ratios) - mean)
    return float(np.max(gaps / np.maximum(spread, 1e-9)))
