"""The steepest sea that can exist, and a sample held within it.

A sea state's steepness is S = 2π Hs / (g Tp²). DNV-RP-C205 limits it to 1/15 up to a Tp of 8 s and
to 1/25 from 15 s, with a straight line between. Steeper seas break.
"""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import constants

UNBOUNDED_TP = "tp_unbounded"
_PERIODS, _LIMITS = (8.0, 15.0), (1 / 15, 1 / 25)
# The limit is inverted on this grid, to 1e-9 of Tp.
_GRID = np.linspace(*_PERIODS, 14_001)
# A sea that was put on the limit must not count as beyond it, even after storage in 32 bits.
_ROUNDING = 1e-6


def steepness(hs: ArrayLike, tp: ArrayLike) -> np.ndarray:
    """S for Hs in m and Tp in s."""
    return 2 * np.pi * np.asarray(hs) / (constants.g * np.square(tp))


def highest_hs(tp: ArrayLike) -> np.ndarray:
    """The Hs in m at which a sea of this Tp in s breaks. It rises with Tp throughout."""
    periods = np.asarray(tp, dtype=float)
    return np.interp(periods, _PERIODS, _LIMITS) * constants.g * periods**2 / (2 * np.pi)


def shortest_tp(hs: ArrayLike) -> np.ndarray:
    """The Tp in s at which a sea of this Hs in m breaks: the inverse of `highest_hs`."""
    heights = np.asarray(hs, dtype=float)
    limit = np.interp(heights, highest_hs(_GRID), np.interp(_GRID, _PERIODS, _LIMITS))
    return np.sqrt(2 * np.pi * heights / (constants.g * limit))


def is_breaking(sample: xr.Dataset) -> np.ndarray:
    """(n,) whether each state lies beyond the limit."""
    return sample["hs"].values > (1 + _ROUNDING) * highest_hs(sample["tp"].values)


def bounded(sample: xr.Dataset) -> xr.Dataset:
    """The sample with each breaking state's Tp raised to the limit, and the former Tp beside it.

    Hs, the wind and the weights stay. Dropping those states, or lowering their Hs, would take
    energy out of the storms, whose heights are better known than their periods.
    """
    tp = sample["tp"]
    raised = np.where(is_breaking(sample), shortest_tp(sample["hs"].values), tp.values)
    about = {"units": "s", "long_name": "peak period before the steepness was bounded"}
    return sample.assign({"tp": tp.copy(data=raised), UNBOUNDED_TP: (tp.dims, tp.values, about)})


def unbounded(sample: xr.Dataset) -> xr.Dataset:
    """The sample as its model gave it, whether or not it was `bounded`."""
    if UNBOUNDED_TP not in sample:
        return sample
    former = sample["tp"].copy(data=sample[UNBOUNDED_TP].values)
    return sample.assign(tp=former).drop_vars(UNBOUNDED_TP)
