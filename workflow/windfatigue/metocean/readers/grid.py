"""The point of a NetCDF variable's grid that is nearest to a place and at sea."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from windfatigue.errors import InputError
from windfatigue.metocean.readers import limits
from windfatigue.metocean.readers.places import MAX_DISTANCE, Positions, distance, parse_degrees

_PROBES = 8


@dataclass(frozen=True)
class Point:
    index: dict[Hashable, int]
    place: tuple[float, float]


def find_point(
    dataset: xr.Dataset,
    variable: xr.DataArray,
    time: Hashable | None,
    location: tuple[float, float] | None,
) -> Point | None:
    """The nearest point where `variable` has values, or None if it is not on a grid."""
    axes = [_find_axis(dataset, variable, names) for names in (_LATITUDE, _LONGITUDE)]
    if axes[0] is None or axes[1] is None or has_track(dataset, variable, time):
        return None
    # A buoy's position may be given at every time.
    fixed = [
        axis.median([time]) if time in axis.dims else axis for axis in axes if axis is not None
    ]
    sizes = {**fixed[0].sizes, **fixed[1].sizes}
    if np.prod(list(sizes.values()), dtype=float) > limits.MAX_GRID_POINTS:
        raise InputError(f"the grid has over {limits.MAX_GRID_POINTS:,} points, which is the limit")
    latitude, longitude = xr.broadcast(*(axis.reset_coords(drop=True) for axis in fixed))
    dims = latitude.dims
    north, east = latitude.values.ravel().astype(float), longitude.values.ravel().astype(float)
    if location is None:
        if north.size > 1:
            raise InputError(
                f"it has {north.size:,} points, at latitudes {north.min():g} to {north.max():g} "
                f"and longitudes {east.min():g} to {east.max():g}. Choose one with the option "
                "location: [latitude, longitude]"
            )
        return Point(dict.fromkeys(dims, 0), (north[0], east[0]))
    distances = distance(location, north, east)
    near = np.flatnonzero(distances <= MAX_DISTANCE)
    for flat in near[np.argsort(distances[near], kind="stable")]:
        index = dict(zip(dims, map(int, np.unravel_index(flat, latitude.shape)), strict=True))
        if _has_values(variable.isel(index), time) and not _is_land(dataset, index):
            return Point(index, (north[flat], east[flat]))
    raise InputError(
        f"{variable.name} has no sea point within {MAX_DISTANCE:g} km of the location "
        f"{location[0]:g}, {location[1]:g}. The grid has latitudes {north.min():g} to "
        f"{north.max():g} and longitudes {east.min():g} to {east.max():g}"
    )


_LATITUDE = ("latitude", "lat", "degrees_north", "metadeploylatitude")
_LONGITUDE = ("longitude", "lon", "degrees_east", "metadeploylongitude")


def has_track(dataset: xr.Dataset, variable: xr.DataArray, time: Hashable | None) -> bool:
    """Whether it has one position for each time, as a buoy and a table of stations have."""
    axes = [_find_axis(dataset, variable, names) for names in (_LATITUDE, _LONGITUDE)]
    return all(axis is not None and axis.dims == (time,) for axis in axes)


def station_positions(dataset: xr.Dataset, time: Hashable | None) -> Positions:
    """Of a file without a grid: a position for each time if it has them, or else its one."""
    found = []
    for names in (_LATITUDE, _LONGITUDE):
        axes = [axis for axis in _axes(dataset, names) if axis.ndim <= 1 and axis.size]
        # Copernicus gives a buoy's positions a dimension of their own, as long as that of time.
        along = [axis for axis in axes if axis.dims == (time,)] or [
            axis for axis in axes if axis.ndim and axis.size == dataset.sizes.get(time)
        ]
        if along:
            found.append(along[0].values.astype(float))
        elif axes:
            found.append(np.array([float(axes[0].median())]))
        else:
            key = rf"(?i)(geospatial_|site_|station_)?({names[0]}|{names[1]})(_m(in|ax))?"
            said = [str(text) for name, text in dataset.attrs.items() if re.fullmatch(key, name)]
            degrees = [parse_degrees(text) for text in said]
            # Wide bounds are those of a domain that this point was cut from.
            is_point = degrees and np.ptp(degrees) < 0.5
            found.append(np.array([np.mean(degrees) if is_point else np.nan]))
    return Positions(*np.broadcast_arrays(*found))


def _axes(dataset: xr.Dataset, names: tuple[str, ...]) -> list[xr.DataArray]:
    axes = []
    for name, axis in dataset.variables.items():
        standard = str(axis.attrs.get("standard_name"))
        # Some files give directions the unit of a latitude.
        is_direction = "dir" in f"{name} {standard}".lower()
        said = (str(name).lower(), standard, None if is_direction else axis.attrs.get("units"))
        if any(str(word) in names for word in said) and axis.dtype.kind in "fiu":
            axes.append(dataset[name])
    return axes


def _find_axis(
    dataset: xr.Dataset, variable: xr.DataArray, names: tuple[str, ...]
) -> xr.DataArray | None:
    return next((a for a in _axes(dataset, names) if set(a.dims) <= set(variable.dims)), None)


def _has_values(series: xr.DataArray, time: Hashable | None) -> bool:
    """A few times are enough to tell land, and a whole series is slow to read from a grid."""
    if time in series.dims and series.sizes[time]:
        probes = np.linspace(0, series.sizes[time] - 1, _PROBES).astype(int)
        series = series.isel({time: np.unique(probes)})
    return bool(series.notnull().any())


def _is_land(dataset: xr.Dataset, index: dict[Hashable, int]) -> bool:
    """By ERA5's land-sea mask, if it is in the file and on this grid."""
    if "lsm" not in dataset or not set(index) <= set(dataset["lsm"].dims):
        return False
    mask = dataset["lsm"].isel(index)
    return bool(mask.isel(dict.fromkeys(mask.dims, 0)) > 0.5)
