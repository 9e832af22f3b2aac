"""The wind's standard deviation, from a column that holds it or the turbulence intensity."""

import re
from collections.abc import Mapping

import numpy as np

from windfatigue.errors import InputError
from windfatigue.metocean.readers.names import Column
from windfatigue.metocean.readers.units import Unit
from windfatigue.metocean.readers.vocabulary import INTENSITY

# The median of σ / U lies well within these at any site, so 0.1 and 10 cannot be confused.
_USUAL_INTENSITY = (0.02, 0.6)
_MOST_INTENSITY = 5.0  # beyond it lie codes for missing values, such as 999 %
_REMEDY = "Set the option units: {wind_std: '%'}, or fraction, or m/s if it is σ itself"
_DEFINITION = "A turbulence intensity is the wind's standard deviation σ over its mean speed"


def is_intensity(column: Column, unit: Unit) -> bool:
    """`unit` is what the file or the option states, which counts for more than a name."""
    if unit.kind:
        return unit.kind == "ratio"
    is_named = re.search(r"(?i)intens|(?<![a-z])ti(?![a-z])|(sigma|σ) ?/ ?u", column.label)
    return column.variable == INTENSITY or bool(is_named)


def from_intensity(
    raw: np.ndarray,
    speed: np.ndarray | None,
    chosen: Mapping[str, Column],
    factor: float | None,
    is_given: bool,
) -> tuple[np.ndarray, str]:
    """σ = intensity × speed, and a note of how. `is_given` says that an option gave `factor`."""
    column = chosen["wind_std"]
    if speed is None:
        raise InputError(
            f"'{column.label}' is a turbulence intensity, which needs the wind speed in the same "
            "file. Add that, or leave it out with the option columns: {wind_std: null}"
        )
    anemometer = chosen.get("wind_speed") or chosen.get("wind_east")
    height = anemometer.height if anemometer else None
    if height and column.height and abs(column.height / height - 1) > 0.05:
        raise InputError(
            f"'{column.label}' is at {column.height:g} m, but the wind speed read is at {height:g} "
            f"m. Set the option height: {column.height:g}, or columns: {{wind_std: null}}"
        )
    typical = _median(raw[(raw > 0) & (raw < 99)], speed[(raw > 0) & (raw < 99)])
    factor = factor or (0.01 if typical > 1 else 1.0)
    low, high = _USUAL_INTENSITY
    if not is_given and (typical * factor < low / 2 or typical * factor > high):
        raise InputError(
            f"'{column.label}' would be a turbulence intensity of typically "
            f"{100 * typical * factor:.3g} %. {_DEFINITION}. {_REMEDY}"
        )
    intensity = raw * factor
    with np.errstate(invalid="ignore"):
        std = np.where((intensity < 0) | (intensity > _MOST_INTENSITY), np.inf, intensity * speed)
    return std, f"{' in %' if factor != 1 else ''} times the wind speed"


def check_is_std(std: np.ndarray, speed: np.ndarray | None, column: Column) -> None:
    """Refuse a column that was named as σ, states no unit, and has an intensity's size."""
    if speed is None:
        return
    rows = (std > 0) & (speed > 0)
    typical = _median(std[rows] / speed[rows], speed[rows])
    if typical < _USUAL_INTENSITY[0] or typical > _USUAL_INTENSITY[1]:
        raise InputError(
            f"'{column.label}' states no unit, and in m/s it would typically be "
            f"{100 * typical:.3g} % of the wind speed. {_DEFINITION}. {_REMEDY}"
        )


def _median(values: np.ndarray, speed: np.ndarray) -> float:
    """In winds that turn a rotor, since the intensity of a light air can be anything."""
    values = values[speed > 3] if (speed > 3).any() else values
    return float(np.median(values)) if values.size else np.nan
