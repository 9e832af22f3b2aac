"""Cells of text as numbers."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from windfatigue.errors import InputError
from windfatigue.metocean.readers.units import fold

MISSING = {"", "mm", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "--", "–", "—"}
MISSING |= {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}  # a spreadsheet's errors
TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*((?!\1)[.,]\d*)?")
_BIN = re.compile(r"[\[(]?([\d.,]+?) ?(?:-|–|to|;|, ) ?([\d.,]+)[\])]?")
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_BEARINGS = {point: 22.5 * i for i, point in enumerate(_POINTS.split())}


class BadCell(Exception):
    """The cause alone; `parse_cells` adds the line and the column."""


def find_decimal_mark(cells: Sequence[str]) -> str | None:
    """The mark in cells of wind and waves, which never reach the thousands."""
    text = "".join(cells)
    marks = [mark for mark in ".," if mark in text]
    return marks[0] if len(marks) == 1 else None


def parse_small(cell: str) -> float:
    """A value that is never in the thousands, so that either mark is the decimal one."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        text = fold(cell).strip("'\"")
    if text in MISSING:
        return math.nan
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise BadCell("is not a number") from None


def parse_direction(cell: str) -> float:
    """A calm or variable wind has none."""
    try:
        return parse_small(cell)
    except BadCell:
        if fold(cell) in ("calm", "vrb", "var"):
            return math.nan
        raise


def are_compass_points(cells: Sequence[str]) -> bool:
    """Among numbers, a letter such as E or N marks an error or a gap."""
    if cells and cells[0][:1].isdigit():
        return False
    words = set(map(fold, set(cells)))
    has_digits = any(word[:1].isdigit() for word in words)
    return not has_digits and len(words & set(_BEARINGS)) > 1


def parse_compass_point(cell: str) -> float:
    point = fold(cell)
    if point in _BEARINGS:
        return _BEARINGS[point]
    return math.nan if point == "---" else parse_direction(cell)


def parse_bin(cell: str, is_angle: bool = False) -> float:
    """A value, or the middle of a bin such as '1.5-2.0' or, through north, '345-15'."""
    edges = _BIN.fullmatch(fold(cell))
    if not edges:
        return parse_small(cell)
    low, high = parse_small(edges[1]), parse_small(edges[2])
    if low < high:
        return (low + high) / 2
    if is_angle and low > max(high, 2 * math.pi):
        return (low + high + 360) / 2 % 360
    raise BadCell("is not a bin from a lower to a higher value")


def parse_any(cell: str, decimal: str | None, decimal_is_given: bool) -> float:
    """A count or an extra value, which may have its thousands grouped."""
    text = fold(cell).strip("'\"")
    if text.endswith("%"):
        return parse_small(text[:-1]) / 100
    if (doubtful := TWO_READINGS.fullmatch(text)) and doubtful[1] == decimal:
        return parse_small(text)
    if doubtful and not decimal_is_given:
        raise BadCell("could be a decimal or thousands. Set the option `decimal` to '.' or ','")
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return parse_small(text)


def parse_plain(cells: Sequence[str]) -> np.ndarray | None:
    """The quick way, which works if every cell is a number as Python writes them."""
    with suppress(ValueError):
        return np.fromiter(map(float, cells), float, len(cells))
    return None


def parse_cells(
    cells: Sequence[str], parse: Callable[[str], float], label: str, lines: Sequence[int]
) -> np.ndarray:
    """Parse each distinct cell once, or say which line holds the first bad one."""
    values = {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = parse(cell)
        except BadCell as cause:
            line = lines[cells.index(cell)]
            raise InputError(f"line {line}: {label} is '{cell[:60]}', which {cause}") from None
    return np.fromiter(map(values.__getitem__, cells), float, len(cells))
