"""The steady pitch and rotor speed that an operating run starts from."""

import math
from dataclasses import dataclass

import numpy as np

from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import used_value
from windfatigue.simulators.openfast.input_file import InputFile, is_comment

_RPM = 30 / math.pi  # in one rad/s
_ROSCO_KEYS = ("PerfFileName", "PC_RefSpd", "VS_MinOMSpd", "VS_TSRopt", "VS_RtPwr", "VS_GenEff")
# Typical of multi-megawatt turbines.
_TIP_SPEED_RATIO = 8.0
_RATED_TIP_SPEED = 85.0  # m/s
_RATED_WIND = 11.0  # m/s
_PITCH_SCALE = 11.0  # degrees


@dataclass(frozen=True)
class InitialState:
    pitch: float  # degrees
    rotor_speed: float  # rpm
    source: str


def steady_state(deck: Deck, wind_speed: float) -> InitialState:
    """From ROSCO's set points and power table, or else from a generic curve.

    What no controller moves keeps the deck's value.
    """
    structure = deck["ElastoDyn"]
    state = _from_rosco(deck, wind_speed) or _generic(structure, wind_speed)
    fixed = fixed_pitches(deck)
    controls_speed = (
        "ServoDyn" in deck and deck["ServoDyn"].integer("VSContrl") and structure.flag("GenDOF")
    )
    return InitialState(
        fixed[0] if fixed else round(state.pitch, 3),
        round(state.rotor_speed, 3) if controls_speed else structure.number("RotSpeed"),
        state.source if controls_speed or not fixed else "deck",
    )


def fixed_pitches(deck: Deck) -> list[float] | None:
    """Where OpenFAST holds each blade (degrees), or None if a controller moves them."""
    if "ServoDyn" not in deck:
        return [deck["ElastoDyn"].number(f"BlPitch({blade})") for blade in deck.blades]
    if deck["ServoDyn"].integer("PCMode") == 0:
        return [deck["ServoDyn"].number(f"PitNeut({blade})") for blade in deck.blades]
    return None


def _generic(structure: InputFile, wind_speed: float) -> InitialState:
    radius = structure.number("TipRad")
    decks_tip_speed = structure.number("RotSpeed") / _RPM * radius
    rated = decks_tip_speed if 70 <= decks_tip_speed <= 110 else _RATED_TIP_SPEED
    tip_speed = min(max(_TIP_SPEED_RATIO * wind_speed, rated / 2), rated)
    pitch = _PITCH_SCALE * math.sqrt(max((wind_speed / _RATED_WIND) ** 2 - 1, 0))
    return InitialState(pitch, tip_speed / radius * _RPM, "generic curve")


def _from_rosco(deck: Deck, wind_speed: float) -> InitialState | None:
    if "ROSCO" not in deck or not all(map(deck["ROSCO"].has, _ROSCO_KEYS)):
        return None
    rosco, structure = deck["ROSCO"], deck["ElastoDyn"]
    table = power_table(deck.texts.get(rosco.text("PerfFileName")))
    if table is None:
        return None
    pitches, ratios, coefficients = table
    radius, gearing = structure.number("TipRad"), structure.number("GBRatio")
    rated_speed = rosco.number("PC_RefSpd") / gearing
    speed = rosco.number("VS_TSRopt") * wind_speed / radius
    speed = min(max(speed, rosco.number("VS_MinOMSpd") / gearing), rated_speed)

    pitch = math.degrees(rosco.number("PC_FinePit"))
    if rosco.integer("PS_Mode"):
        lowest = np.interp(
            wind_speed, rosco.numbers("PS_WindSpeeds"), rosco.numbers("PS_BldPitchMin")
        )
        pitch = max(pitch, math.degrees(lowest))
    wind_power = 0.5 * used_value(deck, "AirDens") * math.pi * radius**2 * wind_speed**3
    needed = rosco.number("VS_RtPwr") / (rosco.number("VS_GenEff") / 100) / wind_power
    ratio = rated_speed * radius / wind_speed
    by_pitch = np.array([np.interp(ratio, ratios, column) for column in coefficients.T])
    if (enough := np.flatnonzero(by_pitch >= needed)).size:
        # The controller sheds power by feathering, so the largest such pitch is the stable one.
        bracket = slice(enough[-1], enough[-1] + 2)
        shedding = np.interp(needed, by_pitch[bracket][::-1], pitches[bracket][::-1])
        pitch, speed = max(pitch, float(shedding)), rated_speed
    return InitialState(pitch, speed * _RPM, "ROSCO")


def power_table(file: InputFile | None) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Pitches (degrees), tip speed ratios, and power coefficients of shape (ratios, pitches)."""
    if file is None:
        return None
    try:
        pitches, ratios, _, *rows = (
            np.array(line.split(), dtype=float) for line in file.lines if not is_comment(line)
        )
        return pitches, ratios, np.array(rows[: len(ratios)]).reshape(len(ratios), len(pitches))
    except ValueError:
        return None
