"""The terms of Morison's equation along a deck's pile, from HydroDyn."""

import numpy as np

from windfatigue.errors import InputError
from windfatigue.simulators.builtin.details import WettedPoint
from windfatigue.simulators.builtin.waves import load_points
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import used_value, water_level
from windfatigue.simulators.openfast.input_file import NUMBER, InputFile
from windfatigue.simulators.twin.tables import cell_number, columns, number_or, rows_under, table


def derive_wetted(deck: Deck, depth: float) -> tuple[WettedPoint, ...]:
    """`depth` (m) is below still water, as the points' heights are."""
    hydro, density, level = deck["HydroDyn"], used_value(deck, "WtrDens"), water_level(deck)
    joints = {int(row[0]): float(row[3]) for row in hydro.rows("NJoints")}
    tubes = {int(row[0]): np.array(row[1:3], float) for row in hydro.rows("NPropSetsCyl")}
    growth = columns(hydro, "NMGDepths", "MGDpth", "MGThck", "MGDens")
    members = hydro.rows("NMembers")
    if any(row[5] != "1" for row in members):
        raise InputError("its pile is not round in HydroDyn")

    points = []
    for point in load_points(depth)[0]:
        height, terms = point + level, np.zeros(4)
        for row in members:
            first, second = joints[int(row[1])], joints[int(row[2])]
            if not min(first, second) <= height < max(first, second):
                continue
            share = (height - first) / (second - first)
            diameter, wall = (1 - share) * tubes[int(row[3])] + share * tubes[int(row[4])]
            grown, grown_density = (
                np.interp(-height, growth[0], values, 0, 0) if len(values) else 0.0
                for values in growth[1:]
            )
            drag, added, pressure = (
                _coefficient(hydro, row, name + "MG" * bool(grown), height, share)
                for name in ("Cd", "Ca", "Cp")
            )
            radius = diameter / 2 + grown
            mass = added * density * radius**2 + grown_density * (radius**2 - diameter**2 / 4)
            mass += _fill_density(hydro, row[0], height, density) * (diameter / 2 - wall) ** 2
            diffracts = np.isnan(pressure)
            inertia = density * np.pi * radius**2 * (2.0 if diffracts else added + pressure)
            # SeaState diffracts the waves for one diameter, whatever the member's.
            diffracting = number_or(deck["SeaState"], "MCFD", 2 * radius) / 2 * diffracts
            terms += inertia, density * drag * radius, np.pi * mass, diffracting
        points.append(WettedPoint(*table([point, *terms])))
    return tuple(points)


def _coefficient(
    hydro: InputFile, member: list[str], name: str, height: float, share: float
) -> float:
    """At a share of the member's length. NaN stands for MacCamy and Fuchs's model."""

    def value(row: dict[str, str], column: str) -> float:
        diffracts = row.get(column.lower(), "").upper() == "MCF"
        return np.nan if diffracts else cell_number(hydro, row, column)

    if member[8] == "1":
        return value(rows_under(hydro, "SimplCd", 1)[0], f"Simpl{name}")
    if member[8] == "2":
        rows = rows_under(hydro, "DpthCd", hydro.integer("NCoefDpthCyl"))
        depths = [value(row, "Dpth") for row in rows]
        return float(np.interp(-height, depths, [value(row, f"Dpth{name}") for row in rows]))
    rows = rows_under(hydro, "MemberCd1", hydro.integer("NCoefMembersCyl"))
    row = {row["memberid"]: row for row in rows}[member[0]]
    return (1 - share) * value(row, f"Member{name}1") + share * value(row, f"Member{name}2")


def _fill_density(hydro: InputFile, member: str, height: float, default: float) -> float:
    for row in hydro.rows("NFillGroups"):
        count = int(row[0])
        level, density = row[count + 1 : count + 3]
        if member in row[1 : count + 1] and height < float(level):
            return float(density) if NUMBER.fullmatch(density) else default
    return 0.0
