"""Where a study's runs fail, in the site's own terms."""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from windfatigue.estimation.failure_regions import Wording, locate_failures
from windfatigue.metocean.steepness import steepness
from windfatigue.steps.batches import batch_case_ids, batch_cases
from windfatigue.steps.population import direction_columns

_MISALIGNMENT, _STEEPNESS = "the angle between wind and waves", "the steepness 2π·hs/(g·tp²)"
_UNITS = {"wind_speed": " m/s", "wind_std": " m/s", "hs": " m", "tp": " s", _MISALIGNMENT: "°"}
_FLAGS = {"idling": ("the turbine operates", "the turbine idles")}


def failure_location(
    batches: Sequence[Path], failed: Collection[str], waiting: Collection[str] = ()
) -> str:
    """A sentence, or "" if no run failed. `failed` and `waiting` are the names of runs."""
    if not failed:
        return ""
    runs = [
        (name in failed, case.values())
        for path in batches
        for name, case in zip(batch_case_ids(path), batch_cases(path), strict=True)
        if name not in waiting
    ]
    states = pd.DataFrame([values for _, values in runs]).drop(columns="seed")
    directions = direction_columns(states)
    # Solvers often fail by these two, which no range of a single site variable describes.
    turn = states["wind_direction"] - states["wave_direction"]
    states[_MISALIGNMENT] = np.abs((turn + 180) % 360 - 180)
    states[_STEEPNESS] = steepness(states["hs"], states["tp"])
    return locate_failures(
        states,
        np.array([outcome for outcome, _ in runs]),
        dict.fromkeys(directions, 360.0),
        Wording(_UNITS | dict.fromkeys(directions, "°"), _FLAGS),
    )
