"""A campaign's files as the estimator's objects, and back."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from windfatigue.config.study import Study
from windfatigue.config.study_file import study_from_text
from windfatigue.errors import InputError
from windfatigue.estimation.history import Batch, Calibration, History, gather
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.steps.files import opening, read_dataset, write_dataset
from windfatigue.steps.layout import Layout
from windfatigue.steps.model import Model, read_model
from windfatigue.steps.population import build_problem
from windfatigue.steps.runs import RunStore

if TYPE_CHECKING:
    from windfatigue.reliability.lifetime.parameters import Coupling

_FITTED = "fitted_"


def calibration_attributes(calibration: Calibration) -> dict[str, np.ndarray]:
    # CF allows no hyphen in a name.
    return {_FITTED + name.replace("-", "__"): values for name, values in calibration.items()}


def read_calibration(path: Path) -> Calibration:
    with opening(path) as file:
        names = [name for name in file.ncattrs() if name.startswith(_FITTED)]
        return {
            name.removeprefix(_FITTED).replace("__", "-"): np.atleast_1d(file.getncattr(name))
            for name in names
        }


@dataclass(frozen=True)
class Campaign:
    study: Study
    layout: Layout
    model: Model

    @classmethod
    def open(cls, study: Study, layout: Layout, model_path: Path) -> "Campaign":
        return cls(study, layout, read_model(model_path))

    @property
    def folder(self) -> Path:
        return self.layout.campaign(self.model.campaign)

    @property
    def store(self) -> RunStore:
        return RunStore(self.layout.runs(self.model.fingerprint))

    @cached_property
    def problem(self) -> Problem:
        if self.study.parameters:
            return self.coupling.problem
        path = self.folder / "inherited.nc"
        inherited = read_dataset(path) if self.study.reuse or path.exists() else None
        return build_problem(self.study, self.sample, inherited)

    @cached_property
    def coupling(self) -> "Coupling":
        from windfatigue.steps.reliability_setup import stored_coupling  # slow to import

        return stored_coupling(self.study, build_problem(self.study, self.sample), self.folder)

    @cached_property
    def sample(self) -> xr.Dataset:
        return read_dataset(self.folder / "sample.nc")

    @property
    def n_reused(self) -> int:
        inheritance = self.problem.inheritance
        return len(inheritance.rows) * self.study.estimator.seeds_per_case if inheritance else 0

    @property
    def estimator(self) -> EstimatorSettings:
        """The study's settings, with a budget that reused runs do not use up."""
        settings = self.study.estimator
        budget = settings.max_runs + self.n_reused
        return settings.model_copy(update={"max_runs": budget, "twin": self.model.twin})

    def batch_path(self, number: int) -> Path:
        return self.layout.batch(self.model.campaign, number)

    def add_batch(self, number: int, batch: Batch) -> None:
        """Record a batch, unless history holds one of that number."""
        if self.batch_path(number).exists():
            return
        states = self.problem.states.iloc[batch.rows]
        about = {name: {"long_name": "uncertain parameter"} for name in self.study.parameters}
        about |= {str(name): column.attrs for name, column in self.sample.items()}
        columns = {
            **{n: (states[n].to_numpy(), about[n]) for n in self.problem.input_names},
            "idling": (states["idling"].to_numpy("i1"), {"long_name": "1 if the turbine idles"}),
            "seed": (batch.seeds.astype("i4"), {"long_name": "the run's random seed"}),
            "row": (batch.rows.astype("i4"), {"long_name": "row of the population"}),
            "inclusion": (batch.inclusion, {"long_name": "expected draws of the row, if random"}),
        }
        dataset = xr.Dataset(
            {
                name: ("run", data, {"units": "1", **attrs})
                for name, (data, attrs) in columns.items()
            },
            attrs=calibration_attributes(batch.calibration),
        )
        write_dataset(dataset, self.batch_path(number), self.study, f"Batch {number}")

    def read_batch(self, number: int, warm_start: bool = False) -> Batch:
        path = self.batch_path(number)
        with opening(path) as file:
            rows, seeds, inclusion = (file[name][:] for name in ("row", "seed", "inclusion"))
            names = ["wind_speed", *self.study.parameters]
            given = np.column_stack([file[name][:] for name in names])
        population = self.problem.states[names].to_numpy()
        if rows.max() >= len(population) or not np.array_equal(population[rows], given):
            raise InputError(f"{path} was not drawn from {self.folder / 'sample.nc'}.")
        return Batch(
            rows.astype(int), seeds, inclusion, read_calibration(path) if warm_start else {}
        )

    def history(self, last_batch: int, outputs: np.ndarray) -> History:
        """The batches up to this one, with their runs' outputs (runs, m)."""
        batches = [self.read_batch(n, n == last_batch) for n in range(last_batch + 1)]
        return gather(batches, outputs, self.study.estimator.seeds_per_case)


def finished_campaign(layout: Layout) -> tuple[Campaign, int]:
    """The campaign behind a study's result, with the settings of that time, and its last batch."""
    if not layout.lifetime.exists():
        raise InputError(f"The study in {layout.root} is not finished: it has no lifetime.nc.")
    with opening(layout.lifetime) as result:
        stored = read_model(layout.runs(result.simulator_fingerprint) / "model.nc")
        model = replace(stored, campaign=result.campaign, twin="case_twin" in result.variables)
        return Campaign(study_from_text(result.config), layout, model), int(result.last_batch)
