"""Seas beyond the breaking steepness, through whole studies."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from report.small_studies import content_of
from studies.running import TOY, calls, changed, prepare, run_steps, write_records
from studies.test_damage import CYCLES, MODULUS, RING, loads_study
from windfatigue.cli import main
from windfatigue.config.study import Study
from windfatigue.config.study_file import read_study
from windfatigue.metocean.models import MODEL_NAMES, model_from_dataset
from windfatigue.metocean.steepness import highest_hs, is_breaking, shortest_tp
from windfatigue.resources import PROJECT
from windfatigue.steps.layout import Layout
from windfatigue.steps.model import campaign_settings
from windfatigue.steps.population import build_problem
from windfatigue.steps.site import fitted_site, site_sample
from windfatigue.steps.steep_seas import sample_notes, steepness_variables

# Hs is uniform from 1 to 2 m, Tp is 4 s, and damage goes as Hs³.
BREAKS_AT = 9.80665 * 4**2 / (2 * np.pi * 15)
PROBABILITY, SHARE = 2 - BREAKS_AT, (2**4 - BREAKS_AT**4) / (2**4 - 1)
FEW = {"initial_size": 12, "max_runs": 12}


def short_seas(**site):
    config = loads_study("downwind", [RING], estimator=FEW)
    config["site"]["distribution"]["tp"]["value"] = 4
    return changed(config, site=site)


def steep_records(name="site.csv"):
    return write_records(name, 300, tp=np.random.default_rng(1).uniform(3, 9, 300))


def test_the_shares_have_their_closed_form_and_are_warned_of(here, capsys):
    result = run_steps(short_seas())
    assert result.breaking_probability == pytest.approx(PROBABILITY, abs=2e-3)
    share = result.breaking_damage_share.sel(hotspot=result.governing_hotspot)
    assert share == pytest.approx(SHARE, abs=0.01)
    assert "bounded_probability" not in result
    assert "Warning: Seas beyond the breaking steepness hold 33." in capsys.readouterr().out
    main(["check", "--configfile", "study.yaml"])
    assert f"Warning: {float(result.breaking_probability):.2%} of" in capsys.readouterr().out

    layout = Layout(Path("results/toy"))
    fresh = content_of(layout)
    older = result.drop_vars(["breaking_probability", "breaking_damage_share"])
    del older.attrs["failure_location"], older.attrs["hotspot_warnings"]
    older.to_netcdf(layout.lifetime)
    again = content_of(layout)
    assert again.warnings == fresh.warnings and "breaking steepness" in " ".join(again.warnings)
    assert again.effort["Breaking seas"] == fresh.effort["Breaking seas"]


def test_a_bounded_study_runs_no_breaking_sea_and_says_what_it_moved(here, capsys):
    result = run_steps(short_seas(bound_steepness=True))
    assert all(case["hs"] <= 1.000001 * highest_hs(case["tp"]) for case in calls())
    assert result.breaking_probability == 0 and not result.breaking_damage_share.any()
    assert result.bounded_probability == pytest.approx(PROBABILITY, abs=2e-3)
    share = result.bounded_damage_share.sel(hotspot=result.governing_hotspot)
    assert share == pytest.approx(SHARE, abs=0.02)
    mean_tp = 4 / BREAKS_AT**0.5 * (2**1.5 - BREAKS_AT**1.5) / 1.5 / PROBABILITY
    assert result.bounded_tp_rise == pytest.approx(mean_tp - 4, rel=0.01)
    said = capsys.readouterr().out
    assert "Tp was raised, by 0.19 s" in said and "suggest a fault" in said
    assert "tp_unbounded" not in calls()[0]
    main(["archive", "--configfile", "study.yaml"])
    main(["archive", "--verify", "results/toy.zip"])
    assert "Verified: the same damage" in capsys.readouterr().out


@pytest.mark.parametrize("kind", [*MODEL_NAMES, "preset", "scatter table"])
def test_every_site_model_reports_and_bounds_it(kind, here):
    site = {} if kind == "preset" else steep_records()
    if kind == "scatter table":
        header = "wind_speed [m/s],wind_direction,hs [m],tp,wave_direction,probability"
        Path("site.csv").write_text(f"{header}\n8,0,1,6,0,0.7\n9,0,3,4,0,0.2\n20,0,10,10,0,0.1\n")
    elif site:
        site["model"] = kind
    found = []
    for bound in (False, True):
        study = Study.parse(changed(TOY, site=site | {"bound_steepness": bound}))
        sample = site_sample(study, model_from_dataset(fitted_site(study, 150)[0]))
        variables = steepness_variables(study, sample, lambda states: states[["hs"]].values, 1)
        found.append({name: entry[1] for name, entry in variables.items()})
    assert not is_breaking(sample).any()
    assert found[0]["breaking_probability"] == found[1]["bounded_probability"]
    assert found[0]["breaking_damage_share"] == found[1]["bounded_damage_share"]
    assert found[0]["breaking_probability"] > 0 or kind == "copula"  # which bounds it at 1/15
    if kind == "scatter table":
        assert found[0]["breaking_probability"] == pytest.approx(0.3)
        assert found[0]["breaking_damage_share"] == pytest.approx(1.6 / 2.3)


def test_a_fit_is_held_against_records_that_are_bounded_alike(here):
    site = steep_records() | {"model": "bernstein", "bound_steepness": True}
    run_steps(changed(TOY, site=site, estimator=FEW))
    assert not is_breaking(xr.load_dataset(next(here.glob("results/toy/c*/*/records.nc")))).any()
    drawn = content_of(Layout(Path("results/toy"))).site.records.table
    assert (drawn.hs > highest_hs(drawn.tp)).any()


def test_a_bounded_study_can_reuse_the_runs_of_an_unbounded_one(here):
    enough = {"max_runs": 62}
    run_steps(changed(short_seas(), estimator=enough))
    result = run_steps(changed(short_seas(bound_steepness=True), name="bounded", reuse="toy"))
    assert result.n_reused == 62 and result.breaking_probability == 0
    assert result.bounded_probability == pytest.approx(PROBABILITY, abs=2e-3)
    expected = CYCLES * (100 / MODULUS * 2**0.2) ** 3 * (2**4 - 1) / 4 / 1e12
    assert result.damage.max() == pytest.approx(expected, rel=0.01)


def test_extra_points_keep_what_is_given_and_bound_the_rest():
    points = [{"hs": 15}, {"tp": 1}, {"hs": 6, "tp": 4}]
    config = changed(TOY, site={"bound_steepness": True}, estimator={"extra_points": points})
    study = Study.parse(config)
    sample = site_sample(study, model_from_dataset(fitted_site(study, 150)[0]))
    extra = build_problem(study, sample).states[["hs", "tp"]][-3:]
    np.testing.assert_allclose(extra, [[15, shortest_tp(15)], [highest_hs(1), 1], [6, 4]])


def test_a_farm_hands_the_bound_to_its_turbines(here, monkeypatch):
    run_steps(changed(TOY, site=steep_records() | {"bound_steepness": True}, estimator=FEW))
    steep_records("T1.csv")

    class Finished:
        returncode = 0

        def __init__(self, command):
            run_steps(configfile=command[-1])

    monkeypatch.setattr("windfatigue.commands.farm.subprocess", type("S", (), {"run": Finished}))
    main(["farm", "--configfile", "study.yaml", "T1.csv"])
    farm, own = (xr.load_dataset(f"results/toy/{name}.nc") for name in ("farm", "lifetime"))
    assert farm.bounded_probability[0] == pytest.approx(own.bounded_probability.item())
    assert farm.breaking_probability[0] == 0 < farm.bounded_probability[0]


def test_a_gentle_site_gets_no_warning(here):
    study = read_study([prepare(here, changed(TOY, site=write_records("a.csv"))) / "study.yaml"])
    notes = sample_notes(site_sample(study, model_from_dataset(fitted_site(study, 150)[0])), "")
    assert notes == ["0.00% of the probability lies beyond the breaking steepness"]


def test_only_the_default_study_is_bounded_unasked():
    assert read_study([PROJECT / "config/config.yaml"]).site.bound_steepness
    assert campaign_settings(Study.parse(TOY))["site"] == TOY["site"]
    bound = Study.parse(changed(TOY, site={"bound_steepness": True}))
    assert campaign_settings(bound)["site"] != TOY["site"]
