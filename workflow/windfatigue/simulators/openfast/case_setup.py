"""Put one case into a deck: wind, sea, headings and the turbine's state."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from windfatigue.directions import solver_angle, towards
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.events import clear_events
from windfatigue.simulators.openfast.initial_state import InitialState, fixed_pitches, steady_state
from windfatigue.simulators.openfast.settings import OpenFastSettings
from windfatigue.simulators.openfast.wind import SHORTEST_PERIOD, WIND_FIELD
from windfatigue.simulators.run import Case, RunFailed
from windfatigue.variables import SITE_VARIABLES

FEATHERED = 90.0  # degrees
# Both solvers refuse zeros. These floors load a structure by next to nothing.
_LEAST_WIND = 0.5  # m/s
_LEAST_WIND_STD = 0.001  # m/s
_LEAST_HS = 0.01  # m
_CALM_TP = 8.0  # s
_NEVER = 1e7  # s


@dataclass(frozen=True)
class Headings:
    """Where wind, waves and the nacelle's tail point to, in degrees anticlockwise from +x."""

    x_bearing: float
    wind: float
    waves: float
    nacelle: float


def runnable_case(case: Case, settings: OpenFastSettings) -> Case:
    """The case with calms raised to what the solvers accept, idling outside cut-in and cut-out."""
    for name in SITE_VARIABLES:
        value = getattr(case, name)
        if not math.isfinite(value) or (value < 0 and not name.endswith("direction")):
            raise RunFailed(f"the case has {name} = {value}")
    if case.tp == 0 and case.hs > _LEAST_HS:
        raise RunFailed(f"the case has waves of {case.hs} m with tp = 0")
    return replace(
        case,
        wind_speed=max(float(case.wind_speed), _LEAST_WIND),
        wind_std=max(float(case.wind_std), _LEAST_WIND_STD),
        hs=max(float(case.hs), _LEAST_HS),
        tp=float(case.tp) or _CALM_TP,
        idling=bool(case.idling) or not settings.cut_in <= case.wind_speed <= settings.cut_out,
    )


def case_headings(case: Case, settings: OpenFastSettings) -> Headings:
    downwind, down_wave = towards(float(case.wind_direction)), towards(float(case.wave_direction))
    x_bearing = downwind if settings.axisymmetric else float(settings.x_bearing)
    wind = solver_angle(downwind, x_bearing)
    # An idling run has no dynamic stall, without which feathered blades flutter in a cross-flow.
    nacelle = wind + (0.0 if case.idling else settings.yaw_error)
    return Headings(x_bearing, wind, solver_angle(down_wave, x_bearing), nacelle)


def set_up_run(deck: Deck, settings: OpenFastSettings, controller: Path | None) -> None:
    """What is the same for every case."""
    main = deck["OpenFAST"]
    set_end_time(deck, settings.simulated_time)
    main.set("TStart", 0)
    main.set("OutFileFmt", 4)  # uncompressed, as packing into integers would hide a NaN
    main.set("AbortLevel", "FATAL")
    main.set("ChkptTime", _NEVER)
    main.set("Linearize", False)
    main.set("CalcSteady", False)
    main.set("WrVTK", 0)
    deck["InflowWind"].set("WindType", 3)
    deck["InflowWind"].set("FileName_BTS", WIND_FIELD)
    for aero in deck.all("AeroDyn"):
        aero.set("CompAA", False)
    for rosco in deck.all("ROSCO"):
        rosco.set("LoggingLevel", 0)
    clear_events(deck, settings)
    for servo in deck.all("ServoDyn"):
        servo.set("DLL_FileName", str(controller or "unused"))
        # A deck last used for a start-up or a shutdown still has its timers.
        for key in ("TYawManS", "THSSBrDp", "TimGenOf", *(f"TPitManS({b})" for b in deck.blades)):
            servo.set(key, _NEVER)
        servo.set("GenTiStr", True)
        servo.set("GenTiStp", True)
        servo.set("TimGenOn", 0)
        servo.set("TPCOn", 0)


def set_end_time(deck: Deck, simulated_time: float) -> None:
    # One more output step covers an end that falls between two.
    step = deck["OpenFAST"].number("DT_Out")
    deck["OpenFAST"].set("TMax", step * math.ceil(simulated_time / step - 1e-6))


def set_wind_and_sea(
    deck: Deck, case: Case, headings: Headings, wave_seed: int, simulated_time: float
) -> None:
    deck["InflowWind"].set("PropagationDir", _angle(-headings.wind))  # this one turns clockwise
    yaw = _angle(headings.nacelle - deck["ElastoDyn"].number("PtfmYaw"))
    deck["ElastoDyn"].set("NacYaw", yaw)
    for servo in deck.all("ServoDyn"):
        servo.set("YawNeut", yaw)
    for sea in deck.all("SeaState"):
        sea.set("WaveMod", 2)  # JONSWAP
        sea.set("ConstWaveMod", 0)
        sea.set("WaveHs", case.hs)
        sea.set("WaveTp", case.tp)
        sea.set("WaveDir", _angle(headings.waves))
        sea.set("WaveTMax", max(simulated_time, SHORTEST_PERIOD))  # any shorter, the sea repeats
        sea.set("WaveSeed(1)", wave_seed)
        sea.set("WaveSeed(2)", "RANLUX")


def calm_the_sea(deck: Deck, simulated_time: float) -> None:
    """Take the waves away but keep their model, on which other options of the deck depend."""
    for sea in deck.all("SeaState"):
        sea.set("WaveHs", _LEAST_HS)
        sea.set("WaveTMax", max(simulated_time, SHORTEST_PERIOD))


def set_turbine_state(deck: Deck, case: Case) -> InitialState:
    if case.idling:
        state = InitialState(FEATHERED, 0.0, "idling")
        fixed = None
        _switch_off(deck)
    else:
        state, fixed = steady_state(deck, case.wind_speed), fixed_pitches(deck)
    deck["ElastoDyn"].set("RotSpeed", state.rotor_speed)
    for blade in deck.blades:
        pitch = fixed[blade - 1] if fixed else state.pitch
        deck["ElastoDyn"].set(f"BlPitch({blade})", pitch)
        for servo in deck.all("ServoDyn"):
            if servo.integer("PCMode") == 0:  # the pitch then goes to PitNeut, wherever it starts
                servo.set(f"PitNeut({blade})", pitch)
    return state


def _switch_off(deck: Deck) -> None:
    for servo in deck.all("ServoDyn"):
        for key in ("PCMode", "VSContrl", "YCMode", "HSSBrMode"):
            servo.set(key, 0)
        servo.set("TimGenOn", _NEVER)
        # ServoDyn now checks its induction generator's values, though it is never switched on.
        servo.set("GenModel", 1)
        for key in ("SIG_SlPc", "SIG_SySp", "SIG_RtTq", "SIG_PORt"):
            servo.set(key, 9999.9)
    for aero in deck.all("AeroDyn"):  # momentum theory and dynamic stall need a turning rotor
        aero.set("Wake_Mod", 0)
        aero.set("UA_Mod", 0)


def _angle(degrees: float) -> float:
    """Within (-180, 180], and so far inside that single precision cannot round it out."""
    wrapped = round(solver_angle(-degrees, 0.0), 4)
    return max(-179.999, min(wrapped, 179.999)) + 0.0
