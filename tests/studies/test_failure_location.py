"""A study stops once failed runs rule its target out, and says where they lie."""

import re
from pathlib import Path

import pytest
import xarray as xr

from report.small_studies import content_of
from studies.running import TOY, changed, run_steps
from windfatigue.cli import main
from windfatigue.estimation.loop import Status
from windfatigue.steps.layout import Layout

TIGHT = changed(TOY, estimator={"target_cov": 0.01, "batch_size": 30}, simulator={"retries": 0})


def test_the_place_is_in_the_result_the_summary_the_status_and_the_report(here, capsys):
    Path("fault").write_text("hs > 2")
    result = run_steps(TIGHT)
    assert result.status == Status.FAILED_RUNS and result.n_runs <= 50
    bad, good = int(result.n_failed), int(result.n_runs - result.n_failed)
    place = result.failure_location
    counts = f"{bad} of {bad} runs there, and 0 of {good} elsewhere."
    assert place == f"Runs fail where hs is above 2 m: {counts}"
    assert place in capsys.readouterr().out
    main(["status", "--configfile", "study.yaml"])
    assert place in capsys.readouterr().out
    content = content_of(Layout(Path("results/toy")))
    assert content.failure_location == place and place in content.warnings
    main(["archive", "--configfile", "study.yaml"])
    main(["archive", "--verify", "results/toy.zip"])
    assert "Verified: the same damage" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("fault", "place"),
    [
        ("idling", "the turbine idles"),
        ("math.cos(math.radians(wind_direction - wave_direction)) < 0", r"wind and waves is above"),
    ],
)
def test_idling_and_misalignment_have_their_own_words(fault, place, here):
    Path("fault").write_text(fault)
    config = changed(TIGHT, availability=0.6, estimator={"initial_size": 40, "max_runs": 40})
    assert place in run_steps(config).failure_location


def test_an_uncertain_parameter_can_be_the_place(here):
    Path("fault").write_text("air_density > 1.25")
    parameters = {"air_density": {"law": "uniform", "low": 1.1, "high": 1.35}}
    section = {"parameters": parameters, "curve_margin": 2}
    result = run_steps(TIGHT | {"reliability": section})
    assert re.match(r"Runs fail where air_density is above 1\.2", result.failure_location)
    assert result.n_runs <= 80
    assert xr.load_dataset("results/toy/reliability.nc").status == Status.FAILED_RUNS
