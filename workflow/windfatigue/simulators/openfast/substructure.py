"""Sections of a SubDyn model, and the output channels that hold their loads."""

import math
from dataclasses import dataclass

from windfatigue.errors import InputError
from windfatigue.simulators.openfast.input_file import InputFile, parse_number

# Where each section component stands in SubDyn's channel names: force or moment, and axis.
COMPONENT_AXES = {
    "fore_aft": ("M", "y"),
    "side_side": ("M", "x"),
    "torsion": ("M", "z"),
    "axial": ("F", "z"),
    "shear_x": ("F", "x"),
    "shear_y": ("F", "y"),
}
_CIRCULAR = ("1", "1c")
_BEAMS = (*_CIRCULAR, "1r", "4")
_SAME_PLACE = 1e-4  # m; decks step a wall's thickness with members of 1 mm
_SHORTEST_ELEMENT = 0.05  # m

Point = tuple[float, ...]


@dataclass(frozen=True)
class Tube:
    diameter: float  # m, outer
    thickness: float  # m


@dataclass(frozen=True)
class Section:
    """For each component, the OpenFAST channel that holds it and the sign to apply."""

    sources: dict[str, tuple[str, float]]
    tube: Tube | None
    lever: float = 0.0  # m by which the channels' moments are taken above the section


@dataclass(frozen=True)
class Member:
    """A member with nodes 1 to `divisions` + 1, from its first joint to its second."""

    number: int
    joints: tuple[int, int]
    ends: tuple[Point, Point]
    kind: str
    spin: float
    tubes: tuple[Tube, Tube] | None
    divisions: int

    def height(self, node: int) -> float:
        return self._between(self.ends[0][2], self.ends[1][2], node)

    def tube(self, node: int) -> Tube | None:
        if self.tubes is None:
            return None
        first, second = self.tubes
        return Tube(
            self._between(first.diameter, second.diameter, node),
            self._between(first.thickness, second.thickness, node),
        )

    def _between(self, first: float, second: float, node: int) -> float:
        return first + (second - first) * (node - 1) / self.divisions


def read_members(subdyn: InputFile) -> dict[int, Member]:
    def number(cell: str) -> float:
        return parse_number(cell, f"{subdyn.path}: each coordinate and property")

    try:
        joints = {int(row[0]): tuple(map(number, row[1:4])) for row in subdyn.rows("NJoints")}
        tubes = {}
        for row in subdyn.rows("NPropSetsCyl", "NPropSetsBC", "NPropSets"):
            diameter, thickness = number(row[4]), number(row[5])
            tubes[int(row[0])] = Tube(diameter, thickness if thickness > 0 else diameter / 2)
        members, divisions = {}, subdyn.integer("NDiv")
        for row in subdyn.rows("NMembers"):
            member, first, second, first_set, second_set = map(int, row[:5])
            kind = row[5].lower()
            members[member] = Member(
                member,
                (first, second),
                (joints[first], joints[second]),
                kind,
                number(row[6]) if kind in _BEAMS and len(row) > 6 else 0.0,
                (tubes[first_set], tubes[second_set]) if kind in _CIRCULAR else None,
                divisions if kind in _BEAMS else 1,
            )
    except InputError:
        raise
    except (IndexError, KeyError, ValueError) as error:
        raise InputError(
            f"{subdyn.path}: the tables of joints, members and sections do not agree ({error!r})."
        ) from error
    return members


def is_monopile(subdyn: InputFile) -> bool:
    """Whether all members are round and lie on the tower's axis."""
    return all(
        member.kind != "1r" and math.hypot(*end[:2]) < _SAME_PLACE
        for member in read_members(subdyn).values()
        for end in member.ends
    )


def member_section(subdyn: InputFile, number: int, node: int) -> Section:
    """Add a member's node to the output list. Loads are in the member's own frame."""
    members = read_members(subdyn)
    name = f"member{number}_node{node}"
    if (member := members.get(number)) is None:
        raise InputError(
            f"{name}: SubDyn has no member {number}, only {min(members)} to {max(members)}."
        )
    if member.kind not in _BEAMS:
        raise InputError(f"{name}: member {number} is not a beam, so it has no section loads.")
    if not 1 <= node <= member.divisions + 1:
        raise InputError(
            f"{name}: with NDiv {member.divisions}, the nodes are 1 to {member.divisions + 1}."
        )
    if (length := math.dist(*member.ends) / member.divisions) < _SHORTEST_ELEMENT:
        raise InputError(
            f"{name}: the member's elements are {length:.3g} m long, and loads from so small a "
            "difference of displacements are mostly rounding noise. Use the member next to it."
        )
    prefix = _list_node(subdyn, number, node)
    sources = {
        component: (f"{prefix}{load}K{axis}e", 1.0)
        for component, (load, axis) in COMPONENT_AXES.items()
    }
    return Section(sources, member.tube(node))


def mudline_section(
    subdyn: InputFile, depth: float, has_soil_model: bool, reaction_depth: float
) -> Section:
    """The section of a monopile at z = -`depth` (m), in the global frame.

    SubDyn takes the moments of its base reactions about z = -`reaction_depth`.
    """
    if not is_monopile(subdyn):
        raise InputError("SubDyn's model is not a monopile; name a section like member12_node1")
    above = [
        (member, node)
        for member in read_members(subdyn).values()
        for node in range(1, member.divisions + 2)
        if member.kind in _BEAMS
        and abs(member.height(node) + depth) < _SAME_PLACE
        and max(end[2] for end in member.ends) > -depth + _SAME_PLACE
    ]
    if len(above) != 1:
        raise InputError(f"SubDyn has no single beam with a node at the mudline, z = {-depth:g} m")
    member, node = above[0]
    upward = member.ends[1][2] > member.ends[0][2]
    supports = [int(row[0]) for row in subdyn.rows("NReact")]
    ends_here = supports == [member.joints[0 if upward else 1]] and (
        node == (1 if upward else member.divisions + 1)
    )
    # Base reactions also hold the wave load on the lowest node. They are wrong for a pile that
    # goes on below the mudline, and SoilDyn's forces are subtracted from them.
    if ends_here and not has_soil_model:
        sources = {
            component: (f"React{load}{axis.upper()}ss", -1.0)
            for component, (load, axis) in COMPONENT_AXES.items()
        }
        return Section(sources, member.tube(node), lever=depth - reaction_depth)
    if member.spin:
        raise InputError(f"member {member.number} at the mudline has an MSpin; set it to 0")
    section = member_section(subdyn, member.number, node)
    if upward:
        return section
    # A member that points down has its y and z reversed, and gives the load from below.
    sources = {
        component: (channel, -1.0 if COMPONENT_AXES[component][1] == "x" else 1.0)
        for component, (channel, _) in section.sources.items()
    }
    return Section(sources, section.tube)


def _list_node(subdyn: InputFile, member: int, node: int) -> str:
    """The `MαNβ` of a node: α and β count places in the output list, not members and nodes."""
    count_index = subdyn.index("NMOutputs")
    indices, rows = subdyn.row_indices(count_index), subdyn.rows("NMOutputs")
    for place, (index, row) in enumerate(zip(indices, rows, strict=True), 1):
        if int(row[0]) != member:
            continue
        nodes = [int(cell) for cell in row[2 : 2 + int(row[1])]]
        if node not in nodes:
            if len(nodes) == 9:
                continue
            nodes.append(node)
            subdyn.lines[index] = "  ".join(map(str, [member, len(nodes), *nodes]))
        return f"M{place}N{nodes.index(node) + 1}"
    if len(rows) >= (most := min(99, subdyn.integer("NMembers"))):
        raise InputError(f"SubDyn gives outputs for at most {most} members of this model.")
    last_line = subdyn.content_after(count_index, len(rows) + 2)[-1]
    subdyn.lines.insert(last_line + 1, f"{member}  1  {node}")
    subdyn.set("NMOutputs", len(rows) + 1)
    return f"M{len(rows) + 1}N1"
