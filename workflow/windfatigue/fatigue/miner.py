"""Miner's sum over rainflow cycles, and damage-equivalent loads."""

import math

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from windfatigue.errors import InputError
from windfatigue.fatigue.curves import SNCurve, named_curve, thickness_factor
from windfatigue.fatigue.rainflow import Cycles, as_signals, count_rows


def miner_damage(
    stress: ArrayLike,
    curve: SNCurve | str,
    *,
    residue: str = "half",
    ultimate_strength: float | None = None,
    thickness: float | None = None,
) -> float:
    """The Palmgren-Miner damage of one stress history: the sum of count / N(range).

    Parameters
    ----------
    stress : shape (steps,), MPa. For a T-N curve, tension / breaking strength.
    curve : an `SNCurve`, or a name such as "DNV-D-seawater-cp".
    residue : "half" counts unclosed ranges as half cycles (ASTM E1049); "closed" takes the
        history to repeat.
    ultimate_strength : in the units of `stress`. If given, Goodman's correction divides each
        range by 1 - mean / ultimate_strength. A compressive mean gets no credit.
    thickness : of the wall, or the weld's effective one, in m. If given, the curve's thickness
        effect applies.

    Examples
    --------
    One cycle of 100 MPa on the D curve in air, for which N = 10^12.164 / 100³:

    >>> print(f"{miner_damage([0, 100, 0], 'DNV-D-air'):.3e}")
    6.855e-07
    """
    cycles, bounds = count_rows(as_signals(stress, dimensions=1)[np.newaxis], residue)
    return float(_damage(cycles, bounds, curve, ultimate_strength, thickness)[0])


def damage_and_moments(
    stresses: ArrayLike,
    curve: SNCurve | str,
    *,
    residue: str = "half",
    ultimate_strength: float | None = None,
    thickness: float | None = None,
    del_slope: float = 4.0,
) -> tuple[np.ndarray, np.ndarray]:
    """`miner_damage` of each row of `stresses` (n_signals, steps), and its moment of ranges.

    Both results have shape (n_signals,). The moment is the sum of count * range ** `del_slope`
    over the ranges as counted, with no Goodman or thickness correction.
    """
    _check_positive("del_slope", del_slope)
    signals = as_signals(stresses, dimensions=2)
    if signals.shape[1] < 2:
        raise InputError(f"A run needs at least 2 time steps, but has {signals.shape[1]}.")
    cycles, bounds = count_rows(signals, residue)
    moments = _sum_powers(
        cycles.ranges, cycles.counts, bounds, np.array([float(del_slope)]), np.ones(1)
    )
    return _damage(cycles, bounds, curve, ultimate_strength, thickness), moments


def equivalent_load(moment: ArrayLike, slope: float, equivalent_cycles: float) -> np.ndarray:
    """The range of which `equivalent_cycles` cycles give this moment: (moment / cycles)^(1/slope).

    Moments add and equivalent loads do not. For a lifetime's, pass the weighted mean of the runs'
    moments, with the equivalent cycles of one run (its duration in s, for 1 Hz).
    """
    _check_positive("slope", slope)
    _check_positive("equivalent_cycles", equivalent_cycles)
    moments = np.asarray(moment, dtype=float)
    if (moments < 0).any():
        raise InputError(f"A moment of ranges cannot be negative, but one is {np.nanmin(moments)}.")
    return (moments / equivalent_cycles) ** (1.0 / slope)


def _damage(
    cycles: Cycles,
    bounds: np.ndarray,
    curve: SNCurve | str,
    ultimate_strength: float | None,
    thickness: float | None,
) -> np.ndarray:
    if isinstance(curve, str):
        curve = named_curve(curve)
    elif not isinstance(curve, SNCurve):
        raise InputError(f"curve must be a curve's name or an SNCurve, not {curve!r}.")
    ranges = (
        cycles.ranges if ultimate_strength is None else goodman_ranges(cycles, ultimate_strength)
    )
    scale = thickness_factor(curve, thickness)
    factors = [
        scale**m / 10**log_a for m, log_a in zip(curve.slopes, curve.log_intercepts, strict=True)
    ]
    # Slopes increase along a curve, so the segment in force is the one with the least damage.
    return _sum_powers(ranges, cycles.counts, bounds, np.array(curve.slopes), np.array(factors))


def goodman_ranges(cycles: Cycles, ultimate_strength: float) -> np.ndarray:
    """The ranges about a zero mean that do the same damage."""
    _check_positive("ultimate_strength", ultimate_strength)
    highest_mean = cycles.means.max(initial=0.0)
    if highest_mean >= ultimate_strength:
        raise InputError(
            f"A cycle's mean stress, {highest_mean:g}, reaches the ultimate_strength of "
            f"{ultimate_strength:g}, where Goodman's correction has no meaning. Check that both "
            "are in MPa."
        )
    return cycles.ranges / (1.0 - np.maximum(cycles.means, 0.0) / ultimate_strength)


def _check_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be a finite number above 0, not {value}.")


@njit(cache=True)
def _sum_powers(
    ranges: np.ndarray,
    counts: np.ndarray,
    bounds: np.ndarray,
    slopes: np.ndarray,
    factors: np.ndarray,
) -> np.ndarray:
    """For each signal, the sum over its cycles of count * min(factors * range ** slopes)."""
    sums = np.zeros(len(bounds) - 1)
    for row in range(len(sums)):
        own = slice(bounds[row], bounds[row + 1])
        least = _scaled_power(ranges[own], slopes[0], factors[0])
        for segment in range(1, len(slopes)):
            terms = _scaled_power(ranges[own], slopes[segment], factors[segment])
            for cycle in range(len(least)):
                least[cycle] = min(least[cycle], terms[cycle])
        own_counts = counts[own]
        total = 0.0
        for cycle in range(len(least)):
            total += own_counts[cycle] * least[cycle]
        sums[row] = total
    return sums


@njit(cache=True)
def _scaled_power(values: np.ndarray, exponent: float, factor: float) -> np.ndarray:
    if exponent % 1 != 0 or exponent > 32:
        return factor * values**exponent
    # Slopes are nearly always small whole numbers, and a few products cost far less than pow.
    result = np.full(len(values), factor)
    for _ in range(int(exponent)):
        for index in range(len(values)):
            result[index] *= values[index]
    return result
