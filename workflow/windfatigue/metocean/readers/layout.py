"""What a table's header, and the rows just under it, say of its columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from windfatigue.errors import InputError
from windfatigue.metocean.readers import dialects
from windfatigue.metocean.readers.choice import choose_columns
from windfatigue.metocean.readers.evidence import borne_out
from windfatigue.metocean.readers.flags import find_flags
from windfatigue.metocean.readers.header import count_numbers, labels_of
from windfatigue.metocean.readers.names import Column, describe_all, with_attributes
from windfatigue.metocean.readers.options import TIME_KEYS, ReadOptions
from windfatigue.metocean.readers.places import AXES
from windfatigue.metocean.readers.title import Title
from windfatigue.metocean.readers.units import fold, parse_unit, squeeze

Row = tuple[int, list[str]]  # the number of the line, and its cells
_SAMPLE_ROWS = 200
_NUMERIC_UNITS = ("1", "0-360", "1e-3", "0.001", "1e-6", "1/s", "1/m", "0-1")


@dataclass(frozen=True)
class Layout:
    """`axes` are the latitude and longitude. `point` refers to a position in the title.

    `level` may give the height of each row's wind.
    """

    labels: list[str]
    columns: list[Column]
    chosen: dict[str, Column]
    flags: dict[Column, tuple[str, ...]]
    axes: tuple[Column, ...]
    point: Column | None
    zone: Column | None
    level: Column | None
    under_header: list[list[str]]
    is_standard: bool

    @property
    def beside(self) -> list[Column]:
        """The columns that are read to judge the chosen ones."""
        return [*self.flags, *self.axes, *filter(None, (self.point, self.zone, self.level))]


def read_layout(
    header: Row, rows: Iterator[Row], title: Title, options: ReadOptions
) -> tuple[Layout, Iterator[Row]]:
    """The layout, and the rows of data."""
    units, rows = _take_units(header, rows)
    first = list(islice(rows, _SAMPLE_ROWS))
    under_header = [units] if units else []
    if units and first and dialects.is_processing_row(first[0][1]):
        under_header.append(first.pop(0)[1])
    labels = _trim(labels_of(header[1]))
    is_standard = dialects.is_ndbc(labels) or dialects.is_nora10(labels)
    if dialects.is_nora10(labels):
        labels = dialects.name_nora10_seas(labels)
    columns = _describe(labels, under_header, title)
    samples = {i: [row[i] for _, row in first if i < len(row)] for i in range(len(labels))}
    columns = borne_out(columns, samples, title.text)
    if is_standard:
        columns = [dialects.with_standard_units(column) for column in columns]
    try:
        dialects.check_ndbc_date(labels)
        chosen = choose_columns(columns, options)
        if set(chosen) <= set(TIME_KEYS):
            raise InputError(
                f"no column of wind or waves is left among {', '.join(labels[:40])}. Check the "
                "option `columns`"
            )
    except InputError as cause:
        raise InputError(f"line {header[0]}: {cause}") from None
    point = next((c for c in columns if c.key == "locationid" and len(title.points) > 1), None)
    zone = next((c for c in columns if re.fullmatch("timezone|utcoffset.*", c.key)), None)
    flags = find_flags(columns, chosen, options)
    axes, level = _axes(columns), _level(columns, chosen)
    layout = Layout(
        labels, columns, chosen, flags, axes, point, zone, level, under_header, is_standard
    )
    return layout, chain(first, rows)


def _describe(labels: list[str], under_header: list[list[str]], title: Title) -> list[Column]:
    legend = [title.legend.get(squeeze(label), ["", "", ""]) for label in labels]
    columns = describe_all(labels, under_header[0] if under_header else [e[2] for e in legend])
    columns = [
        with_attributes(column, standard_name, long_name, "")
        if standard_name or long_name
        else column
        for column, (standard_name, long_name, _) in zip(columns, legend, strict=True)
    ]
    if len(under_header) > 1:
        columns = list(map(dialects.with_processing, columns, under_header[1] + [""] * len(labels)))
    if dialects.is_ndbc(labels):
        columns = [dialects.without_foreign_names(column) for column in columns]
    return dialects.with_customs(columns, title.text)


def _axes(columns: list[Column]) -> tuple[Column, ...]:
    found = []
    for names in AXES:
        key = rf"(gps|station|site)?({'|'.join(names)})(deg(rees)?)?(n|north|e|east)?"
        found += [column for column in columns if re.fullmatch(key, column.key)][:1]
    return tuple(found) if len(found) == len(AXES) else ()


def _level(columns: list[Column], chosen: dict[str, Column]) -> Column | None:
    speed = chosen.get("wind_speed") or chosen.get("wind_east")
    if speed is None or speed.height:
        return None
    key = r"(measurement|sensor)?(height|altitude)(aboveground|agl|amsl)?m?"
    free = [column for column in columns if column not in chosen.values()]
    return next((column for column in free if re.fullmatch(key, column.key)), None)


def _take_units(header: Row, rows: Iterator[Row]) -> tuple[list[str] | None, Iterator[Row]]:
    for number, cells in rows:
        if not "".join(cells).strip():
            continue
        units = labels_of(cells[1:] if cells[0] == "#" and len(cells) > len(header[1]) else cells)
        # TS is the unit of a Campbell logger's time stamps.
        known = sum(bool(parse_unit(unit).kind) for unit in units) + (fold(cells[0]) == "ts")
        is_remark = cells[0].startswith("#") and known < 2
        has_values = count_numbers([unit for unit in units if fold(unit) not in _NUMERIC_UNITS])
        if is_remark or has_values or not known:
            return None, chain([(number, cells)], rows)
        if len(units) < len(_trim(header[1])) or len(_trim(units)) > len(header[1]):
            raise InputError(
                f"line {number}: the line of units has {len(units)} entries, the header "
                f"{len(header[1])}"
            )
        return units + [""] * len(header[1]), rows
    return None, rows


def _trim(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)]
