"""Which campaign a study carries on, once its site may read otherwise than when it was stored.

A campaign's batches index its own sample, so that is never replaced. If the site now gives other
states, a new campaign succeeds it, and inherits its runs as `reuse` would.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue.config.records import RecordOptions
from windfatigue.config.study import Study
from windfatigue.config.study_file import study_from_text
from windfatigue.metocean.models import fit_model, model_from_dataset
from windfatigue.steps.downloads import download_records
from windfatigue.steps.files import digest, opening, read_dataset, stored_versions
from windfatigue.steps.layout import Layout
from windfatigue.steps.model import Model, campaign_name
from windfatigue.steps.site import records_at_hub, site_model, site_sample
from windfatigue.variables import SITE_VARIABLES
from windfatigue.versions import version

_ROUNDING = 1e-7  # of a column's largest value: processors differ in a power's last digits


@dataclass(frozen=True)
class StoredSite:
    """A campaign that has a site. `settings` is the name that its settings give, which is its own
    unless it succeeded another, and `revision` counts those successions."""

    folder: Path
    study: Study
    settings: str
    revision: int
    versions: dict[str, int]

    @classmethod
    def read(cls, folder: Path) -> "StoredSite":
        with opening(folder / "site.nc") as file:
            settings = getattr(file, "campaign_settings", folder.name)
            revision = int(getattr(file, "campaign_revision", 0))
            study = study_from_text(file.config)
            return cls(folder, study, settings, revision, stored_versions(file))

    def is_of(self, study: Study, model: Model) -> bool:
        """Whether it has this study's settings. An older reader's options may differ: where that
        reader guessed, the user may since have had to answer."""
        if self.settings == campaign_name(study, model):
            return True
        if self.versions["records"] == version("records") or not study.site.has_records:
            return False
        options = {key: getattr(self.study.site, key) for key in RecordOptions.model_fields}
        as_then = study.model_copy(update={"site": study.site.model_copy(update=options)})
        same_columns = self.study.site.extra_columns == study.site.extra_columns
        return same_columns and self.settings == campaign_name(as_then, model)


def _largest_change(stored: xr.Dataset, found: xr.Dataset) -> str:
    """How the states differ, in words. Empty if they do not."""
    names = [str(name) for name in stored.data_vars if name not in ("time", "scramble")]
    if stored.sizes == found.sizes and all(
        name in found
        and np.abs(stored[name] - found[name]).max() <= _ROUNDING * np.abs(stored[name]).max()
        for name in names
    ):
        return ""
    changes = []
    for name in SITE_VARIABLES:
        was, now = (_mean(states, name) for states in (stored, found))
        if f"{was:.3g}" != f"{now:.3g}":
            changes.append(f"the mean {name} is {now:.3g} and was {was:.3g}")
    return "; ".join(changes) or "the means hardly differ"


def _mean(states: xr.Dataset, name: str) -> float:
    values, weights = states[name].values, states["weight"].values
    if name.endswith("direction"):
        return float(np.angle(weights @ np.exp(1j * np.radians(values)), deg=True) % 360)
    return float(np.average(values, weights=weights))


def site_change(stored: StoredSite, study: Study, hub_height: float) -> str:
    """How the study's site now differs from the stored one. Empty if it does not."""
    settings, folder, records = study.site, stored.folder, None
    if not (folder / "sample.nc").exists():  # stopped between the two steps
        sample = site_sample(study, model_from_dataset(read_dataset(folder / "site.nc")))
    else:
        sample = read_dataset(folder / "sample.nc")
    if settings.has_records:
        records = records_at_hub(settings, hub_height)
    if records is not None and settings.model != "records":
        recorded = site_sample(study, fit_model("records", records))
        change = _largest_change(read_dataset(folder / "records.nc"), recorded)
        # A fit ends at other digits on another processor, so only a corrected one is made again.
        if change or stored.versions["site_model"] == version("site_model"):
            return change
    site = model_from_dataset(site_model(settings, records))
    return _largest_change(sample, site_sample(study, site))


def stored_campaign(study: Study, layout: Layout, model: Model) -> StoredSite | None:
    """The latest campaign of this study's settings, if any has a site."""
    sites = (
        StoredSite.read(path.parent) for path in sorted(layout.root.glob("campaigns/*/site.nc"))
    )
    own, name = [site for site in sites if site.is_of(study, model)], campaign_name(study, model)
    return max(own, key=lambda site: (site.settings == name, site.revision), default=None)


def with_campaign(study: Study, layout: Layout, model: Model) -> Model:
    """The model with the campaign to carry on or to begin."""
    name, stored = campaign_name(study, model), stored_campaign(study, layout, model)
    if stored is None:
        return replace(model, campaign=name)
    download_records(study)
    if not (change := site_change(stored, study, model.hub_height)):
        return replace(model, campaign=stored.folder.name)
    succession = {
        "campaign_settings": name,
        "campaign_revision": stored.revision + 1,
        "predecessor": stored.folder.name,
        "site_change": change,
    }
    return replace(model, campaign=digest(name, stored.revision + 1), succession=succession)
