"""A NetCDF file's variables as columns: what each is, at which level, and along which times."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from windfatigue.metocean.readers.dialects import with_customs
from windfatigue.metocean.readers.evidence import borne_out
from windfatigue.metocean.readers.names import Column, describe_all, with_attributes
from windfatigue.metocean.readers.options import TIME_KEYS, ReadOptions
from windfatigue.metocean.readers.units import KINDS, parse_unit

_HEIGHT_NAMES = ("height", "heightaboveground", "height_above_mean_sea_level", "altitude")
_PROSE = re.compile(r"(?i)comment|descr|note|conven|dir|positive|datum|^title$|^units$|^reference$")


def prose(attributes: Mapping[Any, Any]) -> str:
    """The attributes in which a file may state a unit or a convention in its own words."""
    said = {str(key): text for key, text in attributes.items() if isinstance(text, str)}
    return "\n".join(f"{key}: {text}" for key, text in said.items() if _PROSE.search(key))


def describe_variables(dataset: xr.Dataset, options: ReadOptions) -> list[Column]:
    """A column for each numeric variable at each of its levels."""
    names = [str(name) for name in dataset.data_vars if dataset[name].dtype.kind in "fiu"]
    units = [str(dataset[name].attrs.get("units", "")) for name in names]
    is_timed = any(time_of(variable) for variable in dataset.data_vars.values())
    columns = []
    for column in describe_all(names, units):
        variable = dataset[column.label]
        standard, long = (
            str(variable.attrs.get(key, "")) for key in ("standard_name", "long_name")
        )
        column = with_attributes(column, standard, long, prose(variable.attrs))
        if any("freq" in str(dim).lower() for dim in variable.dims):  # a spectrum, as CDIP's
            column = replace(column, variable=None)
        if column.variable in TIME_KEYS or (is_timed and column.variable == "weight"):
            continue
        levels = heights_of(variable)
        is_named = any(name and column.is_named(name) for name in options.columns.values())
        if levels is None and (is_named or column.gives in KINDS):
            columns += _at_depths(dataset, column)
        # A scalar coordinate is attached to every variable, even those named for another height.
        elif levels is None or (levels.ndim == 0 and column.height):
            columns.append(column)
        else:
            columns += [
                replace(column, height=float(height) or None, level=(str(levels.dims[0]), i))
                if levels.ndim
                else replace(column, height=float(height) or None)
                for i, height in enumerate(levels.values.ravel())
            ]
    source = " ".join(str(text) for text in dataset.attrs.values())
    source += " ECMWF" if {"valid_time", "expver"} & set(dataset.variables) else ""
    return borne_out(with_customs(columns, source), {}, source)


def _at_depths(dataset: xr.Dataset, column: Column) -> list[Column]:
    """A buoy's sensors share one axis of depths, on which each has values at its own."""
    variable = dataset[column.label]
    time = time_of(variable)
    dims = [dim for dim, size in variable.sizes.items() if size > 1 and dim != time]
    depths = [
        dataset[name]
        for name, other in dataset.variables.items()
        if str(name).lower() in ("deph", "depth") or other.attrs.get("standard_name") == "depth"
        if set(dims) <= set(other.dims) <= set(variable.dims) and other.dtype.kind in "fiu"
    ]
    is_vertical = len(dims) == 1 and str(dims[0]).lower() in ("depth", "deph", "z", "level")
    if time is None or not is_vertical:
        return [column]
    others = [dim for dim in variable.dims if dim != dims[0]]
    filled = np.flatnonzero(variable.notnull().any(others).values).tolist() or [0]
    found = []
    for index in filled:
        height = column.height
        if depths and (column.gives or "").startswith("wind"):
            sign = 1.0 if depths[0].attrs.get("positive") == "up" else -1.0
            above = sign * float(depths[0].isel({dims[0]: index}).median())
            height = round(above, 3) if above > 0 else height
        found.append(replace(column, height=height, level=(str(dims[0]), index)))
    # Without heights, nothing says which of several levels to read.
    return found if len(found) == 1 or all(level.height for level in found) else [column]


def heights_of(variable: xr.DataArray) -> xr.DataArray | None:
    found = [
        coordinate
        for name, coordinate in variable.coords.items()
        if coordinate.ndim <= 1
        and (coordinate.ndim == 0 or coordinate.dims[0] != time_of(variable))
        and (
            str(name).lower() in _HEIGHT_NAMES[:2]
            or coordinate.attrs.get("standard_name") in _HEIGHT_NAMES[:3]
        )
    ]
    # xarray attaches all scalar coordinates, but the variable's own list says which is meant.
    if (own := variable.encoding.get("coordinates")) is not None:
        found = [level for level in found if level.ndim or level.name in own.split()]
    found = [level for level in found if level.ndim] or found
    if len(found) != 1:
        return None
    unit = parse_unit(str(found[0].attrs.get("units", "m")))
    return found[0] * unit.factor if unit.kind == "length" and unit.factor else None


def time_of(variable: xr.DataArray) -> Hashable | None:
    clock = clock_of(variable)
    return None if clock is None else clock.dims[0]


def clock_of(variable: xr.DataArray) -> xr.DataArray | None:
    clocks = [c for c in variable.coords.values() if c.dtype.kind == "M" and c.ndim == 1]
    # Beside a forecast's start, `valid_time` is the time that the values are for.
    return max(clocks, key=lambda clock: (clock.size, clock.name == "valid_time"), default=None)
