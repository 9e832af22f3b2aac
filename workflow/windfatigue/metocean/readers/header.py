"""Where a table's header is, and what separates its cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping

from windfatigue.errors import InputError
from windfatigue.metocean.readers.long_form import is_long_form
from windfatigue.metocean.readers.names import describe
from windfatigue.metocean.readers.options import ReadOptions
from windfatigue.metocean.readers.title import position_rows
from windfatigue.metocean.readers.units import KINDS

MAX_TITLE_LINES = 1000
SPACES = " "
SEPARATORS = ("\t", ";", ",", "|", SPACES)
_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
_HEIGHT_FIRST = re.compile(r"(?i)[\d.]+ ?m[ _]+[a-z]")  # as in a lidar's '100m Wind Speed'


def split_rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == SPACES:
        return map(str.split, lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:  # a unit in brackets belongs to the name before it
        cell = r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|\S+'
        return [found.strip('"') for found in re.findall(cell, line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def labels_of(cells: list[str]) -> list[str]:
    """A header's cells, without the mark that makes it a comment."""
    return [cell.strip().lstrip("#%" if i == 0 else "").strip() for i, cell in enumerate(cells)]


def count_numbers(cells: list[str]) -> int:
    return sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)


def find_header(
    starts: Mapping[str, list[list[str]]], options: ReadOptions
) -> tuple[int, str] | None:
    """The index of the line that names most variables, and the separator with which it does.

    `starts` holds the file's first lines as each separator splits them.
    """
    best, best_rank = None, (0, False, 0, False)
    for index, splits in enumerate(zip(*starts.values(), strict=True)):
        named = [_count_named(labels_of(cells), options) for cells in splits]
        # A title may name a variable too, but then no row of as many cells follows it.
        if best and not any(named) and any(map(_is_data, splits)):
            widths = len(starts[best[1]][index]), len(starts[best[1]][best[0]])
            if best_rank[0] > 2 or abs(widths[0] - widths[1]) <= 1 < min(widths) - 1:
                break
        for separator, cells, count in zip(starts, splits, named, strict=True):
            # Several tabs in a row line columns up, as spaces do.
            is_padded = separator == "\t" and not all(cells[1:-1])
            rank = (count, not is_padded, index, separator != SPACES)
            if count and rank > best_rank:
                best, best_rank = (index, separator), rank
    if best:
        index, separator = best
        width = len(starts[separator][index])
        title = starts[separator][:index]
        of_position = position_rows(title)
        for number, cells in enumerate(title):
            if _is_data(cells) and count_numbers(cells) >= width - 2 and number not in of_position:
                raise InputError(f"line {number + 1}: data come before any header")
    return best


def _is_data(cells: list[str]) -> bool:
    filled = sum(bool(cell.strip()) for cell in cells)
    return count_numbers(cells) >= max(3, filled / 2) and not cells[0].startswith("#")


def _count_named(labels: list[str], options: ReadOptions) -> int:
    # Of "Hs\Tp", the corner of a matrix, the first name is enough.
    names = [label for label in labels if not count_numbers([label]) or _HEIGHT_FIRST.match(label)]
    words = [label.split("\\")[0] for label in names if label]
    columns = [describe(word) for word in words[:2000] if len(word) < 200]
    found = {column.gives for column in columns if column.gives in KINDS}
    is_timed = any(column.variable in ("time", "date") for column in columns)
    # One word such as 'Period' or 'TI' makes no header.
    if (
        len(found) == 1
        and not is_timed
        and all(c.is_secondary for c in columns if c.gives in found)
    ):
        found = set()
    keys = {column.key for column in columns}
    if is_long_form(labels) or {"yyyymmdd", "hhmm", "m", "d"} <= keys:  # the latter is Vortex's
        return len(KINDS)
    for variable, name in options.columns.items():
        if name and any(column.is_named(name) for column in columns):
            found.add(variable)
    return len(found) + (bool(found) and is_timed)
