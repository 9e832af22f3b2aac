"""The builtin model for use from Python."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import xarray as xr

from windfatigue.errors import InputError
from windfatigue.simulators.run import Case
from windfatigue.variables import DIRECTIONS, SITE_VARIABLES

from . import MODEL_VERSION
from .model import simulate
from .parameters import PARAMETER_RANGES
from .turbine import Turbine, load_turbine


def simulate_loads(case: Mapping[str, Any]) -> xr.Dataset:
    """Ten minutes of loads on the IEA 15 MW monopile, from the builtin model.

    Parameters
    ----------
    case
        A mapping or a pandas row with `wind_speed` and `wind_std` (m/s at the hub), `hs` (m), `tp`
        (s), `wind_direction` and `wave_direction` (compass degrees, coming from), and `seed`, a
        whole number from 0 up. Unless `idling` is given, the turbine idles below cut-in and above
        cut-out. `soil_stiffness`, `soil_damping` and `yaw_error` are optional: see
        docs/builtin-model.md. Other keys are ignored.

    Returns
    -------
    xarray.Dataset
        Stationary series at 10 Hz along `time`, in the wind's frame: `mudline_fore_aft` and
        `mudline_side_side` (N m), the other section loads, and the rotor, wind and waves.

    Raises
    ------
    InputError
        If a value is missing, not finite, or negative where it cannot be.

    Examples
    --------
    >>> wind = {"wind_speed": 14, "wind_std": 1.8, "wind_direction": 270}
    >>> loads = simulate_loads(wind | {"hs": 2, "tp": 7, "wave_direction": 240, "seed": 1})
    >>> loads["mudline_fore_aft"].shape
    (6000,)
    """
    turbine = load_turbine()
    checked = _read_case(case, turbine)
    loads = simulate(checked, turbine)
    return xr.Dataset(
        {
            name: ("time", series, {"units": loads.units[name]})
            for name, series in loads.channels.items()
        },
        coords={"time": ("time", loads.time, {"units": "s"})},
        attrs={
            "turbine": turbine.name,
            "model_version": MODEL_VERSION,
            "idling": int(checked.idling),
        },
    )


def _read_case(case: Mapping[str, Any], turbine: Turbine) -> Case:
    site = {key: _number(case, key, signed=key in DIRECTIONS) for key in SITE_VARIABLES}
    if site["tp"] == 0 and site["hs"] > 0:
        raise InputError("'tp' must be above 0 when there are waves.")

    seed = _number(case, "seed")
    if not seed.is_integer():
        raise InputError(f"'seed' must be a whole number, not {seed}.")
    # A float cannot hold every large integer.
    whole_seed = int(case["seed"] if isinstance(case["seed"], Integral) else seed)

    idling = not turbine.cut_in <= site["wind_speed"] <= turbine.cut_out
    if "idling" in case:
        flag = _number(case, "idling")
        if flag not in (0, 1):
            raise InputError(f"'idling' must be true or false, not {flag}.")
        idling = bool(flag)
    extras = {key: _number(case, key, signed=True) for key in PARAMETER_RANGES if key in case}
    return Case(**site, idling=idling, seed=whole_seed, extras=extras)


def _number(case: Mapping[str, Any], key: str, signed: bool = False) -> float:
    if key not in case:
        known = (*SITE_VARIABLES, "seed", "idling", *PARAMETER_RANGES)
        unknown = [repr(name) for name in dict(case) if name not in known]
        hint = f" It has the unused keys {', '.join(unknown)}." if unknown else ""
        raise InputError(f"The case lacks '{key}'.{hint}")
    try:
        value = float(case[key])
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"'{key}' must be a number, not {case[key]!r}.") from None
    if not math.isfinite(value):
        raise InputError(f"'{key}' must be finite, not {value}.")
    if value < 0 and not signed:
        raise InputError(f"'{key}' must not be negative, but is {value}.")
    return value
