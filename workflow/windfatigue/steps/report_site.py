"""The site's states for the report, and the surrogate's damage in them."""

import numpy as np
import xarray as xr

from windfatigue.estimation.sampling import thinned
from windfatigue.metocean.steepness import unbounded
from windfatigue.report.content import Site, Sources, States
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.cycle import runs_per_life
from windfatigue.steps.files import read_dataset
from windfatigue.steps.population import site_states, with_idling
from windfatigue.steps.reliability_ranges import parameter_medians
from windfatigue.steps.saved_surrogate import DamageSurrogate

MOST_STATES = 8192
_LABELS = {
    "wind_speed": "Wind speed [m/s]",
    "wind_std": "Wind std. dev. [m/s]",
    "wind_direction": "Wind direction [°]",
    "hs": "Hs [m]",
    "tp": "Tp [s]",
    "wave_direction": "Wave direction [°]",
}


def _states(dataset: xr.Dataset, names: list[str]) -> States:
    weights = dataset["weight"].values
    table = dataset[[name for name in names if name in dataset]].to_dataframe()
    return States(table, weights / weights.sum())


def _label(column: xr.DataArray) -> str:
    unit = column.attrs.get("units", "1")
    return _LABELS.get(str(column.name), str(column.name) + (f" [{unit}]" if unit != "1" else ""))


def describe_site(campaign: Campaign) -> Site:
    settings, sample = campaign.study.site, campaign.sample
    names, model = list(site_states(sample)), read_dataset(campaign.folder / "site.nc")
    records = None
    if settings.has_records:
        # The model `records` holds every record, and the sample perhaps only some.
        fitted = settings.model != "records"
        measured = unbounded(read_dataset(campaign.folder / "records.nc")) if fitted else model
        records = _states(measured, names)
        origin = f"The site model is '{settings.model}'"
    else:
        origin = f"The preset '{settings.preset}'" if settings.preset else "A written distribution"
    if source := str(model.attrs.get("source", "")).strip().rstrip("."):
        origin += f" ({source})"
    return Site(
        _states(sample, names),
        records,
        {name: _label(sample[name]) for name in names},
        f"{origin}. The sample holds {sample.sizes['sample']:,} states, with winds at the hub "
        f"height of {campaign.model.hub_height:g} m.",
    )


def _bounded(sample: xr.Dataset) -> xr.Dataset:
    """A part of the sample that stands for all of it.

    The storms are kept whole: one of them standing for many would show as a false peak.
    """
    size, weights = sample.sizes["sample"], sample["weight"].values
    if size <= MOST_STATES:
        return sample
    stormy = np.zeros(size, dtype=bool)
    for name, count in (("hs", 3 * MOST_STATES // 8), ("wind_speed", MOST_STATES // 8)):
        stormy[np.argsort(sample[name].values)[-count:]] = True
    kept, others = np.zeros(size), MOST_STATES // 2
    if "scramble" in sample:  # the start of each Sobol sequence is balanced too
        by_scramble = np.arange(size).reshape(len(np.unique(sample["scramble"])), -1)
        rows = by_scramble[:, : others // len(by_scramble)].ravel()
        kept[rows] = weights[rows]
    else:
        rows, inclusion = thinned(weights * ~stormy, others, np.random.default_rng(0))
        kept[rows] = weights[rows] / inclusion
    kept = np.where(stormy, weights, kept * weights[~stormy].sum() / kept[~stormy].sum())
    return sample.assign(weight=("sample", kept)).isel(sample=np.flatnonzero(kept))


def damage_sources(campaign: Campaign, surrogate: DamageSurrogate, hotspot: str) -> Sources:
    study = campaign.study
    states, weights, _ = with_idling(study, _bounded(campaign.sample))
    per_run = surrogate(states.assign(**parameter_medians(study)))[hotspot].to_numpy()
    return Sources(States(states, weights), per_run * runs_per_life(study))
