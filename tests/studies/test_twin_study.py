"""A study with a twin, in which the twin's own model with other figures stands in for OpenFAST."""

from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

from openfast.toy_deck import write_toy_deck
from studies.running import BUILTIN, RUNS_PER_LIFE, changed, prepare, run_steps, snakemake
from twin.ideal_deck import HUB_HEIGHT, ideal_deck, ideal_turbine
from windfatigue import InputError, load_surrogate
from windfatigue.commands.inputs import portable_inputs
from windfatigue.commands.verify import check_result
from windfatigue.config.study import Study
from windfatigue.estimation.history import Choice, seeded_batch
from windfatigue.estimation.twin import survey
from windfatigue.report.wording import number
from windfatigue.simulators.openfast import deck, time_steps
from windfatigue.simulators.run import RunFailed, RunOutput
from windfatigue.simulators.twin.generators import WaveLaw, WindLaw, draw_inflow
from windfatigue.simulators.twin.model import run_twin
from windfatigue.steps import summary, twin, twin_runs, twin_setup
from windfatigue.steps.batches import as_case, batch_cases
from windfatigue.steps.campaign import finished_campaign
from windfatigue.steps.counting import count_run
from windfatigue.steps.layout import Layout
from windfatigue.steps.model import identify_model, read_model
from windfatigue.steps.report import write_report
from windfatigue.steps.solvers import INFLOW, OpenFastSolver
from windfatigue.steps.twin_setup import TwinModel, derive_twin

TRANSIENT, DURATION, STRENGTH = 5.0, 25.0, 1.2
TURBINE = ideal_turbine()
LAWS = (
    WindLaw(5, 5, 160.0, 160.0, HUB_HEIGHT, 0.25, 40.0, scaled=False),
    WaveLaw(0.2, 40.0, 0.1, 3.0, None, True, 0.1, 300),
)
STUDY = {
    "name": "paired",
    "site": {"preset": "nantucket", "sample_size": 1024},
    "simulator": {"kind": "openfast", "transient": TRANSIENT, "duration": DURATION},
    # With one slope, damage is in proportion to the cube of the loads.
    "hotspots": [
        {
            "section": "mudline",
            "points": 4,
            "diameter": 10,
            "thickness": 0.055,
            "curve": {"slopes": [3], "log_intercepts": [12]},
        }
    ],
    "estimator": {"target_cov": 0.2, "batch_size": 52, "max_runs": 64},
}
LAYOUT = Layout(Path("results/paired"))


def stand_in(solver, case, scratch, attempt):
    """Loads a fifth above the twin's."""
    run = twin_runs.runnable_case(case, solver.adapter)
    inflow = draw_inflow(run, *LAWS)
    loads = run_twin(TURBINE, run, inflow, TRANSIENT, DURATION)
    channels = {name: STRENGTH * values for name, values in loads.channels.items()}
    assert solver.adapter.keeps_inflow
    return RunOutput(loads=replace(loads, channels=channels), inflow=inflow)


@pytest.fixture(scope="module")
def paired(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twin")
    config = changed(STUDY, simulator={"deck": str(write_toy_deck(folder / "deck"))})
    places = {}

    def failing_twice(solver, case, scratch, attempt):
        if places.setdefault(case.seed, len(places)) in (5, 30):
            raise RunFailed("of a tower strike")
        return stand_in(solver, case, scratch, attempt)

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for module in (twin, twin_setup):
            patch.setattr(module, "derive_twin", lambda _: TwinModel(TURBINE, *LAWS))
        patch.setattr(twin_runs, "calibrate_turbine", lambda turbine, *_: turbine)
        patch.setattr(OpenFastSolver, "run", failing_twice)
        patch.setattr(OpenFastSolver, "versions", lambda _: {"openfast": "5.0.0"})
        for name, runs in {"_SPREAD_RUNS": 40, "_AIMED_RUNS": 60, "ROUND": 100}.items():
            patch.setattr(survey, name, runs)
        yield config, run_steps(config)


def test_the_twin_meets_each_runs_own_wind_and_waves(paired):
    _, result = paired
    ratio = (result["case_damage"] / result["case_twin"]).values
    assert np.isnan(ratio).all(axis=1).sum() == result["n_failed"] > 0
    assert ratio[np.isfinite(ratio)] == pytest.approx(STRENGTH**3, rel=0.02)


def test_a_paired_run_takes_the_stored_inflow_and_does_not_draw_it_again(paired, monkeypatch):
    campaign, _ = finished_campaign(LAYOUT)
    monkeypatch.delattr(twin_runs, "draw_inflow")
    runner = twin_runs.TwinRunner(campaign, TwinModel(TURBINE, *LAWS))
    found = runner.paired(batch_cases(campaign.batch_path(0))[:2])
    np.testing.assert_array_equal(found, xr.load_dataset(LAYOUT.twin)["paired_damage"][:2])


def test_the_solver_can_repeat_an_extreme_run_of_the_survey_and_confirms_the_tail(paired):
    _, result = paired
    campaign, _ = finished_campaign(LAYOUT)
    table = xr.load_dataset(LAYOUT.twin)
    extreme = table.isel(survey_run=table["survey_damage"].max("output").values.argmax())
    choice = Choice(
        extreme["survey_row"].values[None],
        np.array([np.nan]),
        seeds=extreme["survey_seed"].values[None],
    )
    batch = seeded_batch(campaign.problem, choice, np.array([], int), 1, {})
    case = as_case({**campaign.problem.states.iloc[batch.rows[0]], "seed": batch.seeds[0]})
    loads = stand_in(OpenFastSolver(campaign.study.simulator, (INFLOW,)), case, None, 0).loads
    damage = count_run(campaign.study, campaign.model.tubes, loads)[0]
    assert damage == pytest.approx(STRENGTH**3 * extreme["survey_damage"].values, rel=1e-4)
    assert result["n_twin_tail_runs"] > 0
    assert result["twin_tail_confirmed"] > 0.6


def test_the_result_is_the_solvers_and_its_error_the_twins_own(paired):
    _, result = paired
    campaign, _ = finished_campaign(LAYOUT)
    table = xr.load_dataset(LAYOUT.twin)
    damage = campaign.problem.at_hotspots(table["survey_row"].values, table["survey_damage"].values)
    terms = table["survey_weight"].values[:, None] * damage * survey.ROUND
    scale = STRENGTH**3 * RUNS_PER_LIFE * 600 / DURATION
    plain, error = scale * terms.mean(axis=0), scale * terms.std(axis=0) / np.sqrt(len(terms))
    assert np.all(np.abs(result["damage"].values - plain) < 3 * error)
    assert (result["damage_std_twin"] > result["damage_std_seed"]).all()
    assert result["converged"]
    assert (result["twin_gain"] > 9).all()


def test_equivalent_loads_are_as_good_as_the_damage(paired):
    """Against a run in every second state."""
    _, result = paired
    campaign, _ = finished_campaign(LAYOUT)
    problem, study = campaign.problem, campaign.study
    solver = OpenFastSolver(study.simulator, (INFLOW,))
    rows = np.flatnonzero(problem.weights)[::2]
    states = problem.states.iloc[rows].assign(seed=23 * rows + 1).to_dict("records")
    runs = (stand_in(solver, as_case(state), None, 0).loads for state in states)
    loads = np.array([count_run(study, campaign.model.tubes, run)[1] for run in runs])
    weights = problem.weights[rows] / problem.weights[rows].sum()
    powers = problem.at_hotspots(rows, loads) ** 4
    mean = weights @ powers
    error = mean**0.25 * np.sqrt(weights**2 @ (powers - mean) ** 2) / mean / 4
    load, std = result["equivalent_load"].values, result["equivalent_load_std"].values
    assert (np.abs(load - mean**0.25) < 3 * np.hypot(std, error)).all()
    assert (std / load < 0.5 * result["damage_std"] / result["damage"]).all()


def test_the_saved_surrogate_and_the_report_have_the_twins_help(paired):
    _, result = paired
    campaign, _ = finished_campaign(LAYOUT)
    values = load_surrogate(LAYOUT.surrogate)(campaign.problem.states).to_numpy()
    total = RUNS_PER_LIFE * 600 / DURATION * campaign.problem.weights @ values
    assert total == pytest.approx(result["damage"].values, rel=0.3)
    write_report(campaign.study, LAYOUT, LAYOUT.report)
    page = LAYOUT.report.read_text()
    assert "The twin against OpenFAST" in page
    assert f"± {number(float(result['equivalent_load_std'][0]) / 1e6, 2)} MN m" in page
    assert "were saved" in page or "saved no runs" in page


@pytest.mark.parametrize(("gain", "expected"), [(500, 5000), (20, 1000), (1, 50)])
def test_the_runs_saved_are_no_more_than_the_twins_own_scatter_allows(gain, expected):
    """If a run scatters by 1, then 5,000 of them leave a variance of 2e-4."""
    spot = {"damage_std_seed": 0.01, "damage_std_surrogate": 0, "damage_std_twin": 0.01}
    spot |= {"n_runs": 100, "n_twin_runs": 9900, "twin_gain": gain}
    assert summary.runs_without_twin(xr.Dataset(spot)) == expected


def test_verifying_repeats_the_twins_runs(paired, capsys):
    check_result(LAYOUT, same_environment=True)
    assert "the same damage and standard error" in capsys.readouterr().out
    original = LAYOUT.twin.read_bytes()
    with netCDF4.Dataset(LAYOUT.twin, "a") as file:
        file["survey_damage"][:] *= 0.9
    with pytest.raises(InputError, match="does not give the survey_damage"):
        check_result(LAYOUT, same_environment=True)
    LAYOUT.twin.write_bytes(original)


def test_a_campaign_does_not_lose_its_twin_unasked(paired, monkeypatch):
    monkeypatch.setattr(twin_setup, "derive_twin", derive_twin)
    config, _ = paired
    blade = {"channel": "RootMyb1", "factor": 1e-6, "curve": "DNV-D-air"}
    config = changed(config, hotspots=[*config["hotspots"], blade])
    with pytest.raises(InputError, match="paired with a twin, and it can now have none"):
        identify_model(Study.parse(config), LAYOUT, Path("model.nc"))
    identify_model(
        Study.parse(changed(config, estimator={"twin": False})), LAYOUT, Path("model.nc")
    )
    assert not read_model(Path("model.nc")).twin


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"simulator": {"x_bearing": 10}}, "axisymmetric"),
        ({"reuse": "other"}, "reuse"),
        ({"hotspots": [{"channel": "RootMyb1", "curve": "DNV-D-air"}]}, "not 'RootMyb1'"),
        ({"simulator": {"kind": "builtin", "transient": None}}, "kind 'openfast'"),
    ],
)
def test_settings_that_rule_a_twin_out_are_named(change, reason):
    config = changed(changed(STUDY, simulator={"deck": "turbine.fst"}), **change)
    assert reason in twin_setup._obstacle(Study.parse(config))
    assert not twin_setup.may_use_twin(Study.parse(config))


def test_a_deck_that_can_have_no_twin_is_refused_in_a_dry_run_only_if_one_is_asked_for(tmp_path):
    config = changed(STUDY, simulator={"deck": str(write_toy_deck(tmp_path / "deck"))})
    config = changed(config, simulator={"overrides": {"SeaState": {"WaveDirMod": 1}}})
    assert "run_twin" in snakemake(prepare(tmp_path, config), "-n")
    prepare(tmp_path, changed(config, estimator={"twin": True}))
    assert "WaveDirMod" in snakemake(tmp_path, "-n", succeeds=False)


def test_a_builtin_study_takes_its_turbine_from_a_deck(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = deck.deck_files(write_toy_deck(tmp_path / "deck"))
    config = changed(BUILTIN, simulator={"deck": str(files[0]), "cut_out": 12})
    with pytest.raises(InputError, match=r"simulator\.deck: the builtin model cannot run it"):
        run_steps(config)

    monkeypatch.setattr("windfatigue.simulators.openfast.deck_files", lambda _: files)
    monkeypatch.setattr(deck, "read_deck", lambda *_: ideal_deck(ROSCO=None))
    monkeypatch.setattr(time_steps, "set_time_steps", lambda *_: None)
    result = run_steps(config)
    assert result["damage"].max() > 0
    campaign, _ = finished_campaign(Layout(Path("results/toy")))
    assert any("a generic one" in text for text in summary.warnings(campaign.study, result))
    states = campaign.problem.states
    assert campaign.model.hub_height == HUB_HEIGHT
    assert campaign.model.tubes["mudline"] == pytest.approx([6.0, 0.05])
    assert states["idling"].equals(~states["wind_speed"].between(3, 12))
    portable, copies = portable_inputs(campaign.study)
    assert copies[portable.simulator.deck] == files[0]
    assert len(copies) == len(files)
