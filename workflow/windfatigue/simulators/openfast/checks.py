"""Decide whether a finished run can be believed. OpenFAST exits with 0 after much that cannot."""

import re

import numpy as np

from windfatigue.errors import InputError
from windfatigue.simulators.openfast.case_setup import FEATHERED
from windfatigue.simulators.process import Finished, last_lines
from windfatigue.simulators.run import Case, Loads, RunFailed

# The solvers wrap their messages at any character, so a log is searched without its white space.
# OpenFAST prints an error's level only as it aborts. Aborting at "severe" would end ordinary runs
# too, so the severe errors that it carries on after are told apart by their words.
_UNSOUND = {
    "Failedtoconverge": "the solver failed to converge",
    "AnglesinGetSmllRotAngs()arelarger": "a rotation broke the small-angle assumption",
    "Towerstrike": "a blade struck the tower",
    "Smallangleassumptionviolated": "a deflection broke the small-angle assumption",
    "violatedthesmallangleassumption": "the platform's rotation broke the small-angle assumption",
    "CouldnotfindsolutioninNewtonsolve": "the unsteady aerodynamics failed to converge",
    "Built-inpitchoverrideunsupported": "it ignored the controller's pitch override",
    "Built-intorqueoverrideunsupported": "it ignored the controller's torque override",
    "Invalidyawcontrolflag": "it ignored the controller's yaw command",
    "Errorintheinputfile.ss": "the state-space model does not fit the platform",
    "Remustbe>0": "it could not read an airfoil's table",
    "Invalidnumericinput": "it could not read a number",
    "Notallscalarscouldbecomputed": "it could not map one mesh to another",
    "SEVEREERROR": "it could not write its output",  # the one level printed without an abort
    "FATALERROR": "it reported a fatal error",
    "NaNdetected": "it met a NaN",
}
# Long blades in ElastoDyn pass its limit of 0.4 rad in ordinary gusts near rated wind. That is a
# limit of the deck which no time step cures, and failing such runs would drop the highest thrust.
_BENT_BLADE = "SmallangleassumptionviolatedinSUBROUTINESmllRotTrans()duetoalargebladedeflection"
# Severe errors that are limits of the deck, and not of one run. The limit on DBEMT's time constant
# is one too, but part of the model and met in most runs at low wind.
_DOUBTFUL_AIRFOIL = "an airfoil's unsteady-aerodynamics parameters are doubtful"
_WARNINGS = {
    _BENT_BLADE: "a blade bent beyond ElastoDyn's small-angle limit",
    "Dampingmatrixnotsupported": "SoilDyn ignored its damping matrix",
    "UAcutoutparametershouldbe": _DOUBTFUL_AIRFOIL,
    "LargevalueofC_lalpha": _DOUBTFUL_AIRFOIL,
    "LargedifferencebetweenC_lalpha": _DOUBTFUL_AIRFOIL,
    "Theseparationfunctionf_st": _DOUBTFUL_AIRFOIL,
}
_NO_CONTROLLER = re.compile(r"dynamiclibrary.*couldnotbeloaded|procedure.*couldnotbeloaded")
_UNINFORMATIVE = re.compile(
    r"^\s*(Aborting \w+|Simulation error level|STOP|Time: |#\d+ +0x|at \S+:\d+$).*", re.MULTILINE
)
# Far beyond any turbine; a diverging run passes them within a few steps.
_LARGEST = {"N": 1e10, "N m": 1e11}
_FASTEST_TIP = 200.0  # m/s
_FASTEST_IDLING_TIP = 50.0  # m/s, or the wind speed times 1.5
_PITCH_TOLERANCE = 1.0  # degrees; a pitch spring gives a little
_SHUT_DOWN = 75.0  # degrees of pitch


def severe_error(log: str) -> str:
    """What makes a finished run unsound, with the solver's own words. Empty if nothing does."""
    packed = "".join(log.split()).replace(_BENT_BLADE, "")
    for sign, meaning in _UNSOUND.items():
        if sign in packed:
            quote = re.search(r"\s*".join(map(re.escape, sign)) + r"[\s\S]{0,100}", log)
            return f"{meaning}: {' '.join(quote[0].split()) if quote else ''}"
    return ""


def check_log(name: str, finished: Finished) -> None:
    """Raise RunFailed, with the solver's own words, unless it ended normally and soundly."""
    packed = "".join(finished.log.split())
    if finished.exit_code:
        error = last_lines(_UNINFORMATIVE.sub("", finished.log), 6)
        if _NO_CONTROLLER.search(packed):
            raise InputError(f"OpenFAST cannot load the controller: {error}")
        raise RunFailed(f"{name} {finished.ending}: {error}")
    if error := severe_error(finished.log):
        raise RunFailed(f"{name} finished, but {error}")
    if f"{name}terminatednormally" not in packed:
        raise RunFailed(f"{name} did not terminate normally: {last_lines(finished.log)}")


def log_warning(log: str) -> str:
    """What a user should know of a run that was accepted; empty if nothing."""
    packed = "".join(log.split())
    return "; ".join(dict.fromkeys(text for sign, text in _WARNINGS.items() if sign in packed))


def check_loads(loads: Loads, case: Case, radius: float) -> None:
    """Raise RunFailed unless the loads are plausible and the turbine did what the case says."""
    for name, values in loads.channels.items():
        unit = loads.units[name]
        if (largest := np.abs(values).max()) > _LARGEST.get(unit, 1e30):
            raise RunFailed(f"the channel {name} reaches an implausible {largest:.3g} {unit}")
    for name in ("tower_base_fore_aft", "mudline_fore_aft"):
        if name in loads.channels and not loads.channels[name].any():
            raise RunFailed(f"the channel {name} is zero throughout")
    speed = np.abs(loads.channels["RotSpeed"]).max()
    limit = max(_FASTEST_IDLING_TIP, 1.5 * case.wind_speed) if case.idling else _FASTEST_TIP
    if speed * np.pi / 30 * radius > limit:
        raise RunFailed(f"the {'idling ' * case.idling}rotor ran away, to {speed:.3g} rpm")
    names = [name for name in ("BldPitch1", "BldPitch2", "BldPitch3") if name in loads.channels]
    pitch = np.array([loads.channels[name] for name in names])
    if case.idling and (error := np.abs(pitch - FEATHERED).max()) > _PITCH_TOLERANCE:
        raise RunFailed(f"the idling rotor's pitch strayed {error:.3g}° from {FEATHERED:g}°")
    if not case.idling and pitch.max() > _SHUT_DOWN:
        raise RunFailed(f"the controller shut the turbine down: pitch reached {pitch.max():.3g}°")
