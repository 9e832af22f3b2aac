"""`windfatigue farm`: one campaign for every turbine of a farm."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue.config.study import Study
from windfatigue.config.study_file import study_text
from windfatigue.errors import InputError
from windfatigue.metocean.models import fit_model
from windfatigue.metocean.similarity import cluster, mmd_matrix
from windfatigue.metocean.steepness import UNBOUNDED_TP
from windfatigue.steps.campaign import Campaign, finished_campaign
from windfatigue.steps.files import write_dataset
from windfatigue.steps.layout import RESULTS, Layout
from windfatigue.steps.lifetime import stored_result
from windfatigue.steps.preflight import check_model
from windfatigue.steps.site import records_at_hub, site_sample
from windfatigue.steps.steep_seas import steepness_warnings

_STATES_TO_COMPARE = 8192
_PER_TURBINE = (
    "damage",
    "damage_std",
    "damage_lower",
    "damage_upper",
    "converged",
    "n_runs",
    "n_reused",
    "breaking_probability",
    "breaking_damage_share",
)
_IF_BOUNDED = ("bounded_probability", "bounded_damage_share", "bounded_tp_rise")


def _turbine_study(campaign: Campaign, hub_height: float, name: str, records: Path) -> Study:
    """The study at a turbine, whose file holds its waked conditions at hub height."""
    study = campaign.study.model_dump(mode="json")
    site = {key: study["site"][key] for key in ("hub_height", "sample_size", "bound_steepness")}
    site |= {"records": [str(records)], "measurement_height": hub_height}
    site["columns"] = {column: column for column in campaign.study.site.extra_columns} or None
    return Study.parse(
        study
        | {"name": f"{study['name']}-{name}", "reuse": study["name"], "site": site}
        | {"estimator": study["estimator"] | {"extra_points": [], "twin": None}}
    )


def _comparable(sample: xr.Dataset) -> xr.Dataset:
    return sample.drop_vars(["scramble", "time", UNBOUNDED_TP], errors="ignore")


def _assess(study: Study, folder: Path, profile: str | None) -> xr.Dataset:
    folder.mkdir(exist_ok=True)
    configfile = folder / f"{study.name}.yaml"
    configfile.write_text(study_text(study), encoding="utf-8")
    command = [sys.executable, "-m", "snakemake", "--quiet", "all", "--configfile", str(configfile)]
    if subprocess.run([*command, *(["--profile", profile] if profile else [])]).returncode:
        raise InputError(f"The study {configfile} stopped. Mend it and run this command again.")
    campaign, _ = finished_campaign(Layout(RESULTS / study.name))
    return stored_result(campaign)[0]


def farm(layout: Layout, turbines: list[Path], clusters: int | None, profile: str | None) -> None:
    campaign, _ = finished_campaign(layout)
    if campaign.study.parameters:
        raise InputError("A study with reliability.parameters cannot be carried to other sites.")
    hub_height = check_model(campaign.study)
    names = [re.sub(r"[^\w-]", "_", path.stem) for path in turbines]
    if len(set(names)) < len(names):
        raise InputError("Each turbine's file needs a name of its own, which names its study.")
    studies = [
        _turbine_study(campaign, hub_height, *pair) for pair in zip(names, turbines, strict=True)
    ]
    models = [fit_model("records", records_at_hub(s.site, hub_height)) for s in studies]
    samples = [site_sample(campaign.study, model, _STATES_TO_COMPARE) for model in models]
    distances = mmd_matrix([_comparable(sample) for sample in [*samples, campaign.sample]])
    from_ambient, between = distances[-1, :-1], distances[:-1, :-1]

    assessed_at = np.arange(len(names))
    if clusters is not None:
        found = cluster(between, clusters)
        assessed_at = np.asarray(found.representatives)[found.labels]
    results = {
        n: _assess(studies[n], layout.root / "farm", profile) for n in np.unique(assessed_at)
    }
    kept = [*_PER_TURBINE, *_IF_BOUNDED * campaign.study.site.bound_steepness]
    table = xr.concat([results[number][kept] for number in assessed_at], "turbine").drop_encoding()
    table.attrs = {"comment": "A turbine that is assessed at another has that one's figures."}
    table.coords["turbine_name"] = ("turbine", names, {"long_name": "turbine"})
    table["assessed_at"] = (
        "turbine",
        np.array(names)[assessed_at],
        {"long_name": "its cluster's turbine"},
    )
    table["mmd"] = ("turbine", from_ambient, {"units": "1", "long_name": "MMD to the study's site"})
    table["mmd_between"] = (("turbine", "other"), between, {"units": "1", "long_name": "MMD"})
    write_dataset(table, layout.root / "farm.nc", campaign.study, "Lifetime damage across a farm")

    print(f"{'Turbine':<16}{'MMD':>7}  {'Assessed at':<16}{'Damage':>9}{'CoV':>8}{'New runs':>10}")
    for number in np.argsort(-from_ambient, kind="stable"):
        row = table.isel(turbine=number)
        row = row.isel(hotspot=int(np.argmax(row["damage"].values)))
        new = int(row["n_runs"] - row["n_reused"]) * (assessed_at[number] == number)
        print(
            f"{names[number]:<16}{from_ambient[number]:7.4f}  {row['assessed_at'].item():<16}"
            f"{row['damage'].item():9.4g}{(row['damage_std'] / row['damage']).item():8.2%}{new:10d}"
            + ("" if row["converged"] else "  NOT CONVERGED")
        )
    for number, result in results.items():
        for warning in steepness_warnings(result):
            print(f"Warning: {names[number]}: {warning}")
    print(layout.root / "farm.nc")
