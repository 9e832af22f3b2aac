"""A study's report.html, at its end or after any cycle."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue import __version__
from windfatigue.config.hotspots import Channel, Ring
from windfatigue.config.study import Study
from windfatigue.config.study_file import study_text
from windfatigue.errors import InputError
from windfatigue.estimation.loop import one_thread
from windfatigue.report.content import Cases, Content, Damage, Group, Pairs, Uncertainty
from windfatigue.report.page import render_page
from windfatigue.report.reliability_figures import Reliability
from windfatigue.report.wording import number, percent
from windfatigue.steps import reliability_summary, summary
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.corrections import outdated
from windfatigue.steps.files import read_dataset, replacing
from windfatigue.steps.hotspots import curve_thickness, is_member, tube_size
from windfatigue.steps.layout import Layout
from windfatigue.steps.lifetime import current_result, stored_result
from windfatigue.steps.progress import Progress, read_progress
from windfatigue.steps.report_site import damage_sources, describe_site
from windfatigue.steps.report_spectrum import lifetime_spectrum
from windfatigue.steps.saved_surrogate import DamageSurrogate
from windfatigue.steps.status import is_finished
from windfatigue.steps.steep_seas import steepness_fact


def _result(progress: Progress, finished: bool) -> tuple[xr.Dataset, DamageSurrogate]:
    layout = progress.campaign.layout
    if finished and layout.surrogate.exists():
        return stored_result(progress.campaign)
    result, surrogate = current_result(progress)
    if not finished:  # the last cycle may have met an earlier, looser target
        result = result.assign(converged=0).assign_attrs(status="the study has not finished")
    return result, surrogate


def _description(campaign: Campaign, detail: Ring | Channel) -> str:
    curve = detail.curve
    if not isinstance(curve, str):
        curve = f"with slopes {list(curve.slopes)} and log a {list(curve.log_intercepts)}"
    parts = [f"Curve {curve}", f"concentration factor {detail.concentration_factor:g}"]
    thickness = detail.thickness
    if isinstance(detail, Ring):
        diameter, thickness = tube_size(detail, campaign.model.tubes)
        parts += [f"{detail.stress} stress", f"diameter {diameter:.4g} m"]
    else:
        parts.append(f"channel {detail.channel}")
    if thickness:
        parts.append(f"wall {1000 * thickness:.4g} mm")
    if detail.effective_thickness:
        parts.append(f"effective thickness {1000 * detail.effective_thickness:.4g} mm")
    applies = curve_thickness(detail, campaign.model.tubes) is not None
    parts.append(f"thickness effect {'on' if applies else 'off'}")
    if detail.ultimate_strength:
        parts.append(f"Goodman's correction to {detail.ultimate_strength:g}")
    return ", ".join(parts) + "."


def _groups(campaign: Campaign, result: xr.Dataset) -> list[Group]:
    labels = result["group"].values
    if campaign.study.gives_damage:
        return [Group(str(name), np.array([index]), "", "") for index, name in enumerate(labels)]
    return [
        Group(
            detail.label,
            np.flatnonzero(labels == detail.label),
            "" if isinstance(detail, Channel) else "member" if is_member(detail) else "compass",
            _description(campaign, detail),
        )
        for detail in campaign.study.details
    ]


def _load_text(load: float, std: float, unit: str) -> str:
    scale, unit = (1e6, "MN m") if unit == "N m" else (1.0, unit)
    return f"{number(load / scale)} ± {number(std / scale, 2)} {unit}"


def _columns(study: Study, result: xr.Dataset) -> dict[str, list[str]]:
    columns = {"CoV": [percent(cov, 2) for cov in _cov(result).values]}
    if "equivalent_load" in result:
        parts = (result[f"equivalent_load{part}"].values for part in ("", "_std", "_units"))
        heading = f"Equivalent load range (1 Hz, m = {study.fatigue.del_slope:g}) ± standard error"
        columns[heading] = [_load_text(*load) for load in zip(*parts, strict=True)]
    return columns


def _cov(result: xr.Dataset) -> xr.DataArray:
    return result["damage_std"] / abs(result["damage"])


def _effort(study: Study, spot: xr.Dataset) -> dict[str, str]:
    counts = {
        "failed": int(spot["n_failed"]),
        "good on a retry": int(spot["n_retried"]),
        f"reused {summary.reused_from(study)}": int(spot["n_reused"]),
    }
    notes = "".join(f"; {count:,} {what}" for what, count in counts.items() if count)
    twin = ", with a twin" * ("case_twin" in spot)
    method = "the coupled method" if study.parameters else f"method '{study.estimator.method}'"
    target = percent(study.estimator.target_cov, 2)
    return {
        "Runs": f"{int(spot['n_runs']):,} of {study.simulator.duration:g} s each{notes}",
        "CPU hours": f"{number(float(spot['cpu_hours']), 2)} in this study's good runs",
        "CoV": f"{percent(float(_cov(spot)), 2)} (target {target}): {spot.attrs['status']}",
        "Model": f"simulator '{study.simulator.kind}', {method}{twin}",
        "Breaking seas": steepness_fact(spot),
    }


def _uncertainty(spot: xr.Dataset) -> Uncertainty:
    inside = {
        "surrogate": "Cases and surrogate" if "damage_std_seed" in spot else "Cases and seeds",
        "seed": "Random seeds",
        "twin": "The twin's own runs",
        "sample": "The site's sample",
    }
    outside = {"Years of records": float(spot.get("damage_std_record_length", np.nan))}
    if shift := float(spot.get("site_fit_shift", 0)):
        outside["Site fit (a bias)"] = shift * float(spot["damage"])
    parts = {label: spot.get(f"damage_std_{name}") for name, label in inside.items()}
    known = {label: float(std) for label, std in parts.items() if std is not None}
    return Uncertainty(float(spot["damage_std"]), known, outside)


def _provenance(campaign: Campaign, finished: bool) -> dict[str, str]:
    model = campaign.model
    now = datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")
    return {
        "Written": f"{now} by windfatigue {__version__}",
        "Numbers": "lifetime.nc" if finished else "the latest cycle's estimate",
        "Runs": f"runs/{model.fingerprint}",
        "Batches": f"campaigns/{model.campaign}",
        **{f"Version of {name}": version for name, version in model.versions.items()},
    }


def _damage(dataset: xr.Dataset, name: str) -> Damage:
    return Damage(*(dataset[name + part].values for part in ("", "_lower", "_upper")))


def _pairs(spot: xr.Dataset, first_batch: np.ndarray) -> Pairs | None:
    if "case_twin" not in spot:
        return None
    runs = int(spot["n_runs"]), int(spot["n_twin_runs"]), summary.runs_without_twin(spot)
    return Pairs(spot["case_twin"].values, first_batch, *runs)


def _reliability(progress: Progress, lifetime: xr.Dataset, finished: bool) -> Reliability | None:
    study, layout = progress.campaign.study, progress.campaign.layout
    if study.reliability is None:
        return None
    from windfatigue.steps.reliability import current_reliability

    result = (
        read_dataset(layout.reliability) if finished else current_reliability(progress, lifetime)
    )
    return Reliability(
        result,
        reliability_summary.verdict(result, finished),
        reliability_summary.model(study, result),
        reliability_summary.warnings(result, lifetime),
        reliability_summary.limits(result),
    )


def gather_content(study: Study, layout: Layout) -> Content:
    progress = read_progress(layout)
    if not progress.estimates:
        raise InputError(f"The study in {layout.root} has not finished a cycle to report on yet.")
    campaign, finished = progress.campaign, is_finished(progress)
    result, surrogate = _result(progress, finished)
    names, governing = list(map(str, result["hotspot"].values)), result.attrs["governing_hotspot"]
    spot, run_damage = result.sel(hotspot=governing), read_dataset(progress.damage_table)["damage"]
    history = campaign.history(progress.last_batch, run_damage.values)
    spectrum = None
    if not study.gives_damage:
        spectrum = lifetime_spectrum(campaign, history, run_damage.values, names.index(governing))
    failures = zip(result["failed_case"].values, result["failed_reason"].values, strict=True)
    return Content(
        name=study.name,
        lifetime_years=study.lifetime_years,
        design_fatigue_factor=study.design_fatigue_factor,
        target_cov=study.estimator.target_cov,
        finished=finished,
        converged=bool(result["converged"]),
        hotspots=names,
        damage=_damage(result, "damage"),
        groups=_groups(campaign, result),
        columns=_columns(study, result),
        warnings=outdated(campaign, progress.estimates[-1]) + summary.warnings(study, result),
        limits=summary.limits(study, result),
        effort=_effort(study, spot),
        cycles=_damage(spot, "cycle_damage"),
        cycle_runs=result["cycle_runs"].values,
        uncertainty=_uncertainty(spot),
        site=describe_site(campaign),
        sources=damage_sources(campaign, surrogate, governing),
        cases=Cases(
            campaign.problem.states.iloc[history.rows],
            history.failed_share > 0,
            spot["case_damage"].values,
            spot["case_left_out"].values if "case_left_out" in spot else None,
        ),
        pairs=_pairs(spot, history.batch == 0),
        reliability=_reliability(progress, result, finished),
        spectrum=spectrum,
        failures=[
            (f"runs/{campaign.model.fingerprint}/{case}.failed.nc", str(reason))
            for case, reason in failures
        ],
        failure_location=result.attrs["failure_location"],
        provenance=_provenance(campaign, finished),
        config=study_text(study),
    )


def write_report(study: Study, layout: Layout, output: Path) -> None:
    with one_thread():
        page = render_page(gather_content(study, layout))
    with replacing(output) as temporary:
        temporary.write_text(page, encoding="utf-8")
