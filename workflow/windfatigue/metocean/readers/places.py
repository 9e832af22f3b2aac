"""Where a file's rows were measured, held against the option `location`."""

import re
from dataclasses import dataclass

import numpy as np

from windfatigue.errors import InputError
from windfatigue.metocean.readers.units import fold

Place = tuple[float, float]

MAX_DISTANCE = 100.0  # km; ERA5's wave grid has a point every 56 km
FAR = 40.0  # km
AXES = (("latitude", "lat"), ("longitude", "lon", "long", "lng"))
_EARTH_RADIUS = 6371.0  # km
# In km. Positions at one time that differ by more than the first are two points. From one time
# to the next, a buoy swings on its mooring by less than the second.
_SAME_POINT, _SWING = 0.5, 5.0
_NUMBER = r"\d+(?:[.,]\d+)?"
_DEGREES = (
    rf"(?P<side>[nsew])? ?(?P<sign>[-+])?(?P<degrees>{_NUMBER})"
    rf"(?: ?(?:°|º|o\b|deg\w*)? ?(?:(?P<minutes>{_NUMBER}) ?['′’] ?"
    rf"(?:(?P<seconds>{_NUMBER}) ?(?:\"|′′|''))?)?)?"
    r" ?(?P<after>north|south|east|west|[nsew](?![a-z]))?"
)


@dataclass(frozen=True)
class Positions:
    """Each row's, or one for all rows."""

    latitude: np.ndarray
    longitude: np.ndarray


def distance(place: tuple, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """In km along a great circle, so longitudes may run to 180° or to 360°."""
    north, east = np.radians(latitude - place[0]), np.radians(longitude - place[1])
    shrink = np.cos(np.radians(latitude)) * np.cos(np.radians(place[0]))
    haversine = np.sin(north / 2) ** 2 + shrink * np.sin(east / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def place_name(place: Place) -> str:
    return f"latitude {place[0]:g}, longitude {place[1]:g}"


def parse_degrees(cell: str) -> float:
    """A latitude or longitude such as -3.5, 'W 3.5' or 3°30'W, and NaN for anything else."""
    found = re.fullmatch(_DEGREES, fold(cell).strip("'"))
    found = found or re.fullmatch(_DEGREES, fold(cell))
    return _degrees(found) if found else np.nan


def _degrees(found: re.Match[str]) -> float:
    parts = (found[name] or "0" for name in ("degrees", "minutes", "seconds"))
    size = sum(float(part.replace(",", ".")) / 60**i for i, part in enumerate(parts))
    side = (found["side"] or found["after"] or "n")[0]
    return -size if found["sign"] == "-" or side in "sw" else size


def axis_sign(unit: str) -> float:
    """-1 for degrees that count to the south or the west."""
    return -1.0 if re.search(r"(\b|_|deg)(s|south|w|west)\b", fold(unit)) else 1.0


def stated_place(title: str) -> Positions | None:
    """The position in a title, if it gives exactly one."""
    text = " | ".join(map(fold, title.splitlines()))
    found = []
    for names in AXES:
        key = rf"(?<![a-z])(?:{'|'.join(names)})(?P<unit> ?[(\[][^)\]]*[)\]])?[ :=,;]+"
        matches = re.finditer(rf"{key}{_DEGREES}(?![\d.]*\d|[ -]\d)", text)
        values = {axis_sign(match["unit"] or "") * _degrees(match) for match in matches}
        if len(values) != 1:
            return None
        found.append(np.array([values.pop()]))
    return Positions(*found)


def choose_rows(
    positions: Positions, times: np.ndarray | None, has_values: np.ndarray, location: Place | None
) -> tuple[Place | None, np.ndarray | None]:
    """The place that is read, and its rows if the file has other places too."""
    north, east = positions.latitude, positions.longitude
    # A receiver without a fix, and a form that nobody filled in, give 0 and 0.
    known = (abs(north) <= 90) & (abs(east) <= 360) & ((north != 0) | (east != 0))
    if not known.any():
        return None, None
    north, east = np.where(known, north, np.nan), np.where(known, east, np.nan)
    # The nearest to the median is a real position, also across the date line.
    middle = distance((np.median(north[known]), np.median(east[known])), north[known], east[known])
    place = (float(north[known][middle.argmin()]), float(east[known][middle.argmin()]))
    reach = _reach(place, north[known], east[known], times, known)
    rows = None
    if reach is not None:
        if location is None:
            raise InputError(
                f"it has several points, at latitudes {north[known].min():g} to "
                f"{north[known].max():g} and longitudes {east[known].min():g} to "
                f"{east[known].max():g}. Choose one with the option location: [latitude, longitude]"
            )
        at_sea = known & has_values if (known & has_values).any() else known
        nearest = int(np.where(at_sea, distance(location, north, east), np.inf).argmin())
        place = (float(north[nearest]), float(east[nearest]))
        rows = known & (distance(place, north, east) < reach)
    if location and (far := float(distance(location, *np.array(place)))) > MAX_DISTANCE:
        raise InputError(
            f"its records are from {place_name(place)}, which is {far:.0f} km from the location "
            f"{location[0]:g}, {location[1]:g}. The limit is {MAX_DISTANCE:g} km. To use them all "
            "the same, give this file that position as its `location` in the option `per_file`"
        )
    return place, rows


def _reach(
    middle: Place, north: np.ndarray, east: np.ndarray, times: np.ndarray | None, known: np.ndarray
) -> float | None:
    """The distance within which positions are one point's, or None if there is only one point."""
    if north.size == 1:
        return None
    if times is None:
        together = np.ones(north.size - 1, dtype=bool)
    else:
        order = np.argsort(times[known], kind="stable")
        north, east = north[order], east[order]
        together = np.diff(times[known][order]) == np.timedelta64(0, "s")
    hops = distance((north[:-1], east[:-1]), north[1:], east[1:])
    if (apart := together & (hops > _SAME_POINT)).any():
        # Neighbours in the file need not be the nearest points, so all count that are fixed.
        points = np.unique(np.column_stack([north, east]), axis=0)
        is_fixed = len(points) <= min(north.size / 2, 2000)
        gaps = distance((points[:, :1], points[:, 1:]), *points.T) if is_fixed else hops[apart]
        return float(gaps[gaps > _SAME_POINT].min() / 2)
    if (hops > _SWING).mean() > 0.2:  # stations that report at different minutes
        return float(hops[hops > _SWING].min() / 2)
    return FAR if (distance(middle, north, east) > FAR).mean() > 0.01 else None
