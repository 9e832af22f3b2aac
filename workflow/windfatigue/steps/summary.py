"""A result in a few lines."""

import math
from pathlib import Path

import xarray as xr

from windfatigue.config.study import Study
from windfatigue.estimation.loop import Status
from windfatigue.steps.steep_seas import steepness_fact, steepness_warnings

_LEAST_CONFIRMED = 0.5


def warnings(study: Study, result: xr.Dataset) -> list[str]:
    """What a reader must know before using the number."""
    spot = result.sel(hotspot=result.attrs["governing_hotspot"])
    notes = []
    if not result["converged"]:
        notes.append(f"NOT CONVERGED: {result.attrs['status']}.")
    if result.attrs["status"] == Status.FAILED_RUNS:
        notes[-1] += " Mend the cause of the failures, and run them again."
    notes += result.attrs.get("corrections", "").splitlines()
    notes += result.attrs.get("hotspot_warnings", "").splitlines()
    if result["n_failed"]:
        notes += result.attrs.get("failure_location", "").splitlines()
        share = float(spot["damage_failed"] / spot["damage"]) if spot["damage"] else 0.0
        notes.append(
            f"{int(result['n_failed'])} runs failed. Their states hold "
            f"{float(result['failed_probability']):.2%} of the probability and {share:.2%} of the "
            f"predicted damage. The first failed because {result['failed_reason'].values[0]}"
            "\nTo try them again, delete the study's runs/*/*.failed.nc and its work/ folder."
        )
    notes += steepness_warnings(result)
    if abs(shift := float(spot.get("site_fit_shift", 0))) > study.estimator.target_cov:
        notes.append(
            f"The site model '{study.site.model}' moves this damage by {shift:+.1%} from what the "
            "records give, which the interval leaves out. The model 'records' has no such error."
        )
    if failed := int(result.get("n_twin_failed", 0)):
        notes.append(
            f"The twin gave no damage in {failed} runs. That costs runs, but adds no bias."
        )
    if (confirmed := float(result.get("twin_tail_confirmed", 1))) < _LEAST_CONFIRMED:
        notes.append(
            f"OpenFAST confirmed only {confirmed:.0%} of the twin's most extreme damage, and the "
            "rest is left out. That costs runs."
        )
    notes += result.attrs["site_warnings"].splitlines()
    notes += result.attrs.get("deck_warnings", "").splitlines()
    for text, runs in zip(
        result["solver_warning"].values, result["solver_warning_runs"].values, strict=True
    ):
        notes.append(f"In {runs} runs the solver warned: {text}")
    if study.estimator.method not in ("auto", "monte-carlo", "sobol"):
        notes.append(
            f"The interval of method '{study.estimator.method}' rests on its model, and can be "
            "too narrow."
        )
    return notes


def limits(study: Study, result: xr.Dataset) -> list[str]:
    """What the number leaves out, however well it converged."""
    notes = result.attrs["comment"].splitlines()
    if "damage_std_record_length" in result and result["damage"].max() > 0:
        spot = result.sel(hotspot=result.attrs["governing_hotspot"])
        share = float(spot["damage_std_record_length"] / spot["damage"])
        notes.append(
            "The records are too short, or undated, to tell how years differ."
            if math.isnan(share)
            else f"Years differ: the records' finite length adds a CoV of {share:.1%}, which the "
            "interval leaves out."
        )
    if study.simulator.kind == "builtin":
        notes.append("The builtin model is for screening, not for design.")
    return notes


def runs_without_twin(spot: xr.Dataset) -> int:
    """About how many runs the same error would take unpaired: the lesser of two generous figures.

    One scales the cases' variance by `twin_gain`, though they were not drawn to be run unpaired.
    The other adds the scatter of one run of the twin, as if all its runs had been random.
    """
    of_cases = float(spot["damage_std_seed"] ** 2 + spot["damage_std_surrogate"] ** 2)
    of_twin, runs = float(spot["damage_std_twin"] ** 2), int(spot["n_runs"])
    if not of_cases + of_twin:
        return runs
    by_gain = runs * of_cases * float(spot["twin_gain"])
    by_twin = runs * of_cases + int(spot["n_twin_runs"]) * of_twin
    return round(float(f"{min(by_gain, by_twin) / (of_cases + of_twin):.2g}"))


def reused_from(study: Study) -> str:
    return f"from '{study.reuse}'" if study.reuse else "from before the site's correction"


def print_summary(study: Study, result: xr.Dataset, path: Path) -> None:
    spot = result.sel(hotspot=result.attrs["governing_hotspot"])
    damage, std, lower, upper = (
        float(spot[f"damage{part}"]) for part in ("", "_std", "_lower", "_upper")
    )
    cov = f"{std / abs(damage):.2%}" if damage else "unknown"
    reused = f" ({int(result['n_reused'])} {reused_from(study)})" if result["n_reused"] else ""
    verdict = "converged" if result["converged"] else "not converged"
    rows = {
        "Governing hot spot": result.attrs["governing_hotspot"],
        f"Damage in {study.lifetime_years:g} years": (
            f"{damage:.4g} (95 % interval {lower:.4g} to {upper:.4g})"
        ),
        "Life": f"{float(spot['life']):.4g} years",
        "CoV": f"{cov} (target {study.estimator.target_cov:.2%})",
        "Runs used": f"{int(result['n_runs'])}{reused}, {verdict}",
    }
    if "twin_gain" in spot:
        rows["Twin"] = (
            f"{int(spot['n_twin_runs'])} runs; unpaired, this CoV would take about "
            f"{runs_without_twin(spot)} of OpenFAST's"
        )
    rows["Breaking seas"] = steepness_fact(spot)
    rows["Result"] = str(path)
    print(f"\nStudy '{study.name}'")
    for label, value in rows.items():
        print(f"  {label:<22}{value}")
    for warning in warnings(study, result):
        print(f"Warning: {warning}")
    print("\n".join(limits(study, result)) + "\n")
