"""Files in the layouts of loggers, data servers and hindcasts, with made-up values."""

import numpy as np
import pandas as pd
import pytest

from readers.site_files import (
    CF,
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
    buoy,
    changed,
    table,
    warnings,
)
from windfatigue import InputError

STD = SPEED / 10
ZULU = TIME.strftime("%Y-%m-%dT%H:%M:%SZ")
METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"


def test_campbell(read):
    columns = {"RECORD": STEP, "WS_ms_S_WVT": SPEED, "WS_ms_Std": STD, "WS_ms_Max": 2 * SPEED}
    columns |= {"WindDir_D1_WVT": DIRECTION, "WindDir_SD1_WVT": 8.0, "BattV_Min": "NAN"}
    under = ['"TS","RN",' + '"meters/second",' * 3 + '"Deg","Deg","Volts"']
    under += ['"","","WVc","Std","Max","WVc","WVc","Min"']
    text = table(
        columns,
        '"TOA5","Mast","CR1000","1","Std.32","CPU:a.CR1","7","Ten"',
        "TIMESTAMP",
        under=under,
    )
    records = read(text + text, table(WAVES))
    assert_truth(records, wind_std=STD)
    assert "loggers often keep local time" in warnings(records)
    assert "logger" not in warnings(read(text, table(WAVES), time_zone="UTC"))


def test_nrg(read):
    sensors = "\n".join(
        f"Channel:\t{n}\nType:\tAnemometer\nDescription:\tWind speed\nHeight:\t80.00\n"
        "Effective Date:\t2021 03 01 00:00\nUnits:\tm/s\n"
        for n in range(90)
    )
    title = (
        f"Site Properties\nLatitude:\t54.0\nLongitude:\t6.5\nTime Zone:\tUTC-05:00\n{sensors}Data"
    )
    columns = {}
    for channel, factor in (
        ("Ch1_Anem_80.00m_N", 1),
        ("Ch2_Anem_80.00m_S", 2),
        ("Ch3_Anem_40.00m_N", 3),
    ):
        for statistic, values in (("Avg", SPEED), ("SD", STD), ("Max", 30), ("Gust", 29)):
            columns[f"{channel}_{statistic}_m/s"] = factor * values
    columns |= {"Ch13_Vane_78.00m_N_Avg_Deg": DIRECTION, "Ch13_Vane_78.00m_N_SD_Deg": 5}
    text = table(columns, title, "Timestamp", TIME - pd.Timedelta(hours=5), separator="\t")
    with pytest.raises(InputError, match=r"more than one column could be wind_speed: Ch1.*Ch2"):
        read(text, table(WAVES))
    records = read(text, table(WAVES), columns={"wind_speed": "Ch1_Anem_80.00m_N_Avg_m/s"})
    assert_truth(records, wind_std=STD)
    assert records.attrs["measurement_height"] == 80


@pytest.mark.parametrize(
    "columns",
    [
        {
            "Spd80mN [m/s]": SPEED,
            "Spd80mNStd [m/s]": STD,
            "Spd80mNMax": 30,
            "Dir78mS [°]": DIRECTION,
            "Dir78mSStd": 4,
        },
        {"Speed 80 m A [m/s]": SPEED, "Speed 80 m A TI": 0.1, "Direction 78 m [°]": DIRECTION},
        {"Speed 80 m [m/s]": SPEED, "Speed 80 m SD [m/s]": STD, "Direction 78 m [°]": DIRECTION},
    ],
    ids=range(3),
)
def test_windographer(read, columns):
    title = "Created 10-05-2021 14:36 by Windographer 4.1\n\nLatitude = N 0.0\nLongitude = E 0.0\n"
    records = read(table(columns, title, "Date/Time", separator="\t"), table(WAVES))
    assert_truth(records, wind_std=STD)
    assert (records.attrs["measurement_height"], warnings(records)) == (80, "")


def test_erddap(read):
    columns = {"station": "a1", "latitude": 54.0, "longitude": 6.5, "salinity": 35.0}
    units = ["UTC", "", "degrees_north", "degrees_east", "1e-3"]
    for values, name, unit in CF.values():
        columns |= {name: values, f"{name}_qc_agg": 1, f"{name}_qc_tests": 22212111 + STEP}
        units += [unit.replace("degree", "degrees_true"), "", ""]
    columns |= {
        "wind_speed_qc_agg": changed(1, 3, 4),
        "wind_speed_of_gust": 30,
        "wind_speed_of_gust_qc_agg": 4,
    }
    units += ["m s-1", ""]
    assert_truth(read(table(columns, stamps=ZULU, under=[",".join(units)])), np.delete(STEP, 3))
    labels = [
        f"{name} ({unit})" if unit else name for name, unit in zip(columns, units[1:], strict=True)
    ]
    in_one_line = table(dict(zip(labels, columns.values(), strict=True)), "", "time (UTC)", ZULU)
    assert_truth(read(in_one_line), np.delete(STEP, 3))


def test_wind_and_waves_on_rows_of_their_own(read):
    wind = pd.DataFrame({"time": TIME - pd.Timedelta(minutes=4), "depth": -4} | WIND)
    both = pd.concat([wind, pd.DataFrame({"time": TIME, "depth": 0} | WAVES)])
    records = read(both.to_csv(index=False))
    assert_truth(records)
    assert (records.attrs["rows_merged"], warnings(records)) == (12, "")


def test_copernicus_with_a_row_for_each_value(read):
    parts = [
        pd.DataFrame(
            {
                "variable": name,
                "platform_id": "a1",
                "time": ZULU,
                "longitude": 6.5,
                "latitude": 54.0,
            }
            | {"depth": -4.0 if name[0] == "W" else 0.0, "value": values}
            | {"value_qc": changed(1, 3, 4) if name == "VHM0" else 1}
        )
        for name, (values, _, _) in CF.items()
    ]
    records = read(pd.concat(parts).to_csv(index=False), location=(54, 6.5))
    assert_truth(records, np.delete(STEP, 3))
    assert records.attrs["measurement_height"] == 4


def test_copernicus_with_a_level_for_each_sensor(read):
    dataset = buoy().expand_dims(DEPTH=2, axis=1).copy(deep=True)
    for name in CF:
        level = int(name[0] != "W")
        dataset[name][:, 1 - level] = np.nan
        dataset[f"{name}_QC"] = dataset[name].notnull() * -8 + 9
    dataset["VHM0_QC"][3, 1] = 4
    dataset["VAVH"] = dataset["VHM0"].copy(data=0.9 * dataset["VHM0"].values)
    dataset["DEPH"] = (("time", "DEPTH"), [[-4.0, 0.0]] * 12, {"standard_name": "depth"})
    records = read(dataset)
    assert_truth(records, np.delete(STEP, 3))
    assert records.attrs["measurement_height"] == 4
    dataset["VHM0"][:, 0] = 1.0
    with pytest.raises(InputError, match="VHM0 also runs along DEPTH"):
        read(dataset)


def test_cdip(read):
    dataset = buoy().drop_vars(["WSPD", "WDIR"]).rename(VHM0="waveHs", VTPK="waveTp", VMDR="waveDp")
    dataset["waveDp"].attrs["units"] = "degreeT"
    dataset["waveMeanDirection"] = dataset["waveDp"].expand_dims(waveFrequency=3, axis=1)
    dataset["waveHs"].attrs["ancillary_variables"] = "waveFlagPrimary waveFlagSecondary"
    dataset["waveFlagPrimary"] = ("time", changed(1, 3, 4))
    dataset["waveFlagSecondary"] = ("time", STEP)
    assert_truth(read(dataset.rename(time="waveTime"), table(WIND)), np.delete(STEP, 3))


@pytest.mark.parametrize("offset", [0, 7200, -12_600])
def test_open_meteo(read, offset):
    title = f"{METEO}\n60.0,21.0,0.0,{offset},Europe/Helsinki,GMT+2\n"
    stamps = (TIME + pd.Timedelta(seconds=offset)).strftime("%Y-%m-%dT%H:%M")
    wind = {"wind_speed_100m (km/h)": 3.6 * SPEED, "wind_direction_100m (°)": DIRECTION}
    wind = table(wind, title, stamps=stamps)
    assert_truth(read(wind, table(WAVES), location=(60, 21)))
    sea = {
        "wave_height (m)": HS,
        "wave_direction (°)": WAVE_DIRECTION,
        "wave_period (s)": TP / 1.107,
    }
    sea = table(sea | {"swell_wave_height (m)": 0.3}, title, stamps=stamps)
    for columns in (None, {"tp": "wave_period"}):
        with pytest.raises(InputError, match=r"units: \{tp: Tm02\}"):
            read(wind, sea, columns=columns)
    assert_truth(read(wind, sea, units={"tp": "Te"}))


def test_open_meteo_at_two_places(read):
    title = f"location_id,{METEO}\n0,60.0,21.0,0.0,0,GMT,GMT\n1,60.3,21.0,0.0,0,GMT,GMT\n\n"
    here = pd.DataFrame({"location_id": 1, "time": TIME} | WIND | WAVES)
    both = pd.concat([here.assign(**{"location_id": 0, "hs (m)": 9}), here])
    assert_truth(read(title + both.to_csv(index=False), location=(60.3, 21)))


NORA3 = WIND | {"Pdir": WAVE_DIRECTION + 190, "hs": HS, "thq": WAVE_DIRECTION + 180, "tp": TP}


def test_nora3s_waves_go_to_their_direction(read):
    text = table(NORA3, "#NORA3_wave_sub DATA. LONGITUDE:3.0, LATITUDE:56.0")
    assert_truth(read(text))
    assert_truth(read(text, units={"wave_direction": "towards"}))
    assert_truth(read(text, units={"wave_direction": "from"}), wave_direction=NORA3["thq"])
    assert_truth(read(text, columns={"wave_direction": "Pdir"}), wave_direction=WAVE_DIRECTION + 10)
    with pytest.raises(InputError, match="waves go to, and this file does not say"):
        read(table(NORA3))


def test_a_legend_of_the_columns(read):
    legend = [
        "#Site;LONGITUDE:3.0;LATITUDE:56.0",
        "#Variable_name;standard_name;long_name;units",
        "#hs;sea_surface_wave_significant_height;-;m",
        "#Pdir;sea_surface_wave_to_direction_at_variance_spectral_density_maximum;-;degree",
        "#thq;sea_surface_wave_to_direction;-;degree",
    ]
    records = read(table(NORA3, "\n".join(legend)))
    assert_truth(records)
    assert not warnings(records)


@pytest.mark.parametrize(
    "labels",
    [
        (
            "Significant wave height (Hm0) (m)",
            "Dominant (peak) wave period (s)",
            "Dominant (peak) wave direction (degrees)",
        ),
        (
            "Sign. Wave Height (Hm0) [m]",
            "Peak Wave Period (Tp) [s]",
            "Mean Wave Direction (MWD) [Deg.N. (coming from)]",
        ),
        ('waveHs[unit="meter"]', 'waveTp[unit="second"]', 'waveDp[unit="degreeT"]'),
    ],
    ids=range(3),
)
def test_names_in_brackets(read, labels):
    sea = dict(zip(labels, WAVES.values(), strict=True))
    wind = {"Wind Speed at 100m (WS100) [m/s]": SPEED, "Wind Direction (WD100) [deg]": DIRECTION}
    records = read(table(sea, time="Time (GMT)"), table(wind))
    assert_truth(records)
    assert not warnings(records)


def test_vortex(read):
    title = "Lat=54.0  Lon=6.5  Hub-Height=120  Timezone=01.0\nVORTEX - made-up series\n"
    columns = {"YYYYMMDD": 20210314, "HHMM": [f"{hour + 1:02}00" for hour in STEP]}
    columns |= {"M(m/s)": SPEED, "D(deg)": DIRECTION, "T(C)": 9.0}
    records = read(table(columns, title, None, separator=" "), table(WAVES))
    assert_truth(records)
    assert records.attrs["measurement_height"] == 120


@pytest.mark.parametrize(("label", "form"), [("Time", "%H:%M"), ("HHMM", "%H%M")])
def test_a_clock_beside_year_month_and_day(read, label, form):
    parts = {"Year": 2021, "Month": 3, "Day": 14, label: TIME.strftime(form)}
    assert_truth(read(table(parts | WIND | WAVES, time=None)))
