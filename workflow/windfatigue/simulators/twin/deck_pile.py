"""A deck's pile, from SubDyn, and the foundation under its mudline."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windfatigue.errors import InputError
from windfatigue.simulators.builtin.turbine import Segment
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import water_level
from windfatigue.simulators.openfast.input_file import parse_number, unquote
from windfatigue.simulators.openfast.substructure import read_members
from windfatigue.simulators.twin.tables import cells, table

_SHORTEST = 0.05  # m; decks step a wall's thickness with members of 1 mm


class Can(NamedTuple):
    """A member, from its bottom up. SI units."""

    bottom: float
    top: float
    bottom_diameter: float
    top_diameter: float
    thickness: float
    youngs_modulus: float
    shear_modulus: float
    density: float

    @property
    def area(self) -> float:
        middle = (self.bottom_diameter + self.top_diameter) / 2 - self.thickness
        return np.pi * middle * self.thickness

    @property
    def second_moment(self) -> float:
        outer = (self.bottom_diameter + self.top_diameter) / 2
        return np.pi / 64 * (outer**4 - (outer - 2 * self.thickness) ** 4)


def read_cans(deck: Deck, depth: float) -> list[Can]:
    """The pile from its foot up, with a joint at the mudline. Heights are above still water."""
    subdyn, level = deck["SubDyn"], water_level(deck)
    rows = subdyn.rows("NPropSetsCyl", "NPropSetsBC", "NPropSets")
    materials = {row[0]: [float(cell) for cell in row[1:4]] for row in rows}
    material = {int(row[0]): materials.get(row[3], []) for row in subdyn.rows("NMembers")}
    cans: list[Can] = []
    members = read_members(subdyn).values()
    for member in sorted(members, key=lambda member: member.ends[0][2] + member.ends[1][2]):
        nodes = sorted(range(1, member.divisions + 2), key=member.height)
        for lower, upper in pairwise(nodes):
            low, high = member.tube(lower), member.tube(upper)
            if low is None or high is None:
                raise InputError("its pile has members that are not round beams")
            bottom, top = member.height(lower) - level, member.height(upper) - level
            if cans and abs(bottom - cans[-1].top) > 2 * _SHORTEST:
                raise InputError("its pile's members overlap or leave a gap")
            if top - bottom > _SHORTEST:
                sizes = low.diameter, high.diameter, (low.thickness + high.thickness) / 2
                cans.append(Can(bottom, top, *sizes, *material[member.number]))
    if not any(abs(can.bottom + depth) < 2 * _SHORTEST for can in cans):
        raise InputError("its pile has no node at the mudline")
    return cans


def pile_segments(deck: Deck, cans: list[Can]) -> tuple[tuple[Segment, ...], float]:
    """Segments in the first can's material, and the mass at the top. Others join their can's."""
    subdyn, structure = deck["SubDyn"], deck["ElastoDyn"]
    heights = {row[0]: float(row[3]) - water_level(deck) for row in subdyn.rows("NJoints")}
    lumps = [(heights[row[0]], float(row[1])) for row in subdyn.rows("NCmass")]
    at_top = structure.number("PtfmMass")
    at_top += sum(mass for height, mass in lumps if height >= cans[-1].top - _SHORTEST)
    segments = []
    for can in cans:
        extra = sum(mass for z, mass in lumps if can.bottom <= z + _SHORTEST < can.top)
        density = can.density + extra / (can.area * (can.top - can.bottom))
        segments.append(Segment(*table([*can[1:5], density / cans[0].density])))
    return tuple(segments), float(at_top)


def flexibility(deck: Deck, cans: list[Can], heights: np.ndarray) -> np.ndarray:
    """Displacement and rotation at `heights`, under a force and a moment at the pile's top.

    Shape (heights, 2, 2), by virtual work.
    """
    foot, top = cans[0].bottom, cans[-1].top
    levers = np.array([[[1, 0], [height - foot, 1]] for height in heights])
    total = levers.swapaxes(1, 2) @ _soil_flexibility(deck) @ np.array([[1, 0], [top - foot, 1]])
    yields_in_shear = deck["SubDyn"].integer("FEMMod") > 2
    for can, above in zip(cans, [*(can.bottom for can in cans[1:]), top], strict=True):
        length = np.clip(heights, can.bottom, above) - can.bottom
        for gauss in (0.5 - np.sqrt(1 / 12), 0.5 + np.sqrt(1 / 12)):
            z, ones = can.bottom + gauss * length, np.ones_like(length)
            weight = length / 2 / (can.youngs_modulus * can.second_moment)
            total += np.einsum("ih,jh,h->hij", [heights - z, ones], [top - z, ones], weight)
        # A thin tube's shear area is 0.53 of its area (Cowper, 1966).
        total[:, 0, 0] += yields_in_shear * length / (0.53 * can.shear_modulus * can.area)
    return total


def twist_flexibility(cans: list[Can]) -> float:
    return sum((c.top - c.bottom) / (2 * c.shear_modulus * c.second_moment) for c in cans)


def interface_damping(deck: Deck, stiffness: np.ndarray, along_shaft: bool) -> np.ndarray:
    """SubDyn's damping of the displacement and rotation of the pile's top, shape (2, 2)."""
    subdyn = deck["SubDyn"]
    mode = subdyn.integer("GuyanDampMod")
    if mode == 1:  # the share that follows the pile's mass is next to nothing
        return subdyn.numbers("RayleighDamp")[1] * stiffness
    if mode == 2:
        rows = subdyn.content_after(subdyn.index("GuyanDampSize"), 6)
        matrix = np.array([cells(subdyn.lines[row])[:6] for row in rows], float)
        motions = np.eye(6)[[0, 4]] if along_shaft else np.eye(6)[[1, 3]] * [[1], [-1]]
        return motions @ matrix @ motions.T
    return np.zeros((2, 2))


def _soil_flexibility(deck: Deck) -> np.ndarray:
    """At the pile's foot, from the springs along x. A monopile's are the same along y."""
    (support,) = deck["SubDyn"].rows("NReact")
    free = [number for number, flag in enumerate(support[1:6:4]) if flag == "0"]
    result = np.zeros((2, 2))
    if free:
        file = deck.texts.get(unquote(support[7]) if len(support) > 7 else "")
        if file is None:
            raise InputError("its pile's foot is neither clamped nor on springs")
        pairs = [pair for line in file.lines if len(pair := cells(line.lower())[:2]) == 2]
        given = dict(pairs) | {name: value for value, name in pairs}  # in either order
        lateral, coupling, rocking = (
            parse_number(given.get(key, "0"), key) for key in ("kxx", "kxty", "ktyty")
        )
        kept = np.ix_(free, free)
        result[kept] = np.linalg.inv(np.array([[lateral, coupling], [coupling, rocking]])[kept])
    return result
