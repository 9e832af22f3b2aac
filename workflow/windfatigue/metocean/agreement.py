"""Whether the options took effect, and whether the files agree in their zones and places."""

from itertools import combinations

import numpy as np

from windfatigue.errors import InputError, suggest
from windfatigue.metocean.readers.options import TIME_KEYS, ReadOptions, names_file
from windfatigue.metocean.readers.places import FAR, MAX_DISTANCE, distance, place_name
from windfatigue.metocean.readers.table import Table

_ZONE_REMEDY = (
    "Set the option `time_zone`, for all files or in `per_file`, to an offset such as UTC+1 or, "
    "for a clock that follows summer time, a name such as Europe/Oslo."
)


def sources(tables: list[Table]) -> str:
    return ", ".join(dict.fromkeys(table.source for table in tables))


def check_options_are_used(tables: list[Table], options: ReadOptions) -> None:
    """An option for all files must apply to one of them, and so must each entry of `per_file`."""
    _check_used(tables, options, options)
    for pattern, entry in options.per_file.items():
        keys = ("columns", "units", "flags", "time_zone")
        own = ReadOptions(**{key: entry[key] for key in keys if entry.get(key) is not None})
        _check_used([table for table in tables if names_file(pattern, table.path)], own, options)


def _check_used(tables: list[Table], given: ReadOptions, options: ReadOptions) -> None:
    labels = [label for table in tables for label in table.unused]
    labels += [column.label for table in tables for column in table.chosen.values()]
    for name, label in given.columns.items():
        # Where all files have their own, the entry for all files only declares an extra column.
        under = [table for table in tables if table.options.columns[name] == label]
        if not label or name in given.constants or (not under and name in options.extras):
            continue
        if not any(name in table.chosen and table.chosen[name].is_named(label) for table in under):
            is_there = label in labels and (name in TIME_KEYS or not under)
            raise InputError(
                f"{sources(tables)}: the column '{label}', which the option `columns` gives for "
                f"{name}, {'is not needed' if is_there else 'is not there'}. "
                f"{suggest(label, labels)}"
            )
    read = {name for table in tables for name in table.chosen}
    for name in given.units:
        if name not in read and not (name == "time" and "date" in read):
            raise InputError(
                f"{sources(tables)}: the option `units` names {name}, but no column is that."
            )
    for name in given.flags:
        if not any(name in table.given_flags for table in tables):
            raise InputError(
                f"{sources(tables)}: the option `flags` names '{name}', but no column is that. "
                f"{suggest(name, labels)}"
            )
    if given.time_zone is not None and not any(table.zone.follows_option for table in tables):
        raise InputError(
            f"{sources(tables)}: the option `time_zone` has no effect, since each file has no "
            "times or states another zone. To overrule a title, give the option in `per_file`."
        )


def check_zones(tables: list[Table]) -> None:
    """For files that are joined in time, where an hour's error pairs the wrong wind and waves."""
    for table in tables:
        if table.zone.doubt and len({other.source for other in tables}) > 1:
            raise InputError(
                f'{table.source}: it says "{table.zone.doubt}", which does not settle the zone '
                f"of its times, and it is joined to other files in time. {_ZONE_REMEDY}"
            )


def zone_cautions(tables: list[Table], is_joined: bool) -> list[str]:
    cautions = [
        f'The times of {table.source} were read as UTC, though it says "{table.zone.doubt}". '
        f"{_ZONE_REMEDY}"
        for table in tables
        if table.zone.doubt
    ]
    has_local = any(str(table.zone.offset) not in ("None", "UTC") for table in tables)
    unstated = [t for t in tables if not t.zone.offset and (has_local or t.zone.is_logger)]
    if is_joined and unstated:
        cause = "other files are in local time" if has_local else "loggers often keep local time"
        cautions.append(
            f"No time zone is stated in {sources(unstated)}, so UTC is taken, though {cause}. The "
            "option `time_zone` confirms or corrects this."
        )
    return cautions


def place_cautions(tables: list[Table]) -> list[str]:
    cautions = []
    for table in tables:
        for place in table.places if table.options.location else ():
            if (far := float(distance(table.options.location or (), *np.array(place)))) > FAR:
                cautions.append(
                    f"The point read, {place_name(place)}, is {far:.0f} km from the location."
                )
    asking = [table for table in tables if table.options.location]
    if asking and not any(table.places for table in asking):
        cautions.append(
            f"No position is stated in {sources(asking)}, so the option `location` has no effect."
        )
    places = {place: table.source for table in tables for place in table.places}
    for one, other in combinations(places, 2):
        if (far := float(distance(one, *np.array(other)))) > MAX_DISTANCE:
            return [*cautions, f"{places[one]} and {places[other]} are {far:.0f} km apart."]
    return cautions
