"""What a user must know about a deck, and about the values that the study sets in it."""

import math
from pathlib import Path

from scipy.special import exprel

from windfatigue.config.simulator import Builtin, OpenFast
from windfatigue.config.study import Study
from windfatigue.errors import InputError
from windfatigue.steps.solvers import OpenFastSolver, deck_path, solver_for

_ENOUGH_BUILD_UP = 0.95


def build_up(decay_rate: float, transient: float, duration: float) -> float:
    """The share of its steady variance that a mode reaches, on average over the counted time.

    Started from rest under broad-band forcing, it has 1 − exp(−2ζω t) of it at time t.
    `decay_rate` is 2ζω in 1/s, and the times are in s.
    """
    return float(1 - math.exp(-decay_rate * transient) * exprel(-decay_rate * duration))


def _short_transient(settings: OpenFast) -> list[str]:
    from windfatigue.simulators.openfast.describe import prepare_deck
    from windfatigue.simulators.twin.derive import derive_turbine

    adapter = OpenFastSolver(settings, ()).adapter
    try:
        mode = derive_turbine(prepare_deck(adapter, 0)[0], adapter).support.side_side_modes[0]
    except InputError:  # only a monopile's modes are known
        return []
    rate = 4 * math.pi * mode.frequency * mode.damping_ratio
    share = build_up(rate, settings.transient, settings.duration)
    if share >= _ENOUGH_BUILD_UP:
        return []
    advice = "Give the deck its real damping"
    if rate > 0:
        needed = settings.transient + math.log((1 - share) / (1 - _ENOUGH_BUILD_UP)) / rate
        advice += f", or set simulator.transient to {10 * math.ceil(needed / 10)}"
    return [
        f"The deck's first side-side mode has {mode.damping_ratio:.2%} damping besides the air's. "
        f"Started from rest, it may reach only {share:.0%} of its steady variance in a run, so the "
        f"damage can be too low, which the interval leaves out. {advice}."
    ]


def value_warnings(study: Study) -> list[str]:
    """Of values that the study sets or the deck holds, and that no run uses."""
    solver = solver_for(study, ())
    if not isinstance(solver, OpenFastSolver):
        return []
    from windfatigue.simulators.openfast.deck import read_deck
    from windfatigue.simulators.openfast.events import event_warnings

    adapter = solver.adapter
    return solver.check_values() + event_warnings(
        read_deck(adapter.deck, adapter.overrides), adapter
    )


def _generic_controller(path: Path, overrides: dict, effect: str) -> list[str]:
    from windfatigue.simulators.openfast.deck import read_deck
    from windfatigue.simulators.twin.deck_control import follows_rosco

    if follows_rosco(read_deck(path, overrides)):
        return []
    return [f"The deck's controller is not ROSCO, or its file is unreadable. {effect}"]


def deck_warnings(study: Study, twin: bool) -> list[str]:
    settings = study.simulator
    if isinstance(settings, Builtin) and settings.deck:
        effect = "The builtin model runs a generic one in its place, which changes the loads."
        return _generic_controller(Path(settings.deck).expanduser(), {}, effect)
    if not isinstance(settings, OpenFast):
        return []
    warnings = value_warnings(study) + _short_transient(settings)
    if twin:
        effect = "The twin has a generic one, which costs runs but adds no bias."
        warnings += _generic_controller(deck_path(settings), settings.overrides, effect)
    return warnings
