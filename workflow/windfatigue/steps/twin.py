"""The twin's steps: choosing the first batch, and meeting each batch's wind and waves."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue.config.study import Study
from windfatigue.estimation import loop
from windfatigue.estimation.history import Batch, Choice
from windfatigue.estimation.methods import auto
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.survey import (
    Survey,
    completed,
    first_rows,
    refined_atlas,
    rough_atlas,
)
from windfatigue.simulators.twin import TWIN_VERSION
from windfatigue.steps.batches import batch_cases
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.files import read_dataset, write_dataset
from windfatigue.steps.layout import Layout
from windfatigue.steps.plan import Plan
from windfatigue.steps.twin_runs import TwinRunner, calibrated, processes
from windfatigue.steps.twin_setup import TwinModel, derive_twin
from windfatigue.steps.twin_table import damage_variable, read_survey, survey_dataset
from windfatigue.versions import version


def first_batch(campaign: Campaign) -> Batch:
    runner = TwinRunner(campaign, derive_twin(campaign.study))

    def start(problem: Problem, settings: EstimatorSettings, size: int) -> Choice:
        return first_rows(rough_atlas(problem, runner.free), settings, size)

    return loop.first_batch(campaign.problem, campaign.estimator, replace(auto.METHOD, start=start))


def _calibrated_twin(campaign: Campaign) -> TwinModel:
    path = campaign.folder / f"twin_{TWIN_VERSION}.nc"
    if not path.exists():
        model = calibrated(campaign, derive_twin(campaign.study))
        write_dataset(xr.Dataset(attrs=model.attributes()), path, campaign.study, "The twin")
    return TwinModel.from_attributes(read_dataset(path).attrs)


def _survey(campaign: Campaign, run: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Survey:
    """Kept with the campaign after each round, so that a tighter target only adds to it."""
    study = campaign.study
    made_by = f"twin_{TWIN_VERSION}_survey_{version('twin_inflow')}"
    path = campaign.folder / f"{made_by}_{Plan(study).damage_key}_{study.estimator.converge}.nc"

    def keep(survey: Survey) -> None:
        write_dataset(survey_dataset(survey), path, study, "The twin's runs of its own")

    with loop.one_thread():
        if not path.exists():
            print("twin: running it alone, some thousands of times", flush=True)
            keep(Survey.empty(refined_atlas(rough_atlas(campaign.problem, run), run)))
        return completed(read_survey(campaign, path), campaign.estimator, run, keep)


def run_twin(
    study: Study, layout: Layout, model_path: Path, batch: int, threads: int, output: Path
) -> None:
    """The twin, its survey, and its damage in every run up to this batch."""
    campaign = Campaign.open(study, layout, model_path)
    if not campaign.model.twin:
        write_dataset(xr.Dataset(), output, study, "The deck has no twin")
        return
    model = _calibrated_twin(campaign)
    previous = output.parents[1] / f"{batch - 1:03d}" / output.name
    numbers = [batch] if previous.exists() else range(batch + 1)
    cases = [case for number in numbers for case in batch_cases(campaign.batch_path(number))]
    with processes(threads) as pool:
        runner = TwinRunner(campaign, model, pool)
        paired = runner.paired(cases)
        if previous.exists():
            table = read_dataset(previous).drop_encoding()
            paired = np.vstack([table["paired_damage"].values, paired])
            table = table.drop_vars("paired_damage")
        else:
            table = survey_dataset(_survey(campaign, runner.free))
    meaning = "the twin's damage in the wind and waves of each run"
    table["paired_damage"] = damage_variable("run", paired, meaning)
    table.attrs |= {**model.attributes(), "twin_version": np.int32(TWIN_VERSION)}
    write_dataset(table, output, study, "The twin and its runs")
