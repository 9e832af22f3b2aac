"""S-N curves: the user's own, and the standards' by name."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from windfatigue.errors import InputError, suggest
from windfatigue.resources import RESOURCES

# No steel wall is this thick (m), so a larger figure was given in millimetres.
MAX_THICKNESS = 1.0
# Segments that meet outside 1 to 1e12 cycles have a mistyped or swapped intercept.
_MAX_LOG_KNEE_CYCLES = 12.0


@dataclass(frozen=True)
class SNCurve:
    """Cycles to failure N under a stress range S (MPa): log10 N = log_intercept - slope log10 S.

    Segments run from the highest ranges to the lowest, so their slopes increase. Each gives way
    to the next where the two meet, and the last has no cut-off. A wall thicker than
    `reference_thickness` (m) multiplies S by (thickness / reference) ** `thickness_exponent`
    (DNV-RP-C203, section 2.4.3). For a T-N curve, S is tension range / breaking strength.

    >>> from windfatigue import miner_damage
    >>> curve = SNCurve(slopes=[3], log_intercepts=[12])
    >>> print(f"{miner_damage([0, 100, 0], curve):.3e}")
    1.000e-06
    """

    slopes: tuple[float, ...]
    log_intercepts: tuple[float, ...]
    thickness_exponent: float = 0.0
    reference_thickness: float = 0.025

    def __post_init__(self) -> None:
        for name in ("slopes", "log_intercepts"):
            object.__setattr__(self, name, _numbers(name, getattr(self, name)))
        for name in ("thickness_exponent", "reference_thickness"):
            object.__setattr__(self, name, _number(name, getattr(self, name)))
        _check_segments(self.slopes, self.log_intercepts)
        if not 0 <= self.thickness_exponent <= 1:
            raise InputError(
                f"thickness_exponent must be between 0 and 1, not {self.thickness_exponent:g}."
            )
        check_thickness("reference_thickness", self.reference_thickness)


def named_curve(name: str) -> SNCurve:
    """A standard's design curve, such as "DNV-D-seawater-cp". See `curve_names`."""
    curves = _shipped_curves()
    if name not in curves:
        raise InputError(f"There is no S-N curve named '{name}'. {suggest(str(name), curves)}")
    return curves[name]


def curve_names() -> list[str]:
    """Every name that `named_curve` takes."""
    return list(_shipped_curves())


def thickness_factor(curve: SNCurve, thickness: float | None) -> float:
    """What a wall of this thickness (m) multiplies stress ranges by. Thin walls get no credit."""
    if thickness is None:
        return 1.0
    check_thickness("thickness", thickness)
    return max(thickness / curve.reference_thickness, 1.0) ** curve.thickness_exponent


def check_thickness(name: str, thickness: float) -> None:
    """Refuse a wall thickness that cannot be one in metres."""
    if not 0 < thickness <= MAX_THICKNESS:
        raise InputError(
            f"{name} is in metres and must be above 0 and at most {MAX_THICKNESS:g}, "
            f"not {thickness:g}."
        )


def _number(name: str, value: float) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} of an S-N curve: {value!r} is not a finite number.")
    return number


def _numbers(name: str, values: tuple[float, ...]) -> tuple[float, ...]:
    if isinstance(values, str | bytes) or not hasattr(values, "__iter__"):
        raise InputError(f"{name} must be a list with one number a segment, not {values!r}.")
    return tuple(_number(name, value) for value in values)


def _check_segments(slopes: tuple[float, ...], log_intercepts: tuple[float, ...]) -> None:
    if not slopes or len(slopes) != len(log_intercepts):
        raise InputError(
            "An S-N curve needs one slope and one log intercept for each segment, but has "
            f"{len(slopes)} slopes and {len(log_intercepts)} log_intercepts."
        )
    if any(following <= slope for slope, following in pairwise((0.0, *slopes))):
        raise InputError(
            f"slopes must be positive and increase from the highest ranges to the lowest, "
            f"as in (3, 5), not {slopes}."
        )
    if max(map(abs, log_intercepts)) > 300:
        raise InputError(
            f"log_intercepts are base-10 logarithms, such as 12.164, not {log_intercepts}."
        )
    previous_knee = 0.0
    segments = zip(slopes, log_intercepts, strict=True)
    for number, ((m1, log_a1), (m2, log_a2)) in enumerate(pairwise(segments), start=1):
        log_cycles = log_a1 - m1 * (log_a2 - log_a1) / (m2 - m1)
        if not previous_knee < log_cycles <= _MAX_LOG_KNEE_CYCLES:
            raise InputError(
                f"Segments {number} and {number + 1} of the S-N curve meet at "
                f"10^{log_cycles:.1f} cycles. Knees must follow each other between 1 and "
                f"10^{_MAX_LOG_KNEE_CYCLES:g} cycles: check the order and values of log_intercepts."
            )
        previous_knee = log_cycles


@cache
def _shipped_curves() -> dict[str, SNCurve]:
    curves = {}
    for table in sorted((RESOURCES / "curves").glob("*.csv")):
        lines = table.read_text(encoding="utf-8").splitlines()
        for row in csv.DictReader(line for line in lines if not line.startswith("#")):
            curves[row["name"]] = _curve_from_row(row)
    return curves


def _curve_from_row(row: dict[str, str]) -> SNCurve:
    # The mooring standards print one segment's intercept itself, not its logarithm.
    if "a" in row:
        return SNCurve((float(row["m"]),), (math.log10(float(row["a"])),))
    return SNCurve(
        slopes=tuple(float(row[key]) for key in ("m1", "m2") if row[key]),
        log_intercepts=tuple(float(row[key]) for key in ("log_a1", "log_a2") if row[key]),
        thickness_exponent=float(row["thickness_exponent"]),
        reference_thickness=float(row["reference_thickness"]),
    )
