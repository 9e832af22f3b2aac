"""The twin's runs as a file, and as the estimator's objects."""

from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue.estimation.method import Method
from windfatigue.estimation.twin.atlas import Atlas
from windfatigue.estimation.twin.method import twinned
from windfatigue.estimation.twin.paired import Twin
from windfatigue.estimation.twin.survey import Survey
from windfatigue.estimation.twin.tail import TAIL_SHARE, Tail
from windfatigue.steps.campaign import Campaign, calibration_attributes, read_calibration
from windfatigue.steps.files import read_dataset, stored_versions


def damage_variable(along: str, damage: np.ndarray, meaning: str) -> tuple:
    return (along, "output"), damage.astype("f4"), {"units": "1", "long_name": meaning}


def survey_dataset(survey: Survey) -> xr.Dataset:
    atlas, row = survey.atlas, {"long_name": "row of the population"}
    return xr.Dataset(
        {
            "atlas_row": ("atlas_run", atlas.rows.astype("i4"), row),
            "atlas_damage": damage_variable(
                "atlas_run", atlas.outputs, "damage of a run that teaches the twin's surrogate"
            ),
            "survey_row": ("survey_run", survey.rows.astype("i4"), row),
            "survey_seed": ("survey_run", survey.seeds.astype("i4"), {"long_name": "random seed"}),
            "survey_weight": (
                "survey_run",
                survey.stands_for,
                {"units": "1", "long_name": "probability that the run stands for in its round"},
            ),
            "survey_damage": damage_variable(
                "survey_run", survey.outputs, "damage of a run in the twin's own wind and waves"
            ),
        },
        attrs=calibration_attributes(atlas.calibration),
    )


def read_survey(campaign: Campaign, path: Path) -> Survey:
    table = read_dataset(path)
    atlas = Atlas(
        campaign.problem,
        table["atlas_row"].values.astype(int),
        table["atlas_damage"].values.astype(float),
        read_calibration(path),
    )
    return Survey(
        atlas,
        table["survey_row"].values.astype(int),
        table["survey_seed"].values,
        table["survey_weight"].values,
        table["survey_damage"].values.astype(float),
    )


def read_twin(campaign: Campaign, path: Path, last_batch: int, damage: np.ndarray) -> Twin:
    """`damage` (runs, outputs) is OpenFAST's."""
    batches = [campaign.read_batch(number) for number in range(last_batch + 1)]
    table, settings = read_dataset(path), campaign.study.estimator
    # The first estimator set no tail apart, and its archives are verified as it made them.
    share = TAIL_SHARE if stored_versions(table)["twin_estimator"] > 1 else 0.0
    tail = Tail(read_survey(campaign, path), settings.converge == "all", share)
    paired = table["paired_damage"].values.astype(float)
    return Twin.of(tail, batches, damage, paired, settings.seeds_per_case)


def twin_method(
    campaign: Campaign, path: Path | None, last_batch: int, damage: np.ndarray
) -> Method | None:
    """`auto` with the twin of this table, or None if the campaign has no twin."""
    if not campaign.model.twin:
        return None
    assert path is not None
    twin = read_twin(campaign, path, last_batch, damage)
    return twinned(lambda: twin.survey.atlas, lambda: twin)
