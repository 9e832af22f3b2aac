"""Start-ups, shutdowns and faults that a deck's controller or moorings may still be set up for."""

from windfatigue.errors import InputError
from windfatigue.simulators.openfast import mooring
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.input_file import InputFile
from windfatigue.simulators.openfast.settings import OpenFastSettings

_EVENTS = {
    "SU_Mode": "a start-up",
    "SD_Mode": "a shutdown",
    "PF_Mode": "a stuck pitch actuator",
    "OL_Mode": "commands from a time series",
}
_NEVER_ON = ("SU_Mode", "SD_Mode")


def clear_events(deck: Deck, settings: OpenFastSettings) -> list[str]:
    """Switch ROSCO's events off, and return the keys of those that were on."""
    cleared = _to_clear(deck, settings)
    for key in cleared:
        deck["ROSCO"].set(key, 0)
    return cleared


def check_events(deck: Deck, settings: OpenFastSettings) -> None:
    for key in _NEVER_ON:
        if settings.varies("ROSCO", key) or (
            settings.sets("ROSCO", key) and _mode(deck["ROSCO"], key)
        ):
            raise InputError(
                f"ROSCO's {key} cannot be switched on: each run stands for minutes of steady "
                f"production, so {_EVENTS[key]} in it would count as often as those do."
            )


def event_warnings(deck: Deck, settings: OpenFastSettings) -> list[str]:
    """For a deck as read: the events that the runs leave out, and those that stay in them."""
    cleared = _to_clear(deck, settings)
    warnings = [
        f"ROSCO's {key} is on in the deck, for {_EVENTS[key]}. The runs switch it off, so the "
        "damage holds no such event."
        for key in cleared
    ]
    for rosco in deck.all("ROSCO"):
        warnings += [
            f"ROSCO's {key} stays on, so every operating run has {_EVENTS[key]}."
            for key in _switched_on(rosco)
            if key not in cleared
        ]
        if _mode(rosco, "PF_Mode") == 1:
            warnings.append(
                "ROSCO's PF_Mode is 1, so the blades have their PF_Offsets for the whole life."
            )
    if any(mooring.row_indices(file, "failures") for file in deck.all("MoorDyn")):
        warnings.append("MoorDyn's file lists line failures, which can happen in every run.")
    return warnings


def _mode(rosco: InputFile, key: str) -> int:
    """Older versions of ROSCO lack some of the keys."""
    return rosco.integer(key) if rosco.is_number(key) else 0


def _switched_on(rosco: InputFile) -> list[str]:
    on = {
        "SU_Mode": _mode(rosco, "SU_Mode"),
        "SD_Mode": _mode(rosco, "SD_Mode"),
        "PF_Mode": _mode(rosco, "PF_Mode") == 2,  # 1 is a constant offset: a rotor's imbalance
        "OL_Mode": _mode(rosco, "OL_Mode") and not _mode(rosco, "OL_BP_Mode"),  # else by the wind
    }
    return [key for key in _EVENTS if on[key]]


def _to_clear(deck: Deck, settings: OpenFastSettings) -> list[str]:
    if "ROSCO" not in deck:
        return []
    rosco = deck["ROSCO"]
    kept = {key for key in _EVENTS if key not in _NEVER_ON and settings.sets("ROSCO", key)}
    # ROSCO refuses these three without their time series.
    if _mode(rosco, "PRC_Comm") == 1 or 2 in (_mode(rosco, "CC_Mode"), _mode(rosco, "StC_Mode")):
        kept.add("OL_Mode")
    return [key for key in _switched_on(rosco) if key not in kept]
