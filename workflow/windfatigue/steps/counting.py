"""From one run's loads to its damage at the study's hot spots."""

import numpy as np

from windfatigue.config.hotspots import Channel, Ring, sn_curve
from windfatigue.config.study import Study
from windfatigue.errors import InputError
from windfatigue.fatigue.miner import damage_and_moments, equivalent_load
from windfatigue.fatigue.stress import Tube, ring_stress
from windfatigue.simulators.run import SECTION_COMPONENTS, Loads
from windfatigue.steps.hotspots import Tubes, check_channels, curve_thickness, tube_size
from windfatigue.steps.outputs import counted_angles

_MPA_PER_UNIT = {"Pa": 1e-6, "MPa": 1.0}


def _components(ring: Ring) -> list[str]:
    return (
        list(SECTION_COMPONENTS)
        if ring.stress == "von-mises"
        else ["fore_aft", "side_side", "axial"]
    )


def needed_channels(study: Study) -> set[str]:
    names = set()
    for spot in study.details:
        if isinstance(spot, Ring):
            names |= {f"{spot.section}_{part}" for part in _components(spot)}
        else:
            names.add(spot.channel)
    return names


def _channel_factor(spot: Channel, unit: str) -> float:
    """The curve's unit per unit of the channel."""
    if spot.factor is not None:
        return spot.factor
    for key, wanted, scale in (
        ("area", "N", 1e-6),
        ("section_modulus", "N m", 1e-6),
        ("breaking_strength", "N", 1.0),
    ):
        if (size := getattr(spot, key)) is not None:
            if unit not in (wanted, ""):
                raise InputError(
                    f"hotspots: '{key}' is for a channel in {wanted}, but '{spot.channel}' is "
                    f"in {unit}."
                )
            return scale / size
    if unit not in _MPA_PER_UNIT:
        raise InputError(
            f"hotspots: '{spot.channel}' is in {unit or 'no stated unit'}, which is not a stress. "
            "Give 'area', 'section_modulus', 'breaking_strength' or 'factor'."
        )
    return _MPA_PER_UNIT[unit]


def stresses(
    study: Study, spot: Ring | Channel, tubes: Tubes, loads: Loads
) -> tuple[np.ndarray, float]:
    """The histories (outputs, steps) in the curve's unit, and the stress per unit of the load that
    equivalent loads are given in: a ring's moment, or the channel."""
    check_channels(spot, loads.units)
    if isinstance(spot, Channel):
        factor = spot.concentration_factor * _channel_factor(spot, loads.units[spot.channel])
        return factor * loads.channels[spot.channel][None], abs(factor)
    tube = Tube(*tube_size(spot, tubes))
    names = {part: f"{spot.section}_{part}" for part in _components(spot)}
    histories = ring_stress(
        {part: loads.channels[name] for part, name in names.items() if name in loads.channels},
        tube,
        counted_angles(study, spot),
        kind=spot.stress,
        concentration_factor=spot.concentration_factor,
    )
    return histories, 1e-6 * spot.concentration_factor / tube.bending_modulus


def count_run(study: Study, tubes: Tubes, loads: Loads) -> tuple[np.ndarray, np.ndarray]:
    """Each output's Miner damage, and its damage-equivalent load at 1 Hz in SI units."""
    damages, equivalents = [], []
    for spot in study.details:
        histories, stress_per_load = stresses(study, spot, tubes, loads)
        damage, moments = damage_and_moments(
            histories,
            sn_curve(spot.curve),
            residue=study.fatigue.residue,
            ultimate_strength=spot.ultimate_strength,
            thickness=curve_thickness(spot, tubes),
            del_slope=study.fatigue.del_slope,
        )
        damages.append(damage)
        ranges = equivalent_load(moments, study.fatigue.del_slope, study.simulator.duration)
        equivalents.append(ranges / stress_per_load)
    return np.concatenate(damages), np.concatenate(equivalents)
