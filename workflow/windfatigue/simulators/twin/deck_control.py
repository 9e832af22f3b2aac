"""A deck's controller: ROSCO's settings, or a generic controller tuned to the rotor."""

import numpy as np
from scipy.optimize import brentq

from windfatigue.errors import InputError
from windfatigue.simulators.builtin.aerodynamics import build_elements, rigid_rotor_loads
from windfatigue.simulators.builtin.constants import BLADES, TIME_STEP
from windfatigue.simulators.builtin.details import ControlDetail, Table, WindEstimator
from windfatigue.simulators.builtin.rosco import MOST_NOTCHES
from windfatigue.simulators.builtin.turbine import Blade, Controller
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.initial_state import power_table, steady_state
from windfatigue.simulators.openfast.input_file import InputFile
from windfatigue.simulators.twin.tables import number_or, table

_SCHEDULE_POINTS = 64  # one size, so that all derived turbines share compiled code
_SMOOTHER_PITCH = 0.524  # rad, by which ROSCO divides its smoother's gain
_RATED_WIND = 11.0  # m/s, of a generic controller whose rated torque the deck does not give
_UNSET = 9999.9  # what decks put in ServoDyn's unused lines


def follows_rosco(deck: Deck) -> bool:
    """If not, the derived turbine has a generic controller."""
    return "ROSCO" in deck and deck["ServoDyn"].integer("VSContrl") == 5


def derive_controller(deck: Deck, blade: Blade, inertia: float) -> Controller:
    """`inertia` (kg m²) is that of all that turns, on the rotor's shaft."""
    if follows_rosco(deck):
        return _from_rosco(deck, blade)
    return _generic(deck, blade, inertia)


def air_torque(blade: Blade, wind: float, speed: float, pitch: float) -> float:
    """Of the rigid rotor in a uniform wind. SI units and radians."""
    elements = build_elements(blade)
    winds, induced = np.full(len(blade.chord), float(wind)), np.zeros(len(blade.chord))
    loads = rigid_rotor_loads(elements, winds, induced, float(speed), float(pitch), 20)
    return BLADES * float((loads[1] * elements.radius).sum())


def _schedule(argument: np.ndarray, *rows: np.ndarray) -> list[Table]:
    """Rows at _SCHEDULE_POINTS arguments, which are the given ones and more beyond, if they fit."""
    spare = _SCHEDULE_POINTS - len(argument)
    points = np.append(argument, argument[-1] + 1 + np.arange(spare))
    if spare < 0:
        points = np.linspace(argument[0], argument[-1], _SCHEDULE_POINTS)
    return [table(points), *(table(np.interp(points, argument, row)) for row in rows)]


def _gearing(deck: Deck) -> tuple[float, float]:
    """The generator's speed over the rotor's, and the rotor's torque over the generator's."""
    ratio = deck["ElastoDyn"].number("GBRatio")
    return ratio, ratio / (deck["ElastoDyn"].number("GBoxEff") / 100)


def _from_rosco(deck: Deck, blade: Blade) -> Controller:
    rosco, (ratio, leverage) = deck["ROSCO"], _gearing(deck)
    number = rosco.number
    if (
        number_or(rosco, "VS_FBP", 0)
        or not number("PC_ControlMode")
        or not number("VS_ControlMode")
    ):
        raise InputError("its controller does not regulate both pitch and torque")

    def numbers(key: str) -> np.ndarray:
        return np.array(rosco.numbers(key))

    gain_pitch, pitch_kp, pitch_ki = _schedule(
        np.degrees(numbers("PC_GS_angles")),
        -ratio * numbers("PC_GS_KP"),
        -ratio * numbers("PC_GS_KI"),
    )
    wind, lowest = np.zeros(1), numbers("PC_FinePit")
    if number("PS_Mode"):
        wind, lowest = numbers("PS_WindSpeeds"), np.maximum(numbers("PS_BldPitchMin"), lowest)
    min_pitch_wind, min_pitch = _schedule(wind, np.degrees(lowest))
    smoothing = number("SS_Mode") == 1
    actuator = ("PA_CornerFreq", "PA_Damping")[: int(number_or(rosco, "PA_Mode", 0))]
    detail = ControlDetail(
        torque_law=rosco.integer("VS_ControlMode"),
        constant_power=number_or(rosco, "VS_ConstPower", 0) == 1,
        optimal_gain=number("VS_Rgn2K") * ratio**2 * leverage,
        torque_speed=number("VS_RefSpd") / ratio,
        max_torque=number("VS_MaxTq") * leverage,
        rated_power=number("VS_RtPwr") / (number("VS_GenEff") / 100) * leverage / ratio,
        switch_pitch=float(np.degrees(number("PC_Switch"))),
        first_order_speed_filter=number("F_LPFType") == 1,
        reference_filter=number_or(rosco, "F_VSRefSpdCornerFreq", number("F_WECornerFreq")),
        notches=_notches(rosco),
        actuator=tuple(map(number, actuator)),
        estimator=_estimator(deck, ratio / leverage) if number("WE_Mode") else None,
        # A loop that is closed at each step leads by half of one.
        pitch_delay=max(TIME_STEP - deck["OpenFAST"].number("DT"), 0.0) / 2,
    )
    return Controller(
        min_speed=number("VS_MinOMSpd") / ratio,
        rated_speed=number("PC_RefSpd") / ratio,
        rated_torque=min(number("VS_RtTq"), number("VS_MaxTq")) * leverage,
        tip_speed_ratio=number("VS_TSRopt") * blade.edges[-1] / number("WE_BladeRadius"),
        torque_kp=-number("VS_KP") * ratio * leverage,
        torque_ki=-number("VS_KI") * ratio * leverage,
        max_torque_rate=number("VS_MaxRat") * leverage,
        max_pitch_rate=float(np.degrees(number("PC_MaxRat"))),
        speed_filter=number("F_LPFCornerFreq"),
        wind_filter=number("F_WECornerFreq"),
        smoother_filter=number("F_SSCornerFreq"),
        speed_filter_damping=number("F_LPFDamping"),
        smoother_pitch_gain=smoothing * number("SS_VSGain") / _SMOOTHER_PITCH,
        smoother_power_gain=smoothing * number("SS_PCGain"),
        gain_pitch=gain_pitch,
        pitch_kp=pitch_kp,
        pitch_ki=pitch_ki,
        min_pitch_wind=min_pitch_wind,
        min_pitch=min_pitch,
        detail=detail,
    )


def _notches(rosco: InputFile) -> tuple[Table, ...]:
    count = int(number_or(rosco, "F_GenSpdNotch_N", 0))
    if count > MOST_NOTCHES:
        raise InputError(f"its controller has more than {MOST_NOTCHES} notches on the speed")
    keys = ("F_NotchFreqs", "F_NotchBetaNum", "F_NotchBetaDen")
    used = rosco.numbers("F_GenSpdNotch_Ind")[:count] if count else []
    return tuple(tuple(rosco.numbers(key)[int(index) - 1] for key in keys) for index in used)


def _estimator(deck: Deck, efficiency: float) -> WindEstimator:
    rosco = deck["ROSCO"]
    if (power := power_table(deck.texts.get(rosco.text("PerfFileName")))) is None:
        raise InputError(
            "its controller's table of power coefficients, which ROSCO's PerfFileName names, is "
            "missing or holds something other than numbers and comments"
        )
    return WindEstimator(
        radius=rosco.number("WE_BladeRadius"),
        inertia=rosco.number("WE_Jtot"),
        air_density=rosco.number("WE_RhoAir"),
        gearbox_efficiency=efficiency,
        pitches=table(power[0]),
        tip_speed_ratios=table(power[1]),
        power_coefficients=tuple(map(table, power[2])),
        pole_wind=table(rosco.numbers("WE_FOPoles_v")),
        poles=table(rosco.numbers("WE_FOPoles")),
    )


def _generic(deck: Deck, blade: Blade, inertia: float) -> Controller:
    """k ω² below rated, and a pitch loop whose poles are placed as by Hansen et al. (2005)."""
    servo, (ratio, leverage), radius = deck["ServoDyn"], _gearing(deck), blade.edges[-1]
    ratios = np.linspace(4, 12, 33)
    torques = np.array([air_torque(blade, radius / each, 1.0, 0.0) for each in ratios])
    best = np.argmax(torques * ratios**3)
    gain, speed = float(torques[best]), steady_state(deck, 50.0).rotor_speed * np.pi / 30
    torque = air_torque(blade, _RATED_WIND, speed, 0.0)
    given = [number_or(servo, key, _UNSET) for key in ("VS_RtGnSp", "VS_RtTq", "VS_Rgn2K")]
    if all(value > 0 and value != _UNSET for value in given):
        speed, torque = given[0] * np.pi / 30 / ratio, given[1] * leverage
        if servo.integer("VSContrl") == 1:
            gain = given[2] * (30 / np.pi * ratio) ** 2 * leverage

    pitches, change = np.radians(np.linspace(2.0, 26.0, 13)), np.radians(0.5)
    sensitivity = np.empty_like(pitches)
    for i, pitch in enumerate(pitches):
        wind = wind_for_torque(blade, speed, pitch, torque)
        more, less = (air_torque(blade, wind, speed, pitch + c) for c in (-change, change))
        sensitivity[i] = max((more - less) / (2 * change), torque)
    omega = 0.4 * speed  # 0.5 rad/s at 5 MW and 0.3 rad/s at 15 MW
    proportional, integral = 1.4 * omega * inertia, omega**2 * inertia
    gain_pitch, pitch_kp, pitch_ki = _schedule(
        np.degrees(pitches), proportional / sensitivity, integral / sensitivity
    )
    min_pitch_wind, min_pitch = _schedule(np.zeros(1), np.zeros(1))
    return Controller(
        min_speed=speed / 2,
        rated_speed=speed,
        rated_torque=torque,
        tip_speed_ratio=float(ratios[best]),
        torque_kp=proportional,
        torque_ki=integral,
        max_torque_rate=torque / 3,
        max_pitch_rate=8.0,
        speed_filter=5 * omega,
        wind_filter=0.2,
        smoother_filter=0.6,
        speed_filter_damping=0.7,
        smoother_pitch_gain=1 / _SMOOTHER_PITCH,
        smoother_power_gain=0.05,
        gain_pitch=gain_pitch,
        pitch_kp=pitch_kp,
        pitch_ki=pitch_ki,
        min_pitch_wind=min_pitch_wind,
        min_pitch=min_pitch,
        detail=ControlDetail(
            1, False, gain, speed, torque, torque * speed, 1.0, False, 0.2, (), (), None
        ),
    )


def wind_for_torque(blade: Blade, speed: float, pitch: float, torque: float) -> float:
    """The least wind (m/s) in which the rotor gives the torque."""
    for wind in range(2, 60):
        if air_torque(blade, wind, speed, pitch) > torque:
            return brentq(lambda w: air_torque(blade, w, speed, pitch) - torque, wind - 1, wind)
    raise InputError("its rotor cannot reach its rated torque")
