import numpy as np
import pandas as pd
import pytest

from readers.site_files import (
    DIRECTION,
    HS,
    SPEED,
    STEP,
    TIME,
    TP,
    WAVE_DIRECTION,
    WAVES,
    WIND,
    assert_truth,
    changed,
    table,
    warnings,
)
from windfatigue.metocean.models import MODEL_NAMES, fit_model
from windfatigue.metocean.sample import draw_sample

CALM_HS = changed(HS, [0, 1], 0.15)
FILLED = {"tp": changed(TP, [0, 1], 6.5), "wave_direction": changed(WAVE_DIRECTION, [0, 1], 40)}


def ndbc(waves_at, hours=4):
    """Wind every 10 minutes. `waves_at(hour, minute)` gives WVHT, DPD and MWD, or None."""
    rows = [
        f"2021 03 {14 + hour // 24} {hour % 24:02} {minute:02} 20 7.5 "
        f"{waves_at(hour, minute) or 'MM MM MM'}"
        for hour in range(hours)
        for minute in range(0, 60, 10)
    ]
    return "\n".join(["#YY MM DD hh mm WDIR WSPD WVHT DPD MWD", *reversed(rows)])


@pytest.mark.parametrize("mark", [np.nan, -999])
def test_calm_seas_keep_their_share(read, mark):
    sea = {
        "hs (m)": CALM_HS,
        "tp": changed(TP, [0, 1], mark),
        "mwd": changed(WAVE_DIRECTION, [0, 1], mark),
    }
    for records in (read(table(WIND | sea)), read(table(WIND), table(sea))):
        assert_truth(records, hs=CALM_HS, **FILLED)
        assert records.attrs["rows_calm"] == 2
        assert "2 calms" in records.attrs["notes"]


def test_a_flat_sea_is_a_calm_unless_in_a_gale(read):
    flat = changed(HS, [0, 11], 0)
    records = read(table(WIND | WAVES | {"hs (m)": flat, "tp (s)": changed(TP, [0, 11], 0)}))
    assert_truth(records, STEP[:-1], hs=flat, tp=changed(TP, 0, TP[1]))
    assert "kept as calms" in warnings(records)


def test_only_sound_calms_are_filled(read):
    sea = WAVES | {"hs (m)": changed(HS, 0, 0.1), "tp (s)": changed(TP, [0, 5], np.nan)}
    assert_truth(read(table(WIND | sea | {"hs_qc": changed(1, 0, 4)})), np.delete(STEP, [0, 5]))


def test_a_calm_wind_has_no_direction_or_intensity(read):
    speed = changed(SPEED, 0, 0)
    wind = {"ws": speed, "wd": changed(DIRECTION, [0, 5], "CALM"), "TI": changed(0.1, 0, np.nan)}
    assert_truth(
        read(table(wind | WAVES)),
        np.delete(STEP, 5),
        wind_speed=speed,
        wind_std=changed(speed / 10, 0, 0.7),
        wind_direction=changed(DIRECTION, 0, 25),
    )


def test_a_calm_bin_of_a_scatter_table(read):
    records = read("ws,wd,hs,tp,mwd,count\n2,10,0.1,,,30\n9,20,2,8,30,70\n")
    assert records.to_dataframe().values.tolist()[0] == [2, 10, 0.1, 8, 30, 0.3]


def test_a_calm_on_two_rows_counts_once(read):
    def waves_at(hour, minute):
        return {40: "1 MM 30", 50: "1 7 30"}.get(minute) if hour else "0.2 MM MM" * (minute >= 40)

    records = read(ndbc(waves_at))
    assert (records.hs.values.tolist(), warnings(records)) == ([0.2, 1, 1, 1], "")


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_every_site_model_takes_calms(read, model):
    random = np.random.default_rng(1)
    speed, hs = 9 * random.weibull(2, 600), 0.3 + random.gamma(2, 0.7, 600)
    columns = {"ws": speed, "wd": random.uniform(0, 360, 600), "TI": random.uniform(8, 14, 600)}
    columns |= {"hs": hs, "tp": 4 + 2 * hs, "mwd": random.uniform(0, 360, 600)}
    hs[:120], speed[90:150] = np.resize([0, 0.1, 0.2], 120), 0
    speed[:120] = speed[:120].clip(max=10)
    for name, rows in (("tp", hs < 0.3), ("mwd", hs < 0.3), ("wd", speed == 0), ("TI", speed == 0)):
        columns[name][rows] = np.nan
    records = read(table(columns, stamps=pd.date_range("2021", periods=600, freq="h")))
    assert records.sizes == {"time": 600}
    sample = draw_sample(fit_model(model, records), 1024, 1)
    assert all(np.isfinite(sample[name]).all() and sample[name].min() >= 0 for name in records)
    assert sample.tp.min() > 0.5
    assert np.average(sample.hs, weights=sample.get("weight")) == pytest.approx(hs.mean(), rel=0.03)


def test_a_report_on_two_rows(read):
    records = read(ndbc(lambda hour, at: {10: "1.5 7 MM", 20: f"1.5 MM {30 + 5 * hour}"}.get(at)))
    assert records.wave_direction.values.tolist() == [30, 35, 40, 45]
    assert (records.attrs["rows_merged"], warnings(records)) == (4, "")


def test_rows_between_wave_records_are_no_loss(read):
    records = read(ndbc(lambda hour, minute: "1 7 30" * (minute == 40)))
    assert (records.sizes["time"], warnings(records)) == (4, "")
    often = pd.date_range(TIME[0], TIME[-1], freq="10min")
    wind = table({"ws (m/s)": 7, "wd": 20}, stamps=often)
    assert not warnings(read(wind, table(WAVES)))
    assert "unmatched" in warnings(read(wind, "\n".join(table(WAVES).splitlines()[:3])))


@pytest.mark.parametrize("lost", [None, "1 MM MM"])
def test_lost_wave_records_are_still_warned_of(read, lost):
    text = ndbc(lambda hour, at: at == 40 and (lost if 10 <= hour < 30 else "1 7 30"), hours=40)
    assert "20 of 40 rows (50 %) were dropped as missing" in warnings(read(text))
