"""Tables with a row for each value, as Copernicus exports its buoys, as one row for each time."""

import math
from collections.abc import Iterator
from functools import lru_cache

from windfatigue.errors import InputError
from windfatigue.metocean.readers.names import describe
from windfatigue.metocean.readers.numbers import BadCell, parse_small
from windfatigue.metocean.readers.places import parse_degrees
from windfatigue.metocean.readers.units import KINDS, fold, squeeze

_PLACE = ("time", "latitude", "longitude", "platformid")


def is_long_form(header: list[str]) -> bool:
    return {"variable", "value", "time"} <= set(map(squeeze, header))


def fold_long_form(
    header: tuple[int, list[str]], rows: Iterator[tuple[int, list[str]]]
) -> tuple[tuple[int, list[str]], Iterator[tuple[int, list[str]]]]:
    keys = list(map(squeeze, header[1]))
    place_keys = [key for key in _PLACE if key in keys]
    columns: dict[str, None] = {}
    labels: dict[str, str] = {}  # the first spelling of each
    folded: dict[tuple[str, ...], tuple[int, list[str], dict[str, str]]] = {}
    for line, cells in rows:
        if not "".join(cells).strip() or cells == header[1] or cells[0].startswith("#"):
            continue
        if len(cells) != len(keys):
            raise InputError(
                f"line {line}: the row has {len(cells)} values, the header {len(keys)}"
            )
        entry = dict(zip(keys, map(str.strip, cells), strict=True))
        try:
            label = _label(entry["variable"], entry.get("depth", ""))
        except BadCell as cause:
            raise InputError(f"line {line}: depth is '{entry['depth']}', which {cause}") from None
        label = labels.setdefault(fold(label), label)
        unit = entry.get("units") or entry.get("unit")
        new = {f"{label} ({unit})" if unit else label: entry["value"]}
        new |= {f"{label}_QC": entry["valueqc"]} if "valueqc" in entry else {}
        key = (entry["time"], *_station(*(entry.get(name, "") for name in _PLACE[1:])))
        values = folded.setdefault(key, (line, [entry[name] for name in place_keys], {}))[2]
        if any(values.setdefault(name, value) != value for name, value in new.items()):
            raise InputError(f"line {line}: {label} has a second value at {entry['time']}")
        columns |= dict.fromkeys(new)
    wide = (
        (line, [*place, *(values.get(column, "") for column in columns)])
        for line, place, values in folded.values()
    )
    return (header[0], [*place_keys, *columns]), wide


def _station(latitude: str, longitude: str, platform: str) -> tuple[str, ...]:
    if platform:
        return (squeeze(platform),)
    return str(parse_degrees(latitude)), str(parse_degrees(longitude))


@lru_cache(maxsize=1024)
def _label(variable: str, depth_cell: str) -> str:
    gives, depth = describe(variable).gives or "", parse_small(depth_cell)
    if gives.startswith("wind") and depth < 0:
        return f"{variable} {-depth:g}m"
    is_plain = gives in KINDS or not depth or math.isnan(depth)
    return variable if is_plain else f"{variable} at depth {depth:g}"
