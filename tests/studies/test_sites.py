"""Records, site models and further sites in a study."""

import gzip
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from studies.running import TOY, calls, changed, run_steps, sample_mean, write_records
from studies.toy_solver import expected_damage
from windfatigue import InputError
from windfatigue.cli import main
from windfatigue.metocean.variability import year_to_year_error


def test_year_to_year_error_is_the_standard_error_of_the_yearly_means():
    times = np.datetime64("2020-01-01") + np.arange(0, 4 * 8766, 6) * np.timedelta64(1, "h")
    yearly = np.array([1.0, 3, 2, 6])
    values = np.repeat(yearly, len(times) // 4)[:, None]
    assert year_to_year_error(times, np.ones(len(times)), values) == pytest.approx(
        yearly.std(ddof=1) / 2
    )
    assert np.isnan(year_to_year_error(times[:1800], np.ones(1800), values[:1800]))


def test_records_with_an_extra_column(here):
    density = np.random.default_rng(1).uniform(0.9, 1.1, 900) * np.repeat([0.6, 1, 1.4], 300)
    site = write_records("site.csv", rho=density) | {"columns": {"air_density": "rho"}}
    result = run_steps(changed(TOY, site=site | {"measurement_height": 10}))
    sample, table = xr.load_dataset("results/toy/sample.nc"), pd.read_csv("site.csv")
    assert sample.weight @ sample.wind_speed == pytest.approx(table.iloc[:, 1].mean() * 15**0.11)
    assert xr.load_dataset("results/toy/site.nc").rows_dropped_missing == 0
    assert {round(case["air_density"], 9) for case in calls()} <= set(density.round(9))
    assert abs(result.damage[0] - sample_mean(expected_damage)) < 4 * result.damage_std[0]

    years = sample.to_dataframe().assign(idling=lambda s: ~s.wind_speed.between(3, 25))
    yearly = years.apply(expected_damage, axis=1).groupby(years.time.dt.year).mean()
    expected = yearly.sem() / yearly.mean()
    assert result.damage_std_record_length[0] / result.damage[0] == pytest.approx(
        expected, rel=0.25
    )
    assert (result.site_fit_shift == 0).all()


def test_a_fit_that_moves_the_damage_says_by_how_much(here, capsys):
    """Two wind sectors, with damage in one of them, are more than one von Mises law can hold."""
    directions = np.random.default_rng(1).normal(0, 15, 900) + np.tile([90, 270], 450)
    site = write_records("site.csv", wind_direction=directions % 360)
    run_steps(changed(TOY, estimator={"max_runs": 20}))  # only to lay the solver there
    solver = Path("toy_solver.py")
    solver.write_text(
        solver.read_text().replace(
            "1e-8 *", "1e-8 * (0.2 + math.sin(math.radians(case['wind_direction'])) ** 2) *"
        )
    )
    result = run_steps(changed(TOY, site=site | {"model": "parametric"}))

    def by_direction(case):
        return expected_damage(case) * (0.2 + np.sin(np.radians(case["wind_direction"])) ** 2)

    fitted = sample_mean(by_direction)
    run_steps(changed(TOY, site=site, estimator={"max_runs": 20}))
    assert fitted / sample_mean(by_direction) - 1 == pytest.approx(
        result.site_fit_shift.values[0], abs=0.08
    )
    assert result.site_fit_shift[0] < -0.25
    assert "The site model 'parametric' moves this damage by -" in capsys.readouterr().out


def test_the_height_of_recorded_wind_is_never_guessed(here):
    with pytest.raises(InputError, match=r"site\.measurement_height is required"):
        run_steps(changed(TOY, site=write_records("site.csv") | {"measurement_height": None}))


def test_a_station_is_downloaded_once(here):
    rows = [
        f"2017 01 {1 + n // 24:02d} {n % 24:02d} 50 {3 * n} {n % 13}.5 1.{n} 8.0 {2 * n}"
        for n in range(110)
    ]
    Path("served").mkdir()
    text = "\n".join(["#YY MM DD hh mm WDIR WSPD WVHT DPD MWD", *rows]) + "\n"
    Path("served/44014h2017.txt.gz").write_bytes(gzip.compress(text.encode()))
    handler = partial(SimpleHTTPRequestHandler, directory=here / "served")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        buoy = {"station": 44014, "years": [2017], "url": f"http://127.0.0.1:{server.server_port}"}
        site = {"preset": None, "ndbc": buoy, "measurement_height": 5}
        run_steps(changed(TOY, site=site, estimator={"max_runs": 20}))
        server.shutdown()
    run_steps(changed(TOY, site=site, estimator={"max_runs": 20}, seed=1))
    assert xr.load_dataset("results/toy/site.nc").rows_kept == 110


def test_a_second_site_needs_few_new_runs_and_a_harsher_one_more(here):
    first = changed(
        TOY, site=write_records("a.csv"), estimator={"target_cov": 0.02, "batch_size": None}
    )
    runs = int(run_steps(first).n_runs)
    new_runs = []
    for name, scale in (("similar", 9.3), ("harsher", 16.0)):
        before = len(calls())
        site = write_records(f"{name}.csv", seed=1, scale=scale)
        result = run_steps(changed(first, name=name, reuse="toy", site=site))
        new_runs.append(len(calls()) - before)
        assert (result.converged, result.n_reused, result.n_runs) == (1, runs, runs + new_runs[-1])
        assert abs(result.damage[0] - sample_mean(expected_damage, name)) < 3 * result.damage_std[0]
        assert ("represent this site poorly" in result.site_warnings) == (name == "harsher")
    assert new_runs[0] < runs / 2
    assert new_runs[1] > new_runs[0]

    with pytest.raises(InputError, match=r"differs from this study in simulator \(duration\)"):
        run_steps(changed(first, name="longer", reuse="toy", simulator={"duration": 3600}))


def test_a_farm_is_ranked_clustered_and_assessed(here):
    run_steps(changed(TOY, site=write_records("ambient.csv")))
    for name, scale in (("T1", 9.0), ("T2", 7.0), ("T3", 7.1)):
        write_records(f"{name}.csv", scale=scale)
    main(["farm", "--configfile", "study.yaml", "--clusters", "2", "T1.csv", "T2.csv", "T3.csv"])
    farm = xr.load_dataset("results/toy/farm.nc")
    assert farm.mmd[0] < farm.mmd[2] < farm.mmd[1]
    assert farm.assessed_at[0] == "T1" and farm.assessed_at[1] == farm.assessed_at[2]
    for turbine in (0, 1):
        expected = sample_mean(expected_damage, f"toy-{farm.assessed_at.values[turbine]}")
        assert abs(farm.damage[turbine, 0] - expected) < 3 * farm.damage_std[turbine, 0]
