"""The lines above a table's header: prose, a table of positions, and a legend of the columns."""

from dataclasses import dataclass, field

import numpy as np

from windfatigue.metocean.readers.places import Place, Positions, parse_degrees
from windfatigue.metocean.readers.units import squeeze

_LEGEND = ["variablename", "standardname", "longname", "units"]  # as metocean-api writes it


@dataclass(frozen=True)
class Title:
    """`legend` has a column's standard name, long name and unit, by its label's letters."""

    text: str
    legend: dict[str, list[str]] = field(default_factory=dict)
    points: dict[str, Place] = field(default_factory=dict)

    def positions_of(self, identifiers: np.ndarray) -> Positions:
        places = [self.points.get(name.strip(), (np.nan, np.nan)) for name in identifiers]
        return Positions(*np.array(places).reshape(-1, 2).T)


def position_rows(rows: list[list[str]]) -> range:
    """The rows under a small header of their own that gives positions, as Open-Meteo's does."""
    for start, cells in enumerate(rows, start=1):
        keys = set(map(squeeze, cells))
        if {"latitude", "longitude"} <= keys and not keys & {"time", "date", "validtime"}:
            end = start
            while end < len(rows) and len(rows[end]) == len(cells) and "".join(rows[end]).strip():
                end += 1
            return range(start, end)
    return range(0)


def read_title(rows: list[list[str]]) -> Title:
    lines, points = [], {}
    legend: dict[str, list[str]] | None = None
    table = position_rows(rows)
    for number, cells in enumerate(rows):
        parts = [part.strip() for part in ";".join(cells).rstrip("; ").split(";")]
        if number in table:
            entry = dict(zip(map(squeeze, rows[table.start - 1]), cells, strict=True))
            place = parse_degrees(entry["latitude"]), parse_degrees(entry["longitude"])
            points[entry.get("locationid", "").strip()] = place
            lines += _as_lines(entry)
        elif list(map(squeeze, parts)) == _LEGEND:
            legend = {}
        elif legend is not None and len(parts) == len(_LEGEND):
            legend[squeeze(parts[0])] = ["" if part == "-" else part for part in parts[1:]]
        elif number + 1 not in table:
            lines.append(" ".join(cells))
    return Title("\n".join(lines), legend or {}, points)


def _as_lines(entry: dict[str, str]) -> list[str]:
    if "utcoffsetseconds" not in entry:
        return [f"{key}: {value}" for key, value in entry.items()]
    # Open-Meteo shifts a whole file by this one offset, whatever the zone's name.
    lines = [f"{key}: {entry[key]}" for key in ("latitude", "longitude")]
    return [*lines, f"utc offset (seconds): {entry['utcoffsetseconds']}"]
