"""`windfatigue check`: find what is wrong before a thousand jobs are queued."""

from pathlib import Path

import numpy as np
import xarray as xr

from windfatigue.config.simulator import OpenFast
from windfatigue.config.study import Study
from windfatigue.config.study_file import read_study
from windfatigue.errors import InputError
from windfatigue.estimation.sampling import thinned
from windfatigue.metocean.models import model_from_dataset
from windfatigue.simulators.process import last_lines
from windfatigue.simulators.run import Case, RunFailed, RunOutput
from windfatigue.steps.batches import as_case
from windfatigue.steps.campaign import finished_campaign
from windfatigue.steps.corrections import outdated
from windfatigue.steps.counting import count_run
from windfatigue.steps.deck_warnings import deck_warnings
from windfatigue.steps.downloads import download_records
from windfatigue.steps.example_deck import obtain_deck
from windfatigue.steps.hotspots import Tubes, hotspot_warnings
from windfatigue.steps.layout import RESULTS, Layout
from windfatigue.steps.population import with_idling
from windfatigue.steps.preflight import check_model, check_site
from windfatigue.steps.reliability_ranges import check_reported, parameter_medians, parameter_spans
from windfatigue.steps.simulate import attempt
from windfatigue.steps.site import fitted_site, site_sample
from windfatigue.steps.solvers import Solver, extra_channels, solver_for
from windfatigue.steps.steep_seas import sample_notes
from windfatigue.steps.twin_setup import why_no_twin

_TRIAL_SECONDS = 8.0
_TRIAL_SAMPLE = 4096


def _run(study: Study, solver: Solver, case: Case, halvings: int = 0) -> RunOutput:
    try:
        return attempt(study, solver, case, halvings)
    except RunFailed as failure:
        raise InputError(
            f"A trial run failed because {failure.reason}\nThe case: {case.values()}\n"
            f"The log ends: {last_lines(failure.log, 10)}"
        ) from None


def _damage(study: Study, tubes: Tubes, output: RunOutput) -> np.ndarray:
    if output.loads is None:
        return np.array(list((output.damage or {}).values()))
    return count_run(study, tubes, output.loads)[0]


def _damaging_cases(study: Study, sample: xr.Dataset, count: int) -> list[tuple[Case, float]]:
    """Cases drawn by a rough measure of damage, and the probability that each stands for."""
    states, weights, _ = with_idling(study, sample)
    harshness = (states["wind_std"] ** 2 + states["hs"] ** 2 / 4).to_numpy() ** 2
    rows, inclusion = thinned(weights * harshness, count, np.random.default_rng(study.seed))
    return [
        (
            as_case({**states.iloc[row], **parameter_medians(study), "seed": number + 1}),
            weights[row] / chance,
        )
        for number, (row, chance) in enumerate(zip(rows, inclusion, strict=True))
    ]


def _try_runs(study: Study, tubes: Tubes, sample: xr.Dataset) -> None:
    """One typical state, operating and idling. Only OpenFAST's runs can be cut short."""
    if isinstance(study.simulator, OpenFast):
        short = study.simulator.model_copy(update={"duration": _TRIAL_SECONDS, "transient": 0.0})
        study = study.model_copy(update={"simulator": short})
    solver = solver_for(study, extra_channels(study))
    states, _, _ = with_idling(study, sample)
    operating = states if states["idling"].all() else states[~states["idling"]]
    operating = operating.assign(**parameter_medians(study))
    typical = operating.sort_values("wind_speed").iloc[len(operating) // 2]
    for idling in (False, True):
        output = _run(study, solver, as_case({**typical, "idling": idling, "seed": 1}))
        damage = _damage(study, tubes, output)
        print(
            f"ok  {'idling' if idling else 'operating'} run of {study.simulator.duration:g} s at "
            f"{typical['wind_speed']:.1f} m/s: largest damage {damage.max():.3g}"
        )
        if warning := output.details.get("warning"):
            print(f"Warning: {warning}")
    if study.reliability and output.damage is not None:
        check_reported(study, list(output.damage))
    for name, ends in parameter_spans(study).items() if study.parameters else ():
        _try_parameter(study, solver, tubes, {**typical, "idling": False, "seed": 1}, name, ends)


def _try_parameter(
    study: Study, solver: Solver, tubes: Tubes, values: dict, name: str, ends: list[float]
) -> None:
    """A parameter that the solver ignores would leave its scatter out of the reliability."""
    low, high = (
        _damage(study, tubes, _run(study, solver, as_case(values | {name: end}))) for end in ends
    )
    print(
        f"ok  {name} from {ends[0]:.4g} to {ends[1]:.4g}: largest damage {low.max():.3g} to "
        f"{high.max():.3g}"
    )
    if np.array_equal(low, high):
        print(f"Warning: {name} changed nothing. Does the solver read it?")


def _change(coarse: np.ndarray, fine: np.ndarray) -> float:
    return float(fine.max() / coarse.max() - 1) if coarse.max() > 0 else np.nan


def _compare_time_steps(study: Study, tubes: Tubes, sample: xr.Dataset, count: int) -> None:
    solver = solver_for(study, extra_channels(study))
    print("\nDamage at half the time step, with the same wind and waves:")
    totals = []
    for case, weight in _damaging_cases(study, sample, count):
        coarse, fine = (_damage(study, tubes, _run(study, solver, case, n)) for n in (0, 1))
        totals.append(weight * np.array([coarse, fine]))
        print(
            f"  {case.wind_speed:4.1f} m/s, Hs {case.hs:3.1f} m, Tp {case.tp:4.1f} s: "
            f"{_change(coarse, fine):+.1%} at the worst hot spot",
            flush=True,
        )
    coarse, fine = np.sum(totals, axis=0)
    change = _change(coarse, fine)
    print(f"Weighted over these {len(totals)} cases: {change:+.1%}. No interval covers this bias.")
    error = np.inf
    if len(totals) > 1:
        # Below rated wind, another step also turns the blades into other gusts.
        others = [_change(*(np.array([coarse, fine]) - one)) for one in totals]
        error = np.sqrt(len(totals) - 1) * np.std(others)  # the jackknife
        print(f"Its standard error is about {error:.1%}. More cases would lower that.")
    if abs(change) > study.estimator.target_cov:
        print("Warning: it exceeds target_cov. Lower simulator.overrides.OpenFAST.DT.")
        if abs(change) < 2 * error:
            print("With so few cases that may be chance, so try more first.")


def check(configfile: Path | None, time_step_cases: int) -> None:
    study = read_study([configfile] if configfile else [])
    if time_step_cases < 0 or (time_step_cases and not isinstance(study.simulator, OpenFast)):
        raise InputError("--time-step takes a number of cases, and simulator.kind 'openfast'.")
    print(f"ok  study '{study.name}'")
    obtain_deck(study)
    hub_height = check_model(study)
    solver = solver_for(study, extra_channels(study))
    solver.definition()
    print(f"ok  {study.simulator.kind} model, with its hub at {hub_height:g} m")
    for name, version in solver.versions().items():
        print(f"ok  {name} {version}")
    reason = ""
    if isinstance(study.simulator, OpenFast):
        reason = why_no_twin(study)
        print(f"    no twin, since {reason}" if reason else "ok  twin derived from the deck")
    for warning in deck_warnings(study, twin=not reason):
        print(f"Warning: {warning}")
    if (layout := Layout(RESULTS / study.name)).lifetime.exists():
        for warning in outdated(finished_campaign(layout)[0], layout.lifetime):
            print(f"Warning: {warning}")
    download_records(study)
    check_site(study, hub_height)
    site = model_from_dataset(fitted_site(study, hub_height)[0])
    sample = site_sample(study, site, _TRIAL_SAMPLE)
    speed, hs = (float(sample["weight"] @ sample[name]) for name in ("wind_speed", "hs"))
    print(f"ok  site: mean wind {speed:.2f} m/s at the hub, mean Hs {hs:.2f} m")
    # Steep seas are too rare for the trial sample, so this is the study's own.
    print("\n".join(sample_notes(site_sample(study, site), "    ")), flush=True)
    tubes = solver.structure().tubes
    for warning in hotspot_warnings(study, tubes):
        print(f"Warning: {warning}")
    _try_runs(study, tubes, sample)
    if time_step_cases:
        _compare_time_steps(study, tubes, sample, time_step_cases)
