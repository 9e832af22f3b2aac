"""Checks of a study's hot spots against what its model offers."""

from collections.abc import Collection, Mapping, Sequence

from windfatigue.config.hotspots import Channel, Ring, sn_curve
from windfatigue.config.study import Study
from windfatigue.errors import InputError, suggest
from windfatigue.fatigue.stress import Tube
from windfatigue.steps.solvers import Structure

Tubes = Mapping[str, Sequence[float]]  # outer diameter and wall thickness in m, by section
_SAME_WALL = 0.01  # allows for a wall that is rounded to the millimetre


def is_member(ring: Ring) -> bool:
    """Whether the ring lies in a jacket member's own frame, and not on the compass."""
    return ring.section.startswith("member")


def tube_size(ring: Ring, tubes: Tubes) -> tuple[float, float]:
    """Outer diameter and wall thickness in m: the study's, or else the model's."""
    own_diameter, own_thickness = tubes.get(ring.section, (None, None))
    diameter, thickness = ring.diameter or own_diameter, ring.thickness or own_thickness
    if diameter is None or thickness is None:
        raise InputError(
            f"hotspots: give 'diameter' and 'thickness' for '{ring.label}', since the model "
            f"does not state the size of the section '{ring.section}'."
        )
    if thickness > diameter / 2:
        raise InputError(f"hotspots: the wall of '{ring.label}' is thicker than its radius.")
    return diameter, thickness


def curve_thickness(spot: Ring | Channel, tubes: Tubes) -> float | None:
    """The thickness in m that enters the S-N curve's thickness effect, or None for no effect."""
    if not spot.thickness_effect:
        return None
    wall = tube_size(spot, tubes)[1] if isinstance(spot, Ring) else spot.thickness
    return spot.effective_thickness or wall


def hotspot_warnings(study: Study, tubes: Tubes) -> list[str]:
    """Thicknesses that may not do what their author meant."""
    notes = []
    for spot in study.details:
        if spot.effective_thickness or isinstance(spot, Channel):
            if curve_thickness(spot, tubes) and not sn_curve(spot.curve).thickness_exponent:
                key = "effective_thickness" if spot.effective_thickness else "thickness"
                notes.append(
                    f"The {key} of '{spot.label}' changes nothing, because its curve has a "
                    "thickness exponent of 0."
                )
        elif spot.thickness and spot.diameter is None:
            diameter, wall = tubes[spot.section]
            if abs(spot.thickness / wall - 1) > _SAME_WALL:
                notes.append(_other_wall(spot.label, diameter, wall, spot.thickness))
    return notes


def _other_wall(label: str, diameter: float, wall: float, given: float) -> str:
    factor = Tube(diameter, wall).bending_modulus / Tube(diameter, given).bending_modulus
    return (
        f"The ring '{label}' has a thickness of {1000 * given:.4g} mm, but the model's wall is "
        f"{1000 * wall:.4g} mm. That resizes the section, and multiplies its bending stress by "
        f"{factor:.2f}. If you meant the weld's effective thickness, this damage is wrong: rename "
        "the key to 'effective_thickness'. If you meant the wall, also give "
        f"'diameter: {diameter:g}' to confirm it."
    )


def check_channels(spot: Ring | Channel, channels: Collection[str]) -> None:
    if isinstance(spot, Channel):
        if spot.channel not in channels:
            nearest = suggest(spot.channel, channels)
            raise InputError(f"hotspots: the loads have no channel '{spot.channel}'. {nearest}")
        return
    sections = [name.removesuffix("_fore_aft") for name in channels if name.endswith("_fore_aft")]
    if spot.section not in sections:
        raise InputError(
            f"hotspots: the loads have no section '{spot.section}' (no channel "
            f"'{spot.section}_fore_aft'). {suggest(spot.section, sections)}"
        )
    shear = ["torsion", "shear_x", "shear_y"] if spot.stress == "von-mises" else []
    for name in (f"{spot.section}_{part}" for part in ["side_side", *shear]):
        if name not in channels:
            raise InputError(f"hotspots: the ring '{spot.label}' needs the channel '{name}'.")


def check_hotspots(study: Study, structure: Structure) -> None:
    for spot in study.details:
        if structure.channels is not None:
            check_channels(spot, structure.channels)
        if isinstance(spot, Ring):
            tube_size(spot, structure.tubes)
            if is_member(spot) and study.x_bearing == "downwind":
                raise InputError(
                    f"hotspots: a ring on '{spot.section}' is fixed to the structure, so "
                    "simulator.x_bearing must be a compass bearing."
                )
