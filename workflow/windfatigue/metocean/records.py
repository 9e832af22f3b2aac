"""A site's measured records: complete rows in time order, with a count of those left out."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windfatigue.errors import InputError
from windfatigue.metocean.agreement import place_cautions, zone_cautions
from windfatigue.metocean.calms import CALM_SEA, CALM_WIND
from windfatigue.metocean.joining import combine, without_stand_ins
from windfatigue.metocean.paths import Paths, expand_paths
from windfatigue.metocean.readers.files import read_files
from windfatigue.metocean.readers.options import TIME_TOLERANCE, TP_OVER_TZ, Flags, ReadOptions
from windfatigue.metocean.readers.table import Table
from windfatigue.metocean.record_warnings import record_warnings
from windfatigue.variables import SITE_ATTRIBUTES, SITE_VARIABLES

__all__ = ["read_records", "record_warnings"]

_ALWAYS_COUNTED = ("read", "dropped_missing", "dropped_implausible", "dropped_repeated")
_MOST_BINS = 60


def read_records(
    paths: Paths,
    *,
    columns: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    height: float | None = None,
    location: tuple[float, float] | None = None,
    time_tolerance: float = TIME_TOLERANCE,
    time_format: str | None = None,
    decimal: str | None = None,
    tp_over_tz: float = TP_OVER_TZ,
    tp_over_tm: float | None = None,
    time_zone: str | None = None,
    flags: Flags | None = None,
    per_file: Mapping[str, Mapping[str, Any]] | None = None,
) -> xr.Dataset:
    """The complete records in NDBC, NORA10, CSV, TSV, xlsx or NetCDF files, as measured.

    `paths` is a path, a glob pattern or a list of either; text may be gzipped. Files with the same
    variables follow one another, and files of wind and of waves are joined in time. The options
    say what the files do not:

    - `columns`: the column of each variable, as in `{"hs": "VHM"}`. Other keys keep extra columns.
      `"=270"` is a fixed value, and None reads no column.
    - `units`: as in `{"wind_speed": "knots", "wave_direction": "rad towards"}`. It also says
      what a column is: `{"wind_std": "%"}` a turbulence intensity, `{"tp": "Te"}` a mean period.
    - `height`: in m; the nearest of several wind heights is read (by default, nearest 150 m).
    - `location`: latitude and longitude; of several points, the nearest at sea is read.
    - `time_tolerance`: in s; how far apart in time joined rows may be.
    - `time_format`, `decimal`: settle 01/02/2024 and 1.234, if the file does not.
    - `tp_over_tz`, `tp_over_tm`: turn a zero-crossing period, or Tm01 or Te, into Tp.
    - `time_zone`: of times that state none, as in `"UTC+1"` or `"Europe/Oslo"`.
    - `flags`: the quality flags to keep, as in `{"*_QC": [1, 2]}`. None ignores that flag.
    - `per_file`: other options for some files, as in `{"mast*.csv": {"time_zone": "UTC+1"}}`.

    The result runs along `time` (UTC, sorted), or along `record` without time stamps. It is in SI
    units, with directions in [0, 360) that wind and waves come from. A scatter table adds `weight`,
    which sums to 1. The attribute `rows_read` is the sum of `rows_kept`, `rows_merged` (if files
    were joined) and every `rows_dropped_*`; `notes` says how each column was read; and
    `measurement_height` is there if the files state it.

    Raises `InputError` if any file is unreadable, ambiguous, malformed or without a usable row.

    >>> from pathlib import Path
    >>> header = "time,wind speed (knots),wind dir (deg),Hs (m),Tp (s),wave dir (deg)"
    >>> _ = Path("buoy.csv").write_text(f"{header}\\n2024-01-31 12:00,20,270,1.5,7,260\\n")
    >>> print(f"{read_records('buoy.csv')['wind_speed'].item():.2f} m/s")
    10.29 m/s
    """
    options = ReadOptions(
        columns or {},
        units or {},
        height,
        location,
        time_tolerance,
        time_format,
        decimal,
        tp_over_tz,
        tp_over_tm,
        time_zone,
        flags or {},
        per_file or {},
    )
    files = expand_paths(paths)
    tables = without_stand_ins(read_files(files, options))
    counts = Counter({f"rows_{name}": 0 for name in (*_ALWAYS_COUNTED, "conflicting")})
    rows, is_joined = combine(tables, options, counts)
    notes = [note for table in tables for note in table.notes.values()]
    notes += [f"{n} is fixed at {v:g}" for t in tables for n, v in t.options.constants.items()]
    if calms := counts.get("rows_calm"):
        notes.append(
            f"{calms:,} calms (Hs up to {CALM_SEA} m, or wind up to {CALM_WIND} m/s) take what "
            "they lack from the nearest row"
        )
    cautions = [caution for table in tables for caution in table.cautions.values()]
    cautions += [*zone_cautions(tables, is_joined), *place_cautions(tables)]
    cautions += _assumptions(rows, tables)
    attributes: dict[str, Any] = {
        "source_files": "\n".join(map(str, files)),
        "rows_kept": len(rows),
        **counts,
        "notes": "\n".join(dict.fromkeys(notes)),
    }
    if cautions:
        attributes["cautions"] = "\n".join(dict.fromkeys(cautions))
    if "rows_merged" in counts:
        attributes["time_tolerance"] = float(time_tolerance)
    winds = [table for table in tables if {"wind_speed", "wind_east"} & set(table.chosen)]
    if stated := next((table.height for table in winds if table.height), None):
        attributes["measurement_height"] = stated
    return _to_dataset(rows, tables, options).assign_attrs(attributes)


def _assumptions(rows: pd.DataFrame, tables: list[Table]) -> list[str]:
    cautions, options = [], tables[0].options
    if "weight" in rows:
        total, are_counts = rows["weight"].sum(), (rows["weight"] % 1 == 0).all()
        if not are_counts and min(abs(total - 1), abs(total / 100 - 1)) > 0.01:
            cautions.append(
                f"The weights sum to {total:.4g}, not to 1 or 100, and were scaled to 1. Check "
                "that no bin is missing."
            )
    elif not tables[0].is_timed and tables[0].unused_numbers and "weight" not in options.columns:
        doubt = (
            f"{tables[0].source} has no time stamps or weights that are recognised, and unused "
            f"columns: {', '.join(tables[0].unused_numbers[:20])}. Set the option columns: "
            "{weight: NAME} or {time: NAME}, or {weight: null} if all rows are equally likely."
        )
        # Few distinct values mark a scatter table, whose bins must not be weighted equally.
        if max(rows["wind_speed"].nunique(), rows["hs"].nunique()) <= _MOST_BINS:
            raise InputError(doubt)
        cautions.append(doubt)
    return cautions


def _to_dataset(rows: pd.DataFrame, tables: list[Table], options: ReadOptions) -> xr.Dataset:
    dimension = "time" if tables[0].is_timed else "record"
    described = {name: dict(SITE_ATTRIBUTES[name]) for name in SITE_VARIABLES if name in rows}
    for name in options.extras:
        found = [table.chosen[name] for table in tables if name in table.chosen]
        stated = {column.unit_text for column in found} - {""}
        if len(stated) > 1:
            raise InputError(f"The files give {name} in different units: {', '.join(stated)}.")
        described[name] = {"long_name": found[0].label if found else name}
        described[name] |= {"units": stated.pop()} if stated else {}
    if "weight" in rows:
        rows = rows.assign(weight=rows["weight"] / rows["weight"].sum())
        described["weight"] = {"units": "1", "long_name": "probability of the record"}
    dataset = xr.Dataset(
        {name: (dimension, np.array(rows[name]), attrs) for name, attrs in described.items()}
    )
    if dimension == "record":
        return dataset
    time = rows.index.to_numpy().astype("datetime64[ns]")
    return dataset.assign_coords(time=("time", time, {"standard_name": "time"}))
