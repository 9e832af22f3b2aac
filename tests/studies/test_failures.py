"""Failed runs, changed models and faults of the machine."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

from openfast.conftest import fake_solvers  # noqa: F401
from openfast.toy_deck import edit, write_toy_deck
from studies.running import TOY, calls, changed, prepare, run_steps, sample_mean
from studies.toy_solver import expected_damage
from windfatigue import InputError
from windfatigue.cli import main
from windfatigue.config.study import Study
from windfatigue.simulators.run import Case, RunFailed
from windfatigue.steps.lifetime import write_lifetime
from windfatigue.steps.plan import Plan
from windfatigue.steps.simulate import run_with_retries
from windfatigue.steps.solvers import solver_for

SHORT = changed(TOY, estimator={"initial_size": 4, "max_runs": 4})


def test_failed_storms_are_retried_recorded_and_not_counted_as_zero(here, capsys):
    Path("fault").write_text("wind_speed > 11")
    result = run_steps(TOY)
    storms = [case["seed"] for case in calls() if case["wind_speed"] > 11]
    assert result.n_failed == len(set(storms)) == len(storms) / 2 > 0
    assert "the tower was struck" in result.failed_reason.values[0]
    assert result.converged == 0
    lost = sample_mean(lambda case: expected_damage(case) * (case["wind_speed"] > 11))
    assert result.damage_failed[0] == pytest.approx(lost, rel=0.5)
    assert result.damage[0] == pytest.approx(sample_mean(expected_damage), rel=0.12)
    assert 0.03 < result.failed_probability < 0.2
    assert "failed runs could hide more damage" in capsys.readouterr().out


def test_a_wholly_failed_first_batch_stops_and_is_run_afresh_once_mended(here):
    Path("fault").write_text("True")
    with pytest.raises(InputError, match=r"All 4 runs .* the tower was struck"):
        run_steps(SHORT)
    Path("fault").unlink()
    assert run_steps(SHORT).n_failed == 0


def test_a_changed_solver_file_never_mixes_and_the_old_runs_stay(here):
    first = run_steps(SHORT)
    original = Path("toy_solver.py").read_text()
    edit(Path("toy_solver.py"), "1e-8 *", "2e-8 *")
    assert run_steps(SHORT).damage[0] == pytest.approx(2 * first.damage.values[0], rel=1e-3)
    Path("toy_solver.py").write_text(original)
    assert run_steps(SHORT).damage[0] == first.damage[0]
    assert len(calls()) == 8


def test_listed_and_named_files_both_count_and_written_ones_do_not(here):
    line = TOY["simulator"]["command"] + " count.txt"
    files = {"command": line, "files": ["model.dat"], "written_files": ["count.txt"]}
    prepare(here)
    keys = []
    for name in ("model.dat", "count.txt", "toy_solver.py", "model.dat"):
        with Path(name).open("a") as file:
            file.write("#")
        keys.append(Plan(Study.parse(changed(TOY, simulator=files))).setup_key)
    assert keys[0] == keys[1] and len(set(keys)) == 3


def test_an_old_estimate_is_never_published_under_a_new_target(here):
    config = changed(TOY, estimator={"initial_size": 4, "batch_size": 2, "max_runs": 6})
    Path("fault").write_text("wind_speed > 9 and len(Path('calls.log').read_text().split('{')) < 9")
    assert run_steps(config).n_failed > 0
    plan = Plan(Study.parse(changed(config, estimator={"target_cov": 0.001})))
    plan.begin()
    with pytest.raises(InputError, match=r"Delete results/toy/work"):
        write_lifetime(plan.study, plan.layout, plan.layout.lifetime)

    Path("fault").unlink()
    for failed in Path("results/toy").glob("runs/*/*.failed.nc"):
        failed.unlink()
    shutil.rmtree("results/toy/work")
    assert run_steps(config).n_failed == 0


def test_a_model_that_changes_under_a_running_job_stores_nothing(here):
    Path("fault").write_text("Path('toy_solver.py').open('a').write('#') < 0")
    with pytest.raises(InputError, match="never mixed"):
        run_steps(SHORT)
    assert [path.name for path in Path("results/toy/runs").rglob("*.nc")] == ["model.nc"]


def test_a_disk_that_fills_while_storing_loses_no_run_and_marks_none(here, monkeypatch):
    def full_after_two_runs(descriptor):
        if len(calls()) > 2:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", full_after_two_runs)
        run_steps(SHORT)
    assert run_steps(SHORT).n_failed == 0
    assert len(calls()) == 5
    assert not list(here.rglob("*.tmp"))


def test_a_second_workflow_on_one_study_is_refused(here):
    prepare(here)
    Plan(Study.parse(TOY)).begin()
    code = (
        "from windfatigue.steps.plan import *; from windfatigue.config.study_file import *;"
        "Plan(read_study(['study.yaml'])).begin()"
    )
    other = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "Another workflow is running" in other.stderr


@pytest.fixture
def openfast(here, fake_solvers):  # noqa: F811
    shutil.copytree(Path(fake_solvers.openfast).parent, here / "bin")
    simulator = {"kind": "openfast", "deck": str(write_toy_deck(here / "deck")), "x_bearing": 0}
    simulator |= {
        "openfast": "bin/openfast",
        "turbsim": "bin/turbsim",
        "duration": 4,
        "transient": 2,
    }
    ring = {"section": "tower_base", "points": 4, "diameter": 6, "thickness": 0.03}
    return SHORT | {"simulator": simulator, "hotspots": [ring]}


def stored_runs():
    return {
        path: path.stat().st_mtime_ns
        for path in Path("results").glob("*/runs/*/????????????????.nc")
    }


def test_openfast_runs_follow_the_deck_and_version_but_not_the_installation(openfast, monkeypatch):
    channel = {"channel": "TipDxc1", "curve": "DNV-D-air", "factor": 1}
    run_steps(openfast | {"hotspots": [*openfast["hotspots"], channel]})
    first = stored_runs()
    Path("bin/openfast").touch()  # as if built anew
    run_steps(openfast)
    assert stored_runs() == first and len(first) == 4

    monkeypatch.setenv("FAKE_VERSION", "5.0.1")
    Path("bin/openfast").touch()
    assert run_steps(openfast).openfast_version == "5.0.1 single"
    run_steps(changed(openfast, simulator={"overrides": {"ElastoDyn": {"TipRad": 61}}}))
    assert len({path.parent for path in stored_runs()}) == 3 == len(stored_runs()) / 4


def test_openfast_is_retried_at_half_the_time_step_and_records_it(openfast):
    edit(
        Path("bin/openfast"), "exec", "test -e ../../tried || { touch ../../tried; exit 1; }\nexec"
    )
    study = Study.parse(changed(openfast, jobs={"scratch": "scratch"}))
    case, solver = Case(12, 1.5, 0, 2, 8, 0, False, 1), solver_for(study, ())
    retried, plain = (run_with_retries(study, solver, case) for _ in range(2))
    assert (retried.details["attempts"], plain.details["attempts"]) == (2, 1)
    assert retried.details["time_step"] == plain.details["time_step"] / 2
    assert "Attempt 1 failed" in retried.log
    assert [path.name for path in Path("scratch").iterdir()] == ["tried"]


def test_the_cluster_waits_longer_than_every_time_out(openfast, monkeypatch):
    study = Study.parse(changed(openfast, simulator={"timeout": 0.5}, jobs={"runs_per_job": None}))
    monkeypatch.setenv("FAKE_FAULT", "hang")
    failure = run_with_retries(study, solver_for(study, ()), Case(12, 1.5, 0, 2, 8, 0, False, 1))
    assert isinstance(failure, RunFailed) and "timed out" in failure.reason
    hours = Study.parse(changed(openfast, jobs={"runs_per_job": 2, "partition": "short"}))
    assert Plan(hours).job_resources() == {
        "runtime": 725,
        "mem_mb": 2000,
        "slurm_partition": "short",
    }


def test_extra_columns_set_deck_values(openfast):
    columns = {"preset": None, "records": "a.csv", "columns": {"rho": "rho", "shear": "alpha"}}
    with pytest.raises(InputError, match="would ignore the extra column 'rho'"):
        Study.parse(changed(openfast, site=columns))
    mapping = {"deck_columns": {"rho": "OpenFAST.AirDens", "shear": "TurbSim.PLExp"}}
    study = Study.parse(changed(openfast, site=columns, simulator=mapping))
    solver_for(study, ()).run(
        Case(12, 1.5, 0, 2, 8, 0, False, 1, {"rho": 1.31, "shear": 0.07}), Path("s"), 0
    )
    lines = [
        line.split()[:2]
        for path in Path("s").glob("*/*.[fi][sn][tp]")
        for line in path.read_text().splitlines()
    ]
    assert ["1.31", "AirDens"] in lines and ["0.07", "PLExp"] in lines


def test_check_tries_the_solver_and_reports_its_error(openfast, monkeypatch, capsys):
    prepare(Path(), openfast)
    main(["check", "--configfile", "study.yaml"])
    assert (
        "ok  openfast 5.0.0 single" in (said := capsys.readouterr().out)
        and "ok  idling run" in said
    )
    for variable, value, message in [
        ("FAKE_FAULT", "fatal", "Tower strike"),
        ("FAKE_VERSION", "4.1.2", "version 5"),
    ]:
        monkeypatch.setenv(variable, value)
        with pytest.raises(SystemExit, match=message):
            main(["check", "--configfile", "study.yaml"])
    assert not Path("results").exists()


def test_check_reports_the_change_at_half_the_time_step(openfast, capsys):
    """The stand-in's Azimuth counts the seconds. Here it counts them twice at the finer step."""
    solver = Path(shutil.copy(Path(__file__).parents[1] / "openfast" / "fake_solver.py", "bin"))
    edit(
        solver, "index * step if", "index * step * (1 + (float(value('run.fst', 'DT')) < 0.02)) if"
    )
    Path("bin/openfast").write_text(
        f'#!/bin/sh\nexec "{sys.executable}" "{solver.absolute()}" OpenFAST "$@"\n'
    )
    curve = {"slopes": [3], "log_intercepts": [12]}
    config = openfast | {"hotspots": [{"channel": "Azimuth", "curve": curve, "factor": 1}]}
    prepare(Path(), changed(config, simulator={"overrides": {"OpenFAST": {"DT": 0.025}}}))
    main(["check", "--configfile", "study.yaml", "--time-step", "2"])
    assert "Weighted over these 2 cases: +700.0%" in (said := capsys.readouterr().out)
    assert "standard error is about 0.0%" in said
    assert "exceeds target_cov" in said
    assert "may be chance" not in said
    main(["check", "--configfile", "study.yaml", "--time-step", "1"])
    assert "may be chance" in capsys.readouterr().out


def test_a_later_format_is_refused(here):
    run_steps(SHORT)
    path = next(Path("results/toy/runs").glob("*/????????????????.nc"))
    xr.load_dataset(path).assign_attrs(format_version=99).to_netcdf(path)
    shutil.rmtree("results/toy/work")
    with pytest.raises(InputError, match="written by a later windfatigue"):
        run_steps(SHORT)
