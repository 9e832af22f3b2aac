import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.signal import welch

from windfatigue.errors import InputError
from windfatigue.simulators.run import SECTION_COMPONENTS, RunFailed

ROUGH = {"wind_speed": 14.0, "wind_std": 2.0, "hs": 3.0, "wave_direction": 300.0}


def test_a_seed_fixes_every_bit(run):
    first, again, other = (run(seed=seed, **ROUGH) for seed in (1, 1, 2))
    for name, series in first.items():
        assert series.shape == (6000,)
        assert np.array_equal(series, again[name])
        assert not np.array_equal(series, other[name])


def test_only_the_misalignment_matters(run):
    turned = run(**ROUGH | {"wind_direction": 100.0, "wave_direction": 40.0})
    assert np.array_equal(turned["mudline_side_side"], run(**ROUGH)["mudline_side_side"])


def test_dead_weight(run):
    channels = run(idling=True)
    assert channels["mudline_axial"] == pytest.approx(-23.8e6, rel=0.01)
    # 68.6 MN m from the overhang, and more from the lean that it causes.
    assert channels["tower_base_fore_aft"] == pytest.approx(-75e6, rel=0.02)


def test_thrust_and_torque_have_the_contracts_signs(run):
    mean = {name: series.mean() for name, series in run(wind_speed=11.0).items()}
    assert mean["mudline_shear_x"] == pytest.approx(2.0e6, rel=0.1)
    assert mean["mudline_fore_aft"] > 2.5e8
    assert mean["mudline_side_side"] > 19.7e6  # the rotor turns about +x
    assert mean["rotor_speed"] == pytest.approx(7.56, abs=0.01)


def test_waves_that_travel_along_y_push_along_y(run):
    # The wind blows to the south, so +y is east.
    channels = run(hs=2.0, tp=20.0, wave_direction=270.0, idling=True)
    rising = np.gradient(channels["wave_elevation"])
    assert np.corrcoef(rising, channels["mudline_shear_y"])[0, 1] > 0.6
    assert np.corrcoef(channels["mudline_shear_y"], channels["mudline_side_side"])[0, 1] < -0.5
    assert channels["mudline_fore_aft"].std() < 0.02 * channels["mudline_side_side"].std()


def test_blade_passing_shows_at_3p_6p_and_9p(run):
    moment = run(duration=2400.0, wind_speed=16.0, wind_std=2.0)["mudline_torsion"]
    frequency, spectrum = welch(moment, 10.0, nperseg=600)
    for order in (3, 6, 9):
        peak, trough = np.interp(np.array([order, order - 1.5]) * 0.126, frequency, spectrum)
        assert peak > 1.3 * trough


@settings(max_examples=40)
@given(
    wind_speed=st.floats(0, 45),
    wind_std=st.floats(0, 6),
    hs=st.floats(0, 14),
    tp=st.floats(1.5, 25),
    wave_direction=st.floats(0, 360),
    idling=st.booleans(),
    seed=st.integers(0, 2**31 - 1),
)
@example(wind_speed=0.0, wind_std=6.0, hs=0.0, tp=1.5, wave_direction=0.0, idling=False, seed=0)
@example(wind_speed=45.0, wind_std=6.0, hs=14.0, tp=25.0, wave_direction=0.0, idling=False, seed=0)
@example(wind_speed=45.0, wind_std=6.0, hs=14.0, tp=1.5, wave_direction=90.0, idling=True, seed=0)
def test_loads_are_sane_over_the_range_of_sites(run, **case):
    channels = run(**case)
    assert {f"mudline_{part}" for part in SECTION_COMPONENTS} < set(channels)
    # Seas of 14 m that peak at the tower's period cannot exist, but they must not blow up.
    limit = 1e9 + 4e8 * case["hs"]
    assert np.hypot(channels["mudline_fore_aft"], channels["mudline_side_side"]).max() < limit
    assert np.all(channels["mudline_axial"] < 0)
    assert np.abs(channels["rotor_speed"]).max() < (1.5 if case["idling"] else 13)
    assert np.all((channels["pitch"] >= 0) & (channels["pitch"] <= 90))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("change", [{"hs": 1e30}, {"wind_std": 1e4}, {"wind_speed": 1e4}])
def test_a_run_that_blows_up_fails(run, change):
    with pytest.raises(RunFailed):
        run(**ROUGH | change)


@pytest.mark.parametrize("duration", [0.1, 61.3, 1000.0])
def test_any_duration(run, duration):
    assert {len(s) for s in run(duration, **ROUGH).values()} == {round(10 * duration)}


@pytest.mark.parametrize("duration", [0.0, -1.0, np.nan])
def test_bad_duration(run, duration):
    with pytest.raises(InputError, match="duration"):
        run(duration)
