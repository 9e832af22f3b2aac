"""The lifetime's damage-equivalent loads, from the same runs as its damage."""

from typing import Any

import numpy as np
import xarray as xr

from windfatigue.estimation.history import History
from windfatigue.estimation.loop import estimate_only
from windfatigue.estimation.ratio import ratio_of_means
from windfatigue.estimation.reweighting import pooled
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.files import read_dataset, variable
from windfatigue.steps.progress import Progress


def _by_own_surrogate(campaign: Campaign, moments: History) -> np.ndarray:
    """(2, h) the mean and its CoV."""
    settings = campaign.estimator.model_copy(update={"converge": "all"})
    estimate = estimate_only(*pooled(campaign.problem, moments), settings)
    return np.array([np.maximum(estimate.mean, 0), estimate.cov])


def _by_ratio_to_damage(
    campaign: Campaign, moments: History, history: History, estimate: xr.Dataset
) -> np.ndarray:
    """(2, h) the same, which is NaN at a hot spot whose cases give no ratio."""
    ratio, std = ratio_of_means(campaign.problem, history, moments.outputs)
    damage = np.where(estimate["damage"].values > 0, estimate["damage"].values, np.nan)
    return np.array([ratio * damage, np.hypot(std / ratio, estimate["damage_std"].values / damage)])


def equivalent_loads(progress: Progress) -> dict[str, tuple[Any, ...]]:
    """The m-th root of the mean m-th power of the runs' equivalent loads."""
    campaign, table = progress.campaign, read_dataset(progress.damage_table)
    loads, estimate = table["equivalent_load"].values, read_dataset(progress.estimates[-1])
    slope, scale = campaign.study.fatigue.del_slope, np.nanmax(loads) or 1.0
    moments = campaign.history(progress.last_batch, (loads / scale) ** slope)
    found = np.full((2, estimate.sizes["hotspot"]), np.nan)
    # A twin's cases are too few, and too close to each other, to teach a surrogate of their own.
    if campaign.model.twin:
        history = campaign.history(progress.last_batch, table["damage"].values)
        found = _by_ratio_to_damage(campaign, moments, history, estimate)
    if np.isnan(found).any():
        found = np.where(np.isnan(found), _by_own_surrogate(campaign, moments), found)
    load, cov = scale * found[0] ** (1 / slope), found[1] / slope

    labels = [spot.label for spot in campaign.study.details]
    units = dict(zip(labels, table.attrs["load_units"].split(","), strict=True))
    groups = estimate["group"].values
    meaning = f"damage-equivalent load range at 1 Hz and slope {slope:g}, in equivalent_load_units"
    return {
        "equivalent_load": variable("hotspot", load, meaning, ""),
        "equivalent_load_std": variable("hotspot", load * cov, "its error", ""),
        "equivalent_load_units": variable("hotspot", [units[g] for g in groups], "its unit", ""),
    }
