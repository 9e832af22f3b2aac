"""A first batch made of the runs of another site's study, or of a superseded campaign."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue.errors import InputError
from windfatigue.estimation.history import Batch
from windfatigue.estimation.reweighting import (
    MOST_IMBALANCE,
    case_weights,
    imbalance,
    weight_ratios,
)
from windfatigue.steps.batches import batch_case_ids, batch_cases
from windfatigue.steps.campaign import Campaign, finished_campaign
from windfatigue.steps.files import opening, publish, write_dataset
from windfatigue.steps.layout import RESULTS, Layout
from windfatigue.steps.population import build_problem


def _source(campaign: Campaign) -> tuple[Campaign, int]:
    """The finished campaign that the study names, and its last batch."""
    study = campaign.study
    source, last_batch = finished_campaign(Layout(RESULTS / str(study.reuse)))
    # The hot spots are this study's: they decide which inputs a run depends on.
    settings = {"hotspots": study.hotspots, "simulator": study.simulator}
    old, stored = source.study.model_copy(update=settings), source.model
    ours, theirs = (m.definition | m.versions for m in (campaign.model, stored))
    differences = [
        f"simulator ({key})" for key in ours | theirs if ours.get(key) != theirs.get(key)
    ]
    differences += ["channels"] * (not set(campaign.model.channels) <= set(stored.channels))
    differences += ["site.columns"] * (old.site.extra_columns != study.site.extra_columns)
    differences += ["site.hub_height"] * (old.site.hub_height != study.site.hub_height)
    differences += ["seeds_per_case"] * (
        old.estimator.seeds_per_case != study.estimator.seeds_per_case
    )
    if old.parameters:
        raise InputError(f"reuse: the runs of '{study.reuse}' vary in its reliability.parameters.")
    if old.reuse:
        raise InputError(f"reuse: '{study.reuse}' itself reuses '{old.reuse}'. Name that one.")
    if differences:
        raise InputError(
            f"reuse: '{study.reuse}' differs from this study in {', '.join(differences)}."
        )
    return replace(source, study=old), last_batch


def _share_file(source: Path, target: Path) -> None:
    """A hard link where the file system allows one: stored runs never change."""
    try:
        os.link(source, target)
    except FileExistsError:
        pass
    except OSError:
        publish(source, target)


def _predecessor(campaign: Campaign) -> tuple[Campaign, int] | None:
    """The latest campaign with a finished batch that this one succeeds, and the last such batch."""
    if campaign.study.estimator.method != "auto" or campaign.study.parameters:
        return None  # only `auto` can weigh cases that were drawn for other states
    source, stored = campaign, campaign.store.case_ids()
    while True:
        with opening(source.folder / "site.nc") as site:
            name = getattr(site, "predecessor", None)
        if name is None or not campaign.layout.campaign(name).exists():
            return None
        source = replace(campaign, model=replace(campaign.model, campaign=name))
        whole = [stored >= set(batch_case_ids(path)) for path in source.layout.batches(name)]
        if finished := [*whole, False].index(False):
            return source, finished - 1


def inherit_runs(campaign: Campaign) -> Batch | None:
    """None if the campaign has none to inherit."""
    predecessor = _predecessor(campaign)
    found = predecessor or (_source(campaign) if campaign.study.reuse else None)
    if found is None:
        return None
    source, last = found
    theirs, ours = source.store, campaign.store
    cases = [case for number in range(last + 1) for case in batch_cases(source.batch_path(number))]
    for case in cases:
        _share_file(path := theirs.outcome_path(case), ours.folder / path.name)

    history = source.history(last, np.zeros((len(cases), 1)))
    population = build_problem(campaign.study, campaign.sample)
    ratios, beyond = weight_ratios(source.problem, population)
    stands_for = case_weights(source.problem, history) * ratios[history.rows]
    gap = imbalance(source.problem, population, ratios)
    if predecessor and gap > MOST_IMBALANCE:  # nobody asked to rely on them, so they only teach
        stands_for[:] = 0
    rows, case_state = np.unique(history.rows, return_inverse=True)
    states = source.problem.states.iloc[rows].astype({"idling": "i1"})
    inherited = xr.Dataset(
        {
            **{
                n: ("state", states[n].to_numpy(), campaign.sample[n].attrs)
                for n in source.problem.input_names
            },
            "idling": (
                "state",
                states["idling"].to_numpy(),
                {"long_name": "1 if the turbine idles"},
            ),
            "case_state": ("case", case_state.astype("i4"), {"long_name": "the case's state"}),
            "stands_for": ("case", stands_for, {"long_name": "probability that it represents"}),
            "beyond": ("row", beyond.astype("i1"), {"long_name": "1 outside the other site"}),
        },
        attrs={"imbalance": gap},
    )
    write_dataset(inherited, campaign.folder / "inherited.nc", campaign.study, "Reused cases")

    assert campaign.problem.inheritance is not None
    run_rows = np.repeat(campaign.problem.inheritance.rows, campaign.study.estimator.seeds_per_case)
    return Batch(run_rows, np.array([case.seed for case in cases]), np.full(len(cases), np.nan), {})


def reuse_warnings(campaign: Campaign) -> list[str]:
    inheritance = campaign.problem.inheritance
    if inheritance is None or not inheritance.stands_for.any():
        return []
    with opening(campaign.folder / "inherited.nc") as file:
        if (gap := getattr(file, "imbalance", 0.0)) <= MOST_IMBALANCE:
            return []
    return [
        f"The runs of '{campaign.study.reuse}' represent this site poorly: after re-weighting, the "
        f"mean of a site variable is still {gap:.2f} standard deviations off, so the interval can "
        "be too narrow. Run the study without `reuse` before you sign it off."
    ]
