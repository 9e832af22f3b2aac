"""`windfatigue archive --verify`: check every file, and recompute the result from the runs."""

import shutil
import tempfile
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import numpy as np

from windfatigue.commands.manifest import environment, unpack
from windfatigue.config.study_file import read_study
from windfatigue.errors import InputError
from windfatigue.estimation.loop import estimate_only
from windfatigue.report.wording import printable
from windfatigue.steps.campaign import finished_campaign
from windfatigue.steps.corrections import outdated
from windfatigue.steps.cycle import campaign_method, runs_per_life
from windfatigue.steps.damage import recount
from windfatigue.steps.files import read_dataset, stored_versions
from windfatigue.steps.hotspots import hotspot_warnings
from windfatigue.steps.layout import RESULTS, Layout
from windfatigue.steps.twin_result import check_stored_twin

_ROUNDING = 1e-9
# Other libraries or processors round differently, and the fit then stops at another point. Any
# surrogate gives a valid estimate, and two of them differ by well under its standard error.
_SHARE_OF_ERROR_ELSEWHERE = 0.5


def check_result(layout: Layout, same_environment: bool) -> None:
    campaign, last_batch = finished_campaign(layout)
    counted = recount(campaign, last_batch)
    history = campaign.history(last_batch, counted)
    if campaign.study.estimator.method == "auto":  # take none of its stored sums on trust
        history = replace(history, warm_start={})
    if campaign.model.twin:
        check_stored_twin(campaign, layout.twin, last_batch)
    stored = read_dataset(layout.lifetime)
    groups = list(stored["group"].values)
    method = campaign_method(campaign, groups, layout.twin, last_batch, counted)
    estimate = estimate_only(campaign.problem, history, campaign.estimator, method)
    runs = runs_per_life(campaign.study)
    damage, std = stored["damage"].values, stored["damage_std"].values

    std_gaps, at_least = runs * estimate.std - std, ""
    if campaign.model.twin and stored_versions(stored)["twin_estimator"] == 1:
        # That version added an assumed error for the twin's tail, which is no longer computed.
        std_gaps, at_least = np.maximum(std_gaps, 0), "no larger a "
    gaps = np.maximum(np.abs(runs * estimate.mean - damage), np.abs(std_gaps))
    identical = (gaps <= _ROUNDING * np.abs(damage)).all()
    worst = int(np.argmax(damage))
    print(
        f"Recomputed from {estimate.n_runs} runs: {runs * estimate.mean[worst]:.6g} at "
        f"{stored['hotspot'].values[worst]}. The archive states {damage[worst]:.6g}."
    )
    if estimate.n_runs != stored["n_runs"] or not (
        identical or (not same_environment and (gaps <= _SHARE_OF_ERROR_ELSEWHERE * std).all())
    ):
        raise InputError("The stored runs do not give the stated result.")
    print(
        f"Verified: the same damage and {at_least}standard error at every hot spot."
        if identical
        else "Verified: every hot spot agrees within half its standard error. To agree in every "
        "digit, use the archive's requirements.txt and the same kind of processor."
    )
    for warning in hotspot_warnings(campaign.study, campaign.model.tubes):
        print(f"Warning: {warning}")
    if campaign.study.reliability:
        from windfatigue.commands.verify_reliability import check_reliability

        nodes = estimate.findings if campaign.study.parameters else None
        check_reliability(campaign, stored, nodes, same_environment)


def verify(path: Path, into: Path | None) -> None:
    if into is not None and into.exists() and (not into.is_dir() or any(into.iterdir())):
        raise InputError(f"{into} is not an empty folder. Nothing was written.")
    parent = into or Path()
    parent.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=".verifying-", dir=parent))
    try:
        manifest = unpack(path, folder)
        print(f"All {len(manifest['files'])} checksums hold.", flush=True)
        same = manifest.get("environment") == environment()
        check_result(Layout(folder / RESULTS / manifest["name"]), same)
        with chdir(folder):  # the archive's own study file names its copies of the inputs
            layout = Layout(RESULTS / manifest["name"])
            campaign = replace(finished_campaign(layout)[0], study=read_study([layout.config]))
            for warning in outdated(campaign, layout.lifetime):
                print(f"Warning: {printable(warning)}")
        for entry in list(folder.iterdir()) if into else ():
            entry.rename(parent / entry.name)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
