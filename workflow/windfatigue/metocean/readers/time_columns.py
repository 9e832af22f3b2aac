"""A table's times, from one column or spread over several."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC

import numpy as np

from windfatigue.errors import InputError
from windfatigue.metocean.readers.names import Column
from windfatigue.metocean.readers.options import TIME_KEYS, ReadOptions
from windfatigue.metocean.readers.times import (
    clock_from_parts,
    state_their_zone,
    times_from_parts,
    times_from_text,
    to_utc,
)
from windfatigue.metocean.readers.zones import Zone, settle_zone, stated_zone

TEXT_KEYS = ("date", "time")
_LOCAL_ZONE = re.compile(r"(?i:local.*|l[sd]?t|[a-z]{1,2}[sde]t)|(?!GMT|FMT|INT)[A-Z]{2}T|WIB|WITA")


def read_times(
    texts: Mapping[str, list[str]],
    parts: Mapping[str, np.ndarray],
    chosen: Mapping[str, Column],
    lines: Sequence[int],
    options: ReadOptions,
    title: str,
    is_utc: bool,
) -> tuple[np.ndarray | None, Zone]:
    """The times in UTC, if there are any, and their zone in the file.

    `parts` are numbers, such as the hour. `is_utc` says that the file's format is in UTC.
    """
    if not texts and not parts:
        return None, Zone()
    if texts and "year" in parts:
        clocks = [_join_stamp("1970-01-01", clock) for clock in texts["time"]]
        since_midnight = times_from_text(clocks, lines, None, "") - np.datetime64(0, "s")
        times, has_zone = times_from_parts(parts, lines) + since_midnight, False
    elif texts:
        columns = [texts[name] for name in TEXT_KEYS if name in texts]
        stamps = columns[0] if len(columns) == 1 else list(map(_join_stamp, *columns))
        unit = options.units.get("time") or (chosen.get("time") or chosen["date"]).unit_text
        times = _with_clock(times_from_text(stamps, lines, options.time_format, unit), parts, lines)
        has_zone = state_their_zone(stamps, unit)
    else:
        times, has_zone = times_from_parts(parts, lines), False
    stated, is_certain = (Zone(UTC), True) if has_zone else _stated(chosen, title, is_utc)
    zone = settle_zone(stated, is_certain, options.time_zone, "time_zone" in options.own)
    return to_utc(times, zone.offset), zone


def _with_clock(
    times: np.ndarray, parts: Mapping[str, np.ndarray], lines: Sequence[int]
) -> np.ndarray:
    known = times[~np.isnat(times)].astype(int)
    # Stamps that have their own time of day need none from other columns.
    if not parts or (known % 86_400 != known[:1] % 86_400).any():
        return times
    clock = clock_from_parts(parts)
    if np.isinf(clock).any():
        line = lines[int(np.isinf(clock).argmax())]
        raise InputError(f"line {line}: the hour, minute or second is out of range")
    return np.asarray(times + clock.astype("timedelta64[s]"))


def _stated(chosen: Mapping[str, Column], title: str, is_utc: bool) -> tuple[Zone, bool]:
    """The zone, and whether it is certain. A title may speak of the site's, not the stamps'."""
    columns = [chosen[name] for name in TIME_KEYS if name in chosen]
    labels = "\n".join(f"time in '{c.label}' {c.unit_text}" for c in columns)
    if (zone := stated_zone(labels)).offset:
        return zone, True
    local = next((c.label for c in columns if _LOCAL_ZONE.fullmatch(c.unit_text)), None)
    zone = stated_zone(f"{labels}\n{title}")
    if local and zone.offset in (None, UTC):
        return Zone(doubt=zone.doubt or local), False
    if zone.offset or zone.doubt:
        return zone, False
    is_logger = any(column.unit_text.upper() == "TS" for column in columns)
    return Zone(UTC if is_utc else None, is_logger=is_logger), False


def _join_stamp(date: str, clock: str) -> str:
    """A spreadsheet writes a date alone as its midnight, and a 'time' may repeat the date."""
    if len(clock) > 15 and clock[:4].isdigit():
        return clock
    if not date.strip() or not clock.strip():
        return ""
    if clock.isdigit():  # an hour, or hour and minute as in 0930
        clock = f"{clock}:00" if len(clock) <= 2 else f"{clock[:-2]}:{clock[-2:]}"
    return f"{date.strip().removesuffix(' 00:00:00')} {clock.strip()}"
