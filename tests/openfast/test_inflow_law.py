"""The twin's own wind and waves against TurbSim's and SeaState's.

Both generators make fixed amplitudes times phasors. Dividing a field by the standard's amplitudes
and coherence must leave those phasors, which pins down the whole law and not only its moments.
"""

import shutil
import subprocess
from dataclasses import replace

import netCDF4
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from openfast.test_real_solvers import COUPLING
from windfatigue.errors import InputError
from windfatigue.simulators.openfast import Solvers, WindGrid, run_openfast
from windfatigue.simulators.openfast.describe import prepare_deck
from windfatigue.simulators.openfast.example_decks import obtain_deck
from windfatigue.simulators.openfast.inflow_law import inflow_laws
from windfatigue.simulators.openfast.wind import turbsim_input
from windfatigue.simulators.twin.generators import (
    WaveLaw,
    WindLaw,
    between_steps,
    draw_elevation,
    draw_inflow,
    draw_turbulence,
    period_samples,
)
from windfatigue.simulators.twin.inflow import packed, read_turbulence, unpacked

needs_solvers = pytest.mark.skipif(
    not (shutil.which("openfast") and shutil.which("turbsim")),
    reason="needs openfast and turbsim on PATH",
)
SPEED, STD = 13.0, 1.9


def phasors(field, hub_height):
    """(3, lines, points), by IEC 61400-1, Annex B."""
    scale = 0.7 * min(hub_height, 60)
    y, z = (axis.ravel() for axis in np.meshgrid(field.lateral, field.heights))
    distance = np.hypot(y[:, None] - y, z[:, None] - z)
    found = field.spectrum.reshape(3, -1, len(y)).astype(complex)
    for line in range(found.shape[1]):
        f = (line + 1) / field.period
        for part, (share, length) in enumerate([(1, 8.1), (0.8, 2.7), (0.5, 0.66)]):
            time = length * scale / SPEED
            density = 4 * (share * STD) ** 2 * time / (1 + 6 * f * time) ** (5 / 3)
            found[part, line] /= np.sqrt(2 * density / field.period)
        coherence = np.exp(-12 * distance * np.hypot(f / SPEED, 0.12 / (8.1 * scale)))
        found[0, line] = linalg.solve(linalg.cholesky(coherence, lower=True), found[0, line])
    return found


def assert_unit_phasors(found, tolerance):
    assert np.abs(np.abs(found) - 1).max() < tolerance
    assert stats.kstest(np.angle(found).ravel(), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-3
    for axis in range(3):  # and independent of their neighbours
        assert abs(np.mean(found * np.roll(found, 1, axis).conj())) < 4 / np.sqrt(found.size)


@pytest.mark.parametrize("points", [(5, 7), (6, 5)])
def test_own_wind_is_unit_phasors_under_the_standards_spectra_and_coherence(points):
    law = WindLaw(*points, 200.0, 180.0, 110.0, 0.2, 187.0, scaled=False)
    field = draw_turbulence(law, SPEED, STD, 1)
    assert_unit_phasors(phasors(field, 110), 0.003)


def test_scaled_wind_has_the_exact_deviation_at_the_hub():
    law = WindLaw(5, 5, 200.0, 180.0, 110.0, 0.5, 200.0, scaled=True)  # every line is kept
    hub = draw_turbulence(law, SPEED, STD, 1).spectrum[:, :, 2, 2]
    deviations = np.sqrt(np.sum(np.abs(hub) ** 2, axis=1) / 2)
    assert deviations == pytest.approx(STD * np.array([1, 0.8, 0.5]), rel=1e-5)


@needs_solvers
@pytest.mark.parametrize(("points", "scaling"), [((5, 7), 0), ((6, 5), 0), ((5, 5), 1)])
def test_turbsims_wind_has_the_same_law(toy, tmp_path, points, scaling):
    settings = replace(
        toy,
        duration=185.0,  # which TurbSim rounds up
        wind_grid=WindGrid(*points, None, None, 0.1),
        overrides={"TurbSim": {"ScaleIEC": scaling}},
    )
    deck, _, _ = prepare_deck(settings, 0)
    (tmp_path / "wind.inp").write_bytes(turbsim_input(deck, settings, SPEED, STD, 7).content())
    subprocess.run(["turbsim", "wind.inp"], cwd=tmp_path, check=True, capture_output=True)
    real, (law, _) = read_turbulence(tmp_path / "wind.bts"), inflow_laws(deck, settings)
    own = draw_turbulence(law, SPEED, STD, 7)

    assert real.spectrum.shape == own.spectrum.shape
    assert real.period == pytest.approx(own.period)
    assert real.lateral == pytest.approx(own.lateral, abs=2e-3)
    assert real.heights == pytest.approx(own.heights, abs=2e-3)
    assert np.linalg.norm(real.spectrum - own.spectrum) < 0.01 * np.linalg.norm(real.spectrum)
    found = phasors(real, law.hub_height)
    if scaling:
        hub_power = [np.sum(np.abs(f.spectrum[:, :, 2, 2]) ** 2, axis=1) for f in (real, own)]
        assert hub_power[0] == pytest.approx(hub_power[1], rel=0.01)
        found /= np.abs(found).mean(axis=(1, 2), keepdims=True)
    assert_unit_phasors(found, 0.003)


def line_power(elevation):
    return np.abs(np.fft.rfft(elevation)) ** 2


def test_seastates_waves_have_the_same_law(shared_data):
    """The power of each line, over that of a sea with fixed amplitudes, is exponential."""
    folder = shared_data / "openfast-reference"
    law = WaveLaw(0.2, 720.0, 0.15708, 3.2, None, True, 0.1, 7200)
    ratios = {"real": [], "own": []}
    with netCDF4.Dataset(folder / "loads.nc") as file:
        seas = np.asarray(file["wave_elevation"][:], float)
    for real, case in zip(seas, pd.read_csv(folder / "cases.csv").itertuples(), strict=True):
        fixed = draw_elevation(
            replace(law, random_amplitudes=False), case.hs, case.tp, case.wave_seed
        )
        assert (
            np.std(between_steps(real[::2], 0.2, 0.1 * np.arange(7200)) - real) < 1e-3 * real.std()
        )
        mean = line_power(fixed)
        lines = mean > 1e-4 * mean.max()
        assert line_power(real)[~lines].sum() < 2e-3 * mean.sum()
        ratios["real"].append(line_power(real)[lines] / mean[lines])
        own = draw_elevation(law, case.hs, case.tp, case.wave_seed)
        assert np.std(own - real) < 2e-3 * real.std()  # the very same sea
        ratios["own"].append(line_power(own)[lines] / mean[lines])
    for found in map(np.concatenate, ratios.values()):
        assert found.mean() == pytest.approx(1, abs=3 / np.sqrt(len(found)))
        assert stats.kstest(found, "expon").pvalue > 1e-3


@needs_solvers
def test_a_real_run_keeps_a_sea_with_the_twins_amplitudes(toy, case, tmp_path):
    sea = {"WaveNDAmp": False, "WavePkShp": 2.2, "WaveDT": 0.25}
    settings = replace(
        toy,
        deck=obtain_deck("iea-15-monopile", tmp_path),
        solvers=Solvers(None, "openfast", "turbsim"),
        duration=118.0,
        overrides={
            "OpenFAST": COUPLING,
            "ElastoDyn": {"BldNodes": 14, "YawDOF": False},
            "HydroDyn": {"MDivSize": 5},
            "SeaState": sea,
        },
        keeps_inflow=True,
    )
    real = run_openfast(case, settings, tmp_path).inflow
    own = draw_inflow(case, *inflow_laws(prepare_deck(settings, 0)[0], settings))
    assert real.turbulence.spectrum.shape == own.turbulence.spectrum.shape
    assert real.step == own.step
    assert np.std(real.elevation - own.elevation) < 2e-3 * real.elevation.std()
    gap = real.turbulence.spectrum - own.turbulence.spectrum
    assert np.linalg.norm(gap) < 0.01 * np.linalg.norm(real.turbulence.spectrum)
    expected = line_power(own.elevation)
    assert line_power(real.elevation) == pytest.approx(expected, abs=1e-3 * expected.max())


@given(st.integers(2, 40_000))
def test_periods_are_rounded_up_to_small_primes(steps):
    def is_smooth(number):
        for prime in (2, 3, 5, 7, 11, 13, 17, 19, 23):
            while number % prime == 0:
                number //= prime
        return number == 1

    expected = next(n for n in range(steps, 2 * steps + 2) if n % 2 == 0 and is_smooth(n))
    assert period_samples(0.25 * steps, 0.25) == expected


def test_storing_a_field_in_bytes_keeps_its_variance():
    law = WindLaw(9, 9, 200.0, 180.0, 110.0, 0.2, 200.0, scaled=False)
    spectrum = draw_turbulence(law, SPEED, STD, 2).spectrum
    gap = unpacked(*packed(spectrum)) - spectrum
    assert np.sum(np.abs(gap) ** 2) < 1e-4 * np.sum(np.abs(spectrum) ** 2)


@pytest.mark.parametrize(
    "overrides",
    [
        {"TurbSim": {"TurbModel": "IECVKM"}},
        {"TurbSim": {"ScaleIEC": 2}},
        {"SeaState": {"WaveDirMod": 1}},
        {"SeaState": {"WvSumQTF": True}},
    ],
)
def test_a_law_that_the_twin_cannot_draw_is_named(toy, overrides):
    settings = replace(toy, overrides=overrides)
    (key,) = next(iter(overrides.values()))
    with pytest.raises(InputError, match=key):
        inflow_laws(prepare_deck(settings, 0)[0], settings)
