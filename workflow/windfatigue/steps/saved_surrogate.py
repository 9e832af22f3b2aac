"""A study's surrogate as a function of the site's state, and as a NetCDF file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windfatigue.config.study import Study
from windfatigue.config.study_file import study_from_text
from windfatigue.errors import InputError
from windfatigue.estimation.history import History
from windfatigue.estimation.loop import one_thread
from windfatigue.estimation.methods.auto.surrogate import Surrogate, calibrate_surrogate
from windfatigue.estimation.problem import Problem
from windfatigue.steps.files import read_dataset, write_dataset
from windfatigue.steps.population import rotation
from windfatigue.surrogates.predictor import Predictor

_ROWS_PER_BLOCK = 16_384


@dataclass(frozen=True)
class DamageSurrogate:
    """Call it with a table of states to get the expected damage of one run at each hot spot.

    Attributes:
        inputs, hotspots: the columns that it takes, and those that it gives.
        duration: the s that a damage stands for.
    """

    inputs: Sequence[str]
    hotspots: Sequence[str]
    _study: Study
    _operating_winds: Sequence[float]
    _blends: Mapping[bool, Sequence[tuple[float, Predictor]]]  # by `idling`

    @property
    def duration(self) -> float:
        return self._study.simulator.duration

    def __call__(self, states: pd.DataFrame | Mapping[str, Any]) -> pd.DataFrame:
        """States are at hub height. `idling` follows from the wind unless it is a column."""
        if not isinstance(states, pd.DataFrame):
            columns = np.broadcast_arrays(*(np.atleast_1d(value) for value in states.values()))
            states = pd.DataFrame(dict(zip(states, columns, strict=True)))
        for name in self.inputs:
            if (
                name not in states
                or not np.isfinite(pd.to_numeric(states[name], errors="coerce")).all()
            ):
                raise InputError(f"The surrogate needs a finite '{name}' for every state.")
        idling = states.get("idling", ~states["wind_speed"].between(*self._operating_winds))
        table = states[list(self.inputs)].astype(float).assign(idling=idling.astype(bool))
        damage = np.empty((len(table), len(self.hotspots)))
        for flag, rows in table.groupby("idling").indices.items():
            if flag not in self._blends:
                raise InputError(f"The study had no state with idling = {flag} to learn from.")
            for block in np.array_split(rows, 1 + len(rows) // _ROWS_PER_BLOCK):
                damage[block] = self._predict(table.iloc[block], self._blends[flag])
        return pd.DataFrame(damage, index=states.index, columns=list(self.hotspots))

    def _predict(
        self, states: pd.DataFrame, blend: Sequence[tuple[float, Predictor]]
    ) -> np.ndarray:
        turned = rotation(self._study, states)
        inputs = turned.inputs if turned else states[list(self.inputs)].to_numpy()
        with one_thread():
            outputs = np.sum([share * predictor.mean(inputs) for share, predictor in blend], axis=0)
        return np.take_along_axis(outputs, turned.output_of.astype(int), 1) if turned else outputs

    def save(self, path: Path) -> None:
        dataset = xr.Dataset(
            {"hotspot_name": ("hotspot", list(self.hotspots), {"long_name": "hot spot"})},
            attrs={"inputs": " ".join(self.inputs), "operating_winds": self._operating_winds},
        )
        for idling, blend in self._blends.items():
            for number, (share, predictor) in enumerate(blend):
                for key, value in {"share": share, **predictor.to_values()}.items():
                    name = f"{_regime_name(idling)}{number}_{key}"
                    if isinstance(value, np.ndarray):
                        axes = [f"{name}_axis{axis}" for axis in range(value.ndim)]
                        dataset[name] = (axes, value, {"long_name": key.replace("_", " ")})
                    else:
                        dataset.attrs[name] = value
        write_dataset(dataset, path, self._study, "The surrogate of one run's damage")


def _regime_name(idling: bool) -> str:
    return "idling" if idling else "operating"


def fit_surrogate(
    study: Study,
    problem: Problem,
    history: History,
    hotspots: Sequence[str],
    winds: Sequence[float],
) -> DamageSurrogate:
    """`auto`'s surrogate of these runs, whichever method chose them."""
    every_output = np.full(history.outputs.shape[1], True)
    with one_thread():
        calibration = calibrate_surrogate(problem, history, every_output)
        ensembles = Surrogate.fit(problem, history, every_output, calibration).ensembles
    blends = {
        bool(problem.states["idling"].iloc[rows[0]]): list(zip(e.shares, e.members, strict=True))
        for rows, e in zip(problem.regime_rows, ensembles, strict=True)
    }
    return DamageSurrogate(problem.input_names, hotspots, study, winds, blends)


def load_surrogate(path: str | os.PathLike[str]) -> DamageSurrogate:
    """The surrogate in a study's `surrogate.nc`. It has no interval, and is no result to sign.

    >>> surrogate = load_surrogate("results/study/surrogate.nc")
    >>> wind = {"wind_speed": [8, 12], "wind_std": 1.4, "wind_direction": 270}
    >>> surrogate(wind | {"hs": 2, "tp": 7, "wave_direction": 240})["mudline_090"].shape
    (2,)
    """
    dataset = read_dataset(Path(path))
    if "operating_winds" not in dataset.attrs:
        raise InputError(f"{path} is not a study's surrogate.nc.")
    values = {**dataset.attrs, **{str(name): array.values for name, array in dataset.items()}}
    blends: dict[bool, list[tuple[float, Predictor]]] = {}
    for idling in (False, True):
        for key in dataset.attrs:
            if key.startswith(_regime_name(idling)) and key.endswith("_share"):
                prefix = key.removesuffix("share")
                own = {k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}
                blends.setdefault(idling, []).append((own["share"], Predictor.from_values(own)))
    return DamageSurrogate(
        values["inputs"].split(),
        list(map(str, values["hotspot_name"])),
        study_from_text(values["config"]),
        list(values["operating_winds"]),
        blends,
    )
