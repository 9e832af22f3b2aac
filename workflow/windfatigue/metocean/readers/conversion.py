"""One column's values in SI units, as its label, the title and the option `units` state them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from windfatigue.errors import InputError
from windfatigue.metocean.readers import directions, periods, turbulence
from windfatigue.metocean.readers.names import Column
from windfatigue.metocean.readers.options import ReadOptions, unit_examples
from windfatigue.metocean.readers.units import KINDS, OTHER_KINDS, Unit, parse_given_unit

# Words in a title that speak of units, though not of which column.
_TITLE_WORDS = {
    "speed": r"knots?|kts?|km/h|mph|ft/s"
    r"|(?:in |[(\[]|: )(?:(?-i:kn)|kph|kmh|km/hr|(?:kilomet(?:re|er)s?|km|miles?) per hour)",
    "length": r"feet|ft|centimet(?:re|er)s?|(?:in|[(\[]) ?cm(?! ?/| s)",
    "angle": r"radians?|rad",
}
_MISSING_CODES = (99.0, 99.9, 99.99, 999.0, 999.9, 9999.0, -99.0, -99.9, -999.0, -999.9, -9999.0)
_STATED_CODE = re.compile(
    r"(?i)(?:missing|no[ _-]?data|fill[ _]?value|invalid)[a-z _:=(]{0,40}?"
    r"(9+[.,]9+|99+)(?![.,]?\d| ?%)"
)


@dataclass(frozen=True)
class Converted:
    """`how` ends the note that says which column was read."""

    values: np.ndarray
    how: str = ""
    cautions: list[str] = field(default_factory=list)
    assumes_unit: bool = False


def convert(
    values: Mapping[str, np.ndarray], chosen: Mapping[str, Column], options: ReadOptions, title: str
) -> dict[str, Converted]:
    """Each variable. Whichever period was read, as `tp` or as `tz`, becomes Tp."""
    done: dict[str, Converted] = {}
    for variable in sorted(values, key=lambda name: name == "wind_std"):  # σ may need the speed
        raw, column = values[variable], chosen[variable]
        if variable not in KINDS:
            is_extra = variable in options.extras
            done[variable] = Converted(raw, "", _suspected_codes(raw, column) if is_extra else [])
            continue
        unit = _settle_unit(variable, column, options, title)
        if KINDS[variable] == "angle":
            how = _factor_note(unit) + directions.convention_note(unit.convention)
            done[variable] = Converted(directions.to_compass(raw, unit, variable, column), how)
        elif KINDS[variable] == "period":
            done[variable] = Converted(
                *periods.to_peak_period(variable, raw, column, unit, options)
            )
        elif variable == "wind_std" and turbulence.is_intensity(column, unit):
            speed, is_given = _speed(done, options, len(raw)), variable in options.units
            std, how = turbulence.from_intensity(raw, speed, chosen, unit.factor, is_given)
            done[variable] = Converted(std, how, _suspected_codes(raw, column))
        else:
            if variable == "wind_std" and unit.factor is None and column.variable != variable:
                turbulence.check_is_std(raw, _speed(done, options, len(raw)), column)
            done[variable] = _scaled(raw, column, unit)
    return done


def without_stated_codes(variable: str, raw: np.ndarray, title: str) -> np.ndarray:
    """A code such as 9.99 may be meant for another column, so it counts only above all values."""
    codes = {float(code.replace(",", ".")) for code in _STATED_CODE.findall(title)}
    if KINDS.get(variable, "angle") == "angle":
        return raw
    for code in sorted(codes, reverse=True):
        if not (raw > code).any():
            raw = np.where(raw == code, np.nan, raw)
    return raw


def _scaled(raw: np.ndarray, column: Column, unit: Unit) -> Converted:
    if unit.factor is None or unit.factor == 1.0:
        return Converted(raw, assumes_unit=unit.factor is None)
    # In m/s, m and ft, the limits of what is plausible catch the codes for missing values.
    may_hide_codes = unit.kind == "speed" or unit.factor < 0.3
    cautions = _suspected_codes(raw, column) if may_hide_codes else []
    return Converted(raw * unit.factor, _factor_note(unit), cautions)


def _speed(done: Mapping[str, Converted], options: ReadOptions, count: int) -> np.ndarray | None:
    if "wind_speed" in options.constants:
        return np.full(count, options.constants["wind_speed"])
    if "wind_east" in done and "wind_north" in done:
        return np.asarray(np.hypot(done["wind_east"].values, done["wind_north"].values))
    return done["wind_speed"].values if "wind_speed" in done else None


def _factor_note(unit: Unit) -> str:
    return "" if unit.factor in (None, 1.0) else f" times {unit.factor:.6g}"


def _settle_unit(variable: str, column: Column, options: ReadOptions, title: str) -> Unit:
    """Its kind and factor are None if neither the file nor the option states them."""
    kind, stated = KINDS[variable], column.unit
    given = parse_given_unit(options.units.get(variable, ""))
    remedy = f"the option units: {{{variable}: ...}}, which takes {unit_examples(variable)}"
    if stated.kind not in (None, kind, OTHER_KINDS.get(variable)):
        raise InputError(f"'{column.label}' has the unit of a {stated.kind}, so is not {variable}")
    if stated.unknown and given.factor is None:
        raise InputError(
            f"'{column.label}' is in '{stated.unknown}', which is not a known unit. If this "
            f"column is {variable}, set {remedy}"
        )
    # A spreadsheet stores the 12 % under a label 'TI (%)' as 0.12, so that may be overruled.
    is_firm = stated.kind and not stated.kind == given.kind == "ratio"
    if is_firm and given.kind and (given.kind, given.factor) != (stated.kind, stated.factor):
        raise InputError(
            f"the option units says '{options.units[variable]}' for {variable}, but the file "
            f"says otherwise for '{column.label}'. The option `per_file` sets units for some "
            "files only"
        )
    unit = Unit(given.kind or stated.kind, given.factor or stated.factor, period=given.period)
    is_ratio = variable == "wind_std" and turbulence.is_intensity(column, unit)
    is_open = unit.factor is None and kind in _TITLE_WORDS and not is_ratio
    if is_open and (word := re.search(rf"(?i)(?<![a-z])({_TITLE_WORDS[kind]})(?![a-z])", title)):
        raise InputError(
            f"the text around the table says '{word[0]}', which may or may not apply to "
            f"'{column.label}'. Set {remedy}"
        )
    if kind != "angle":
        return unit
    convention = directions.settle_convention(variable, column, given.convention, title)
    return replace(unit, convention=convention)


def _suspected_codes(raw: np.ndarray, column: Column) -> list[str]:
    finite = raw[np.isfinite(raw)]
    extremes = {finite.min(), finite.max()} if finite.size else set()
    return [
        f"'{column.label}' reaches exactly {code:g}, which was read as a value. If it marks "
        "missing ones, leave those cells empty."
        for code in _MISSING_CODES
        if code in extremes
    ]
