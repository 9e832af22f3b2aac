"""A study as an estimation problem: the sample's states, operating and idling."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from windfatigue.config.study import Study
from windfatigue.estimation.extra_points import nearest_rows
from windfatigue.estimation.problem import Inheritance, Problem, Rotation
from windfatigue.metocean.steepness import UNBOUNDED_TP, highest_hs, shortest_tp
from windfatigue.steps.outputs import rotated_outputs
from windfatigue.steps.solvers import WindSpeeds, wind_speeds
from windfatigue.variables import SITE_VARIABLES

_BOOKKEEPING = ("weight", "scramble", "time", UNBOUNDED_TP)


def site_states(sample: xr.Dataset) -> pd.DataFrame:
    """The site variables, then any extra columns."""
    extras = sorted(map(str, set(sample.data_vars) - {*SITE_VARIABLES, *_BOOKKEEPING}))
    return pd.DataFrame({name: sample[name].values for name in (*SITE_VARIABLES, *extras)})


def with_idling(study: Study, sample: xr.Dataset) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """The sample's rows, then idling copies of those that lose availability.

    Returns their states, their weights, and the row of the sample that each comes from.
    """
    speeds, site = wind_speeds(study), site_states(sample)
    in_range = site["wind_speed"].between(speeds.cut_in, speeds.cut_out).to_numpy()
    states = site.assign(idling=~in_range | (study.availability == 0))
    weights, origins = sample["weight"].values / sample["weight"].values.sum(), np.arange(len(site))
    if 0 < study.availability < 1:
        states = pd.concat([states, site[in_range].assign(idling=True)], ignore_index=True)
        lost = weights * in_range * (1 - study.availability)
        weights = np.concatenate([weights - lost, lost[in_range]])
        origins = np.concatenate([origins, origins[in_range]])
    return states, weights, origins


def build_problem(study: Study, sample: xr.Dataset, inherited: xr.Dataset | None = None) -> Problem:
    """The population. After it come, with no weight, the extra points or the inherited states."""
    states, weights, origins = with_idling(study, sample)
    size, inheritance = len(states), None
    extra = _extra_states(study, site_states(sample), wind_speeds(study))
    if inherited is not None:
        extra = inherited[list(states)].to_dataframe().astype({"idling": bool})
        inheritance = Inheritance(
            rows=size + inherited["case_state"].values,
            stands_for=inherited["stands_for"].values,
            beyond=np.flatnonzero(inherited["beyond"].values),
        )
    if len(extra):
        states = pd.concat([states, extra], ignore_index=True)
    scrambles = sample["scramble"].values[origins] if "scramble" in sample else None
    return Problem(
        states=states,
        weights=np.pad(weights, (0, len(extra))),
        periodic=dict.fromkeys(direction_columns(states), 360.0),
        stochastic=True,
        seed=study.seed,
        extra_rows=np.arange(size, len(states)),
        scrambles=None if scrambles is None else np.pad(scrambles, (0, len(extra))),
        rotation=rotation(study, states),
        inheritance=inheritance,
    )


def direction_columns(states: pd.DataFrame) -> list[str]:
    return [name for name in states if name.lower().endswith("direction")]


def _extra_states(study: Study, site: pd.DataFrame, speeds: WindSpeeds) -> pd.DataFrame:
    named = {"cut-in": speeds.cut_in, "rated": speeds.rated or 0.0, "cut-out": speeds.cut_out}
    points: list[Mapping[str, float]] = [
        {"wind_speed": named[point]} if isinstance(point, str) else point
        for point in study.estimator.extra_points
    ]
    rows = nearest_rows(site, points)
    filled = [{**site.iloc[row], **point} for row, point in zip(rows, points, strict=True)]
    if study.site.bound_steepness:
        filled = [_unbroken(state, point) for state, point in zip(filled, points, strict=True)]
    states = pd.DataFrame(filled, columns=site.columns)
    running = states["wind_speed"].between(speeds.cut_in, speeds.cut_out) & (study.availability > 0)
    return states.assign(idling=~running)


def _unbroken(state: dict[str, float], given: Mapping[str, float]) -> dict[str, float]:
    """The state within the breaking limit, as far as the values that the user left out allow."""
    if "tp" not in given:
        return state | {"tp": max(state["tp"], float(shortest_tp(state["hs"])))}
    if "hs" not in given:
        return state | {"hs": min(state["hs"], float(highest_hs(state["tp"])))}
    return state


def rotation(study: Study, states: pd.DataFrame) -> Rotation | None:
    """For an axisymmetric structure, whose loads depend on directions relative to the wind."""
    if study.x_bearing != "downwind" or study.gives_damage:
        return None
    directions = direction_columns(states)
    others = states.drop(columns=[*directions, "idling"])
    wind = states["wind_direction"].to_numpy()
    misalignments = [(wind - states[name]) % 360 for name in directions if name != "wind_direction"]
    output_of, families = rotated_outputs(study, wind)
    return Rotation(
        inputs=np.column_stack([others, *misalignments]),
        periods=np.array([np.nan] * others.shape[1] + [360.0] * len(misalignments)),
        output_of=output_of,
        families=families,
    )
