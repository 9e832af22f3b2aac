"""NetCDF files: ERA5 by its short names, and any other by CF standard names."""

import re
from collections.abc import Hashable
from dataclasses import replace
from datetime import UTC
from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue.errors import InputError
from windfatigue.metocean.readers import flags
from windfatigue.metocean.readers.choice import choose_columns
from windfatigue.metocean.readers.grid import Point, find_point, has_track, station_positions
from windfatigue.metocean.readers.names import Column
from windfatigue.metocean.readers.netcdf_columns import (
    clock_of,
    describe_variables,
    prose,
    time_of,
)
from windfatigue.metocean.readers.netcdf_file import open_netcdf
from windfatigue.metocean.readers.options import ReadOptions
from windfatigue.metocean.readers.places import Place, choose_rows, place_name
from windfatigue.metocean.readers.table import Contents, Table, make_table
from windfatigue.metocean.readers.times import to_utc
from windfatigue.metocean.readers.vocabulary import MEAN_PERIOD
from windfatigue.metocean.readers.zones import Zone, settle_zone, stated_zone

_WAVES = ("hs", "tp", "tz", "wave_direction")


def find_sea_point(path: Path, options: ReadOptions) -> Place | None:
    """Where this file's waves are read. Winds have values over land too, so they follow."""
    with open_netcdf(path) as dataset:
        chosen = choose_columns(describe_variables(dataset, options), options)
        column = next((chosen[name] for name in _WAVES if name in chosen), None)
        if column is None:
            return None
        variable = dataset[column.label]
        time, clock = time_of(variable), clock_of(variable)
        if point := find_point(dataset, variable, time, options.location):
            return point.place
        positions = station_positions(dataset, time)
        if clock is None or not has_track(dataset, variable, time):
            return None
        has_values = ~np.isnan(_series(variable, column, None, time))
        return choose_rows(positions, clock.values, has_values, options.location)[0]


def read_netcdf(path: Path, options: ReadOptions, sea_point: Place | None) -> list[Table]:
    """One table for each time axis among the variables."""
    with open_netcdf(path) as dataset:
        columns = describe_variables(dataset, options)
        chosen = choose_columns(columns, options)
        if not chosen:
            is_period = any(column.variable == MEAN_PERIOD for column in columns)
            raise InputError(
                f"no variable is wind or waves by its name or standard name. Name them with the "
                f"option `columns`, from {', '.join(map(str, dataset.data_vars))}"
                + (", or say which mean period it has, as in units: {tp: Te}" if is_period else "")
            )
        by_axis: dict[Hashable | None, dict[str, Column]] = {}
        for name, column in chosen.items():
            by_axis.setdefault(time_of(dataset[column.label]), {})[name] = column
        return [
            _read_axis(dataset, time, columns, group, options, sea_point)
            for time, group in by_axis.items()
        ]


def _read_axis(
    dataset: xr.Dataset,
    time: Hashable | None,
    columns: list[Column],
    chosen: dict[str, Column],
    options: ReadOptions,
    sea_point: Place | None,
) -> Table:
    values, points, found = {}, {}, []
    for name, column in chosen.items():
        variable = dataset[column.label]
        follows = options.location and sea_point and name not in _WAVES and "lsm" not in dataset
        point = find_point(dataset, variable, time, sea_point if follows else options.location)
        values[name] = _series(variable, column, point, time)
        if point:
            points[f"{'waves' if name in _WAVES else 'wind'} at {place_name(point.place)}"] = point
        if (invalid := _beyond_valid_range(variable, values[name])).any():
            meanings = {"0": "valid", "1": "invalid"}
            found.append(flags.Flag(column, (name,), invalid.astype(int), meanings))
        for flag in _flags_of(dataset, name, column, columns, options):
            codes = _series(dataset[flag.column.label], column, point, time)
            found.append(replace(flag, codes=np.broadcast_to(codes, values[name].shape)))
    if len({len(series) for series in values.values()}) > 1:
        raise InputError(f"the variables {', '.join(values)} differ in length and have no times")
    times, zone, cautions = None, Zone(), {}
    if (clock := clock_of(variable)) is not None:
        zone = _zone(dataset, clock, options)
        times = to_utc(clock.dt.round("s").values, zone.offset)
    elif any(c.dtype.kind == "O" and "time" in str(n) for n, c in variable.coords.items()):
        cautions["time"] = (
            "The times are in a model's calendar, so the records are read without them."
        )
    positions = None if points else station_positions(dataset, time)
    title = prose(dataset.attrs)
    table = make_table(
        Contents(values, times, columns, chosen, title, found, positions, zone), options
    )
    return replace(
        table,
        notes=table.notes | {note: note for note in points},
        cautions=table.cautions | cautions,
        places=table.places + tuple(dict.fromkeys(point.place for point in points.values())),
        given_flags=table.given_flags.union(*(flags.given_names(f.column, options) for f in found)),
    )


def _flags_of(
    dataset: xr.Dataset, name: str, column: Column, columns: list[Column], options: ReadOptions
) -> list[flags.Flag]:
    """Those that the variable lists as ancillary or that bear its name, without their codes."""
    variable = dataset[column.label]
    listed = re.split(r"[\s,]+", str(variable.attrs.get("ancillary_variables", "")))
    known = {other.label: other for other in columns}
    beside = [
        known.get(str(label)) or Column(str(label), -1)
        for label, other in dataset.variables.items()
        if other.ndim and set(other.dims) <= set(variable.dims) and label != column.label
    ]
    by_name = flags.find_flags([column, *beside], {name: column}, options)
    found = []
    for other in beside:
        attributes = dataset[other.label].attrs
        meanings = _meanings(attributes)
        is_quality = flags.states_quality(meanings) or flags.flag_subject(other.label) is not None
        is_quality |= bool(re.search("(quality|status)_flag", str(attributes.get("standard_name"))))
        is_wanted = bool(flags.given_names(other, options)) or (
            is_quality and not flags.is_detail(other)
        )
        if other in by_name or (other.label in listed and is_wanted):
            has_bits = "flag_masks" in attributes and "flag_values" not in attributes
            meanings = meanings or flags.legend(other, other.remarks)
            found.append(flags.Flag(other, (name,), np.empty(0), meanings, has_bits))
    return found


def _beyond_valid_range(variable: xr.DataArray, values: np.ndarray) -> np.ndarray:
    """Of packed values, files disagree on whether the range is packed too, so it is not used."""
    attributes = variable.attrs
    ends = attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)
    bounds = np.ravel(attributes.get("valid_range", ends))
    is_packed = {"scale_factor", "add_offset"} & set(variable.encoding)
    if is_packed or bounds.size != 2 or bounds.dtype.kind not in "fiu" or bounds[0] >= bounds[1]:
        return np.zeros(values.shape, dtype=bool)
    return np.asarray((values < bounds[0]) | (values > bounds[1]))


def _meanings(attributes: dict) -> dict[str, str]:
    codes = attributes.get("flag_values", attributes.get("flag_masks", ()))
    codes = re.findall(r"-?\w+", codes) if isinstance(codes, str) else np.ravel(codes).tolist()
    words = re.findall(
        r"[^\s,;]+", " ".join(map(str, np.ravel(attributes.get("flag_meanings", ""))))
    )
    # Meanings that do not pair with the codes say nothing.
    return (
        dict(zip(map(flags.as_code, codes), words, strict=True)) if len(codes) == len(words) else {}
    )


def _zone(dataset: xr.Dataset, clock: xr.DataArray, options: ReadOptions) -> Zone:
    """CF's times are in UTC, unless their unit has an offset or an attribute says otherwise."""
    is_certain = bool(
        re.search(r"(?i)(z|utc|gmt|:\d\d(\.\d+)? ?[-+][\d:]+)$", str(clock.encoding.get("units")))
    )
    stated = stated_zone("\n".join(f"time {key}: {text}" for key, text in clock.attrs.items()))
    if not (stated.offset or stated.doubt):
        # A key such as local_time_zone gives the site's zone, not that of the times.
        key = r"(?i)time_?zone|utc_offset.*|time_(convention|reference)|comments?"
        said = [
            f"{name}: {text}" for name, text in dataset.attrs.items() if re.fullmatch(key, name)
        ]
        stated = stated_zone("\n".join(said))
    if is_certain or not (stated.offset or stated.doubt):
        stated = Zone(UTC)
    return settle_zone(stated, is_certain, options.time_zone, "time_zone" in options.own)


def _series(
    variable: xr.DataArray, column: Column, point: Point | None, time: Hashable | None
) -> np.ndarray:
    """The values of a variable, or of its flag, at the point and at the column's level."""
    index = dict(point.index) if point else {}
    index |= dict([column.level]) if column.level else {}
    series = variable.isel(index, missing_dims="ignore")
    others = [dim for dim, size in series.sizes.items() if size > 1 and dim not in (time, "expver")]
    if len(others) > (time is None):
        raise InputError(
            f"{variable.name} also runs along {', '.join(map(str, others))}. Save a file with one "
            "entry of each"
        )
    try:
        series = series.load()
    except (OSError, RuntimeError) as error:
        raise InputError(f"the NetCDF file is damaged or cut short ({error})") from None
    if "expver" in series.dims:  # ERA5 and its preliminary release, of which each time has one
        series = series.sortby("expver")
        merged = series.isel(expver=0, drop=True)
        for i in range(1, series.sizes["expver"]):
            merged = merged.fillna(series.isel(expver=i, drop=True))
        series = merged
    is_number = series.dtype.kind in "fiub"
    return np.array(series.values, dtype=float if is_number else object).ravel()
