"""What a study says of the seas beyond the breaking steepness, and of those that it moved."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windfatigue.config.study import Study
from windfatigue.metocean.steepness import UNBOUNDED_TP, is_breaking, unbounded
from windfatigue.steps.files import variable
from windfatigue.steps.population import with_idling

_SHARE_THAT_MATTERS = 0.01
# Before any run, only the probability is known. On a monopile, steep seas can hold over ten times
# their share of the damage.
_PROBABILITY_THAT_MAY_MATTER = 0.001
# More than this is no tail of a sound model, and the bound would hide the fault.
_MOST_TO_MOVE = 0.05
_REMEDY = (
    "Such seas cannot exist. Check that the site's periods are peak periods, and set "
    "site.bound_steepness to true to raise them to the limit, which starts a new campaign."
)


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if 0 < share < 0.001 else f"{share:.2%}"


def _probability(sample: xr.Dataset, chosen: np.ndarray) -> float:
    return float(np.average(chosen, weights=sample["weight"].values))


def _tp_rise(sample: xr.Dataset) -> float:
    """The mean, in s, over the states that the bound moved."""
    rise = (sample["tp"] - sample[UNBOUNDED_TP]).values
    weights = sample["weight"].values * (rise > 0)
    return float(np.average(rise, weights=weights)) if weights.any() else 0.0


def steepness_variables(
    study: Study, sample: xr.Dataset, damage: Callable[[pd.DataFrame], np.ndarray], n_hotspots: int
) -> dict[str, tuple[Any, ...]]:
    """For lifetime.nc. `damage` gives the surrogate's (n, h) for n states."""
    steep, is_bounded = is_breaking(unbounded(sample)), UNBOUNDED_TP in sample
    probability, share = _probability(sample, steep), np.zeros(n_hotspots)
    if probability:
        states, weights, origins = with_idling(study, sample)
        values = damage(states)
        share = (weights * steep[origins]) @ values / np.maximum(weights @ values, 1e-300)
    beyond = "seas beyond the breaking steepness"
    variables = {
        "breaking_probability": variable(
            (), 0.0 if is_bounded else probability, f"probability of {beyond}"
        ),
        "breaking_damage_share": variable(
            "hotspot", 0 * share if is_bounded else share, f"share of the damage in {beyond}"
        ),
    }
    if not is_bounded:
        return variables
    moved = "seas whose Tp was raised to the breaking limit"
    return variables | {
        "bounded_probability": variable((), probability, f"probability of the {moved}"),
        "bounded_damage_share": variable("hotspot", share, f"share of the damage in the {moved}"),
        "bounded_tp_rise": variable((), _tp_rise(sample), f"mean rise of Tp in the {moved}", "s"),
    }


def _moved_too_much(probability: float) -> list[str]:
    if probability <= _MOST_TO_MOVE:
        return []
    return [
        f"site.bound_steepness moved {_percent(probability)} of the site's probability. So many "
        "breaking seas suggest a fault: check that the periods are peak periods, and that the "
        "site model ties them to Hs."
    ]


def sample_notes(sample: xr.Dataset, prefix: str) -> list[str]:
    """Lines to print before any run is made. All but warnings start with `prefix`."""
    probability = _probability(sample, is_breaking(unbounded(sample)))
    fact = f"{_percent(probability)} of the probability lies beyond the breaking steepness"
    if UNBOUNDED_TP in sample and probability:
        moved = f"{prefix}{fact}; Tp is raised there, by {_tp_rise(sample):.2g} s on average"
        return [moved, *(f"Warning: {text}" for text in _moved_too_much(probability))]
    if probability > _PROBABILITY_THAT_MAY_MATTER:
        return [f"Warning: {fact}, and it can hold a far larger share of the damage. {_REMEDY}"]
    return [prefix + fact]


def steepness_fact(spot: xr.Dataset) -> str:
    """One hot spot's result, for a row of a table."""
    if moved := float(spot.get("bounded_probability", 0)):
        return (
            f"none left: Tp was raised, by {float(spot['bounded_tp_rise']):.2g} s on average, in "
            f"{_percent(moved)} of the probability, which now holds "
            f"{_percent(float(spot['bounded_damage_share']))} of the damage"
        )
    if not spot["breaking_probability"]:
        return "none"
    return (
        f"{_percent(float(spot['breaking_probability']))} of the probability and "
        f"{_percent(float(spot['breaking_damage_share']))} of the damage"
    )


def steepness_warnings(result: xr.Dataset) -> list[str]:
    """For the governing hot spot or, if its share is small, the worst that could govern."""
    probability = float(result.get("breaking_probability", 0))
    if not probability:
        return _moved_too_much(float(result.get("bounded_probability", 0)))
    shares, spot = result["breaking_damage_share"].values, np.argmax(result["damage"].values)
    if shares[spot] <= _SHARE_THAT_MATTERS:
        spot = np.argmax(np.where(result["watched"].values, shares, -1))
    if max(shares[spot], probability) <= _SHARE_THAT_MATTERS:
        return []
    return [
        f"Seas beyond the breaking steepness hold {_percent(probability)} of the probability and, "
        f"by the surrogate, {_percent(shares[spot])} of the damage at "
        f"{result['hotspot'].values[spot]}. {_REMEDY}"
    ]
