"""A deck's blade: its elements and polars from AeroDyn, and its modes from ElastoDyn."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from windfatigue.simulators.builtin.constants import TIME_STEP
from windfatigue.simulators.builtin.details import BladeDetail, ModeDetail
from windfatigue.simulators.builtin.induction import prandtl_loss
from windfatigue.simulators.builtin.turbine import Blade, BladeMode
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import used_value
from windfatigue.simulators.openfast.input_file import InputFile
from windfatigue.simulators.twin.deck_polars import ANGLES, node_polars
from windfatigue.simulators.twin.stepping import as_stepped
from windfatigue.simulators.twin.tables import (
    columns,
    mode_shape,
    named_file,
    number_or,
    table,
)

# Shares of the blade's length. Shorter towards the tip, where the load is and then falls away.
_EDGES = np.array([0, 0.13, 0.25, 0.36, 0.46, 0.56, 0.65, 0.735, 0.81, 0.875, 0.93, 0.972, 1])
# ElastoDyn's modes: the flag that frees each, and the keys of its shape, damping and tuner.
_MODES = (
    ("FlapDOF1", "BldFl1Sh", "BldFlDmp(1)", "FlStTunr(1)"),
    ("FlapDOF2", "BldFl2Sh", "BldFlDmp(2)", "FlStTunr(2)"),
    ("EdgeDOF", "BldEdgSh", "BldEdDmp(1)", ""),
)


class BladeMass(NamedTuple):
    """A blade's mass (kg) at ElastoDyn's nodes and, last, its tip, by distance from the apex."""

    radius: np.ndarray
    mass: np.ndarray


def derive_blade(deck: Deck) -> tuple[Blade, BladeMass]:
    """The first blade, which stands for all three."""
    structure, aero = deck["ElastoDyn"], deck["AeroDyn"]
    hub, tip = structure.number("HubRad"), structure.number("TipRad")
    edges = np.array(table(hub + (tip - hub) * _EDGES))
    radius = (edges[:-1] + edges[1:]) / 2
    names = ("BlSpn", "BlCrvAC", "BlSwpAC", "BlCrvAng", "BlTwist", "BlChord", "BlAFID")
    span, *nodes, foils = columns(named_file(deck, "AeroDyn", "ADBlFile(1)"), "NumBlNds", *names)
    # AeroDyn's load is linear between nodes, so an element takes its share of each node's.
    points = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(16) + 0.5) / 16
    shares = np.transpose(
        [np.interp(points, hub + span, n).mean(axis=1) for n in np.eye(len(span))]
    )
    prebend, sweep, angle, _, chord = (shares @ values for values in nodes)
    shares *= nodes[-1] / chord[:, None]
    lift, drag, unsteady_lift, unsteady_drag = (
        tuple(table(row.round(5)) for row in shares @ polars)
        for polars in node_polars(deck, foils.astype(int), (hub + span) / tip)
    )

    lag = aero.integer("DBEMT_Mod")
    leishman_beddoes = aero.integer("UA_Mod") in (2, 3)
    skewed = aero.integer("Skew_Mod") == 1 and number_or(aero, "SkewRedistr_Mod", 1) == 1
    detail = BladeDetail(
        prebend=table(prebend),
        prebend_angle=table(angle),
        sweep=table(sweep),
        hub_radius=hub,
        air_density=used_value(deck, "AirDens"),
        induction=aero.integer("Wake_Mod") != 0,
        swirl=aero.flag("TanInd"),
        tip_loss=aero.flag("TipLoss"),
        hub_loss=aero.flag("HubLoss"),
        drag_in_induction=aero.flag("AIDrag"),
        wake_time=None if lag == 2 else aero.number("tau1_const") if lag > 0 else 0.0,
        early_wind=lag in (1, 2),
        skew_factor=number_or(aero, "SkewRedistrFactor", 15 / 32 * np.pi) * skewed,
        unsteady=aero.integer("UA_Mod") != 0,
        unsteady_lift=unsteady_lift,
        unsteady_drag=unsteady_drag,
        lift_lead=leishman_beddoes * min(deck["OpenFAST"].number("DT") / TIME_STEP, 1.0),
        rear_sampling=aero.flag("AoA34") and not leishman_beddoes,
        tower_influence=aero.integer("TwrPotent") != 0,
    )
    mass, modes = _structure(deck, radius)
    # For the first guess of a steady state: at an induction of a third and a tip-speed ratio of 8.
    tip_loss = prandtl_loss(tip / radius - 1, np.sin(np.arctan(tip / (12 * radius))))
    blade = Blade(
        edges=table(edges),
        chord=table(chord),
        twist=table(shares @ nodes[3]),
        tip_loss=table(tip_loss),
        attack_angles=table(ANGLES),
        lift=lift,
        drag=drag,
        inertia=float(mass.mass @ mass.radius**2 * np.cos(np.radians(cone(deck))) ** 2),
        modes=modes,
        detail=detail,
    )
    return blade, mass


def cone(deck: Deck) -> float:
    """In degrees, upwind."""
    return -deck["ElastoDyn"].number("PreCone(1)")


def _structure(deck: Deck, elements: np.ndarray) -> tuple[BladeMass, tuple[BladeMode, ...]]:
    """ElastoDyn's assumed modes, by its midpoint rule, and then made orthogonal."""
    structure, file = deck["ElastoDyn"], named_file(deck, "ElastoDyn", "BldFile(1)")
    hub, count = structure.number("HubRad"), structure.integer("BldNodes")
    length = structure.number("TipRad") - hub
    share, step = (np.arange(count) + 0.5) / count, length / count
    given, *values = columns(
        file, "NBlInpSt", "BlFract", "StrcTwst", "BMassDen", "FlpStff", "EdgStff"
    )
    twist, density, flap, edge = (np.interp(share, given, value) for value in values)
    radius = hub + length * np.append(share, 1.0)
    mass = np.append(density * step * file.number("AdjBlMs"), structure.number("TipMass(1)"))
    rigidity = flap * file.number("AdjFlSt"), edge * file.number("AdjEdSt")
    stiffness, damping, curvature = _assumed_modes(file, share, length, mass, rigidity)

    # Each section bends about its own twisted axes. Shapes are (modes, flap or edge, nodes).
    cos, sin = np.cos(np.radians(twist)), np.sin(np.radians(twist))
    slope = _integral(curvature[:, None] * np.array([[cos, sin], [cos, sin], [-sin, cos]]), step)
    shape = _integral(slope[..., :-1], step)
    inertia = np.einsum("kdn,ldn,n->kl", shape, shape, mass)
    # The compiled model takes three modes, so one that is not free stays, and moves nothing.
    free = np.array([structure.flag(flag) for flag, *_ in _MODES])
    coupled = np.outer(free, free) | np.eye(3, dtype=bool)
    squares, vectors = eigh(stiffness * coupled, inertia * coupled)

    modes = []
    for square, vector in zip(squares, vectors.T, strict=True):
        tip = np.tensordot(vector, shape[..., -1], 1)
        edgewise = bool(abs(tip[1]) > abs(tip[0]))
        ratio = vector @ damping @ vector / (2 * np.sqrt(square))
        omega, ratio = as_stepped(deck, np.sqrt(square), ratio)
        modal_mass = square / omega**2 / tip[int(edgewise)] ** 2
        scaled = vector * free / tip[int(edgewise)]
        own, own_slope = (
            np.tensordot(scaled, s, 1)[:: -1 if edgewise else 1] for s in (shape, slope)
        )
        sinking = _integral((own_slope[:, :-1] ** 2).sum(axis=0), step) * mass / modal_mass
        main, cross, main_slope, cross_slope = (
            table(np.interp(elements, radius, values)) for values in (*own, *own_slope)
        )
        forces, moments = table(own @ mass), table(own @ (mass * radius))
        modes.append(
            BladeMode(
                edgewise=edgewise,
                frequency=omega / (2 * np.pi),
                damping_ratio=ratio,
                stiffening=float(sinking @ radius),
                modal_mass=float(modal_mass),
                participation=forces[0],
                participation_moment=moments[0],
                shape=main,
                detail=ModeDetail(
                    cross, forces[1], moments[1], main_slope, cross_slope, float(sinking.sum())
                ),
            )
        )
    return BladeMass(radius, mass), tuple(modes)


def _assumed_modes(
    file: InputFile,
    share: np.ndarray,
    length: float,
    mass: np.ndarray,
    rigidity: tuple[np.ndarray, np.ndarray],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Stiffness and damping (modes, modes), and curvature (modes, nodes)."""
    shapes = [mode_shape(file, key) for _, key, _, _ in _MODES]
    curvature = np.array([shape.deriv(2)(share) for shape in shapes]) / length**2
    tuned = curvature * np.sqrt([[file.number(key) if key else 1.0] for *_, key in _MODES])
    stiffness = np.zeros((3, 3))
    for part, along in zip((slice(0, 2), slice(2, 3)), rigidity, strict=True):
        stiffness[part, part] = (tuned[part] * along) @ tuned[part].T * length / len(share)
    omega = np.sqrt(np.diag(stiffness) / [shape(share) ** 2 @ mass[:-1] for shape in shapes])
    ratios = np.array([file.number(key) for _, _, key, _ in _MODES]) / 100
    return stiffness, stiffness * 2 * ratios / omega, curvature


def _integral(values: np.ndarray, step: float) -> np.ndarray:
    """From the root to each node and, last, to the tip."""
    total = np.cumsum(values, axis=-1) * step
    return np.concatenate([total - values * step / 2, total[..., -1:]], axis=-1)
