"""A lifetime's stress spectrum at one hot spot, from a bounded number of stored runs."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from windfatigue.config.hotspots import Channel, Ring, sn_curve
from windfatigue.config.study import Study
from windfatigue.estimation.history import History
from windfatigue.estimation.methods.auto.readout import readout_for
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.reweighting import case_weights
from windfatigue.estimation.sampling import thinned
from windfatigue.fatigue.curves import thickness_factor
from windfatigue.fatigue.miner import goodman_ranges
from windfatigue.fatigue.rainflow import count_cycles
from windfatigue.report.content import Spectrum
from windfatigue.simulators.run import Loads, RunOutput
from windfatigue.steps.batches import batch_cases
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.counting import needed_channels, stresses
from windfatigue.steps.cycle import runs_per_life
from windfatigue.steps.hotspots import curve_thickness
from windfatigue.steps.outputs import counted_angles, hot_spots

MOST_RUNS = 80
_BINS, _DECADES = 300, 3
_SHARE_BY_DAMAGE = 0.8  # the rest is drawn by time, for the many small cycles


def _nearest_case_weights(
    problem: Problem, history: History, rows: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """(n,) the weights of `rows`, each handed to the nearest good case, and its repeats."""
    run_rows, state, repeats = np.unique(
        history.rows[history.good], return_inverse=True, return_counts=True
    )
    _, nearest = KDTree(problem.coordinates[run_rows]).query(problem.coordinates[rows])
    handed = np.zeros(len(history.rows))
    handed[history.good] = (np.bincount(nearest, weights, len(run_rows)) / repeats)[state]
    return handed


def _probabilities(problem: Problem, history: History, method: str) -> tuple[np.ndarray, str]:
    """(n,) the probability that each case stands for, 0 if it failed, and how, in words."""
    weights = case_weights(problem, history)
    how = "Each run is weighted by the probability that it was drawn to stand for."
    if method in ("monte-carlo", "sobol"):
        weights = np.full(len(history.rows), 1 / len(history.rows))
    elif not weights.any():
        how = "Each run stands for the site's states that are nearest to it, which can bias it."
        everywhere = np.arange(len(problem.weights))
        return _nearest_case_weights(problem, history, everywhere, problem.weights), how
    failed = ~history.good
    if failed.any():
        handed = _nearest_case_weights(problem, history, history.rows[failed], weights[failed])
        weights = weights * history.good + handed
    return weights, how


def _output_shares(problem: Problem, rows: np.ndarray, spot: int, n_outputs: int) -> np.ndarray:
    """(k, m) how often the hot spot sees each output of the runs at `rows`.

    With rotation, a run serves the wind directions of this site's most similar states. Its own
    would be wrong for a reused run, which has the direction of another site.
    """
    identity = np.eye(n_outputs, dtype=np.int8)
    if problem.rotation is None:
        return np.tile(identity[spot], (len(rows), 1))
    seen = problem.rotation.output_of[:, [spot]]
    outputs = np.unique(seen)
    readout = readout_for(replace(problem, rotation=replace(problem.rotation, output_of=seen)))
    shares = np.zeros((len(rows), n_outputs))
    probes = np.tile(identity[outputs], (len(rows), 1))
    shares[:, outputs] = readout(np.repeat(rows, len(outputs)), probes).reshape(len(rows), -1)
    return shares


def _detail_outputs(study: Study, spot: int) -> tuple[Ring | Channel, slice]:
    """The ring or channel of a hot spot, and its part of a run's outputs."""
    index = [detail.label for detail in study.details].index(hot_spots(study, []).groups[spot])
    sizes = [len(counted_angles(study, d)) if isinstance(d, Ring) else 1 for d in study.details]
    return study.details[index], slice(sum(sizes[:index]), sum(sizes[: index + 1]))


def _cycles(
    campaign: Campaign, detail: Ring | Channel, loads: Loads, weights: np.ndarray
) -> list[np.ndarray]:
    """For each output with a weight, (2, cycles): the ranges that enter the curve, and counts."""
    study = campaign.study
    histories, _ = stresses(study, detail, campaign.model.tubes, loads)
    scale = thickness_factor(sn_curve(detail.curve), curve_thickness(detail, campaign.model.tubes))
    counted = []
    for output in np.flatnonzero(weights):
        cycles, strength = (
            count_cycles(histories[output], study.fatigue.residue),
            detail.ultimate_strength,
        )
        ranges = cycles.ranges if strength is None else goodman_ranges(cycles, strength)
        counted.append(np.array([scale * ranges, weights[output] * cycles.counts]))
    return counted


def _unit(detail: Ring | Channel) -> str:
    if isinstance(detail, Ring):
        return "MPa"
    if detail.breaking_strength or str(detail.curve).startswith("API-"):
        return "× breaking strength"
    return "MPa" if detail.factor is None or isinstance(detail.curve, str) else "curve's unit"


def lifetime_spectrum(
    campaign: Campaign, history: History, run_damage: np.ndarray, spot: int
) -> Spectrum | None:
    """`run_damage` is (runs, m), NaN where a run failed. None if there are no cycles."""
    study, problem = campaign.study, campaign.problem
    seeds = study.estimator.seeds_per_case
    by_case, how = _probabilities(problem, history, study.estimator.method)
    good = np.isfinite(run_damage).all(axis=1)
    good_seeds = np.maximum(good.reshape(-1, seeds).sum(axis=1), 1)
    weights, rows = good * np.repeat(by_case / good_seeds, seeds), np.repeat(history.rows, seeds)

    # Runs are picked by their known damage and weighted back, so few of them lose little of it.
    damage = weights * readout_for(problem)(rows, np.nan_to_num(run_damage))[:, spot]
    if not damage.sum() > 0:
        return None
    scores = _SHARE_BY_DAMAGE * damage / damage.sum()
    scores += (1 - _SHARE_BY_DAMAGE) * weights / weights.sum()
    picked, inclusion = thinned(scores, MOST_RUNS, np.random.default_rng(study.seed))
    repeats = runs_per_life(study) * weights[picked] / inclusion
    shares = _output_shares(problem, rows[picked], spot, run_damage.shape[1])

    detail, outputs = _detail_outputs(study, spot)
    store = campaign.store
    cases = [c for n in range(history.n_batches) for c in batch_cases(campaign.batch_path(n))]
    channels = needed_channels(study.model_copy(update={"hotspots": (detail,)}))
    counted = []
    for index, run_weights in zip(picked, repeats[:, None] * shares[:, outputs], strict=True):
        run = store.read(cases[index], channels)
        assert isinstance(run, RunOutput) and run.loads is not None
        counted += _cycles(campaign, detail, run.loads, run_weights)
    ranges, counts = np.hstack(counted)

    curve = sn_curve(detail.curve)
    segments = zip(curve.slopes, curve.log_intercepts, strict=True)
    harm = counts * np.min([ranges**slope / 10**log_a for slope, log_a in segments], axis=0)
    edges = ranges.max() * np.logspace(-_DECADES, 0, _BINS + 1)
    cycles, harm = (np.histogram(ranges, edges, weights=values)[0] for values in (counts, harm))
    return Spectrum(edges, cycles, harm, curve, _unit(detail), len(picked), how)
