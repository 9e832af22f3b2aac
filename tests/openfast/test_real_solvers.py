"""The example decks under real TurbSim and OpenFAST 5.

WINDFATIGUE_LONG_TESTS=1 adds a full-length run, and WINDFATIGUE_IMAGE=solvers.sif one in an image.
"""

import csv
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from openfast.real_decks import COUPLING, FLOATER, MONOPILE, needs_solvers
from windfatigue.errors import InputError
from windfatigue.simulators.openfast import (
    Solvers,
    WindGrid,
    case_setup,
    run_openfast,
    solver_versions,
)
from windfatigue.simulators.openfast.example_decks import obtain_deck
from windfatigue.simulators.openfast.initial_state import InitialState
from windfatigue.simulators.run import Case, RunFailed
from windfatigue.variables import SITE_VARIABLES

pytestmark = needs_solvers

WESTERLY = Case(12.0, 1.5, 270.0, 3.0, 8.0, 230.0, False, 1)
CALM = Case(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, True, 2)


@pytest.fixture(scope="module")
def along_x(monopile, tmp_path_factory):
    return run_openfast(WESTERLY, monopile, tmp_path_factory.mktemp("run")).loads.channels


def relative_error(found, expected):
    """Root mean square of the difference, as a share of the expected series' deviation."""
    error = np.sqrt(np.mean((found - expected) ** 2)) / np.std(expected)
    print(f"relative error {error:.2e}")
    return error


def with_subdyn_edited(settings, folder, *replacements):
    shutil.copytree(settings.deck.parents[1], folder)
    deck = folder / settings.deck.parent.name / settings.deck.name
    subdyn = next(deck.parent.glob("*SubDyn.dat"))
    text = subdyn.read_text()
    for pattern, new in replacements:
        text, count = re.subn(pattern, new, text, count=1, flags=re.MULTILINE)
        assert count == 1, pattern
    subdyn.write_text(text)
    return replace(settings, deck=deck)


def test_versions(monopile):
    assert all(re.fullmatch(r"5\.\S+ \w+", v) for v in solver_versions(monopile.solvers).values())


def test_sections_have_the_agreed_signs(along_x):
    mean = {name: values.mean() for name, values in along_x.items()}
    for section in ("tower_base", "mudline"):
        assert mean[f"{section}_fore_aft"] > 1e8 and mean[f"{section}_shear_x"] > 1e6
        assert mean[f"{section}_axial"] < -1e7
    # The pile is 45 m long and weighs about 0.6 kt.
    assert mean["mudline_fore_aft"] - mean["tower_base_fore_aft"] == pytest.approx(
        45 * mean["tower_base_shear_x"], rel=0.2
    )
    assert mean["mudline_axial"] < mean["tower_base_axial"]


@pytest.mark.parametrize("component", ["fore_aft", "side_side"])
def test_members_agree_with_the_sections_at_their_ends(along_x, component):
    # ElastoDyn gives the tower base and SubDyn's reactions the mudline, by other routes.
    for member, section in (("member18_node2", "tower_base"), ("member2_node1", "mudline")):
        found, expected = along_x[f"{member}_{component}"], along_x[f"{section}_{component}"]
        assert relative_error(found, expected) < 0.05


def test_an_oblique_heading_gives_the_rotated_loads(monopile, along_x, tmp_path):
    # The wind travels east. With +x towards 215°, that is 125° anticlockwise from +x.
    turned = replace(monopile, axisymmetric=False, x_bearing=215.0)
    channels = run_openfast(WESTERLY, turned, tmp_path).loads.channels
    for section in ("mudline", "tower_base"):
        for x, y in (("side_side", "fore_aft"), ("shear_x", "shear_y")):
            found = channels[f"{section}_{x}"] + 1j * channels[f"{section}_{y}"]
            found *= np.exp(-1j * np.radians(125))
            assert relative_error(found.real, along_x[f"{section}_{x}"]) < 0.01
            assert relative_error(found.imag, along_x[f"{section}_{y}"]) < 0.01


def test_waves_push_the_way_they_travel(monopile, tmp_path):
    # Under a northerly wind +x is south and +y east. Waves from 300° travel 60° from +x.
    case = replace(CALM, hs=3.0, tp=8.0, wave_direction=300.0)
    loads = run_openfast(case, replace(monopile, duration=10), tmp_path).loads
    rise = np.gradient(loads.channels["Wave1Elev"], loads.time)  # inertia follows this
    force = [
        loads.channels[f"mudline_shear_{axis}"] - loads.channels[f"tower_base_shear_{axis}"]
        for axis in "xy"
    ]
    along_x, along_y = (np.cov(each, rise)[0, 1] for each in force)
    assert np.degrees(np.arctan2(along_y, along_x)) == pytest.approx(60, abs=3)


def test_an_inclined_brace_carries_its_weight_in_its_own_frame(monopile, tmp_path):
    # A weightless brace from (0, 0, 10) to (3, 4, 14), with 10 t at its free end.
    settings = with_subdyn_edited(
        replace(monopile, axisymmetric=False, duration=1, channels=("member19_node1",)),
        tmp_path / "deck",
        (r"19( +NJoints.*\n.*\n.*\n)", r"20\g<1>20 3 4 14 1 0 0 0 0\n"),
        (r"18( +NMembers.*\n.*\n.*\n)", r"19\g<1>19 17 20 10 10 1c 0\n"),
        (r"9( +NPropSets.*\n.*\n.*\n)", r"10\g<1>10 2e11 8e10 1 0.8 0.02\n"),
        (r"1( +NCmass.*\n.*\n.*\n)", r"2\g<1>20 1e4 0 0 0 0 0 0 0 0 0\n"),
    )
    channels = run_openfast(CALM, settings, tmp_path / "run").loads.channels
    arm, weight = np.array([3, 4, 4]), np.array([0, 0, -9.81e4])
    x, z = np.array([0.8, -0.6, 0]), arm / np.linalg.norm(arm)
    axes = np.array([x, np.cross(z, x), z])
    for names, expected in (
        (("shear_x", "shear_y", "axial"), axes @ weight),
        (("side_side", "fore_aft", "torsion"), axes @ np.cross(arm, weight)),
    ):
        found = [channels[f"member19_node1_{name}"].mean() for name in names]
        print(found, expected)
        np.testing.assert_allclose(found, expected, atol=0.005 * np.linalg.norm(expected))


def test_the_mudline_on_a_buried_member_that_points_down(monopile, tmp_path):
    shallower = MONOPILE | {"OpenFAST": COUPLING | {"WtrDpth": 24.999}}
    settings = with_subdyn_edited(
        replace(monopile, overrides=shallower, duration=4, channels=("member2_node2",)),
        tmp_path / "deck",
        (r"^\s*4\s+4\s+5\s+2\s+2\s+1c", "4 5 4 2 2 1c"),
    )
    channels = run_openfast(replace(WESTERLY, hs=0), settings, tmp_path / "run").loads.channels
    for component in ("fore_aft", "side_side", "torsion", "shear_x", "shear_y"):
        found, just_below = (channels[f"{s}_{component}"] for s in ("mudline", "member2_node2"))
        assert relative_error(found, just_below) < 0.02
    axial = channels["member2_node2_axial"]
    np.testing.assert_allclose(channels["mudline_axial"], axial, atol=0.05 * abs(axial).max())


def test_idling_in_a_storm_keeps_the_blades_feathered(monopile, tmp_path):
    storm = Case(30.0, 3.5, 45.0, 7.0, 12.0, 45.0, True, 3)
    channels = run_openfast(storm, replace(monopile, duration=30), tmp_path).loads.channels
    for blade in (1, 2, 3):
        np.testing.assert_allclose(channels[f"BldPitch{blade}"], 90, atol=1e-3)
    assert abs(channels["RotSpeed"]).max() < 2 and not channels["GenPwr"].any()


def test_an_idling_turbine_in_a_calm_stands_still(monopile, tmp_path):
    # At an oblique heading the rotor's weight bends the tower about both axes.
    settings = replace(monopile, axisymmetric=False, x_bearing=215.0, transient=120, duration=17)
    result = run_openfast(replace(CALM, wind_direction=270.0), settings, tmp_path)
    channels, details = result.loads.channels, result.details
    moments = np.array([channels["mudline_fore_aft"], channels["mudline_side_side"]])
    swing = np.linalg.norm(moments.std(axis=1))
    print(f"standard deviation {swing:.3g} N m", details)
    assert swing < 3e6  # released upright, it is 8e7 N m
    assert np.linalg.norm(moments.mean(axis=1)) == pytest.approx(7.6e7, rel=0.05)
    lean = complex(details["initial_TTDspFA"], details["initial_TTDspSS"])
    assert lean == pytest.approx(-0.4 * np.exp(1j * np.radians(125)), abs=0.02)


def test_half_the_time_step_meets_the_same_wind_and_waves(monopile, along_x, tmp_path):
    result = run_openfast(WESTERLY, replace(monopile, duration=3), tmp_path, time_step_halvings=1)
    assert result.details["time_step"] == 0.025
    for name in ("Wind1VelX", "Wave1Elev"):
        np.testing.assert_allclose(result.loads.channels[name], along_x[name][:31], atol=1e-4)


def test_non_convergence_fails_though_openfast_exits_with_0(monopile, tmp_path):
    hasty = MONOPILE | {"OpenFAST": COUPLING | {"ModCoupling": 3, "DT": 0.005, "ConvTol": 1e-14}}
    with pytest.raises(RunFailed, match="finished, but the solver failed to converge"):
        run_openfast(WESTERLY, replace(monopile, overrides=hasty, duration=0.1), tmp_path)


def test_a_controller_that_cannot_be_loaded_is_the_users_to_mend(monopile, tmp_path):
    with pytest.raises(InputError, match="cannot load the controller"):
        run_openfast(WESTERLY, replace(monopile, controller=monopile.deck), tmp_path)


@pytest.mark.parametrize(("wind_from", "upwind_line"), [(270, 1), (30, 2)])
def test_the_floater_drifts_downwind(monopile, decks, tmp_path, wind_from, upwind_line):
    # With +x east, the anchors of lines 1, 2 and 3 lie at 270°, 30° and 150°.
    floater = replace(
        monopile,
        deck=obtain_deck("iea-15-umaine", decks),
        overrides=FLOATER,
        axisymmetric=False,
        x_bearing=90.0,
        channels=(),
        duration=25,
    )
    case = replace(WESTERLY, wind_direction=wind_from, hs=1.0, wave_direction=wind_from + 20)
    channels = run_openfast(case, floater, tmp_path).loads.channels
    drift = np.degrees(np.arctan2(channels["PtfmSurge"][-1], channels["PtfmSway"][-1]))
    assert (drift - wind_from) % 360 == pytest.approx(180, abs=15)
    tensions = [channels[f"FairTen{line}"][-1] for line in (1, 2, 3)]
    assert np.argmax(tensions) + 1 == upwind_line and 1e6 < min(tensions) < max(tensions) < 6e6


@pytest.mark.skipif("WINDFATIGUE_IMAGE" not in os.environ, reason="needs WINDFATIGUE_IMAGE")
def test_an_image_gives_the_same_loads(monopile, along_x, tmp_path):
    solvers = Solvers(Path(os.environ["WINDFATIGUE_IMAGE"]), "openfast", "turbsim")
    settings = replace(monopile, solvers=solvers, duration=3)
    loads = run_openfast(WESTERLY, settings, tmp_path / "a, b: c").loads
    expected = along_x["mudline_fore_aft"][:31]
    assert relative_error(loads.channels["mudline_fore_aft"], expected) < 1e-3


@pytest.mark.skipif(
    "WINDFATIGUE_LONG_TESTS" not in os.environ, reason="needs WINDFATIGUE_LONG_TESTS"
)
def test_a_reference_run_is_reproduced(monopile, shared_data, tmp_path, monkeypatch):
    with (shared_data / "openfast-reference/cases.csv").open() as file:
        row = next(csv.DictReader(file))
    grid = WindGrid(15, 15, 290, 290, 0.1)
    start = InitialState(float(row["initial_pitch"]), float(row["initial_rpm"]), "reference")
    monkeypatch.setattr(case_setup, "steady_state", lambda *_: start)
    result = run_openfast(
        Case(*(float(row[name]) for name in SITE_VARIABLES), idling=False, seed=0),
        replace(monopile, duration=600, transient=120, wind_grid=grid, overrides=MONOPILE),
        tmp_path,
        seeds=(int(row["wind_seed"]), int(row["wave_seed"])),
    )
    print(result.details)
    with netCDF4.Dataset(shared_data / "openfast-reference/loads.nc") as reference:
        for section, to_si in (("mudline", 1), ("tower_base", 1e3)):
            for name in (f"{section}_fore_aft", f"{section}_side_side"):
                expected = to_si * np.asarray(reference[name][0, 1200:])
                found = result.loads.channels[name][:6000]
                print(name, found.std(), expected.std())
                assert relative_error(found, expected) < 0.01
