"""What every reader returns: a file's rows in SI units, with directions that things come from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from windfatigue.errors import InputError
from windfatigue.metocean.readers.conversion import convert, without_stated_codes
from windfatigue.metocean.readers.flags import Flag, given_names, rejected
from windfatigue.metocean.readers.names import Column
from windfatigue.metocean.readers.options import DEFAULT_HEIGHT, ReadOptions
from windfatigue.metocean.readers.places import Place, Positions, choose_rows, place_name
from windfatigue.metocean.readers.units import KINDS
from windfatigue.metocean.readers.vocabulary import MEAN_PERIOD, SOME_PERIOD
from windfatigue.metocean.readers.zones import Zone


@dataclass(frozen=True)
class Contents:
    """What a reader found in a file: the chosen columns' values, as they are written."""

    values: dict[str, np.ndarray]
    times: np.ndarray | None
    columns: list[Column]
    chosen: dict[str, Column]
    title: str = ""
    flags: Sequence[Flag] = ()
    positions: Positions | None = None
    zone: Zone = field(default_factory=Zone)
    heights: np.ndarray | None = None  # of each row's wind


@dataclass(frozen=True)
class Table:
    """`rows` is indexed by time (UTC) if the file has any, and holds NaN for what is missing.

    `flagged` marks the values that are NaN because a flag rejects them. `left_out` counts, by
    reason, the file's rows that are not among `rows`. `notes` are by variable or other subject.
    """

    rows: pd.DataFrame
    chosen: dict[str, Column]
    options: ReadOptions
    unused: tuple[str, ...] = ()
    notes: dict[str, str] = field(default_factory=dict)
    cautions: dict[str, str] = field(default_factory=dict)
    source: str = ""
    unused_numbers: tuple[str, ...] = ()
    unused_periods: tuple[str, ...] = ()
    flagged: dict[str, np.ndarray] = field(default_factory=dict)
    given_flags: frozenset[str] = frozenset()
    left_out: dict[str, int] = field(default_factory=dict)
    places: tuple[Place, ...] = ()
    zone: Zone = field(default_factory=Zone)

    @property
    def is_timed(self) -> bool:
        return isinstance(self.rows.index, pd.DatetimeIndex)

    @property
    def path(self) -> Path:
        return Path(self.source)

    @property
    def flagged_rows(self) -> np.ndarray:
        none = np.zeros(len(self.rows), dtype=bool)
        return np.asarray(np.logical_or.reduce([none, *self.flagged.values()]))

    @property
    def height(self) -> float | None:
        speeds = [self.chosen.get(name) for name in ("wind_speed", "wind_east", "wind_north")]
        return next((column.height for column in speeds if column), None)


def make_table(contents: Contents, options: ReadOptions) -> Table:
    """The rows at the location, without flagged values, converted as file and options state."""
    contents, place, elsewhere = _at_location(contents, options)
    contents, at_other_heights = _at_height(contents, options)
    values = {
        name: without_stated_codes(name, raw, contents.title)
        for name, raw in contents.values.items()
    }
    flagged = rejected(contents.flags, values, options)
    values |= {name: np.where(rows, np.nan, values[name]) for name, rows in flagged.items()}
    chosen, notes, cautions = dict(contents.chosen), {}, {}
    _check_heights(chosen)
    std = chosen.get("wind_std")
    is_optional = std and std.is_secondary and "wind_std" not in options.columns
    if std and is_optional and np.isnan(contents.values["wind_std"]).all():
        cautions["wind_std"] = f"'{std.label}' holds no value, so it is not read."
        del chosen["wind_std"], values["wind_std"]

    converted, unstated = {}, []
    for variable, result in convert(values, chosen, options, contents.title).items():
        column = chosen[variable]
        converted["tp" if variable == "tz" else variable] = result.values
        level = f", at {column.height:g} m" if variable.startswith("wind") and column.height else ""
        notes[variable] = f"{variable} is '{column.label}'{result.how}{level}"
        if result.cautions:
            cautions[variable] = "\n".join(result.cautions)
        if result.assumes_unit:
            unstated.append(f"'{column.label}'")
    if unstated:
        cautions["units"] = (
            f"No unit is stated for {', '.join(unstated)}, so m/s and m are taken. The option "
            "`units` confirms or corrects this."
        )
    speed, std = chosen.get("wind_speed") or chosen.get("wind_east"), chosen.get("wind_std")
    if speed and std and speed.height and std.height and abs(std.height / speed.height - 1) > 0.05:
        cautions["std height"] = (
            f"'{std.label}' is at {std.height:g} m, and is used unchanged with the wind speed at "
            f"{speed.height:g} m. The option height: {std.height:g} reads the speed nearest to it."
        )
    if labels := dict.fromkeys(f"'{flag.column.label}'" for flag in contents.flags):
        notes["flags"] = f"flags are {', '.join(labels)}"
    if place:
        notes["place"] = f"records at {place_name(place)}"
    if contents.zone.offset and str(contents.zone.offset) != "UTC":
        notes["time"] = f"times are converted from {contents.zone.offset}"

    vague = [c for c in contents.columns if c.variable in (MEAN_PERIOD, SOME_PERIOD)]
    used = {column.label for column in (*chosen.values(), *(f.column for f in contents.flags))}
    # Those at other heights, and other forms of what was read, are no candidates for anything.
    used |= {c.label for c in contents.columns if c.gives in KINDS and c not in vague}
    unused = tuple(dict.fromkeys(c.label for c in contents.columns if c.label not in {"", *used}))
    times = contents.times
    index = None if times is None else pd.DatetimeIndex(times.astype("datetime64[s]"))
    return Table(
        pd.DataFrame(converted, index=index, copy=False),
        chosen,
        options,
        unused,
        notes,
        cautions,
        unused_numbers=unused,
        unused_periods=tuple(column.label for column in vague),
        flagged=flagged,
        given_flags=frozenset(n for c in contents.columns for n in given_names(c, options)),
        left_out={"elsewhere": elsewhere + at_other_heights},
        places=(place,) if place else (),
        zone=contents.zone,
    )


def _at_location(contents: Contents, options: ReadOptions) -> tuple[Contents, Place | None, int]:
    if contents.positions is None:
        return contents, None, 0
    has_values = np.logical_and.reduce([~np.isnan(part) for part in contents.values.values()])
    place, rows = choose_rows(contents.positions, contents.times, has_values, options.location)
    if rows is None:
        return contents, place, 0
    return _only(contents, rows), place, int((~rows).sum())


def _at_height(contents: Contents, options: ReadOptions) -> tuple[Contents, int]:
    """Of a table with a row for each time and height, the rows nearest to the height wanted."""
    heights, times = contents.heights, contents.times
    if heights is None or times is None:
        return contents, 0
    # Heights are levels only if they are what tells the rows of one time apart.
    if len(pd.MultiIndex.from_arrays([times, heights]).unique()) == len(np.unique(times)):
        return contents, 0
    has_values = np.logical_and.reduce([~np.isnan(part) for part in contents.values.values()])
    levels = np.unique(heights[has_values & (heights > 0)]).tolist()
    if not levels:
        return contents, 0
    wanted = options.height or DEFAULT_HEIGHT
    level = min(levels, key=lambda level: (abs(level - wanted), -level))
    chosen = {
        name: replace(column, height=column.height or level) if name.startswith("wind") else column
        for name, column in contents.chosen.items()
    }
    rows = heights == level
    return replace(_only(contents, rows), chosen=chosen), int((~rows).sum())


def _only(contents: Contents, rows: np.ndarray) -> Contents:
    return replace(
        contents,
        values={name: part[rows] for name, part in contents.values.items()},
        times=None if contents.times is None else contents.times[rows],
        flags=[replace(flag, codes=flag.codes[rows]) for flag in contents.flags],
        heights=None if contents.heights is None else contents.heights[rows],
    )


def _check_heights(chosen: dict[str, Column]) -> None:
    east, north = chosen.get("wind_east"), chosen.get("wind_north")
    if east and north and east.height != north.height:
        raise InputError(
            f"the wind's components '{east.label}' and '{north.label}' are at different heights. "
            "Set the option `height`"
        )
