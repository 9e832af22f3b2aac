"""Scatter tables with Hs down the side and the period across the top, as one row a bin."""

from collections.abc import Iterator

from windfatigue.errors import InputError
from windfatigue.metocean.readers import limits
from windfatigue.metocean.readers.header import count_numbers
from windfatigue.metocean.readers.names import describe
from windfatigue.metocean.readers.units import KINDS, fold

_TOTALS = ("sum", "total", "all")


def is_matrix(header: list[str]) -> bool:
    return _find_corner(header) is not None


def _find_corner(header: list[str]) -> int | None:
    """The cell 'Hs\\Tp', which alone says which variable runs which way."""
    for index, cell in enumerate(header):
        names = cell.split("\\")
        if len(names) == 2 and all(describe(name).gives in KINDS for name in names):
            return index
    return None


def unfold_matrix(
    header: tuple[int, list[str]], rows: Iterator[tuple[int, list[str]]]
) -> tuple[tuple[int, list[str]], Iterator[tuple[int, list[str]]]]:
    number, labels = header
    corner = _find_corner(labels) or 0
    across = {
        index: label
        for index, label in enumerate(labels)
        if index > corner and label.strip() and fold(label) not in _TOTALS
    }
    if not across or count_numbers([label.lstrip("[(") for label in across.values()]) < len(across):
        raise InputError(f"line {number}: only bins may follow '{labels[corner]}' in the header")

    unlabelled = [index for index in range(corner, len(labels)) if not labels[index].strip()]

    def unfolded() -> Iterator[tuple[int, list[str]]]:
        count = 0
        for line, cells in rows:
            if not "".join(cells).strip() or any(fold(c) in _TOTALS for c in cells[: corner + 1]):
                continue
            if len(cells) <= max(across) or "".join(cells[len(labels) :]).strip():
                raise InputError(
                    f"line {line}: the row has {len(cells)} values, the header {len(labels)}"
                )
            if any("".join(cells[index : index + 1]).strip() for index in unlabelled):
                raise InputError(f"line {line}: a value has no bin above it in the header")
            limits.check_rows(count := count + len(across))
            for index, label in across.items():
                weight = "0" if cells[index].strip() in ("", "-") else cells[index]
                yield line, [*cells[: corner + 1], label, weight]

    return (number, [*labels[:corner], *labels[corner].split("\\"), "weight"]), unfolded()
