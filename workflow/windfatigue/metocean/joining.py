"""The tables of several files as one: end to end, or side by side in time."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from windfatigue.errors import InputError
from windfatigue.metocean.agreement import check_options_are_used, check_zones, sources
from windfatigue.metocean.calms import fill_calms
from windfatigue.metocean.readers.options import ReadOptions
from windfatigue.metocean.readers.periods import WHICH_PERIOD
from windfatigue.metocean.readers.table import Table
from windfatigue.metocean.reports import (
    WAVES,
    WIND,
    count_surplus,
    gather_reports,
    seconds,
    usual_step,
)
from windfatigue.metocean.screening import in_time_order, usable_rows

REQUIRED = ("wind_speed", "wind_direction", "hs", "tp", "wave_direction")


def without_stand_ins(tables: list[Table]) -> list[Table]:
    """The tables without what a secondary name gave, where a file joined to them has the usual."""

    def usual(table: Table) -> set[str]:
        chosen = table.chosen.items()
        names = {n for n, c in chosen if not c.is_secondary or n in table.options.columns}
        return {"tp" if name == "tz" else name for name in names} & set(table.rows)

    kinds = {frozenset(usual(table)) for table in tables}
    kept = []
    for table in tables:
        own = usual(table)
        theirs = {name for kind in kinds if own and own.isdisjoint(kind) for name in kind}
        theirs |= {"wind_east", "wind_north"} if "wind_speed" in theirs else set()
        theirs |= {"wind_speed", "wind_direction"} if "wind_east" in theirs else set()
        if spare := (set(table.rows) - own) & theirs:
            keys = spare | ({"tz"} if "tp" in spare else set())
            fields: dict[str, Any] = {
                name: {key: value for key, value in getattr(table, name).items() if key not in keys}
                for name in ("chosen", "notes", "cautions", "flagged")
            }
            table = replace(table, rows=table.rows.drop(columns=list(spare)), **fields)
        kept.append(table)
    return kept


def combine(
    tables: list[Table], options: ReadOptions, counts: Counter[str]
) -> tuple[pd.DataFrame, bool]:
    """The usable rows with every required variable, and whether tables were joined in time."""
    tables = _split_by_instrument(list(map(_derive, tables)))
    check_options_are_used(tables, options)
    _check_variables(tables)
    groups: dict[frozenset[str], list[Table]] = {}
    for table in tables:
        groups.setdefault(frozenset(table.rows), []).append(table)
    _check_compatible(tables, groups)
    if is_joined := len(groups) > 1:
        check_zones(tables)
    parts = [[_screened(table, counts) for table in group] for group in groups.values()]
    if not tables[0].is_timed:
        rows = pd.concat(parts[0], ignore_index=True)
    else:
        series = [in_time_order(part, counts) for part in parts]
        rows = _join(series, options.time_tolerance, counts) if is_joined else series[0]
    return _from_components(rows), is_joined


def _screened(table: Table, counts: Counter[str]) -> pd.DataFrame:
    table, merged = gather_reports(table)
    table, calm = fill_calms(table)
    return usable_rows(table, counts, merged, calm)


def _derive(table: Table) -> Table:
    rows, options = _from_components(table.rows), table.options
    # A fixed value goes with its own kind, so that files of wind and of waves stay apart.
    for name, value in options.constants.items():
        kind = WIND if name in WIND else WAVES
        is_own = name in options.own.get("columns", ())
        if is_own or not table.is_timed or any(other in rows for other in kind):
            factor = options.tp_over_tz if name == "tz" else 1.0
            rows = rows.assign(**{"tp" if name == "tz" else name: value * factor})
    return replace(table, rows=rows)


def _from_components(rows: pd.DataFrame) -> pd.DataFrame:
    if not ("wind_east" in rows and "wind_north" in rows):
        return rows
    east, north = rows["wind_east"].to_numpy(), rows["wind_north"].to_numpy()
    direction = (np.degrees(np.arctan2(east, north)) + 180.0) % 360.0
    return rows.drop(columns=["wind_east", "wind_north"]).assign(
        wind_speed=np.hypot(east, north), wind_direction=direction
    )


def _split_by_instrument(tables: list[Table]) -> list[Table]:
    """NDBC's wind stations and wave buoys have each other's columns, with nothing in them."""
    split = []
    for table in tables:
        rows = table.rows
        for kind in (WIND, WAVES):
            names = [name for name in kind if name in rows]
            if names and len(names) < rows.shape[1] and rows[names].isna().all(axis=None):
                rows = rows.drop(columns=names)
        split.append(replace(table, rows=rows))
    has_wind = [any(name in table.rows for name in WIND) for table in split]
    has_waves = [any(name in table.rows for name in WAVES) for table in split]
    are_apart = all(wind != waves for wind, waves in zip(has_wind, has_waves, strict=True))
    return split if are_apart and any(has_wind) and any(has_waves) else tables


def _check_variables(tables: list[Table]) -> None:
    if not (lacking := _lacking({name for table in tables for name in table.rows})):
        return
    unused = list(dict.fromkeys(label for table in tables for label in table.unused))
    others = f" The columns not used are: {', '.join(unused[:40])}." if unused else ""
    remedy = f"name it with the option columns: {{{lacking[0]}: NAME}}"
    if lacking[0] == "tp" and (vague := [p for table in tables for p in table.unused_periods]):
        remedy = f"say which period '{vague[0]}' is, with the option {WHICH_PERIOD}, or Tp"
    raise InputError(
        f"{sources(tables)}: there is no column for {', '.join(lacking)}. Add a file that has it, "
        f"or {remedy}.{others}"
    )


def _lacking(names: set[str]) -> list[str]:
    derived = {"wind_speed", "wind_direction"} if {"wind_east", "wind_north"} <= names else set()
    return [name for name in REQUIRED if name not in names | derived]


def _check_compatible(tables: list[Table], groups: dict[frozenset[str], list[Table]]) -> None:
    for names, group in groups.items():
        for others, other_group in groups.items():
            if names & others and (lacking := sorted(others - names)):
                raise InputError(
                    f"{group[0].source}: there is no column for {', '.join(lacking)}, which "
                    f"{other_group[0].source} has. Files must hold the same variables, or none in "
                    "common. The option `columns` names a column, or leaves it out with null, "
                    "and `per_file` does so for some files only."
                )
    for table in tables:
        if not table.is_timed and (len(groups) > 1 or any(other.is_timed for other in tables)):
            raise InputError(
                f"{table.source}: it has no time stamps, so it cannot be joined to the other "
                "files. Name them with the option columns: {time: NAME}."
            )
        if "weight" in table.rows and not table.is_timed and len(tables) > 1:
            raise InputError(
                f"{table.source}: a scatter table must be the only file, since nothing says how "
                "its weights compare with another's."
            )
    winds = [
        table for table in tables if {"wind_speed", "wind_east", "wind_north"} & set(table.rows)
    ]
    if len({table.height for table in winds}) > 1:
        heights = {f"{t.height:g} m" if t.height else "no stated height": t.source for t in winds}
        found = ", ".join(f"{height} in {source}" for height, source in heights.items())
        raise InputError(f"The winds are at different heights: {found}. Set the option `height`.")


def _join(series: list[pd.DataFrame], tolerance: float, counts: Counter[str]) -> pd.DataFrame:
    """Each time of the sparsest series takes the nearest row of every other."""
    base, *others = sorted(series, key=lambda rows: (-_step(rows), "hs" not in rows))
    limit = pd.Timedelta(seconds=tolerance)
    nearest = [
        other.index.get_indexer(base.index, method="nearest", tolerance=limit) for other in others
    ]
    matched = np.logical_and.reduce([index >= 0 for index in nearest])
    if not matched.any():
        spans = "; ".join(f"{', '.join(s)} from {s.index[0]} to {s.index[-1]}" for s in series)
        raise InputError(
            f"The files have no time in common within the time_tolerance of {tolerance:g} s: "
            f"{spans}."
        )
    rows = base[matched]
    merged = surplus = 0
    kept, step = seconds(rows.index), usual_step(seconds(base.index))
    for other, index in zip(others, nearest, strict=True):
        rows = rows.assign(**{name: other[name].to_numpy()[index[matched]] for name in other})
        merged += len(np.unique(index[matched]))
        if usual_step(times := seconds(other.index)) < step:
            surplus += count_surplus(np.delete(times, index[matched]), kept, step)
    counts["rows_merged"] += merged
    if surplus:
        counts["rows_surplus_unmatched"] = surplus
    counts["rows_dropped_unmatched"] = sum(map(len, series)) - len(rows) - merged
    return rows


def _step(rows: pd.DataFrame) -> float:
    return float(np.median(np.diff(rows.index.asi8))) if len(rows) > 1 else np.inf
