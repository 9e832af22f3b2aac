"""Derive a turbine for the builtin model from an OpenFAST deck. See docs/twin-model.md."""

import numpy as np
from threadpoolctl import threadpool_limits

from windfatigue.errors import InputError
from windfatigue.simulators.builtin.constants import BLADES, TIME_STEP
from windfatigue.simulators.builtin.details import Release
from windfatigue.simulators.builtin.turbine import Rotor, Turbine
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import used_value, water_level
from windfatigue.simulators.openfast.geometry import hub_height, is_floating, why_not_axisymmetric
from windfatigue.simulators.openfast.initial_state import steady_state
from windfatigue.simulators.openfast.settings import OpenFastSettings
from windfatigue.simulators.openfast.wind import turbsim_input
from windfatigue.simulators.twin import TWIN_VERSION
from windfatigue.simulators.twin.deck_blade import cone, derive_blade
from windfatigue.simulators.twin.deck_control import derive_controller, wind_for_torque
from windfatigue.simulators.twin.deck_support import derive_support
from windfatigue.simulators.twin.tables import indexed, number_or, table

_NEEDED = ("AeroDyn", "ServoDyn", "SeaState", "HydroDyn", "SubDyn")
_UNMODELLED = {
    "BeamDyn": "its blades are in BeamDyn",
    "SoilDyn": "its soil is in SoilDyn",
    "StC": "it has a structural damper",
    "IceFloe": "it has ice loads",
    "IceDyn": "it has ice loads",
    "Furling": "it furls",
}
_RELEASE_TOLERANCE = 0.02  # degrees and rpm


def derive_turbine(deck: Deck, settings: OpenFastSettings) -> Turbine:
    """The turbine of a prepared deck.

    Raises InputError, with the reason as a lower-case clause, if the model cannot stand for it.
    """
    deck = indexed(deck)
    try:
        if reason := _why_unfit(deck):
            raise InputError(reason)
        # The last digits must not depend on the number of cores.
        with threadpool_limits(1):
            return _derive(deck, settings)
    except InputError as error:
        if str(error).startswith(("it ", "its ")):
            raise
        raise InputError(f"its files cannot be read: {str(error).rstrip('.')}") from error
    except (ValueError, LookupError, ArithmeticError) as error:
        raise InputError(f"its tables do not describe a sound turbine ({error!r})") from error


def _why_unfit(deck: Deck) -> str:
    structure = deck["ElastoDyn"]
    if is_floating(deck):
        return "it floats"
    if why_not_axisymmetric(deck):
        return "its substructure is not a monopile"
    for module, reason in _UNMODELLED.items():
        if module in deck:
            return reason
    for module in _NEEDED:
        if module not in deck:
            return f"it does not use {module}"
    if len(deck.blades) != BLADES:
        return f"it has {len(deck.blades)} blades, not {BLADES}"
    if structure.number("OverHang") > 0:
        return "its rotor is downwind of the tower"
    if deck["OpenFAST"].has("MirrorRotor") and deck["OpenFAST"].flag("MirrorRotor"):
        return "its rotor turns anticlockwise"
    if deck["HydroDyn"].integer("PotMod"):
        return "its wave loads come from potential flow"
    servo = deck["ServoDyn"]
    if not (servo.integer("PCMode") and servo.integer("VSContrl") and structure.flag("GenDOF")):
        return "its pitch or its rotor's speed is fixed"
    return ""


def _derive(deck: Deck, settings: OpenFastSettings) -> Turbine:
    number = deck["ElastoDyn"].number
    blade, blade_mass = derive_blade(deck)
    assert blade.detail is not None
    rotor = Rotor(
        overhang=float(-number("OverHang") * np.cos(np.radians(number("ShftTilt")))),
        tilt=-number("ShftTilt"),
        cone=cone(deck),
        drivetrain_inertia=number("HubIner") + number("GenIner") * number("GBRatio") ** 2,
        wake_drift=blade.detail.early_wind * deck["OpenFAST"].number("DT") / TIME_STEP,
    )
    control = derive_controller(deck, blade, BLADES * blade.inertia + rotor.drivetrain_inertia)
    fine_pitch = np.radians(min(control.min_pitch))
    rated_wind = wind_for_torque(blade, control.rated_speed, fine_pitch, control.rated_torque)
    return Turbine(
        name=settings.deck.stem,
        hub_height=hub_height(deck) - water_level(deck),
        cut_in=float(settings.cut_in),
        rated_wind_speed=round(rated_wind, 2),
        cut_out=float(settings.cut_out),
        support=derive_support(deck, blade_mass, blade.detail.air_density),
        rotor=rotor,
        blade=blade,
        controller=control,
        shear_exponent=number_or(turbsim_input(deck, settings, 10.0, 1.0, 1), "PLExp", 0.2),
        release=_release(deck, settings),
    )


def _release(deck: Deck, settings: OpenFastSettings) -> Release:
    """Tabulate `steady_state`, halving each interval until a line follows it."""

    def state(wind: float) -> np.ndarray:
        steady = steady_state(deck, wind)
        return np.array([steady.pitch, steady.rotor_speed])

    winds = np.linspace(max(settings.cut_in, 0.5), min(max(settings.cut_out, 1.0), 40.0), 12)
    states = {wind: state(wind) for wind in winds}
    waiting = [(winds[i], winds[i + 1]) for i in range(len(winds) - 1)]
    while waiting:
        low, high = waiting.pop()
        middle = (low + high) / 2
        states[middle] = state(middle)
        error = np.abs(states[middle] - (states[low] + states[high]) / 2).max()
        if error > _RELEASE_TOLERANCE and high - low > 0.05:
            waiting += [(low, middle), (middle, high)]
    pitch, speed = np.transpose([states[wind] for wind in sorted(states)])
    number = deck["ElastoDyn"].number
    azimuth = number("Azimuth") - number("AzimB1Up")
    return Release(table(sorted(states)), table(pitch), table(speed), azimuth)


def derivation_version(deck: Deck, turbine: Turbine) -> int:
    """The earliest version that makes this same turbine of the deck, whose runs still hold."""
    own_sea = water_level(deck) or used_value(deck, "WtrDpth") != deck["OpenFAST"].number("WtrDpth")
    own_air = used_value(deck, "AirDens") != deck["OpenFAST"].number("AirDens")
    diameters = {float(row[1]) for row in deck["HydroDyn"].rows("NPropSetsCyl")}
    diffracts = any(
        point.diffraction_radius
        and (diameters != {2 * point.diffraction_radius} or deck["HydroDyn"].integer("NMGDepths"))
        for point in turbine.support.wetted
    )
    return 2 if TWIN_VERSION == 3 and not (own_sea or own_air or diffracts) else TWIN_VERSION
