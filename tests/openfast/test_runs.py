"""Whole runs against fake solvers: what is written, what comes back, and each way to fail."""

import errno
import math
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from openfast.toy_deck import edit
from windfatigue.errors import InputError
from windfatigue.simulators import process
from windfatigue.simulators.openfast import Solvers, run_openfast, solver_versions
from windfatigue.simulators.openfast.channels import request_channels
from windfatigue.simulators.openfast.deck import read_deck
from windfatigue.simulators.openfast.initial_state import steady_state
from windfatigue.simulators.run import RunFailed, solver_seeds


class Run:
    """A run, with the values in the files that the solvers were given."""

    def __init__(self, case, settings, scratch, **options):
        self.output = run_openfast(case, settings, scratch, **options)
        self.channels = self.output.loads.channels
        (self.folder,) = scratch.iterdir()

    def text(self, file):
        return next(self.folder.glob(f"*{file}*")).read_text()

    def values(self, file, *keys):
        text = self.text(file)
        found = (re.search(rf"^(\S+)[ !]+{re.escape(key)}\s", text, re.M)[1] for key in keys)
        return [float(value) if re.match(r"[-\d]", value) else value.strip('"') for value in found]


@pytest.fixture
def scratch(tmp_path):
    return tmp_path / "scratch"


def test_loads_come_in_si_units_with_the_agreed_signs_and_no_transient(case, toy, scratch):
    before = {path: path.read_bytes() for path in toy.deck.parents[1].rglob("*.*")}
    run = Run(case, toy, scratch)
    loads = run.output.loads
    np.testing.assert_allclose(loads.time, np.arange(41) / 10, atol=1e-9)
    np.testing.assert_allclose(run.channels["Azimuth"], loads.time + 2)  # the solver's clock
    expected = {
        "tower_base_fore_aft": (5e3, "N m"),
        "tower_base_side_side": (2e3, "N m"),
        "tower_base_axial": (-3e3, "N"),
        "mudline_fore_aft": (7e3, "N m"),
        "mudline_axial": (-4e3, "N"),
        "ReactMYss": (-7e3, "N m"),  # listed in the deck as -ReactMYss
    }
    assert {name: (run.channels[name][0], loads.units[name]) for name in expected} == expected
    assert "RotSpeed" in run.channels and not {"rotspeed", "Spn7MLxb1"} & set(run.channels)
    assert "TurbSim terminated" in run.output.log and "OpenFAST terminated" in run.output.log
    assert not list(scratch.rglob("*.bts"))
    assert before == {path: path.read_bytes() for path in toy.deck.parents[1].rglob("*.*")}


def test_the_case_reaches_the_solvers(case, toy, scratch):
    run = Run(case, toy, scratch, seeds=(100, 200))
    wind = ("URef", "IECturbc", "RefHt", "HubHt", "PLExp", "UsableTime", "RandSeed1", "RandSeed2")
    assert run.values("wind.inp", *wind) == [16, 12.5, 90, 90, 0.12, "ALL", 100, "RANLUX"]
    assert run.values("wind.inp", "NumGrid_Y", "NumGrid_Z", "HFlowAng") == [5, 7, 0]
    sea = ("WaveMod", "WaveHs", "WaveTp", "WaveDir", "WaveSeed(1)", "WaveSeed(2)", "ConstWaveMod")
    assert run.values("sea", *sea) == [2, 2.5, 8, 30, 200, "RANLUX", 0]
    assert run.values("fst", "TMax", "TStart") == [6, 0]
    assert run.values("control.in", "LoggingLevel") == [0]
    assert min(run.values("servo", "TPitManS(3)", "TimGenOf")) > 6
    assert "TDx" not in run.text("structure")


def test_neither_wind_nor_sea_repeats_within_a_long_run(case, toy, scratch):
    run = Run(case, replace(toy, duration=150, transient=50), scratch)
    assert run.values("sea", "WaveTMax") == run.values("wind.inp", "AnalysisTime") == [200]


@pytest.mark.parametrize(
    ("x_bearing", "wind_from", "waves_from", "yaw", "wave_dir"),
    [(90, 270, 270, 0, 0), (90, 180, 0, 90, -90), (0, 240, 150, -60, 30), (0, 0, 360, 180, 180)],
)
def test_true_headings(case, toy, scratch, x_bearing, wind_from, waves_from, yaw, wave_dir):
    case = replace(case, wind_direction=wind_from, wave_direction=waves_from)
    run = Run(case, replace(toy, axisymmetric=False, x_bearing=x_bearing), scratch)
    found = run.values("structure", "NacYaw") + run.values("servo", "YawNeut")
    found += run.values("sea", "WaveDir") + run.values("inflow", "PropagationDir")
    assert all(-180 < angle <= 180 for angle in found)
    errors = (np.array(found) - [yaw, yaw, wave_dir, -yaw] + 180) % 360 - 180
    np.testing.assert_allclose(errors, 0, atol=2e-3)


@pytest.mark.parametrize("changes", [{"idling": True}, {"wind_speed": 26.0}, {"wind_speed": 2.0}])
def test_idling_feathers_the_neutral_pitch_too(case, toy, scratch, changes):
    run = Run(replace(case, **changes), toy, scratch)
    assert run.values("servo", "PitNeut(1)", "PitNeut(3)", "PCMode", "VSContrl") == [90, 90, 0, 0]
    assert run.values("servo", "TimGenOn")[0] > 6
    assert run.values("structure", "BlPitch(2)", "RotSpeed") == [90, 0]
    assert run.values("aero", "Wake_Mod", "UA_Mod") == [0, 0]


def test_a_calm_is_run_and_the_substitutes_recorded(case, toy, scratch):
    run = Run(replace(case, wind_speed=0, wind_std=0, hs=0, tp=0, idling=True), toy, scratch)
    written = run.values("wind.inp", "URef", "IECturbc") + run.values("sea", "WaveHs", "WaveTp")
    assert min(written) > 0
    assert run.output.details["substituted_wind_speed"] == written[0]
    assert run.output.details["substituted_hs"] == written[2]


@pytest.mark.parametrize("output_step", [0.1, "default"])
def test_halving_keeps_wind_waves_and_output_rate(case, toy, tmp_path, output_step):
    toy = replace(toy, overrides={"OpenFAST": {"DT_Out": output_step}})
    whole = Run(case, toy, tmp_path / "a")
    quarter = Run(case, toy, tmp_path / "b", time_step_halvings=2)
    assert quarter.output.details["time_step"] == 0.00625 == quarter.values("fst", "DT")[0]
    assert quarter.values("structure", "DT") + quarter.values("hydro", "RdtnDT") == [
        1 / 320,
        1 / 160,
    ]
    for file in ("wind.inp", "sea", "servo"):
        assert quarter.text(file) == whole.text(file)
    np.testing.assert_array_equal(quarter.output.loads.time, whole.output.loads.time)


def test_seeds_are_positive_and_unrelated():
    seeds = [each for seed in (*range(500), 2**31 - 1) for each in solver_seeds(seed)]
    assert len(set(seeds)) == len(seeds) and min(seeds) > 0 and max(seeds) < 2**31


def test_steady_state_from_the_controller(toy):
    deck = read_deck(toy.deck, {})
    rpm = 30 / math.pi
    light, moderate, strong = (steady_state(deck, wind) for wind in (3, 8, 16))
    assert (light.pitch, light.rotor_speed) == pytest.approx((2.865, 0.7 * rpm), abs=1e-3)
    assert (moderate.pitch, moderate.rotor_speed) == pytest.approx((0, rpm), abs=1e-3)
    needed = 5e6 / (0.5 * 1.225 * math.pi * 60**2 * 16**3)
    expected = ((0.45 - needed) / 0.015, 1.2 * rpm)
    assert (strong.pitch, strong.rotor_speed) == pytest.approx(expected, abs=1e-3)


def test_steady_state_with_an_unknown_controller_or_none(toy):
    toy.deck.with_name("control.in").write_text("constant 1 5000\n")
    state = steady_state(read_deck(toy.deck, {}), 18)
    assert state.source == "generic curve" and 13 < state.pitch < 16 and state.rotor_speed == 12
    state = steady_state(read_deck(toy.deck, {"OpenFAST": {"CompServo": 0}}), 18)
    assert (state.pitch, state.rotor_speed) == (1, 12)


def test_members_are_found_by_their_place_in_the_output_list(case, toy, scratch):
    run = Run(case, replace(toy, channels=("member11_node3", "member13_node1_axial")), scratch)
    assert "13  2  3  1\n11  1  3\n" in run.text("pile")
    assert run.values("pile", "NMOutputs") == [2]
    assert run.channels["member11_node3_fore_aft"][0] == run.channels["M2N1MKye"][0]
    assert run.channels["member13_node1_side_side"][0] == run.channels["M1N2MKxe"][0]


def test_a_pile_that_goes_on_below_the_mudline_is_cut_at_the_mudline(toy):
    edit(toy.deck.with_name("pile.dat"), "1 0 0 -20", "1 0 0 -40")
    deck = read_deck(toy.deck, {})
    mudline = request_channels(deck, ()).sections["mudline"]
    assert mudline.sources["fore_aft"] == ("M2N1MKye", 1) and mudline.tube.diameter == 6.5
    assert deck["SubDyn"].rows("NMOutputs")[1] == ["11", "1", "2"]


def test_channels_come_back_as_they_were_spelt(case, toy, scratch):
    names = ("yawbrmyp", "fairten1", "Line1N10Ten", "Line1N10TenA")
    overrides = {"OpenFAST": {"CompMooring": 3}}
    run = Run(case, replace(toy, channels=names, overrides=overrides, axisymmetric=False), scratch)
    assert {*names, "FairTen1"} <= set(run.channels)
    assert run.channels["Line1N10TenA"][0] == run.channels["Line1N10Ten"][0] + 1
    assert "FairTen2" not in run.channels  # on that line it is the anchor's tension


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("no_wind", "TurbSim exited with code 1.*Cholesky"),
        ("fatal", "OpenFAST exited with code 1.*Tower strike"),
        ("SIGSEGV", "crashed"),
        ("unconverged", "failed to converge.*step 40"),
        ("strike", "struck the tower"),
        ("tower", "small-angle"),
        ("silent", "did not terminate normally"),
        ("no_output", "no output"),
        ("truncated", "truncated"),
        ("short", "cut short"),
        ("nan", "TwrBsMyt is NaN"),
        ("huge", "implausible"),
        ("zeros", "zero throughout"),
        ("runaway", "ran away"),
    ],
)
def test_a_bad_run_fails_with_its_reason(case, toy, scratch, monkeypatch, fault, reason):
    monkeypatch.setenv("FAKE_FAULT", fault)
    with pytest.raises(RunFailed, match=reason) as failure:
        run_openfast(case, toy, scratch)
    assert "TurbSim" in failure.value.log
    assert not list(scratch.rglob("*.bts"))


@pytest.mark.parametrize(("idling", "pitch", "reason"), [(1, 0, "strayed"), (0, 90, "shut")])
def test_the_turbine_must_stay_in_its_state(case, toy, scratch, monkeypatch, idling, pitch, reason):
    monkeypatch.setenv("FAKE_PITCH", str(pitch))
    with pytest.raises(RunFailed, match=reason):
        run_openfast(replace(case, idling=idling), toy, scratch)


def test_a_far_bent_blade_is_recorded_as_a_warning(case, toy, scratch, monkeypatch):
    assert "warning" not in run_openfast(case, toy, scratch).details
    monkeypatch.setenv("FAKE_FAULT", "blade")
    assert "blade" in run_openfast(case, toy, scratch).details["warning"]


def test_time_out(case, toy, scratch, monkeypatch):
    monkeypatch.setenv("FAKE_FAULT", "hang")
    with pytest.raises(RunFailed, match="timed out"):
        run_openfast(case, replace(toy, timeout=0.5), scratch)
    assert not list(scratch.rglob("*.bts"))


def test_an_earlier_attempt_cannot_pass_for_this_one(case, toy, scratch, monkeypatch):
    run_openfast(case, toy, scratch)
    monkeypatch.setenv("FAKE_FAULT", "no_output")
    with pytest.raises(RunFailed, match="no output"):
        run_openfast(case, toy, scratch)


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("full_disk", OSError),
        ("SIGTERM", process.RunInterrupted),
        ("SIGKILL", process.RunInterrupted),
        ("no_controller", InputError),
        ("invalid", InputError),
    ],
)
def test_other_faults_are_not_failed_cases(case, toy, scratch, monkeypatch, fault, error):
    monkeypatch.setenv("FAKE_FAULT", fault)
    with pytest.raises(error):
        run_openfast(case, replace(toy, channels=("PtfmSurge",)), scratch)


def test_a_file_cut_short_by_a_full_disk_is_not_a_failed_case(case, toy, scratch, monkeypatch):
    def full(_):
        assert list(scratch.rglob("*.bts")), "deleting the wind field first would hide the cause"
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setenv("FAKE_FAULT", "truncated")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="full"):
        run_openfast(case, toy, scratch)


@pytest.mark.parametrize(
    "solvers", [Solvers(None, "no-such-openfast", "sh"), Solvers(Path("gone.sif"), "a", "b")]
)
def test_a_missing_solver_or_image(case, toy, scratch, solvers):
    with pytest.raises(InputError, match=r"no-such-openfast|gone\.sif"):
        run_openfast(case, replace(toy, solvers=solvers), scratch)
    with pytest.raises(InputError):
        solver_versions(solvers)


def test_versions(fake_solvers, monkeypatch):
    assert solver_versions(fake_solvers) == {"openfast": "5.0.0 single", "turbsim": "5.0.0 single"}
    with pytest.raises(InputError, match="does not report"):
        solver_versions(replace(fake_solvers, openfast=fake_solvers.turbsim))
    monkeypatch.setenv("FAKE_VERSION", "4.1.2")
    with pytest.raises(InputError, match=r"4\.1\.2, but version 5"):
        solver_versions(fake_solvers)


def test_a_real_aborted_log_gives_the_solvers_own_error(shared_data):
    from windfatigue.simulators.openfast.checks import check_log

    log = (shared_data / "openfast-reference/tower-strike.log").read_text()
    with pytest.raises(RunFailed, match=r"Tower strike.*40\.7 of 720"):
        check_log("OpenFAST", process.Finished(1, log, 0))
