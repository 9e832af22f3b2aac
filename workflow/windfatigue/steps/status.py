"""A study's progress in a few lines."""

import errno
import math
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windfatigue.config.study import Study
from windfatigue.errors import InputError
from windfatigue.report.wording import estimated_index, number, printable
from windfatigue.steps.batches import batch_case_ids
from windfatigue.steps.campaign import Campaign
from windfatigue.steps.corrections import outdated
from windfatigue.steps.cycle import COUPLED_PREFIX, runs_per_life
from windfatigue.steps.failed_runs import failure_location
from windfatigue.steps.files import opening, read_dataset
from windfatigue.steps.hotspots import hotspot_warnings
from windfatigue.steps.layout import Layout
from windfatigue.steps.progress import Progress, read_progress

_MOST_REASONS, _MOST_FAILURES_READ = 3, 200
# The variance falls as 1 / runs when seeds dominate, and faster while the surrogate improves.
_FAST_RATE, _SLOW_RATE = 2.0, 1.0


@dataclass(frozen=True)
class Cycle:
    """`cov` is the worst of those that must meet the target, and `sample_cov` a part of it."""

    number: int
    runs: int
    damage: float
    hotspot: str
    cov: float
    sample_cov: float
    status: str
    index: str = ""


def is_finished(progress: Progress) -> bool:
    """Whether lifetime.nc is these cycles' result. A start under other settings removes it."""
    campaign = progress.campaign
    if not progress.estimates or not campaign.layout.lifetime.exists():
        return False
    if campaign.study.reliability and not campaign.layout.reliability.exists():
        return False
    with opening(campaign.layout.lifetime) as result:
        made_from = result.campaign, result.last_batch
    later_batch = campaign.batch_path(progress.last_batch + 1).exists()
    return made_from == (campaign.model.campaign, progress.last_batch) and not later_batch


def _is_running(layout: Layout) -> bool:
    """Tests the workflow's lock without taking it, which could turn a starting workflow away."""
    try:
        with (layout.root / ".lock").open("rb") as lock:
            os.lockf(lock.fileno(), os.F_TEST, 0)
    except OSError as error:
        return error.filename is None and error.errno in (errno.EACCES, errno.EAGAIN)
    return False


def _read_cycle(study: Study, path: Path) -> Cycle:
    with opening(path) as file, np.errstate(divide="ignore", invalid="ignore"):
        damage, watched = file["damage"][:], file["watched"][:] > 0
        covs = np.where(watched, file["damage_std"][:] / np.abs(damage), 0)
        worst, governing = np.argmax(np.nan_to_num(covs)), np.argmax(damage)
        sample = file["damage_std_sample"][worst] if "damage_std_sample" in file.variables else 0
        cov, index = float(covs[worst]), ""
        if study.parameters:
            value, std, own_cov = (
                float(file[COUPLED_PREFIX + name][...]) for name in ("index", "index_std", "cov")
            )
            cov, index = max(cov, own_cov), estimated_index(value, std)
        return Cycle(
            int(path.parent.name),
            int(file["n_runs"][...]),
            float(damage[governing]) * runs_per_life(study),
            str(file["hotspot"][:][governing]),
            cov,
            float(sample / np.abs(damage[worst])),
            file.status,
            index,
        )


def runs_needed(cycle: Cycle, target: float, rate: float) -> float:
    """Further runs until the target is met, if their variance falls as runs ** -rate."""
    # Runs do not shrink the sample's error. If that is too large, they stop at half the target.
    allowed = max(target**2 - cycle.sample_cov**2, target**2 / 4)
    excess = (cycle.cov**2 - cycle.sample_cov**2) / allowed
    return cycle.runs * (max(excess, 1) ** (1 / rate) - 1) if math.isfinite(excess) else math.inf


def _outlook(progress: Progress, last: Cycle | None, done: int, waiting: int) -> str:
    campaign = progress.campaign
    settings = campaign.study.estimator
    inherits = (campaign.folder / "inherited.nc").exists()
    budget = max((campaign.estimator if inherits else settings).max_runs - done, waiting)
    if last is None:
        return f"at least {waiting}, at most {budget} (max_runs); the first cycle will tell more"
    fewest, most = (
        round(
            np.clip(
                runs_needed(last, settings.target_cov, rate) + last.runs - done, waiting, budget
            )
        )
        for rate in (_FAST_RATE, _SLOW_RATE)
    )
    with opening(progress.damage_table) as table:
        seconds = table["cpu_seconds"][:]
    hours = number(most * seconds.sum() / max(np.count_nonzero(seconds), 1) / 3600, 2)
    span = f"about {most}" if fewest == most else f"about {fewest} to {most}"
    capped = "; max_runs may be spent before the target is met" if most == budget else ""
    return f"{span}, or up to {hours} CPU hours{capped}"


def _print_failures(campaign: Campaign, failed: list[str]) -> None:
    reasons: Counter[str] = Counter()
    folder = campaign.layout.runs(campaign.model.fingerprint)
    for name in failed[-_MOST_FAILURES_READ:]:
        with opening(folder / f"{name}.failed.nc") as file:
            reasons[file.failure] += 1
    print(f"Failed runs: {len(failed) or 'none'}")
    for reason, count in reasons.most_common(_MOST_REASONS):
        print(f"  {count} because {printable(reason)}")


def print_status(layout: Layout) -> None:
    state = "running" if _is_running(layout) else "stopped; run snakemake to resume"
    try:
        progress = read_progress(layout)
    except InputError as error:
        if not layout.keys.exists():
            raise
        print(f"Study '{layout.root.name}': {state}\n{error}")
        return
    campaign, finished = progress.campaign, is_finished(progress)
    study = campaign.study
    cycles = [_read_cycle(study, path) for path in progress.estimates]
    print(f"Study '{study.name}': {f'finished; {cycles[-1].status}' if finished else state}")
    if cycles:
        index = f"{'Reliability index':>19}" * bool(study.parameters)
        print(f"{'Cycle':>5}{'Runs':>7}{'Damage':>11}{'CoV':>9}{index}  Governing hot spot")
    for cycle in cycles:
        cov = "unknown" if math.isnan(cycle.cov) else f"{cycle.cov:.2%}"
        numbers = f"{cycle.number:5}{cycle.runs:7}{cycle.damage:11.4g}{cov:>9}"
        numbers += f"{cycle.index:>19}" * bool(study.parameters)
        print(f"{numbers}  {printable(cycle.hotspot)}")
    print(f"Target: a CoV of {study.estimator.target_cov:.2%}")
    if finished and layout.reliability.exists():
        from windfatigue.steps.reliability_summary import one_line

        print(one_line(read_dataset(layout.reliability)))

    stored = {path.name for path in layout.runs(campaign.model.fingerprint).iterdir()}
    paths = layout.batches(campaign.model.campaign)
    batches = [batch_case_ids(path) for path in paths]
    runs = [name for batch in batches for name in batch]
    waiting = {name for name in runs if not {f"{name}.nc", f"{name}.failed.nc"} & stored}
    if batches and len(batches) > (cycles[-1].number + 1 if cycles else 0):
        done = sum(name not in waiting for name in batches[-1])
        print(f"Batch {len(batches) - 1}: {done} of {len(batches[-1])} runs done")
    failed = [name for name in runs if f"{name}.failed.nc" in stored]
    _print_failures(campaign, failed)
    if failed:
        print(f"  {failure_location(paths, set(failed), waiting)}")
    if not finished:
        last = cycles[-1] if cycles else None
        print(f"Runs to go: {_outlook(progress, last, len(runs) - len(waiting), len(waiting))}")
    stale = outdated(campaign, progress.estimates[-1]) if cycles else []
    for warning in stale + hotspot_warnings(study, campaign.model.tubes):
        print(f"Warning: {printable(warning)}")
