"""Faults of the set-up that have been corrected, and which of them a study would meet.

Their names enter the fingerprint of those studies alone, so that all others keep their runs.
"""

from windfatigue.errors import InputError
from windfatigue.simulators.openfast.channels import find_mudline
from windfatigue.simulators.openfast.deck import Deck, read_deck
from windfatigue.simulators.openfast.environment import OWNERS, pass_on_environment, used_value
from windfatigue.simulators.openfast.events import clear_events
from windfatigue.simulators.openfast.initial_state import fixed_pitches, steady_state
from windfatigue.simulators.openfast.settings import OpenFastSettings
from windfatigue.simulators.openfast.water import fit_flooding, fit_wave_grid

CORRECTIONS = {
    "controller-events": (
        "A start-up, a shutdown, a stuck pitch actuator or a time series of commands that was "
        "switched on in ROSCO's file stayed on in the operating runs."
    ),
    "fixed-pitch": (
        "Without pitch control, operating runs held every blade at ElastoDyn's BlPitch(1), and "
        "not at its own PitNeut or, without ServoDyn, its own BlPitch."
    ),
    "flooded-members": (
        "The water in members that go into the seabed did not follow the level or density that "
        "the study sets for the sea, which OpenFAST refuses."
    ),
    "initial-air-density": (
        "Operating runs started from the pitch and speed for the .fst's air density, and not for "
        "the one in AeroDyn's or AeroDisk's file, which OpenFAST uses."
    ),
    "mudline-depth": (
        "The runs kept no loads at the mudline, because the .fst's water depth differs from "
        "SeaState's, which OpenFAST uses."
    ),
    "mudline-moment": (
        "Without HydroDyn, the mudline's bending moments were taken about mean sea level, and "
        "not about the seabed."
    ),
    "repeated-environment": (
        "A value that the study sets for the air, the water or gravity did not reach a module "
        "whose own file states a number for it."
    ),
    "wave-grid-depth": (
        "SeaState's grid kept the deck's Z_Depth, and so did not end at the seabed with the "
        "water depth or level that the study sets."
    ),
}


def applied_corrections(settings: OpenFastSettings) -> list[str]:
    """The sorted names of those that change these runs' input or loads."""
    deck = read_deck(settings.deck, settings.overrides)
    applies = {
        "repeated-environment": pass_on_environment(deck, settings),  # first: the others read it
        "wave-grid-depth": fit_wave_grid(deck, settings),
        "flooded-members": fit_flooding(deck, settings),
        "controller-events": bool(clear_events(deck, settings)),
        "fixed-pitch": _other_fixed_pitch(deck, settings),
        "initial-air-density": _other_initial_density(deck, settings),
        **_mudline_corrections(deck),
    }
    return sorted(name for name, applied in applies.items() if applied)


def _other_fixed_pitch(deck: Deck, settings: OpenFastSettings) -> bool:
    if (pitches := fixed_pitches(deck)) is None:
        return False
    varied = any(settings.varies("ServoDyn", f"PitNeut({blade})") for blade in deck.blades)
    return varied or set(pitches) != {deck["ElastoDyn"].number("BlPitch(1)")}


def _other_initial_density(deck: Deck, settings: OpenFastSettings) -> bool:
    varied = any(settings.varies(module, "AirDens") for module in OWNERS["AirDens"])
    differs = varied or used_value(deck, "AirDens") != deck["OpenFAST"].number("AirDens")
    return differs and steady_state(deck, 10.0).source == "ROSCO"


def _mudline_corrections(deck: Deck) -> dict[str, bool]:
    try:
        section = find_mudline(deck)
    except InputError:
        return {}
    other_depth = used_value(deck, "WtrDpth") != deck["OpenFAST"].number("WtrDpth")
    return {"mudline-depth": other_depth, "mudline-moment": bool(section.lever) and not other_depth}
