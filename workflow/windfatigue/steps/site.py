"""The site's model and its sample. A campaign keeps its own, since its batches index the sample."""

import logging
from pathlib import Path

import xarray as xr

from windfatigue.config.site import SiteSettings
from windfatigue.config.study import Study
from windfatigue.errors import InputError
from windfatigue.metocean.models import Model, fit_model, model_from_dataset, stated_model
from windfatigue.metocean.presets import preset_site
from windfatigue.metocean.records import read_records, record_warnings
from windfatigue.metocean.sample import draw_sample
from windfatigue.metocean.shear import to_hub_height
from windfatigue.metocean.steepness import bounded
from windfatigue.steps.downloads import downloaded_records
from windfatigue.steps.files import publish, read_dataset, write_dataset
from windfatigue.steps.layout import Layout
from windfatigue.steps.model import read_model
from windfatigue.steps.steep_seas import sample_notes


def records_at_hub(settings: SiteSettings, hub_height: float) -> xr.Dataset:
    options = {"height": hub_height, **settings.reader_options()}
    records = read_records(settings.records or downloaded_records(settings), **options)
    height = settings.measurement_height or records.attrs.get("measurement_height")
    if height is None:
        raise InputError("site.measurement_height is required, since the records do not state it.")
    return to_hub_height(records, height, hub_height, settings.shear_exponent)


def site_model(settings: SiteSettings, records: xr.Dataset | None) -> xr.Dataset:
    if records is not None:
        return fit_model(settings.model, records).to_dataset()
    if settings.distribution:
        return stated_model(settings.distribution.model_dump()).to_dataset()
    return preset_site(str(settings.preset)).to_dataset()


def fitted_site(study: Study, hub_height: float) -> tuple[xr.Dataset, xr.Dataset | None]:
    """The site's model, and the records behind it."""
    settings = study.site
    if not settings.has_records:
        return site_model(settings, None), None
    records = records_at_hub(settings, hub_height)
    warnings = record_warnings(records)
    logging.info("Records: %s", records.attrs)
    print(f"site: {records.attrs['rows_kept']:,} of {records.attrs['rows_read']:,} rows are kept")
    print(f"site: {'; '.join(records.attrs['notes'].splitlines())}")
    for warning in warnings:
        print(f"Warning: {warning}")
    site = site_model(settings, records)
    return site.assign_attrs(records.attrs, warnings="\n".join(warnings)), records


def site_sample(study: Study, model: Model, size: int | None = None) -> xr.Dataset:
    """The model's states as the study takes them. Left out, `size` is the study's."""
    sample = draw_sample(model, size or study.site.sample_size, study.seed)
    return bounded(sample) if study.site.bound_steepness else sample


def recorded_states(folder: Path, settings: SiteSettings) -> xr.Dataset | None:
    """The records of the campaign in `folder`, as a sample at hub height."""
    if not settings.has_records:
        return None
    return read_dataset(folder / ("sample.nc" if settings.model == "records" else "records.nc"))


def fit_site(study: Study, layout: Layout, model_path: Path, output: Path) -> None:
    model = read_model(model_path)
    stored = layout.campaign(model.campaign) / "site.nc"
    if not stored.exists():
        site, records = fitted_site(study, model.hub_height)
        if records is not None and study.site.model != "records":  # to hold the fit against
            states = site_sample(study, fit_model("records", records))
            write_dataset(states, stored.with_name("records.nc"), study, "The recorded states")
        site.attrs |= model.succession
        write_dataset(site, stored, study, "The site's wind and wave model")
    publish(stored, output)


def sample_site(study: Study, layout: Layout, model_path: Path, output: Path) -> None:
    folder = layout.campaign(read_model(model_path).campaign)
    if not (folder / "sample.nc").exists():
        site = model_from_dataset(read_dataset(folder / "site.nc"))
        sample = site_sample(study, site)
        print("\n".join(sample_notes(sample, "site: ")))
        write_dataset(sample, folder / "sample.nc", study, "A sample of the site's states")
    publish(folder / "sample.nc", output)
