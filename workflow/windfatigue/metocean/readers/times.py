"""Time stamps in their many spellings, as UTC with NaT for those missing."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, tzinfo
from functools import partial

import numpy as np
import pandas as pd

from windfatigue.errors import InputError
from windfatigue.metocean.readers.numbers import MISSING, BadCell, parse_cells, parse_small
from windfatigue.metocean.readers.options import TIME_PARTS
from windfatigue.metocean.readers.units import fold

_ISO_START = re.compile(r"\d{4}-\d\d-\d\d")
_DATE_AND_CLOCK = re.compile(r"(.*?)(?:[ T_,]+(\d\d?:\d\d.*))?", re.DOTALL)
_CLOCK = re.compile(
    r"(\d\d?)(?::?(\d\d))?(?::?(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt)? ?([-+][\d:]+)?"
)
_OFFSET = re.compile(r"([-+]) ?(\d\d?)(?::?(\d\d))?$")
_OWN_ZONE = re.compile(
    r"(:\d\d(\.\d+)?( ?[ap]m)? ?(utc|gmt)? ?[-+][\d:]+|\d ?([ap]m )?(z|utc|gmt))$"
)
_COMPACT = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_ORDERS = ("ymd", "dmy", "mdy")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_STEPS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
_EPOCH = datetime(1970, 1, 1)
_YEARS = (1700, 2250)
_HINT = "Set the option `time_format`, or for numbers units: {time: days since 1899-12-30}"


def times_from_parts(parts: Mapping[str, np.ndarray], lines: Sequence[int]) -> np.ndarray:
    """From columns of year, month and day, and perhaps hour, minute and second."""
    given = [parts[name] for name in TIME_PARTS if name in parts]
    absent = np.logical_or.reduce([np.isnan(part) for part in given])
    year, month, day = (parts[name] for name in TIME_PARTS[:3])
    year = np.where(year < 100, year + np.where(year >= 70, 1900, 2000), year)  # NDBC's start
    valid = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12)
    valid &= (day >= 1) & (day <= 31) & (parts["year"] >= 0)
    for part in (year, month, day):
        valid &= part == np.floor(part)
    start = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    date = start.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype("timedelta64[D]")
    valid &= date.astype("datetime64[M]") == start
    clock = clock_from_parts(parts)
    if (bad := ~(valid & np.isfinite(clock)) & ~absent).any():
        row = int(bad.argmax())
        stamp = " ".join(f"{part[row]:02g}" for part in given)
        raise InputError(f"line {lines[row]}: '{stamp}' is not a date and time")
    return _from_seconds(np.where(absent, np.nan, date.astype(int) * 86_400.0 + clock))


def clock_from_parts(parts: Mapping[str, np.ndarray]) -> np.ndarray:
    """Seconds since midnight, with infinity where a part is out of range."""
    seconds = np.zeros(1)
    for name, length, most in (("hour", 3600, 24), ("minute", 60, 59), ("second", 1, 60)):
        if name in parts:
            part = parts[name]
            seconds = seconds + np.where((part < 0) | (part > most), np.inf, part) * length
    return seconds


def times_from_text(
    stamps: list[str], lines: Sequence[int], time_format: str | None, unit: str
) -> np.ndarray:
    """`unit` counts if it is like 'days since ...'. Only a stamp's own offset is applied."""
    first = next((stamp for stamp in stamps if stamp), "")
    if _are_counts(first, unit):
        return _times_from_counts(stamps, lines, unit)
    times = None
    # `time_format` may be meant for another file, unless it too starts with the year.
    if _ISO_START.match(first) and not (time_format or "").startswith("%Y-"):
        with suppress(ValueError):
            times = _parse(stamps, "ISO8601", "raise")
    if times is None and time_format:
        times = _times_from_format(stamps, lines, time_format)
    if times is None:
        times = _times_from_any(stamps, lines)
    years = times.astype("datetime64[Y]").astype(int) + 1970
    if (bad := ~np.isnat(times) & ((years < _YEARS[0]) | (years > _YEARS[1]))).any():
        row = int(bad.argmax())
        raise InputError(f"line {lines[row]}: '{stamps[row]}' is not a date and time. {_HINT}")
    return times


def state_their_zone(stamps: list[str], unit: str) -> bool:
    first = next((stamp for stamp in stamps if stamp), "")
    if _are_counts(first, unit):
        return bool(_OWN_ZONE.search(fold(unit)) or "seconds since 1970-01-01" in unit)
    return bool(_OWN_ZONE.search(fold(first)))


def _are_counts(first: str, unit: str) -> bool:
    """The unit may be meant for another file."""
    return " since " in unit and not _ISO_START.match(first)


def to_utc(times: np.ndarray, zone: tzinfo | None) -> np.ndarray:
    """From a zone's clock. The hour that autumn repeats is missing unless both are in order."""
    if zone is None:
        return times
    if (offset := zone.utcoffset(None)) is not None:
        return np.asarray(times - np.timedelta64(int(offset.total_seconds()), "s"))
    local = pd.DatetimeIndex(times)
    summer = np.ones(len(local), dtype=bool)
    skipped = local.tz_localize(zone, ambiguous=summer, nonexistent="NaT").isna() & local.notna()
    if skipped.any():
        raise InputError(
            f"{local[skipped][0]} does not exist in {zone}, so this clock does not follow summer "
            "time. Give its offset in this file's option `per_file`, as in time_zone: UTC+1"
        )
    try:
        placed = local.tz_localize(zone, ambiguous="infer")
    except ValueError:
        placed = local.tz_localize(zone, ambiguous="NaT")
    return np.asarray(placed.tz_convert(None).to_numpy().astype("datetime64[s]"))


def _parse(stamps: list[str], time_format: str, errors: str) -> np.ndarray:
    times = pd.to_datetime(
        np.array(stamps, dtype=object), format=time_format, utc=True, errors=errors, cache=False
    )
    return np.asarray(times.tz_localize(None).to_numpy().astype("datetime64[s]"))


def _from_seconds(seconds: np.ndarray) -> np.ndarray:
    absent = ~np.isfinite(seconds)
    times = np.where(absent, 0, seconds).round().astype(int).astype("datetime64[s]")
    times[absent] = np.datetime64("NaT", "s")
    return times


def _times_from_format(stamps: list[str], lines: Sequence[int], time_format: str) -> np.ndarray:
    try:
        times = _parse([stamp.strip() for stamp in stamps], time_format, "coerce")
    except (ValueError, re.error) as error:
        raise InputError(f"time_format '{time_format}' is not valid ({error})") from None
    for row in np.flatnonzero(np.isnat(times)).tolist():
        if fold(stamps[row]) not in MISSING:
            raise InputError(
                f"line {lines[row]}: '{stamps[row]}' does not fit time_format '{time_format}'"
            )
    return times


def _times_from_counts(stamps: list[str], lines: Sequence[int], unit: str) -> np.ndarray:
    step, _, origin = unit.partition(" since ")
    try:
        length, start = _STEPS[fold(step)], pd.Timestamp(origin).timestamp()
    except (KeyError, ValueError):
        raise InputError(f"the unit of time '{unit}' is not like 'days since 1899-12-30'") from None

    def parse(cell: str) -> float:
        seconds = start + length * parse_small(cell)
        if abs(seconds) > 8.5e9:
            raise BadCell(f"is centuries away in {unit}")
        return float(seconds)

    return _from_seconds(parse_cells(stamps, parse, "the time", lines))


def _times_from_any(stamps: list[str], lines: Sequence[int]) -> np.ndarray:
    """Try each order of day, month and year on the whole file: only one reading may fit."""
    dates, clocks = [], []
    distinct: dict[str, str] = {}  # dates and clock times repeat, so each is held once
    for stamp in stamps:
        date, _, clock = stamp.partition(" ")
        if ":" not in clock[:3] or ":" in date:
            found = _DATE_AND_CLOCK.fullmatch(stamp.strip())
            date, clock = found.groups("") if found else (stamp, "")
        dates.append(distinct.setdefault(date, date))
        clocks.append(distinct.setdefault(clock, clock))
    readings, refusals = [], []
    for order in _ORDERS:
        try:
            readings.append(parse_cells(dates, partial(_parse_date, order), "the date", lines))
        except InputError as refusal:
            refusals.append(refusal)
    if not readings:  # the order that got furthest is the file's
        raise max(refusals, key=lambda refusal: int(re.findall(r"\d+", str(refusal))[0]))
    for other in readings[1:]:
        if (differs := (other != readings[0]) & ~np.isnan(other)).any():
            row = int(differs.argmax())
            raise InputError(
                f"line {lines[row]}: the order of day, month and year in '{stamps[row]}' cannot be "
                "told from this file. Set the option `time_format`, such as '%d/%m/%Y %H:%M'"
            )
    return _from_seconds(readings[0] + parse_cells(clocks, _parse_clock, "the time", lines))


def _parse_date(order: str, cell: str) -> float:
    text = fold(cell).strip("'")
    if text in MISSING:
        return np.nan
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    words = words[bool(_WEEKDAY.match(text)) :]
    with suppress(ValueError, KeyError, OverflowError):
        if re.fullmatch(r"\d{8}[t _]?\d*z?", text):
            digits = re.sub(r"\D", "", text)
            return (datetime.strptime(digits, _COMPACT[len(digits)]) - _EPOCH).total_seconds()
        parts = dict(zip(order, words[:3], strict=True))
        if order == "ymd" and len(parts["y"]) == 2 and not parts["m"].isdecimal():
            raise ValueError  # 01-Feb-24 is a spreadsheet's, with the day first
        (hour,) = map(int, words[3:] or ["0"])
        if len(parts["y"]) in (2, 4) and len(parts["d"]) <= 2 and hour <= 24:
            year, month = int(parts["y"]), parts["m"]
            year += 0 if year >= 100 else 1900 if year >= 50 else 2000
            number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
            return (datetime(year, number, int(parts["d"])) - _EPOCH).total_seconds() + 3600 * hour
    raise BadCell(f"is not a date, or not in the order of those before it. {_HINT}")


def _parse_clock(cell: str) -> float:
    if not cell.strip():
        return 0.0
    if found := _CLOCK.fullmatch(fold(cell)):
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        if hour <= (12 if found[4] else 24) and minute < 60 and second <= 60:
            hour = hour % 12 + 12 * (found[4] == "pm") if found[4] else hour
            return 3600.0 * hour + 60 * minute + second - _offset(found[5] or "")
    raise BadCell(f"is not a time of day. {_HINT}")


def _offset(text: str) -> int:
    found = _OFFSET.search(text)
    return int(f"{found[1]}1") * (3600 * int(found[2]) + 60 * int(found[3] or 0)) if found else 0
