"""A deck's support, with the modes that OpenFAST gives it.

These are not the beam's own: ElastoDyn bends the tower in two assumed shapes each way, on a pile
that SubDyn reduces to its static shapes. That can stiffen the first mode by a few per cent.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, eigh

from windfatigue.errors import InputError
from windfatigue.simulators.builtin.constants import AIR_DENSITY, BLADES
from windfatigue.simulators.builtin.details import SupportMode
from windfatigue.simulators.builtin.structure import beam_matrices, divide_beam
from windfatigue.simulators.builtin.turbine import PointMass, Segment, Support
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import used_value, water_level
from windfatigue.simulators.openfast.geometry import hub_height
from windfatigue.simulators.twin import deck_pile
from windfatigue.simulators.twin.deck_blade import BladeMass, cone
from windfatigue.simulators.twin.deck_pile import Can
from windfatigue.simulators.twin.deck_water import derive_wetted
from windfatigue.simulators.twin.stepping import as_stepped
from windfatigue.simulators.twin.tables import columns, mode_shape, named_file, number_or, table

_MODES = 3  # each way; one of those across the wind is the nacelle's yawing
_JOINED = 0.1  # m


class _Tower(NamedTuple):
    """ElastoDyn's nodes, in the middles of equal elements."""

    base: float
    length: float
    share: np.ndarray
    density: np.ndarray  # kg/m
    rigidity: dict[str, np.ndarray]  # by plane, "FA" or "SS"


def derive_support(deck: Deck, blade: BladeMass, air_density: float) -> Support:
    """The model's heights are above still water, and the deck's above mean sea level."""
    depth, tower = used_value(deck, "WtrDpth") + water_level(deck), _read_tower(deck)
    cans = deck_pile.read_cans(deck, depth)
    if abs(cans[-1].top - tower.base) > _JOINED:
        raise InputError("its tower does not start at the top of its pile")
    standing = [can for can in cans if can.bottom > -depth - _JOINED]
    pile, transition_piece = deck_pile.pile_segments(deck, standing)
    segments, drag = _tower_segments(deck, tower, standing)
    structure = deck["ElastoDyn"]
    offset = np.hypot(structure.number("NacCMxn"), structure.number("NacCMyn"))
    support = Support(
        water_depth=depth,
        youngs_modulus=standing[0].youngs_modulus,
        shear_modulus=standing[0].shear_modulus,
        density=standing[0].density,
        pile=pile,
        tower=segments,
        transition_piece_mass=transition_piece,
        top_masses=_top_masses(deck, blade),
        damping_ratios=(),
        soil_damping_ratio=0.0,
        added_mass_coefficient=0.0,
        water_drag_coefficient=0.0,
        air_drag_coefficient=drag * air_density / AIR_DENSITY,
        wave_cut_off=deck["SeaState"].number("WvHiCOff") / (2 * np.pi),
        nacelle_yaw_inertia=float(
            max(structure.number("NacYIner") - structure.number("NacMass") * offset**2, 0.0)
        ),
        wetted=derive_wetted(deck, depth),
    )
    return replace(
        support,
        fore_aft_modes=_modes(deck, support, cans, tower, "FA"),
        side_side_modes=_modes(deck, support, cans, tower, "SS"),
    )


def _read_tower(deck: Deck) -> _Tower:
    structure, file = deck["ElastoDyn"], named_file(deck, "ElastoDyn", "TwrFile")
    count, base = structure.integer("TwrNodes"), structure.number("TowerBsHt")
    share = (np.arange(count) + 0.5) / count
    given, *values = columns(file, "NTwInpSt", "HtFract", "TMassDen", "TwFAStif", "TwSSStif")
    density, fore_aft, side_side = (
        np.interp(share, given, value) * file.number(key)
        for value, key in zip(values, ("AdjTwMa", "AdjFASt", "AdjSSSt"), strict=True)
    )
    length = structure.number("TowerHt") - base
    rigidity = {"FA": fore_aft, "SS": side_side}
    return _Tower(base - water_level(deck), length, share, density, rigidity)


def _tower_segments(
    deck: Deck, tower: _Tower, pile: list[Can]
) -> tuple[tuple[Segment, ...], float]:
    """Tubes with the tower's mass and stiffness, and their mean drag coefficient."""
    aero, steel = deck["AeroDyn"], pile[0]
    edges = tower.base + tower.length * np.linspace(0, 1, len(tower.share) + 1)
    diameter, drag = np.full_like(edges, pile[-1].top_diameter), 0.0
    if aero.integer("TwrPotent") or aero.flag("TwrAero"):
        height, *values = columns(aero, "NumTwrNds", "TwrElev", "TwrDiam", "TwrCd")
        diameter, coefficient = (np.interp(edges + water_level(deck), height, v) for v in values)
        drag = float(np.average(coefficient, weights=diameter)) * aero.flag("TwrAero")
    outer = (diameter[:-1] + diameter[1:]) / 2
    bore = (
        np.maximum(outer**4 - 64 / np.pi * tower.rigidity["FA"] / steel.youngs_modulus, 0) ** 0.25
    )
    outfitting = tower.density / (steel.density * np.pi / 4 * (outer**2 - bore**2))
    rows = np.transpose([edges[1:], diameter[:-1], diameter[1:], (outer - bore) / 2, outfitting])
    return tuple(Segment(*table(row)) for row in rows), drag


def _top_masses(deck: Deck, blade: BladeMass) -> tuple[PointMass, ...]:
    number, level = deck["ElastoDyn"].number, water_level(deck)
    top, tilt = number("TowerHt") - level, np.radians(number("ShftTilt"))

    def on_shaft(mass: float, downwind: float) -> list[float]:
        x = (number("OverHang") + downwind) * np.cos(tilt)
        return [mass, x, hub_height(deck) - level + downwind * np.sin(tilt)]

    centre = np.average(blade.radius, weights=blade.mass)
    masses = (
        [number("YawBrMass"), 0.0, top],
        [number("NacMass"), number("NacCMxn"), top + number("NacCMzn")],
        on_shaft(number("HubMass"), number("HubCM")),
        on_shaft(BLADES * blade.mass.sum(), -centre * np.sin(np.radians(cone(deck)))),
    )
    return tuple(PointMass(*table(mass)) for mass in masses)


def _modes(
    deck: Deck, support: Support, cans: list[Can], tower: _Tower, plane: str
) -> tuple[SupportMode, ...]:
    """By Ritz's method, on the pile top's displacement and rotation, the tower's two shapes, and
    the nacelle's twist."""
    structure, file = deck["ElastoDyn"], named_file(deck, "ElastoDyn", "TwrFile")
    along_shaft, beam = plane == "FA", divide_beam(support)
    heights = np.concatenate([[-support.water_depth], beam.height, [beam.top]])
    moves = deck_pile.flexibility(deck, cans, heights)
    pile_stiffness = np.linalg.inv(moves[-1] - np.outer([tower.length, 0], moves[-1, 1]))
    shapes = [mode_shape(file, f"Tw{plane}M{number}Sh") for number in (1, 2)]
    share = np.maximum(heights - tower.base, 0) / tower.length
    basis = np.zeros((len(heights) + 1, 5))  # the last row is the top's rotation
    basis[:, :2] = np.vstack([moves[:, 0], moves[-1, 1]]) @ pile_stiffness
    for column, shape in enumerate(shapes, 2):
        basis[:, column] = np.append(shape(share), shape.deriv()(1.0) / tower.length)

    tuners = np.sqrt([[file.number(f"{plane}StTunr({number})")] for number in (1, 2)])
    curvature = tuners * [shape.deriv(2)(tower.share) / tower.length**2 for shape in shapes]
    step = tower.length / len(tower.share)
    bending = (curvature * tower.rigidity[plane]) @ curvature.T * step
    # A damping ratio holds for the bare tower at its own frequency.
    bare_mass = [shape(tower.share) ** 2 @ tower.density * step for shape in shapes]
    ratios = np.array([file.number(f"Twr{plane}Dmp({number})") for number in (1, 2)]) / 100
    tower_damping = bending * 2 * ratios / np.sqrt(np.diag(bending) / bare_mass)
    twist_flexibility, twist_damping, twist_inertia = _twisting(deck, cans)

    if moves[0].any():
        beam = replace(beam, soil_flexibility=(moves[0, 0, 0], 0.0))
    mass, softening = (
        basis[1:].T @ m @ basis[1:] for m in beam_matrices(beam, support, along_shaft)
    )
    top_mass, x, z = np.transpose(support.top_masses)
    mass[4] = mass[:, 4] = (top_mass * x) @ (basis[-2] + np.outer(z - beam.top, basis[-1]))
    mass[4, 4] = top_mass @ x**2 + support.nacelle_yaw_inertia + twist_inertia
    stiffness = block_diag(pile_stiffness, bending, 1 / (twist_flexibility or 1.0)) - softening
    pile_damping = deck_pile.interface_damping(deck, pile_stiffness, along_shaft)
    damping = block_diag(pile_damping, tower_damping, twist_damping)

    flags = ("PtfmSgDOF", "PtfmPDOF") if along_shaft else ("PtfmSwDOF", "PtfmRDOF")
    free = [structure.flag(flag) for flag in (*flags, f"Tw{plane}DOF1", f"Tw{plane}DOF2")]
    if not any(free):
        raise InputError("its support is rigid")
    kept = np.eye(5)[:, [*free, twist_flexibility > 0 and not along_shaft]]
    inverse_squares, vectors = eigh(kept.T @ mass @ kept, kept.T @ stiffness @ kept)
    modes = []
    for inverse_square, vector in zip(inverse_squares[::-1], (kept @ vectors).T[::-1], strict=True):
        exact = max(inverse_square, 1e-12) ** -0.5
        omega, ratio = as_stepped(deck, exact, vector @ damping @ vector * exact / 2)
        # The vector has unit stiffness, and keeps it at the new frequency.
        vector = vector * omega * (np.sign(basis[-1] @ vector) or 1.0)
        foot, *along, top, rotation, twist = table([*basis @ vector, vector[4]])
        modes.append(
            SupportMode(omega / (2 * np.pi), ratio, tuple(along), top, rotation, twist, foot)
        )
    still = SupportMode(1.0, 0.1, (0.0,) * len(beam.height), 0.0, 0.0, 0.0, 0.0)
    return (*modes, *[still] * _MODES)[:_MODES]


def _twisting(deck: Deck, cans: list[Can]) -> tuple[float, float, float]:
    """The pile and the yaw spring in series: flexibility, damping, and inertia from below."""
    structure, servo = deck["ElastoDyn"], deck["ServoDyn"]
    pile = deck_pile.twist_flexibility(cans) * structure.flag("PtfmYDOF")
    if not structure.flag("YawDOF"):
        return pile, 0.0, structure.number("PtfmYIner")
    if (spring := number_or(servo, "YawSpr", 0.0)) <= 0:
        raise InputError("its nacelle yaws freely")
    total = pile + 1 / spring
    damping = servo.number("YawDamp") / (spring * total) ** 2
    return total, damping, structure.number("PtfmYIner") * (pile / total) ** 2
