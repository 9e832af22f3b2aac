"""A correction of the code must reach the studies that it affects, and no others."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from release import pins
from studies.running import TOY, calls, changed, run_steps, sample_mean, write_records
from studies.toy_solver import expected_damage
from windfatigue import InputError, versions
from windfatigue.cli import main
from windfatigue.simulators.openfast import unused_values
from windfatigue.steps import counting, site, solvers

ROOT, RELEASED = Path("results/toy"), Path("results/study")
MEDIUM = {"initial_size": 12, "batch_size": 30, "max_runs": 42}
SHORT = {"initial_size": 8, "max_runs": 8}


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def correct(monkeypatch):
    def raise_version(part):
        earlier = versions.CORRECTIONS.get(part, [])
        monkeypatch.setitem(versions.CORRECTIONS, part, [*earlier, f"The {part} part was wrong."])

    return raise_version


def with_hs_times(factor, monkeypatch):
    read = site.read_records

    def corrected_reader(*paths, **options):
        records = read(*paths, **options)
        return records.assign(hs=records["hs"].copy(data=factor * records["hs"].values))

    monkeypatch.setattr(site, "read_records", corrected_reader)


def command(*arguments):
    main([*arguments, "--configfile", "study.yaml"])


def study_file(**sections):
    return changed(yaml.safe_load(Path("study.yaml").read_text()), **sections)


def test_a_corrected_reader_reaches_a_stored_study_whose_runs_still_count(
    here, correct, monkeypatch, capsys
):
    old = run_steps(changed(TOY, site=write_records("a.csv"), estimator=MEDIUM))
    old_truth, runs = sample_mean(expected_damage), pins.runs(ROOT)
    with_hs_times(2, monkeypatch)
    correct("records")
    capsys.readouterr()
    for name in ("status", "archive", "report"):
        command(name)
    assert capsys.readouterr().out.count("OUTDATED") == 2
    assert "The records part was wrong" in (ROOT / "report.html").read_text()

    shutil.rmtree(ROOT / "work")
    result = run_steps(study_file(estimator={"batch_size": 60, "max_runs": 60}))
    said, truth = capsys.readouterr().out, sample_mean(expected_damage)
    hs = pd.read_csv("a.csv")["hs [m]"].mean()
    assert f"the mean hs is {2 * hs:.3g} and was {hs:.3g}" in said
    assert "The records part was wrong" in said
    assert truth > 1.2 * old_truth
    assert abs(result["damage"][0] - truth) < 3 * result["damage_std"][0] < 0.15 * truth
    assert result["n_reused"] == old["n_runs"] and len(calls()) == result["n_runs"]
    assert set(runs) <= set(pins.runs(ROOT)) and old.campaign in result.corrections
    assert "teach the surrogate" in result.corrections  # no weights make calm seas stand for rough
    (kept,) = ROOT.glob(f"campaigns/{old.campaign}/lifetime_by_*.nc")
    assert xr.load_dataset(kept)["damage"].equals(old["damage"])

    command("archive")
    main(["archive", "--verify", "results/toy.zip", "--into", "unpacked"])
    assert "OUTDATED" not in capsys.readouterr().out
    monkeypatch.chdir("unpacked")
    again = run_steps(configfile="config/config.yaml")
    assert (again.campaign, again.corrections) == (result.campaign, result.corrections)
    assert not calls()


def test_runs_survive_two_corrections_that_raised_no_version(here, monkeypatch):
    results = [run_steps(changed(TOY, site=write_records("a.csv"), estimator=MEDIUM))]
    for _ in range(2):
        with_hs_times(1.02, monkeypatch)
        shutil.rmtree(ROOT / "work")
        results.append(run_steps(study_file(estimator={"max_runs": 13})))
        assert results[-1]["n_reused"] == results[-2]["n_runs"]
        assert "re-weighted to the corrected site" in results[-1].corrections
        gap = abs(results[-1]["damage"][0] - sample_mean(expected_damage))
        assert gap < 3 * results[-1]["damage_std"][0]
    inherited = xr.load_dataset(ROOT / "campaigns" / results[-1].campaign / "inherited.nc")
    assert inherited["stands_for"].sum() == pytest.approx(1, abs=0.35)
    assert len({result.campaign for result in results}) == 3


def test_a_study_whose_files_read_as_before_is_left_alone(here, correct, capsys):
    old = run_steps(changed(TOY, site=write_records("a.csv"), estimator=SHORT))
    correct("records")
    correct("twin")
    correct("builtin")
    command("status")
    result = run_steps()
    assert "OUTDATED" not in capsys.readouterr().out and not result.corrections
    assert (result.campaign, len(calls())) == (old.campaign, 8)
    assert result["damage"].equals(old["damage"])


@pytest.mark.parametrize(("answer", "reused"), [("from", 0), ("towards", 10)])
def test_answering_what_the_released_reader_guessed_loses_no_run(answer, reused, released):
    released("openfast")
    old = xr.load_dataset(RELEASED / "lifetime.nc")
    config = study_file(site={"units": {"wave_direction": answer}})
    result = run_steps(changed(config, estimator={"max_runs": 6}))
    assert (result.campaign == old.campaign) == (not reused)
    assert result["n_reused"] == reused and result["n_runs"] == len(pins.runs(RELEASED)) - 1


def test_a_corrected_fit_starts_anew_where_runs_cannot_be_weighed(released, correct, monkeypatch):
    released("reliability")
    fit, runs = site.fit_model, pins.runs(RELEASED)
    monkeypatch.setattr(site, "fit_model", lambda _, records: fit("copula", records))
    correct("site_model")
    result = run_steps()
    assert "Its runs are kept, but this study cannot count them" in result.corrections
    assert set(runs) < set(pins.runs(RELEASED))
    assert (RELEASED / "reliability.previous.nc").exists()


def test_a_corrected_builtin_model_gets_new_runs_and_says_why(released, correct, monkeypatch):
    released("builtin")
    old, runs = xr.load_dataset(RELEASED / "lifetime.nc"), pins.runs(RELEASED)
    correct("builtin")
    monkeypatch.setattr(solvers, "MODEL_VERSION", versions.version("builtin"))
    result = run_steps(study_file(estimator={"max_runs": 12}))
    assert "The builtin part was wrong" in result.corrections
    assert f"runs/{old.simulator_fingerprint} are kept, but cannot count" in result.corrections
    assert result.simulator_fingerprint != old.simulator_fingerprint
    assert set(runs) < set(pins.runs(RELEASED))


def test_a_correction_of_the_deck_set_up_is_told_and_its_result_still_archives(
    released, monkeypatch, capsys
):
    released("openfast")
    found = "windfatigue.simulators.openfast.applied_corrections"
    monkeypatch.setattr(found, lambda _: ["repeated-environment"])
    command("archive")
    assert "did not reach a module" in capsys.readouterr().out
    result = run_steps(study_file(estimator={"initial_size": 4, "max_runs": 4}))
    assert "did not reach a module" in result.corrections
    Path("deck/parts/control.so").write_text("another controller")
    with pytest.raises(SystemExit, match="The model has changed"):
        command("archive")


def test_a_corrected_count_is_applied_to_the_stored_runs(released, correct, monkeypatch):
    released("openfast")
    old, runs, count = (
        xr.load_dataset(RELEASED / "lifetime.nc"),
        pins.runs(RELEASED),
        counting.count_run,
    )
    monkeypatch.setattr(counting, "count_run", lambda *a: (2 * count(*a)[0], count(*a)[1]))
    correct("counting")
    result = run_steps()
    np.testing.assert_allclose(result["case_damage"], 2 * old["case_damage"], 1e-6)
    assert "The counting part was wrong" in result.corrections and pins.runs(RELEASED) == runs


def test_a_stored_run_whose_log_would_now_fail_it_is_named(released, capsys):
    released("openfast")
    run = next(path for path in RELEASED.glob("runs/*/*.nc") if path.name != "model.nc")
    with netCDF4.Dataset(run, "a") as file:
        file.log += " Angles in GetSmllRotAngs() are larger than 0.4 radians."
    command("status")
    assert run.name in capsys.readouterr().out


def test_records_that_are_now_refused_leave_the_result_in_place(released, monkeypatch, capsys):
    def refusing(*_, **__):
        raise InputError("say which convention the directions have")

    released("openfast")
    monkeypatch.setattr(site, "read_records", refusing)
    with pytest.raises(InputError, match="which convention"):
        run_steps()
    command("status")
    said = capsys.readouterr().out
    assert "finished" in said and "may be affected too: say which convention" in said


def test_a_dead_override_that_a_release_accepted_is_told_and_costs_no_run(released, monkeypatch):
    released("openfast")
    config = study_file(simulator={"overrides": {"OpenFAST": {"MooringFile": "other.dat"}}})
    config = changed(config, estimator={"initial_size": 2, "max_runs": 4, "batch_size": 2})
    with pytest.raises(InputError, match="would have no effect"):
        run_steps(config)
    with monkeypatch.context() as as_released:
        as_released.setattr(unused_values, "check_user_values", lambda *_: [])
        old = run_steps(config)
    runs, result = pins.runs(RELEASED), run_steps(config)
    assert (result.campaign, pins.runs(RELEASED)) == (old.campaign, runs)
    assert "MooringFile would have no effect" in result.deck_warnings


def test_a_twin_study_keeps_its_twin_and_its_runs_when_its_site_is_corrected(released, monkeypatch):
    released("twin")
    old = xr.load_dataset(RELEASED / "lifetime.nc")
    with_hs_times(1.02, monkeypatch)
    result = run_steps(study_file(estimator={"max_runs": 4}))
    assert (result["n_reused"], result["n_runs"], len(pins.runs(RELEASED)) - 1) == (8, 12, 12)
    np.testing.assert_allclose(result["case_damage"][:8], old["case_damage"], 1e-6)
    assert "8 of its runs teach the surrogate" in result.corrections
