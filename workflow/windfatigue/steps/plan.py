"""What the Snakefile asks: the names of the working files, and which jobs are due.

A working file's path holds a hash of all that decides its content, so a changed setting asks for
other files, and no stale one can pass for current.
"""

import errno
import fcntl
import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from windfatigue import __version__
from windfatigue.config.simulator import Builtin, OpenFast
from windfatigue.config.study import Study
from windfatigue.config.study_file import study_text
from windfatigue.errors import InputError
from windfatigue.steps.files import digest, replacing
from windfatigue.steps.layout import RESULTS, Layout
from windfatigue.variables import SITE_VARIABLES
from windfatigue.versions import raised, versions

_USUAL_HUB_HEIGHT = 150.0  # m, to try the records with until the deck is there
_BUILTIN_RUNS_PER_JOB = 400
_BUILTIN_MINUTES, _SPARE_MINUTES = 20, 5


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the program with an InputError's message alone."""
    try:
        yield
    except InputError as error:
        sys.exit(f"windfatigue: {error}")


@dataclass(frozen=True)
class Plan:
    """Imports are late, and the keys lazy, because every cluster job reads the Snakefile too."""

    study: Study

    @cached_property
    def layout(self) -> Layout:
        return Layout(RESULTS / self.study.name)

    @cached_property
    def example_deck(self) -> list[str]:
        """The deck that the workflow must obtain, if any."""
        settings = self.study.simulator
        if not isinstance(settings, OpenFast) or not settings.example_deck:
            return []
        from windfatigue.steps.solvers import deck_path

        return [str(deck_path(settings))]

    @cached_property
    def _definition(self) -> dict[str, Any] | None:
        """None until the example deck has been obtained."""
        from windfatigue.steps.solvers import solver_for

        if not all(Path(deck).exists() for deck in self.example_deck):
            return None
        return solver_for(self.study, ()).definition()

    @cached_property
    def setup_key(self) -> str:
        from windfatigue.steps.example_deck import deck_edits
        from windfatigue.steps.model import campaign_settings
        from windfatigue.steps.solvers import extra_channels, solver_for

        model: Any = self._definition
        if self.example_deck:  # the key must be the same before and after the deck arrives
            settings = self.study.simulator.model_dump(exclude={"timeout", "retries"})
            model = [settings, deck_edits(self.study)]
        installation = solver_for(self.study, ()).installation()
        channels = extra_channels(self.study)
        settings = campaign_settings(self.study)
        return digest(__version__, versions(), model, installation, channels, settings)

    @cached_property
    def may_use_twin(self) -> bool:
        from windfatigue.steps.twin_setup import may_use_twin

        return may_use_twin(self.study)

    @cached_property
    def _first_batch_size(self) -> int:
        """Runs, known from the settings and the deck, so that a dry run can show the jobs."""
        from windfatigue.steps.twin_setup import why_no_twin

        twin = self.may_use_twin and (self._definition is None or not why_no_twin(self.study))
        estimator = self.study.estimator.model_copy(update={"twin": twin})
        inputs = (
            len(SITE_VARIABLES) + len(self.study.site.extra_columns) + len(self.study.parameters)
        )
        cases = estimator.design_size(inputs) + len(estimator.extra_points)
        return cases * estimator.seeds_per_case

    @cached_property
    def damage_key(self) -> str:
        from windfatigue.config.hotspots import sn_curve

        spots = []
        for spot in self.study.details:
            # The key names stored twin surveys, so a later setting enters it only when it is used.
            unused = {"effective_thickness"} if spot.effective_thickness is None else None
            spots.append([spot.model_dump(exclude=unused), repr(sn_curve(spot.curve))])
        settings = self.study.fatigue.model_dump(), self.study.x_bearing
        return digest(spots, *settings, *raised("counting").items())

    @cached_property
    def surrogate_key(self) -> str:
        estimator = self.study.estimator
        survey = [estimator.target_cov, estimator.max_runs] * self.may_use_twin
        # The coupled method aims at the failures, so it depends on all that decides them.
        aim = [*self._reliability({"target_annual_probability"}), self.study.lifetime_years]
        return digest(
            self.damage_key, estimator.converge, *survey, *aim * bool(self.study.parameters)
        )

    def _reliability(self, exclude: set[str] | None = None) -> list[Any]:
        """The section's settings, or nothing if the study has none."""
        given = self.study.reliability
        return [] if given is None else [given.model_dump(exclude=exclude)]

    @cached_property
    def estimate_key(self) -> str:
        return digest(self.surrogate_key, self.study.estimator.model_dump())

    @property
    def model_path(self) -> Path:
        return self.layout.work / self.setup_key / "model.nc"

    def marker(self, name: str) -> str:
        """A file that says which settings the result `name` stands for."""
        key = self.setup_key
        if name in ("lifetime", "report"):
            key = digest(key, self.estimate_key, self.study.lifetime_years, *self._reliability())
        if name == "report":
            key = digest(key, self.study.design_fatigue_factor)
        return str(self.layout.work / "current" / f"{name}-{key}")

    def check_inputs(self) -> None:
        """Refuse bad records, decks and hot spots before any job, in a dry run too."""
        from windfatigue.steps.preflight import check_model, check_site

        if not Path(self.marker("lifetime")).exists():
            hub_height = _USUAL_HUB_HEIGHT if self._definition is None else check_model(self.study)
            if not Path(self.marker("site")).exists():
                check_site(self.study, hub_height)

    def may_have_runs(self) -> bool:
        """Whether stored runs could serve, which only the solver's version can settle."""
        from windfatigue.steps.model import stored_models
        from windfatigue.steps.solvers import extra_channels

        if self.model_path.exists() or self._definition is None:
            return False
        return bool(stored_models(self.layout, self._definition, extra_channels(self.study)))

    def _missing_runs(self) -> list[list[bool]]:
        """For each recorded batch, whether each of its runs is still to be made."""
        from windfatigue.steps.batches import batch_case_ids
        from windfatigue.steps.model import read_model
        from windfatigue.steps.runs import RunStore

        if not self.model_path.exists():
            return []
        model = read_model(self.model_path)
        stored = RunStore(self.layout.runs(model.fingerprint)).case_ids()
        batches = self.layout.batches(model.campaign)
        return [[name not in stored for name in batch_case_ids(path)] for path in batches]

    def open_batch(self) -> str:
        """The first batch with a run still to be made, or else the last. Earlier cycles are
        history, and stay out of the DAG, which would otherwise be rebuilt whole every cycle."""
        missing = self._missing_runs()
        unfinished = (number for number, runs in enumerate(missing) if any(runs))
        return f"{next(unfinished, max(len(missing) - 1, 0)):03d}"

    def job_receipts(self, batch: str) -> list[str]:
        """The outputs of the batch's simulation jobs, except those with nothing to do."""
        recorded = self._missing_runs()
        missing = recorded[int(batch)] if recorded else None
        size = len(missing or ())
        if int(batch) == 0 and self.study.reuse:
            return []
        if int(batch) == 0:
            size = max(size, self._first_batch_size)
        parts = math.ceil(size / self.runs_per_job)
        if self.study.jobs.runs_per_job is None:
            parts = max(parts, 2)
        folder = self.layout.work / self.setup_key / batch
        receipts = [folder / f"runs_{part}_of_{parts}.nc" for part in range(1, parts + 1)]
        return [
            str(receipt)
            for index, receipt in enumerate(receipts)
            if missing is None or any(missing[index::parts]) or receipt.exists()
        ]

    @property
    def runs_per_job(self) -> int:
        is_builtin = isinstance(self.study.simulator, Builtin)
        return self.study.jobs.runs_per_job or (_BUILTIN_RUNS_PER_JOB if is_builtin else 1)

    def job_resources(self) -> dict[str, int | str]:
        """Our time-out must come before the cluster's, or a slow case would block the study."""
        jobs, settings = self.study.jobs, self.study.simulator
        minutes = _BUILTIN_MINUTES
        if not isinstance(settings, Builtin):
            growth = 2 if isinstance(settings, OpenFast) else 1
            seconds = settings.timeout * sum(growth**n for n in range(settings.retries + 1))
            minutes = math.ceil(self.runs_per_job * seconds / 60) + _SPARE_MINUTES
        named = {"slurm_partition": jobs.partition, "slurm_account": jobs.account}
        chosen = {key: value for key, value in named.items() if value}
        return {"runtime": jobs.minutes or minutes, "mem_mb": jobs.memory_mb, **chosen}

    def begin(self) -> None:
        """Take the study for this process, and put the config where the steps read it."""
        self.layout.root.mkdir(parents=True, exist_ok=True)
        _lock(self.layout.root / ".lock")
        with replacing(self.layout.config) as temporary:
            temporary.write_text(study_text(self.study), encoding="utf-8")
        keys = {"setup": self.setup_key, "damage": self.damage_key, "estimate": self.estimate_key}
        with replacing(self.layout.keys) as temporary:
            temporary.write_text(json.dumps(keys))
        current = {self.marker(name) for name in ("site", "sample", "lifetime", "report")}
        for marker in self.layout.work.glob("current/*"):
            if str(marker) not in current:
                marker.unlink()
        # A result of other settings must not lie beside this config as if it were its own.
        if not Path(self.marker("lifetime")).exists():
            _set_results_aside(self.layout)


def _set_results_aside(layout: Layout) -> None:
    finished = layout.lifetime.exists()
    for path in (layout.reliability, layout.report, layout.surrogate, layout.twin, layout.lifetime):
        if finished and path.exists():
            path.replace(layout.previous(path))
        elif finished:
            layout.previous(path).unlink(missing_ok=True)  # of a still earlier result
    layout.reliability.unlink(missing_ok=True)


def _lock(path: Path) -> None:
    """Unlike Snakemake's own lock, this one dies with the process, so a killed run can resume."""
    try:
        fcntl.lockf(os.open(path, os.O_CREAT | os.O_WRONLY, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise InputError(f"Another workflow is running in {path.parent}.") from None
        print(f"Warning: {path} cannot be locked. Run this study only once at a time.")
