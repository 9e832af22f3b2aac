"""Fairlead tensions from each of the mooring modules."""

import re

from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.input_file import InputFile, is_comment

MOORING_MODULES = ("MoorDyn", "MAP", "FEAMooring")
_HEADINGS = {
    "lines": "LINES|LINE PROPERTIES|LINE LIST",
    "points": "POINTS|(CONNECTION|NODE|POINT) PROPERTIES|POINT LIST",
    "rods": "RODS|ROD LIST|ROD PROPERTIES",
    "bodies": "BODIES|BODY LIST|BODY PROPERTIES",
    "failures": "FAILURES?",
}


def row_indices(file: InputFile, table: str) -> list[int]:
    """The rows of a MoorDyn or MAP++ table, which runs from its heading to the next."""
    headings = [index for index, line in enumerate(file.lines) if "---" in line]
    for start, end in zip(headings, [*headings[1:], len(file.lines)], strict=True):
        if re.search(rf"\b({_HEADINGS[table]})\b", file.lines[start].upper()):
            return [index for index in range(start + 3, end) if not is_comment(file.lines[index])]
    return []


def reversed_lines(moordyn: InputFile) -> set[int]:
    """Lines that end on an anchor, for which MoorDyn's FairTen is the anchor's tension."""
    points = [moordyn.lines[index].upper().split() for index in row_indices(moordyn, "points")]
    anchors = {row[0] for row in points if row[1].startswith(("FIX", "ANCH"))}
    lines = (moordyn.lines[index].split() for index in row_indices(moordyn, "lines"))
    return {number for number, row in enumerate(lines, 1) if row[3] in anchors}


def request_fairlead_tensions(deck: Deck) -> dict[str, str]:
    """Have the module write each line's tension. Maps `FairTenN` to its name for it."""
    if "MoorDyn" in deck:
        file = deck["MoorDyn"]
        numbers = set(range(1, len(row_indices(file, "lines")) + 1)) - reversed_lines(file)
        names = {f"FairTen{number}": f"FairTen{number}" for number in sorted(numbers)}
        if not file.output_lists():
            closing = max(index for index, line in enumerate(file.lines) if "---" in line)
            file.lines[closing:closing] = ["------------ OUTPUTS ------------", "END"]
        file.add_channels(names)
        return names
    if "FEAMooring" in deck:
        file = deck["FEAMooring"]
        names = {f"FairTen{n}": f"FairT{n}" for n in range(1, file.integer("NumLines") + 1)}
        file.add_channels(names.values())
        return names
    if "MAP" in deck:
        file = deck["MAP"]
        rows = row_indices(file, "lines")
        for index in rows:
            if "tension_fair" not in file.lines[index].lower():
                file.lines[index] = f"{file.lines[index].rstrip()} tension_fair"
        repeats = [line.split() for line in file.lines if line.lower().split()[:1] == ["repeat"]]
        count = len(rows) * (len(repeats[0]) if repeats else 1)
        return {f"FairTen{number}": f"T[{number}]" for number in range(1, count + 1)}
    return {}
