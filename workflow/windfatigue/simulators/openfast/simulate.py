"""One run of TurbSim and OpenFAST."""

import re
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from windfatigue.errors import InputError
from windfatigue.simulators.load_files import usable_part
from windfatigue.simulators.openfast import case_setup
from windfatigue.simulators.openfast.channels import (
    ChannelPlan,
    add_required_channels,
    read_channels,
)
from windfatigue.simulators.openfast.checks import check_loads, check_log, log_warning
from windfatigue.simulators.openfast.deck import MAIN_FILE, Deck
from windfatigue.simulators.openfast.describe import prepare_deck
from windfatigue.simulators.openfast.settings import OpenFastSettings, Solvers
from windfatigue.simulators.openfast.settling import SETTLING_TIME, SettlingRun, settling_run
from windfatigue.simulators.openfast.solvers import check_solvers_exist, run_solver
from windfatigue.simulators.openfast.wind import WIND_FIELD, WIND_INPUT, turbsim_input
from windfatigue.simulators.process import full_disk_as_os_error, shorten_log
from windfatigue.simulators.run import Case, Loads, RunFailed, RunOutput, solver_seeds
from windfatigue.simulators.twin.inflow import Inflow, read_turbulence

# Progress that a terminal overwrites: hundreds of lines a run, which say nothing afterwards.
_PROGRESS = re.compile(r"\r *(t=\S+ +FairTen[^\r\n]*| *Time: \d+ of [^\r\n]*)?(?=\r[^\n])")


def run_openfast(
    case: Case,
    settings: OpenFastSettings,
    scratch: Path,
    time_step_halvings: int = 0,
    seeds: tuple[int, int] | None = None,
) -> RunOutput:
    """Simulate a case in a new folder under `scratch`, which keeps all but the wind field.

    `seeds` are those of wind and waves, in place of the two that follow from the case's seed.
    Raises RunFailed for a bad case, InputError for a bad set-up, and OSError for a fault of the
    machine; RunInterrupted is one of these.
    """
    deck, plan, controller = prepare_deck(settings, time_step_halvings)
    check_solvers_exist(settings.solvers)
    wind_seed, wave_seed = seeds or solver_seeds(case.seed)
    if not all(0 < seed < 2**31 for seed in (wind_seed, wave_seed)):
        raise InputError(f"The solvers' seeds must be positive and below 2^31, not {seeds}.")
    run = case_setup.runnable_case(case, settings)
    headings = case_setup.case_headings(run, settings)
    case_setup.set_wind_and_sea(deck, run, headings, wave_seed, settings.simulated_time)
    state = case_setup.set_turbine_state(deck, run)
    wind = turbsim_input(deck, settings, run.wind_speed, run.wind_std, wind_seed)
    settling = settling_run(deck, plan, run, settings.overrides)

    Path(scratch).mkdir(parents=True, exist_ok=True)
    # A folder of its own, so that no output of an earlier attempt can pass for this one's.
    folder = Path(tempfile.mkdtemp(prefix="openfast-", dir=scratch)).resolve()
    (folder / WIND_INPUT).write_bytes(wind.content())
    attempt = _Attempt(settings.solvers, folder, controller, time.monotonic() + settings.timeout)
    try:
        with full_disk_as_os_error(folder):
            try:
                attempt.solve("TurbSim", WIND_INPUT)
                rest = attempt.settle(settling, run) if settling else {}
                for key, value in rest.items():
                    deck["ElastoDyn"].set(key, value)
                loads, whole = attempt.simulate(
                    deck, plan, run, settings.transient, settings.duration
                )
                inflow = _inflow(folder, whole, deck, settings) if settings.keeps_inflow else None
            except RunFailed as failure:
                raise RunFailed(failure.reason, "".join([*attempt.logs, failure.log])) from None
    finally:
        (folder / WIND_FIELD).unlink(missing_ok=True)

    details: dict[str, float | str] = {
        "time_step": deck["OpenFAST"].number("DT"),
        "wind_seed": wind_seed,
        "wave_seed": wave_seed,
        "cpu_seconds": round(attempt.cpu_seconds, 2),
        "x_bearing": headings.x_bearing,
        "initial_pitch": state.pitch,
        "initial_rotor_speed": state.rotor_speed,
        "initial_state": state.source,
        **{f"initial_{key}": value for key, value in rest.items()},
    }
    for name in ("wind_speed", "wind_std", "hs", "tp", "idling"):
        if getattr(run, name) != getattr(case, name):
            details[f"substituted_{name}"] = float(getattr(run, name))
    if attempt.warning:
        details["warning"] = attempt.warning
    return RunOutput(loads=loads, log="".join(attempt.logs), details=details, inflow=inflow)


def _inflow(folder: Path, whole: Loads, deck: Deck, settings: OpenFastSettings) -> Inflow:
    step = deck["OpenFAST"].number("DT_Out")
    times = step * np.arange(settings.outputs_before_end(step))
    elevation = np.interp(times, whole.time, whole.channels["Wave1Elev"])
    return Inflow(read_turbulence(folder / WIND_FIELD), elevation, step)


@dataclass
class _Attempt:
    """The solver calls of one attempt, which share a folder and a time limit."""

    solvers: Solvers
    folder: Path
    controller: Path | None
    deadline: float
    logs: list[str] = field(default_factory=list)
    cpu_seconds: float = 0.0
    warning: str = ""  # of the latest call

    def solve(self, name: str, input_file: str) -> None:
        finished = run_solver(
            self.solvers,
            name.lower(),
            [input_file],
            timeout=max(self.deadline - time.monotonic(), 0.0),
            folder=self.folder,
            controller=self.controller,
        )
        self.logs.append(shorten_log(_PROGRESS.sub("", finished.log)))
        check_log(name, finished)
        self.warning = log_warning(finished.log)  # the stored log may lack its middle
        self.cpu_seconds += finished.cpu_seconds

    def simulate(
        self, deck: Deck, plan: ChannelPlan, case: Case, transient: float, duration: float
    ) -> tuple[Loads, Loads]:
        """Run OpenFAST in the folder's wind field. Gives the checked part, and the whole run."""
        output = (self.folder / MAIN_FILE).with_suffix(".outb")
        output.unlink(missing_ok=True)  # a settling run's must not pass for this one's
        deck.write(self.folder)
        self.solve("OpenFAST", MAIN_FILE)
        whole = _read_result(output, plan)
        loads = usable_part(whole, transient, duration)
        check_loads(loads, case, deck["ElastoDyn"].number("TipRad"))
        return loads, whole

    def settle(self, settling: SettlingRun, case: Case) -> dict[str, float]:
        try:
            loads, _ = self.simulate(settling.deck, settling.plan, case, 0.0, SETTLING_TIME)
        except RunFailed as failure:
            reason = f"the settling run before the idling run failed: {failure.reason}"
            raise RunFailed(reason, failure.log) from None
        return settling.rest_position(loads)


def _read_result(output: Path, plan: ChannelPlan) -> Loads:
    try:
        loads = read_channels(output, plan)
    except FileNotFoundError:
        raise RunFailed("OpenFAST wrote no output file") from None
    except InputError as error:
        raise RunFailed(str(error).replace(f"{output.parent}/", "")) from error
    return add_required_channels(loads, plan)
