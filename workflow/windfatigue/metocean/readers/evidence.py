"""Short names mean many things, so the rest of the file must bear out what a label suggests."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from windfatigue.metocean.readers.flags import flag_subject
from windfatigue.metocean.readers.names import CLOCK, Column
from windfatigue.metocean.readers.numbers import MISSING, BadCell, parse_small
from windfatigue.metocean.readers.options import TIME_PARTS
from windfatigue.metocean.readers.units import KINDS, OTHER_KINDS, fold
from windfatigue.metocean.readers.vocabulary import ENERGY_PERIOD, INTENSITY, MEAN_PERIOD

Samples = Mapping[int, Sequence[str]]  # the first cells of each column, by its position

_ERA5 = {"validtime", "swh", "pp1d", "mwp", "u10", "u100", "t2m", "d2m"}
_ISO_STAMP = re.compile(r"\d{4}-\d\d-\d\d[t ]\d\d:\d\d.*")
_ANY_STAMP = re.compile(r"\w+[-/. ]+\w+[-/., ]+\d{2,4}[t ,]+\d\d?:\d\d.*")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?|\d{4}")
_PROFILED = ("speed", "spd", "dir", "sensor")
_CURRENTS = re.compile(r"(?i)adcp|currents|current (meter|velocit|speed|profil)")
_LEAST_VANE_HEIGHT = 10.0  # m; ERA5's d2m is the dew point


def borne_out(columns: list[Column], samples: Samples, title: str) -> list[Column]:
    """The columns, of which those whose name misleads are no longer taken for a variable."""
    columns = [c if _fits_unit(c) else replace(c, variable=None) for c in columns]
    columns = [
        replace(c, variable=None) if _misleads(c, columns, samples, title) else c for c in columns
    ]
    found, keys = {c.variable for c in columns}, {c.key for c in columns}
    for i, column in enumerate(columns):
        is_lone_u = column.variable == "wind_east" and column.shape and "wind_north" not in found
        if is_lone_u and "wind_direction" in found and not _is_signed(column, samples):
            columns[i] = replace(column, variable="wind_speed")
        # ECMWF's mean wave period is Tm-1,0. Others give that name to Tm01 or Tm02.
        is_ecmwf = keys & {"validtime", "swh"} or re.search("(?i)era-?5|ecmw?f", title)
        if column.key == "mwp" and column.variable == MEAN_PERIOD and is_ecmwf:
            columns[i] = replace(column, variable=ENERGY_PERIOD)
    return _with_time(columns, samples)


def _fits_unit(column: Column) -> bool:
    """A full name with a wrong unit is kept, to be refused. WD in m is simply the water's depth."""
    if column.variable and flag_subject(column.label) is not None:
        return False
    if column.variable in (*TIME_PARTS, "weight"):
        is_measured = column.unit.kind in ("speed", "angle", "frequency")
        return not (is_measured or (column.key in ("h", "d") and column.unit.kind == "length"))
    if column.gives not in KINDS:
        return True
    kinds = (None, KINDS[column.gives], OTHER_KINDS.get(column.gives))
    if column.is_secondary or column.shape == "d":
        is_tentative = column.shape or len(column.key) <= 3
        return not is_tentative or (column.unit.kind in kinds and not column.unit.unknown)
    return column.unit.kind in kinds or not (column.shape or column.key in ("tp", "wd"))


def _misleads(column: Column, columns: list[Column], samples: Samples, title: str) -> bool:
    if column.key == "tp" and not column.unit.kind:  # ERA5's total precipitation
        is_era5 = any(other.key in _ERA5 for other in columns)
        return is_era5 and _typical(column, samples) < 0.5
    if column.variable == INTENSITY and not column.unit.kind:  # Ti is also an inner temperature
        return not any(other.variable in ("wind_speed", "wind_east") for other in columns)
    if column.shape == "d":
        return column.unit.kind != "angle" and not _has_speed_beside(column, columns)
    if column.shape == "w":  # the vertical component, if it is small beside U and V
        is_third = any(other.shape == "v" and other.height == column.height for other in columns)
        return is_third and (_is_signed(column, samples) or _typical(column, samples) < 1)
    if column.shape in ("u", "v") and _CURRENTS.search(title) and "wind" not in fold(title):
        return all(_typical(c, samples) < 1.5 for c in columns if c.shape in ("u", "v"))
    if column.shape in _PROFILED:  # a current profiler's cells have depths, and slow speeds
        speeds = [c for c in columns if c.variable == "wind_speed" and c.shape in _PROFILED]
        is_slow = bool(speeds) and all(_typical(speed, samples) < 1.5 for speed in speeds)
        has_wind = any(other.variable == "wind_speed" and not other.shape for other in columns)
        return is_slow and (has_wind or bool(re.search("(?i)adcp|current", title)))
    return False


def _has_speed_beside(direction: Column, columns: list[Column]) -> bool:
    height = direction.height or 0.0
    has_north = any(column.variable == "wind_north" for column in columns)
    is_usual = height == 10 or height >= 100  # D50 and D90 are grain sizes too, and D20 is a depth
    return height >= _LEAST_VANE_HEIGHT and any(
        column.height is None
        or abs(column.height / height - 1) <= 0.25
        or (not has_north and (is_usual or (column.shape and column.height > height)))
        for column in columns
        if column.variable == "wind_speed" or (column.shape == "u" and not has_north)
    )


def _numbers(column: Column, samples: Samples) -> np.ndarray:
    """Without the codes for missing values, which are large."""
    values = []
    for cell in samples.get(column.position, ()):
        with suppress(BadCell):
            values.append(parse_small(cell))
    return np.array([value for value in values if abs(value) < 90])


def _typical(column: Column, samples: Samples) -> float:
    values = _numbers(column, samples)
    return float(np.median(abs(values))) if values.size else np.nan


def _is_signed(column: Column, samples: Samples) -> bool:
    values = _numbers(column, samples)
    return len(set(values[values < 0])) > 1


def _with_time(columns: list[Column], samples: Samples) -> list[Column]:
    """If no label names the time, the one column that holds time stamps does."""
    found = {column.variable for column in columns}
    if {"year", "month", "day"} <= found and found.isdisjoint(("hour", "date")):
        return [
            replace(c, shape=CLOCK) if c.variable == "time" and _holds(_CLOCK, c, samples) else c
            for c in columns
        ]
    if not found.isdisjoint(("time", "date", "year", "weight")):
        return columns
    stamped = [
        column
        for column in columns
        if not column.variable and len(set(samples.get(column.position, ()))) > 1
        if _holds(_ANY_STAMP if re.search("time|date", column.key) else _ISO_STAMP, column, samples)
    ]
    return [
        replace(column, variable="time", is_secondary=True) if [column] == stamped else column
        for column in columns
    ]


def _holds(pattern: re.Pattern[str], column: Column, samples: Samples) -> bool:
    cells = [
        cell for cell in map(fold, samples.get(column.position, ())[:20]) if cell not in MISSING
    ]
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells) / 2
