"""From rows of cells under a header to tables. Text files and workbooks both come this way."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from operator import itemgetter

import numpy as np

from windfatigue.errors import InputError
from windfatigue.metocean.readers import dialects, numbers
from windfatigue.metocean.readers.flags import Flag, legend, unplaced_flags
from windfatigue.metocean.readers.header import count_numbers, labels_of
from windfatigue.metocean.readers.layout import Layout, Row, read_layout
from windfatigue.metocean.readers.long_form import fold_long_form, is_long_form
from windfatigue.metocean.readers.matrix import is_matrix, unfold_matrix
from windfatigue.metocean.readers.options import TIME_PARTS, ReadOptions
from windfatigue.metocean.readers.places import Positions, axis_sign, parse_degrees, stated_place
from windfatigue.metocean.readers.table import Contents, Table, make_table
from windfatigue.metocean.readers.time_columns import TEXT_KEYS, read_times
from windfatigue.metocean.readers.title import Title, read_title
from windfatigue.metocean.readers.units import KINDS, fold

_BLOCK_CELLS = 200_000


@dataclass
class _Section:
    """The rows under one header, gathered as text and parsed a block at a time.

    `beside` holds the flags and positions, by their columns' places.
    """

    layout: Layout
    decimal: str | None
    cells: list[str] = field(default_factory=list)
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    blocks: dict[str, list[np.ndarray]] = field(default_factory=dict)
    beside: dict[int, list[np.ndarray]] = field(default_factory=dict)
    stamps: dict[str, list[str]] = field(default_factory=dict)
    comments: set[str] = field(default_factory=set)
    compass_points: set[str] = field(default_factory=set)
    commented_rows: int = 0
    first_row: list[str] = field(default_factory=list)


def read_cells(
    title_rows: list[list[str]],
    header: Row,
    rows: Iterator[Row],
    options: ReadOptions,
    decimal: str | None,
) -> list[Table]:
    """One table for each header: NDBC files joined end to end may change their layout.

    `decimal` is the mark that the format implies, if it implies one.
    """
    tables, title = [], read_title(title_rows)
    if is_matrix(header[1]):
        header, rows = unfold_matrix(header, rows)
    elif is_long_form(header[1]):
        header, rows = fold_long_form(header, rows)
    next_header: Row | None = header
    while next_header:
        header = next_header
        layout, rows = read_layout(header, rows, title, options)
        section = _Section(layout, decimal)
        repeats = {_key(cells) for cells in (*title_rows, header[1], *layout.under_header)}
        next_header = _gather(section, len(header[1]), rows, repeats, options)
        tables.append(_finish(section, options, title))
    return tables


def _key(cells: list[str]) -> str:
    return fold("".join(cells)).replace(" ", "")


def _gather(
    section: _Section, width: int, rows: Iterator[Row], repeats: set[str], options: ReadOptions
) -> Row | None:
    """Collect rows of data until the file ends, or until a new header, which is returned."""
    # The first position comes twice, since `itemgetter` gives no tuple for one alone.
    layout = section.layout
    positions = [column.position for column in (*layout.chosen.values(), *layout.beside)]
    pick = itemgetter(*positions, positions[0])
    named = len(layout.labels)
    may_be_short = dialects.tide_may_start_late(layout.labels) and max(positions) < named - 1
    cells, lines, usual, next_header = section.cells, section.lines, -1, None
    for number, row in rows:
        if len(row) != usual or not row[0][:1].isdigit():
            first = row[0].strip() if row else ""
            if not first and not "".join(row).strip():
                continue
            if first.endswith(("Y", "y")) and dialects.is_ndbc(labels_of(row)):
                next_header = number, row
                break
            if first.startswith("#") and fold(first) not in numbers.MISSING:
                if count_numbers(row) >= max(2, named / 2):
                    section.commented_rows += 1
                else:
                    section.comments.add(" ".join(row))
                continue
            if not first[:1].isdigit() and _may_repeat(row) and _key(row) in repeats:
                continue
            if len(row) != usual:
                if _fits(row, section.first_row, named, width):
                    usual, may_be_short = len(row), False
                    section.first_row = section.first_row or row
                elif not (may_be_short and len(row) == named - 1):
                    raise InputError(
                        f"line {number}: the row has {len(row)} values, the header {named}"
                    )
        cells += pick(row)
        lines.append(number)
        if len(cells) > _BLOCK_CELLS:
            _parse_block(section, options)
    _parse_block(section, options)
    return next_header


def _fits(row: list[str], first_row: list[str], named: int, width: int) -> bool:
    """Rows may differ only in empty cells at their end: any other may have its values shifted."""
    is_bare = not "".join(row[named:]).strip()
    if not first_row:
        return len(row) == width or (len(row) >= named and is_bare)
    was_bare = not "".join(first_row[named:]).strip()
    return is_bare and was_bare and len(row) in (named, width, len(first_row))


def _may_repeat(row: list[str]) -> bool:
    """Spares most rows of data the slow comparison with the header and the title."""
    return len(row) < 3 or not (row[-1][:1].isdigit() and row[-2][:1].isdigit())


def _parse_block(section: _Section, options: ReadOptions) -> None:
    layout, chosen = section.layout, section.layout.chosen
    step = len(chosen) + len(layout.beside) + 1
    by_variable = {name: section.cells[i::step] for i, name in enumerate(chosen)}
    lines = section.lines[len(section.lines) - len(section.cells) // step :]
    for i, column in enumerate(layout.beside, start=len(chosen)):
        cells = section.cells[i::step]
        values: np.ndarray | None
        if column not in layout.axes:
            values = np.array(cells, dtype=object)
        elif (values := numbers.parse_plain(cells)) is None:
            values = numbers.parse_cells(cells, parse_degrees, column.label, lines)
        section.beside.setdefault(column.position, []).append(values)
    section.cells.clear()
    if not section.blocks:
        small = [cell for name in by_variable if name in KINDS for cell in by_variable[name]]
        section.decimal = options.decimal or numbers.find_decimal_mark(small) or section.decimal
    for name, cells in by_variable.items():
        if name in TEXT_KEYS:
            section.stamps.setdefault(name, []).extend(cells)
            continue
        parse: Callable[[str], float] = numbers.parse_small
        is_small = name in KINDS or name in TIME_PARTS
        if KINDS.get(name) == "angle":
            parse = numbers.parse_direction
        if not is_small:
            given = options.decimal is not None
            parse = partial(numbers.parse_any, decimal=section.decimal, decimal_is_given=given)
        elif name == "wind_std" and any(cell.endswith("%") for cell in cells):
            cells = [cell.removesuffix("%") for cell in cells]  # its size tells that it is in %
        elif "weight" in chosen:
            parse = partial(numbers.parse_bin, is_angle=KINDS.get(name) == "angle")
        if KINDS.get(name) == "angle" and not section.blocks.get(name):
            section.compass_points |= {name} if numbers.are_compass_points(cells) else set()
        if name in section.compass_points:
            parse = numbers.parse_compass_point
        values = numbers.parse_plain(cells) if is_small or section.decimal == "." else None
        if values is None:
            values = numbers.parse_cells(cells, parse, chosen[name].label, lines)
        if (code := dialects.missing_code(chosen[name], layout.labels)) is not None:
            values[values == code] = np.nan
        section.blocks.setdefault(name, []).append(values)


def _repeats(times: np.ndarray) -> bool:
    """Whether most times have several rows, and not just those where two downloads overlap."""
    return len(np.unique(times)) < 0.75 * len(times)


def _height(cell: str) -> float:
    try:
        return numbers.parse_small(cell.strip().removesuffix("m"))
    except numbers.BadCell:
        return np.nan


def _finish(section: _Section, options: ReadOptions, title: Title) -> Table:
    layout, text = section.layout, "\n".join([title.text, *sorted(section.comments)])
    values = {name: np.concatenate(section.blocks.pop(name)) for name in list(section.blocks)}
    beside = {column: np.concatenate(section.beside[column.position]) for column in layout.beside}
    parts = {name: values.pop(name) for name in TIME_PARTS if name in values}
    of_zone = text
    if layout.zone:
        said = sorted({cell.strip() for cell in beside[layout.zone]} - {""})[:20]
        of_zone = "\n".join([text, *(f"{layout.zone.label}: {cell}" for cell in said)])
    times, zone = read_times(
        section.stamps, parts, layout.chosen, section.lines, options, of_zone, layout.is_standard
    )
    flags = [
        Flag(column, variables, beside[column], legend(column, text))
        for column, variables in layout.flags.items()
    ]
    if layout.axes:
        positions: Positions | None = Positions(
            *(axis_sign(a.unit_text) * beside[a] for a in layout.axes)
        )
    elif layout.point:
        positions = title.positions_of(beside[layout.point])
    else:
        positions = stated_place(title.text)
    contents = Contents(values, times, layout.columns, layout.chosen, text, flags, positions, zone)
    if layout.level and times is not None and _repeats(times):
        heights = numbers.parse_cells(list(beside[layout.level]), _height, "", section.lines)
        contents = replace(contents, heights=heights * (layout.level.unit.factor or 1.0))
    table = make_table(contents, options)
    first = zip(layout.labels, section.first_row, strict=False)
    words = {label for label, cell in first if not count_numbers([cell])}
    cautions = {
        label: f"'{label}' may be a quality flag, but does not say of what, so it is ignored. "
        "The option `flags` applies it to the whole row, or with null confirms this."
        for label in unplaced_flags(layout.columns, options)
        if label in table.unused
    }
    return replace(
        table,
        unused_numbers=tuple(label for label in table.unused if label not in words),
        cautions=table.cautions | cautions,
        left_out=table.left_out | {"commented": section.commented_rows},
    )
