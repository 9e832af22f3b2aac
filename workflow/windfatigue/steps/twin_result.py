"""What a twin adds to a study's result."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windfatigue.errors import InputError
from windfatigue.estimation.history import History
from windfatigue.estimation.loop import one_thread
from windfatigue.estimation.twin.review import review
from windfatigue.steps.batches import batch_cases
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.files import read_dataset, stored_versions
from windfatigue.steps.twin_setup import TwinModel
from windfatigue.steps.twin_table import read_twin
from windfatigue.versions import corrected_since

_RUNS_TO_REPEAT = 40
_ROUNDING = 0.01  # of the summed damage: the controller's switches magnify a last digit


@dataclass(frozen=True)
class TwinResult:
    """`stand_ins` are runs of the corrected twin, which teach a surrogate more than the few real
    ones can."""

    variables: dict[str, tuple]
    stand_ins: History


def twin_result(campaign: Campaign, path: Path, history: History, damage: np.ndarray) -> TwinResult:
    """`damage` (runs, outputs) is OpenFAST's."""
    twin, problem = read_twin(campaign, path, history.n_batches - 1, damage), campaign.problem
    with one_thread():
        found = review(history, twin, campaign.estimator)
    table = read_dataset(path)
    own_runs = np.vstack([table[f"{kind}_damage"] for kind in ("atlas", "survey", "paired")])
    own_runs = own_runs[np.isfinite(own_runs).all(axis=1)]
    values = {
        "case_twin": (
            ("case", "hotspot"),
            problem.at_hotspots(history.rows, twin.outputs),
            "the twin's damage in the same wind and waves, uncorrected",
        ),
        "twin_gain": (
            "hotspot",
            found.variance_ratio,
            "variance of the cases without the twin's paired runs, over that with them",
        ),
        "twin_tail_confirmed": (
            (),
            found.tail_confirmed,
            "share of the twin's deviation in its most extreme runs that OpenFAST has too",
        ),
        "n_twin_tail_runs": (
            (),
            np.int32(len(twin.tail_runs.rows)),
            "OpenFAST runs in which the twin's was among its most extreme",
        ),
        "n_twin_runs": ((), np.int32(len(own_runs)), "runs of the twin"),
        "n_twin_failed": (
            (),
            np.int32(np.sum((own_runs == 0).all(axis=1))),
            "runs of the twin that gave no damage",
        ),
    }
    variables = {
        name: (along, data, {"units": "1", "long_name": meaning})
        for name, (along, data, meaning) in values.items()
    }
    return TwinResult(variables, found.stand_ins)


def check_stored_twin(campaign: Campaign, path: Path, last_batch: int) -> None:
    """Repeat some of the twin's runs of either kind, and hold the stored damage against them."""
    from windfatigue.steps.twin_runs import TwinRunner

    table = read_dataset(path)
    if corrected_since(stored_versions(table), ["twin", "twin_inflow", "counting"]):
        print("The twin's runs are taken as stored: another version of it made them.")
        return
    runner = TwinRunner(campaign, TwinModel.from_attributes(table.attrs))
    cases = [case for n in range(last_batch + 1) for case in batch_cases(campaign.batch_path(n))]
    step = 1 + len(cases) // _RUNS_TO_REPEAT
    some = table.isel(
        run=slice(None, None, step),
        survey_run=slice(None, None, 1 + table.sizes["survey_run"] // _RUNS_TO_REPEAT),
    )
    found = {
        "paired_damage": runner.paired(cases[::step]),
        "survey_damage": runner.free(some["survey_row"].values, some["survey_seed"].values),
    }
    for name, damage in found.items():
        if np.nansum(np.abs(damage - some[name].values)) > _ROUNDING * np.nansum(damage):
            raise InputError(f"The twin does not give the {name} that {path.name} states.")
    print(f"{sum(map(len, found.values()))} of the twin's runs were repeated, and agree.")
