"""The study's result."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windfatigue.config.study import Study
from windfatigue.errors import InputError
from windfatigue.estimation.loop import Status
from windfatigue.metocean.variability import year_to_year_error
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.corrections import succession_notice
from windfatigue.steps.cycle import COUPLED_PREFIX, runs_per_life
from windfatigue.steps.equivalent_loads import equivalent_loads
from windfatigue.steps.failed_runs import failure_location
from windfatigue.steps.files import opening, publish, read_dataset, variable, write_dataset
from windfatigue.steps.hotspots import hotspot_warnings
from windfatigue.steps.layout import Layout
from windfatigue.steps.population import with_idling
from windfatigue.steps.progress import Progress, read_progress
from windfatigue.steps.reliability_ranges import parameter_medians
from windfatigue.steps.reuse import reuse_warnings
from windfatigue.steps.saved_surrogate import DamageSurrogate, fit_surrogate, load_surrogate
from windfatigue.steps.site import recorded_states
from windfatigue.steps.solvers import wind_speeds
from windfatigue.steps.steep_seas import steepness_variables
from windfatigue.steps.summary import print_summary
from windfatigue.steps.twin_result import twin_result

NOT_MODELLED = "Start-ups, shutdowns and faults are not modelled."
AVERAGED = (
    "Damages are means over the laws of reliability.parameters, and not those at nominal values. "
    "Only the reliability holds the scatter that those cause."
)
Variables = dict[str, tuple[Any, ...]]


def over_lifetime(study: Study, estimate: xr.Dataset) -> xr.Dataset:
    """An estimate of one run's damage, scaled to the design life."""
    names = [name for name in estimate.data_vars if str(name).startswith("damage")]
    scaled = {n: estimate[n].copy(data=runs_per_life(study) * estimate[n].values) for n in names}
    result = estimate.drop_encoding().assign(scaled)
    result = result.drop_vars([n for n in result.data_vars if str(n).startswith(COUPLED_PREFIX)])
    with np.errstate(divide="ignore"):
        life = study.lifetime_years / np.maximum(result["damage"].values, 0)
    result["life"] = variable("hotspot", life, "time to a damage of 1", "Julian_year")
    return result.assign_attrs(
        governing_hotspot=str(result["hotspot"].values[np.argmax(result["damage"].values)]),
        lifetime_years=study.lifetime_years,
        comment=f"{NOT_MODELLED}\n{AVERAGED}" if study.parameters else NOT_MODELLED,
    )


def _earlier_cycles(progress: Progress, runs: int, damage: np.ndarray) -> xr.Dataset | None:
    """The previous result's cycles, if they led to this same `damage` (h,) after so many `runs`.

    Their working files are gone after an upgrade, and in an unpacked archive.
    """
    layout = progress.campaign.layout
    if not (path := layout.previous(layout.lifetime)).exists():
        return None
    result = read_dataset(path)
    same = result["cycle_damage"].values[result["cycle_runs"].values == runs].ravel()
    if same.shape != damage.shape or not np.allclose(same, damage, rtol=1e-6, atol=0):
        return None
    return result.isel(cycle=result["cycle_runs"].values < runs)


def _convergence(progress: Progress) -> Variables:
    columns: dict[str, list[np.ndarray]] = {"damage": [], "damage_lower": [], "damage_upper": []}
    runs = []
    for path in progress.estimates:
        with opening(path) as file:
            runs.append(file["n_runs"][...])
            for name, rows in columns.items():
                rows.append(file[name][:] * runs_per_life(progress.campaign.study))
    if (earlier := _earlier_cycles(progress, runs[0], columns["damage"][0])) is not None:
        runs = [*earlier["cycle_runs"].values, *runs]
        columns = {
            name: [*earlier[f"cycle_{name}"].values, *rows] for name, rows in columns.items()
        }
    variables = {
        f"cycle_{name}": variable(("cycle", "hotspot"), np.array(rows), f"{name} after each cycle")
        for name, rows in columns.items()
    }
    return variables | {"cycle_runs": variable("cycle", np.array(runs), "runs after each cycle")}


def _run_accounts(campaign: Campaign, table: xr.Dataset) -> Variables:
    failed = table["failure"].values != ""
    warnings, counts = np.unique(table["warning"].values, return_counts=True)
    hours = table["cpu_seconds"].values[campaign.n_reused :].sum() / 3600
    retried = np.int32(np.sum(table["attempts"].values > 1))
    return {
        "failed_case": variable("failure", table["case_id"].values[failed], "run's file", ""),
        "failed_reason": variable("failure", table["failure"].values[failed], "why", ""),
        "solver_warning": variable("warning", warnings[warnings != ""], "solver's warning", ""),
        "solver_warning_runs": variable("warning", counts[warnings != ""], "runs that gave it"),
        "cpu_hours": variable((), hours, "CPU time of this study's own good runs", "h"),
        "n_retried": variable((), retried, "runs that were good only on a retry"),
        "n_reused": variable((), np.int32(campaign.n_reused), "runs taken from another campaign"),
    }


def _site_errors(campaign: Campaign, surrogate: DamageSurrogate, damage: np.ndarray) -> Variables:
    """What the records' own limits, and the fit to them, do to the damage (h,)."""
    study = campaign.study
    records = recorded_states(campaign.folder, study.site)
    if records is None:
        return {}
    states, weights, origins = with_idling(study, records)
    medians = parameter_medians(study)
    values = surrogate(states.assign(**medians)).to_numpy()
    recorded = np.maximum(weights @ values, 1e-300)
    years, shift = np.full(len(damage), np.nan), np.zeros(len(damage))
    if "time" in records:
        years = year_to_year_error(records["time"].values[origins], weights, values) / recorded
    if study.site.model != "records":
        states, weights, _ = with_idling(study, campaign.sample)
        shift = weights @ surrogate(states.assign(**medians)).to_numpy() / recorded - 1
    return {
        "site_fit_shift": variable("hotspot", shift, "damage of the fit over the records', less 1"),
        "damage_std_record_length": variable(
            "hotspot", years * damage, "year-to-year standard error; not part of damage_std"
        ),
    }


def _with_diagnoses(
    result: xr.Dataset, campaign: Campaign, surrogate: DamageSurrogate
) -> xr.Dataset:
    """The result with its steep seas, where its runs failed, and its hot spots' warnings."""
    study, failed = campaign.study, set(result["failed_case"].values)
    batches = [campaign.batch_path(n) for n in range(result.attrs["last_batch"] + 1)]

    def damage(states: pd.DataFrame) -> np.ndarray:
        return surrogate(states.assign(**parameter_medians(study))).to_numpy()

    steepness = steepness_variables(study, campaign.sample, damage, len(surrogate.hotspots))
    return result.assign(steepness).assign_attrs(
        failure_location=failure_location(batches, failed),
        hotspot_warnings="\n".join(hotspot_warnings(study, campaign.model.tubes)),
    )


def stored_result(campaign: Campaign) -> tuple[xr.Dataset, DamageSurrogate]:
    """lifetime.nc and the surrogate. What an earlier release did not store is worked out."""
    layout = campaign.layout
    result, surrogate = read_dataset(layout.lifetime), load_surrogate(layout.surrogate)
    if "breaking_probability" not in result:
        result = _with_diagnoses(result, campaign, surrogate)
    return result, surrogate


def current_result(progress: Progress) -> tuple[xr.Dataset, DamageSurrogate]:
    """The result and the surrogate after the latest cycle, whether or not it is the last."""
    campaign, table = progress.campaign, read_dataset(progress.damage_table)
    study, speeds = campaign.study, wind_speeds(campaign.study)
    result = over_lifetime(study, read_dataset(progress.estimates[-1]))
    history = campaign.history(progress.last_batch, table["damage"].values)
    if campaign.model.twin:
        twin = twin_result(campaign, progress.twin_table, history, table["damage"].values)
        result, history = result.assign(twin.variables), twin.stand_ins
    surrogate = fit_surrogate(
        study,
        campaign.problem,
        history,
        list(map(str, result["hotspot"].values)),
        [speeds.cut_in, speeds.cut_out],
    )
    result = result.assign(
        _convergence(progress)
        | _run_accounts(campaign, table)
        | _site_errors(campaign, surrogate, result["damage"].values)
    )
    with opening(campaign.folder / "site.nc") as site:
        of_records = getattr(site, "warnings", "").splitlines()
    result.attrs["site_warnings"] = "\n".join(of_records + reuse_warnings(campaign))
    result = result.assign_attrs(
        simulator=study.simulator.kind,
        simulator_fingerprint=campaign.model.fingerprint,
        campaign=campaign.model.campaign,
        deck_warnings=campaign.model.warnings,
        corrections="\n".join([*succession_notice(campaign), campaign.model.corrections]).strip(),
        last_batch=np.int32(progress.last_batch),
        **{f"{name}_version": version for name, version in campaign.model.versions.items()},
    )
    return _with_diagnoses(result, campaign, surrogate), surrogate


def write_lifetime(study: Study, layout: Layout, output: Path) -> None:
    progress = read_progress(layout)
    result, surrogate = current_result(progress)
    if result.attrs["status"] == Status.RUNNING or not progress.is_final:
        raise InputError(f"Files of this study were removed. Delete {layout.work} and rerun.")
    if not study.gives_damage:
        result = result.assign(equivalent_loads(progress))
    surrogate.save(layout.surrogate)
    if progress.campaign.model.twin:
        publish(progress.twin_table, layout.twin)
    write_dataset(result, output, study, "Lifetime fatigue damage")
    print_summary(study, result, output)
