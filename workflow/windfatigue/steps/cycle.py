"""The estimator's three steps: the first batch, each cycle's fit, and its verdict."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue.config.study import Study
from windfatigue.estimation import loop
from windfatigue.estimation.history import Batch
from windfatigue.estimation.method import Method
from windfatigue.report.wording import estimated_index
from windfatigue.steps.campaign import Campaign, calibration_attributes, read_calibration
from windfatigue.steps.files import publish, read_dataset, write_dataset
from windfatigue.steps.layout import Layout
from windfatigue.steps.outputs import HotSpots, hot_spots
from windfatigue.steps.reliability_ranges import check_reported
from windfatigue.steps.reuse import inherit_runs
from windfatigue.steps.twin_table import twin_method

SECONDS_PER_YEAR = 365.25 * 86400
COUPLED_PREFIX = "coupled_"  # of the variables in an estimate that only the reliability needs


def runs_per_life(study: Study) -> float:
    """What turns one run's damage into the design life's."""
    return SECONDS_PER_YEAR / study.simulator.duration * study.lifetime_years


def table_hot_spots(study: Study, table: xr.Dataset) -> HotSpots:
    return hot_spots(
        study, list(map(str, table["output_name"].values)) if study.gives_damage else []
    )


def campaign_method(
    campaign: Campaign,
    groups: Sequence[str],
    twin: Path | None,
    last_batch: int,
    damage: np.ndarray,
) -> Method | None:
    """None for the one that the settings name. `groups` (h,) are the hot spots' rings, and `damage`
    (runs, outputs) is that of every run so far."""
    if not campaign.study.parameters:
        return twin_method(campaign, twin, last_batch, damage)
    from windfatigue.steps.reliability_cycle import coupled_method

    return coupled_method(campaign, groups)


def _first_batch(campaign: Campaign) -> Batch:
    if inherited := inherit_runs(campaign):
        return inherited
    if campaign.model.twin:
        from windfatigue.steps import twin

        return twin.first_batch(campaign)
    return loop.first_batch(campaign.problem, campaign.study.estimator)


def design_initial(study: Study, layout: Layout, model_path: Path, output: Path) -> None:
    campaign = Campaign.open(study, layout, model_path)
    if not campaign.batch_path(0).exists():
        campaign.add_batch(0, _first_batch(campaign))
    publish(campaign.batch_path(0), output)


def calibrate(
    study: Study,
    layout: Layout,
    model_path: Path,
    batch: int,
    damage: Path,
    output: Path,
    twin: Path | None = None,
) -> None:
    campaign = Campaign.open(study, layout, model_path)
    table = read_dataset(damage)
    history, groups = (
        campaign.history(batch, table["damage"].values),
        table_hot_spots(study, table).groups,
    )
    if study.reliability and study.gives_damage:
        check_reported(study, groups)
    method = campaign_method(campaign, groups, twin, batch, table["damage"].values)
    calibration = loop.calibrate(campaign.problem, history, campaign.estimator, method)
    surrogate = xr.Dataset(attrs=calibration_attributes(calibration))
    write_dataset(surrogate, output, study, "The surrogate's hyperparameters")


def enrich(
    study: Study,
    layout: Layout,
    model_path: Path,
    batch: int,
    damage: Path,
    surrogate: Path,
    output: Path,
    twin: Path | None = None,
) -> None:
    """Estimate, and add the next batch to the campaign unless the study is over."""
    campaign = Campaign.open(study, layout, model_path)
    table = read_dataset(damage)
    history = campaign.history(batch, table["damage"].values)
    spots = table_hot_spots(study, table)
    method = campaign_method(campaign, spots.groups, twin, batch, table["damage"].values)
    estimate, following = loop.advance(
        campaign.problem, history, campaign.estimator, read_calibration(surrogate), method
    )
    # The batch goes first: the workflow takes an estimate with no later batch for the final one.
    if following is not None:
        campaign.add_batch(batch + 1, following)
    observed = campaign.problem.at_hotspots(history.rows, history.outputs)
    dataset, reliability = _estimate_dataset(estimate, spots, observed), ""
    if study.parameters:
        from windfatigue.steps.reliability_cycle import coupled_variables

        dataset = dataset.assign(coupled_variables(study, spots.groups, estimate.findings))
        index, std = (float(dataset[COUPLED_PREFIX + name]) for name in ("index", "index_std"))
        reliability = f"reliability index {estimated_index(index, std)}; "
    write_dataset(dataset, output, study, "One cycle's estimate")

    worst = int(np.argmax(estimate.mean))
    total = estimate.mean[worst] * runs_per_life(study)
    failed = f" ({estimate.n_failed} failed)" if estimate.n_failed else ""
    print(
        f"cycle {batch}: {estimate.n_runs} runs{failed}, damage {total:.4g} at "
        f"{spots.names[worst]}, CoV {estimate.cov[estimate.watched].max():.2%} "
        f"(target {study.estimator.target_cov:.2%}); {reliability}"
        + (f"next, {len(following.rows)} runs" if following else estimate.status.value)
    )


def _estimate_dataset(estimate: loop.Estimate, spots: HotSpots, observed: np.ndarray) -> xr.Dataset:
    """Damages are those of one run."""
    by_hotspot = {
        "damage": (estimate.mean, "Miner damage"),
        "damage_std": (estimate.std, "standard error of the damage"),
        "damage_lower": (estimate.lower, "lower end of the damage's 95 % interval"),
        "damage_upper": (estimate.upper, "upper end of the damage's 95 % interval"),
        "damage_failed": (estimate.failed.predicted, "predicted damage where runs failed"),
        **{
            f"damage_std_{source}": (std, f"standard error of the damage due to the {source}")
            for source, std in estimate.std_parts.items()
        },
        "watched": (estimate.watched.astype("i1"), "1 if the hot spot had to meet the target"),
    }
    scalars = {
        "n_runs": (np.int32(estimate.n_runs), "runs used"),
        "n_failed": (np.int32(estimate.n_failed), "runs that failed"),
        "failed_probability": (estimate.failed.probability, "probability where runs failed"),
        "converged": (np.int8(estimate.status is loop.Status.CONVERGED), "1 if the target is met"),
    }
    by_case = {"case_damage": (observed, "damage of one run of each case")}
    if estimate.left_out is not None:
        by_case["case_left_out"] = (estimate.left_out, "the same, predicted from the other cases")
    dataset = xr.Dataset(
        {
            name: (dimensions, values, {"units": "1", "long_name": meaning})
            for dimensions, group in (
                ("hotspot", by_hotspot),
                ((), scalars),
                (("case", "hotspot"), by_case),
            )
            for name, (values, meaning) in group.items()
        },
        coords={
            "hotspot": ("hotspot", spots.names, {"long_name": "hot spot"}),
            "group": ("hotspot", spots.groups, {"long_name": "ring or channel"}),
            "bearing": (
                "hotspot",
                spots.bearings,
                {"units": "degree", "long_name": "compass bearing"},
            ),
        },
        attrs={"status": estimate.status.value},
    )
    return dataset
