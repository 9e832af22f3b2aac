"""Telling the user which corrections reach a stored study, and what becomes of its runs."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windfatigue.config.study import Study
from windfatigue.errors import InputError
from windfatigue.steps.batches import batch_case_ids
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.deck_warnings import value_warnings
from windfatigue.steps.files import opening, publish, stored_versions
from windfatigue.steps.layout import Layout
from windfatigue.steps.model import Model, read_model
from windfatigue.steps.solvers import solver_for
from windfatigue.steps.succession import StoredSite, site_change
from windfatigue.versions import FIRST, corrected_since

_SITE = ("records", "site_model")
_TWIN = ("twin", "twin_inflow", "twin_estimator")
# By key of a simulator's definition, the part whose version enters it.
_PART_IN = {
    "model_version": "builtin",
    "turbine": "twin",
    "deck": "openfast",
    "load_files": "load_files",
}
_MOST_RUNS_NAMED = 5


def _versions_of(path: Path) -> dict[str, int]:
    with opening(path) as file:
        return stored_versions(file)


def _evaluation_corrections(study: Study, twin: bool, stored: Mapping[str, int]) -> list[str]:
    """Those that only need the stored runs to be evaluated again."""
    parts = [*["counting"] * (not study.gives_damage), "estimator", *_TWIN * twin]
    return corrected_since(stored, parts + ["reliability"] * bool(study.reliability))


def run_corrections(
    old: Mapping[str, Any], new: Mapping[str, Any], stored: Mapping[str, int]
) -> list[str]:
    """Those that turn a simulator's definition `old` into `new`. Empty unless they explain all."""
    sentences = []
    for key in sorted(key for key in {*old, *new} if old.get(key) != new.get(key)):
        found = corrected_since(stored, [_PART_IN[key]] if key in _PART_IN else [])
        if key == "corrected":
            from windfatigue.simulators.openfast import CORRECTIONS

            found = [CORRECTIONS[name] for name in new.get(key, ()) if name not in old.get(key, ())]
        if not found:
            return []
        sentences += found
    return sentences


def _unsound_runs(study: Study, layout: Layout, model: Model) -> list[str]:
    """A warning if runs that an earlier version accepted would fail now."""
    if study.simulator.kind != "openfast":
        return []
    from windfatigue.simulators.openfast.checks import severe_error

    folder, errors = layout.runs(model.fingerprint), {}
    names = (name for path in layout.batches(model.campaign) for name in batch_case_ids(path))
    for path in filter(Path.exists, (folder / f"{name}.nc" for name in names)):
        with opening(path) as run:
            if corrected_since(stored_versions(run), ["openfast_log"]):
                errors[path.name] = severe_error(re.split(r"\nAttempt \d+ failed.*", run.log)[-1])
    if not (unsound := [name for name, error in errors.items() if error]):
        return []
    return [
        f"{len(unsound)} stored runs count, although OpenFAST logged an error that now fails a "
        f"run; in the first, {errors[unsound[0]]}. To run them again, delete the study's work/ "
        f"folder and, in {folder}, files such as {', '.join(unsound[:_MOST_RUNS_NAMED])}."
    ]


def _since_last_run(study: Study, layout: Layout, model: Model) -> list[str]:
    files = [path for path in (layout.lifetime, layout.previous(layout.lifetime)) if path.exists()]
    files += [p for f in layout.root.glob("campaigns/*") for p in layout.batches(f.name)[-1:]]
    if not (stamps := list(map(_versions_of, files))):
        return []
    stored = {part: max(stamp[part] for stamp in stamps) for part in FIRST}
    found = []
    if layout.batches(model.campaign) or model.succession:
        if sentences := _evaluation_corrections(study, model.twin, stored):
            found.append(" ".join([*sentences, "The stored runs are evaluated again."]))
    elif len(list(layout.runs(model.fingerprint).iterdir())) == 1:  # only model.nc
        for old in map(read_model, layout.stored_models()):
            if sentences := run_corrections(old.definition, model.definition, stored):
                fate = f"The runs in {layout.runs(old.fingerprint)} are kept, but cannot count."
                found.append(" ".join([*sentences, fate]))
    return [f"This was corrected since the study last ran: {text}" for text in found]


def _keep_superseded_result(layout: Layout) -> None:
    """Copy the last result into its campaign, where no later start replaces it."""
    if (previous := layout.previous(layout.lifetime)).exists():
        with opening(previous) as file:
            target = layout.campaign(file.campaign) / f"lifetime_by_{file.history.split()[-1]}.nc"
        publish(previous, target)
        print(f"The result from before the correction is kept as {target}.")


def announce_corrections(study: Study, layout: Layout, model: Model) -> list[str]:
    """Print what a starting study must be told. Returns the lines that its result repeats."""
    lines = _since_last_run(study, layout, model)
    superseded, lines = bool(lines or model.succession), lines + _unsound_runs(study, layout, model)
    if model.succession:
        stored = StoredSite.read(layout.campaign(model.succession["predecessor"]))
        notice = _site_notice(model.succession["site_change"], stored.versions)
        print(f"Warning: {notice} A new campaign begins, and takes over the runs where it can.")
    for line in lines:
        print(f"Warning: {line}")
    if superseded:
        _keep_superseded_result(layout)
    return lines


def _site_notice(change: str, stored: Mapping[str, int]) -> str:
    causes = corrected_since(stored, _SITE)
    return " ".join([f"The site now gives other states than those stored: {change}.", *causes])


def succession_notice(campaign: Campaign) -> list[str]:
    """For a campaign that succeeded another. It stays with every result of that campaign."""
    with opening(campaign.folder / "site.nc") as site:
        if "predecessor" not in site.ncattrs():
            return []
        change, predecessor = site.site_change, site.predecessor
    fate = "Its runs are kept, but this study cannot count them."
    if inheritance := campaign.problem.inheritance:
        weighed = inheritance.stands_for.any() and not campaign.model.twin
        use = "are re-weighted to the corrected site" if weighed else "teach the surrogate"
        fate = f"{campaign.n_reused} of its runs {use}."
    return [
        f"The site was corrected after this study began: {change}. The results of the earlier "
        f"campaign, {predecessor}, no longer hold. {fate}"
    ]


def outdated(campaign: Campaign, result: Path) -> list[str]:
    """Warnings for a stored `result` that the present code would not give. It changes nothing."""
    study, model, stored = campaign.study, campaign.model, _versions_of(result)
    found = _evaluation_corrections(study, model.twin, stored)
    warnings = []
    try:
        if corrected_since(stored, ["openfast_log"]):  # that version checked no value either
            warnings += _unsound_runs(study, campaign.layout, model) + value_warnings(study)
        if corrected_since(stored, _SITE):
            change = site_change(StoredSite.read(campaign.folder), study, model.hub_height)
            found += [_site_notice(change, stored)] * bool(change)
        found += run_corrections(model.definition, solver_for(study, ()).definition(), stored)
    except (InputError, OSError) as error:
        if corrected_since(stored, FIRST):
            found.append(f"Its inputs cannot be read now, so they may be affected too: {error}")
    warning = " ".join(["OUTDATED: an earlier windfatigue made this result.", *found])
    return [f"{warning} Run snakemake to bring it up to date."] * bool(found) + warnings
