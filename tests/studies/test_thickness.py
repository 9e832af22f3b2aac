"""The wall sets the stress, and the effective thickness sets the curve's thickness effect."""

from pathlib import Path

import numpy as np
import pytest

from report.small_studies import content_of
from studies.running import BUILTIN, changed, prepare, run_steps
from studies.test_damage import CURVE, CYCLES, MODULUS, RING, loads_study
from windfatigue import InputError
from windfatigue.cli import main
from windfatigue.config.study import Study
from windfatigue.simulators.run import Loads
from windfatigue.steps.counting import count_run
from windfatigue.steps.hotspots import hotspot_warnings
from windfatigue.steps.layout import Layout
from windfatigue.steps.plan import Plan

TUBES = {"mudline": (10.0, 0.055)}
MUDLINE = {"section": "mudline", "curve": CURVE}
CHANNEL = {"channel": "mudline_fore_aft", "curve": CURVE, "section_modulus": 4}


def study_of(*hotspots):
    return Study.parse({"site": {"preset": "nantucket"}, "hotspots": hotspots})


def modulus(wall):
    return np.pi * (10**4 - (10 - 2 * wall) ** 4) / 320


@pytest.mark.parametrize(
    ("spot", "section_modulus", "thickness"),
    [
        (MUDLINE, modulus(0.055), 55),
        (MUDLINE | {"effective_thickness": 0.037}, modulus(0.055), 37),
        (MUDLINE | {"effective_thickness": 0.02}, modulus(0.055), 25),
        (MUDLINE | {"thickness": 0.037}, modulus(0.037), 37),
        (MUDLINE | {"thickness": 0.06, "effective_thickness": 0.037}, modulus(0.06), 37),
        (MUDLINE | {"thickness_effect": False}, modulus(0.055), 25),
        (CHANNEL, 4, 25),
        (CHANNEL | {"thickness": 0.055}, 4, 55),
        (CHANNEL | {"effective_thickness": 0.037}, 4, 37),
        (CHANNEL | {"thickness": 0.055, "effective_thickness": 0.037}, 4, 37),
    ],
)
def test_one_cycle_has_its_closed_form_damage(spot, section_modulus, thickness):
    channels = {"mudline_fore_aft": np.array([0, 1e8, 0]), "mudline_side_side": np.zeros(3)}
    loads = Loads(np.arange(3.0), channels, dict.fromkeys(channels, "N m"))
    damage, equivalent = count_run(study_of(spot), TUBES, loads)
    stress = 100 / section_modulus * (thickness / 25) ** 0.2
    assert damage.max() == pytest.approx(stress**3 / 1e12, rel=1e-9, abs=0)
    assert equivalent.max() == pytest.approx(1e8 / 600**0.25)


def test_the_result_and_the_spectrum_take_the_effective_thickness(here):
    result = run_steps(loads_study("downwind", [RING | {"effective_thickness": 0.037}]))
    expected = CYCLES * (100 / MODULUS * (37 / 25) ** 0.2) ** 3 * (2**4 - 1) / 4 / 1e12
    assert result.damage.max() == pytest.approx(expected, rel=3e-3)
    content = content_of(Layout(Path("results/toy")))
    assert content.spectrum.damage.sum() == pytest.approx(expected, rel=0.05)
    assert "wall 50 mm, effective thickness 37 mm" in content.groups[0].description


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"thickness": 0.037}, "multiplies its bending stress by 1.48"),
        ({"thickness": 0.07}, "multiplies its bending stress by 0.79"),
        ({"effective_thickness": 0.037, "curve": "DNV-B1-air"}, "changes nothing"),
        ({"thickness": 0.0552}, None),
        ({"thickness": 0.037, "diameter": 10}, None),
        ({"thickness": 0.05, "effective_thickness": 0.037}, None),
    ],
)
def test_a_doubtful_thickness_is_warned_of(keys, warning):
    found = hotspot_warnings(study_of(MUDLINE | keys), TUBES)
    assert [warning in text for text in found] == ([True] if warning else [])


def test_a_thickness_that_a_channels_curve_ignores_is_warned_of():
    flat = CHANNEL | {"curve": {"slopes": [3], "log_intercepts": [12]}}
    assert not hotspot_warnings(study_of(flat), TUBES)
    assert "changes nothing" in hotspot_warnings(study_of(flat | {"thickness": 0.05}), TUBES)[0]


def test_a_resized_ring_is_warned_of_wherever_its_result_is_read(here, capsys):
    config = changed(BUILTIN, estimator={"initial_size": 4, "max_runs": 4})
    prepare(here, config | {"hotspots": [MUDLINE | {"thickness": 0.037, "points": 2}]})
    warning = "rename the key to 'effective_thickness'"
    assert warning in run_steps().hotspot_warnings and warning in capsys.readouterr().out
    for command in ("check", "status"):
        main([command, "--configfile", "study.yaml"])
        assert warning in capsys.readouterr().out


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"effective_thickness": 37}, "effective_thickness is in metres"),
        ({"effective_thickness": 0.037, "thickness_effect": False}, "has no effect"),
    ],
)
def test_an_unusable_effective_thickness_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        study_of(MUDLINE | keys)


def test_only_a_study_with_the_key_gets_another_damage_key():
    assert Plan(study_of(MUDLINE, CHANNEL)).damage_key == "5b124ff92c8ecad7"  # as in 0.1.0
    thinner = study_of(MUDLINE | {"effective_thickness": 0.037}, CHANNEL)
    assert Plan(thinner).damage_key != "5b124ff92c8ecad7"
