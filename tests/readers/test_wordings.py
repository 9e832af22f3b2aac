"""Other ways in which files word their names, flags, zones and conventions."""

import numpy as np
import pandas as pd
import pytest

from readers.site_files import (
    DIRECTION,
    EAST,
    HS,
    NORTH,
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
    without,
)
from windfatigue.errors import InputError

SITE = WIND | WAVES
SOUND = STEP[STEP != 3]
SPIKED = SITE | {"hs (m)": changed(HS, 3, 20)}


@pytest.mark.parametrize(
    "column",
    [
        {"turbulence(TI)100m": 0.1},
        {"Wind speed std. deviation (m/s)": SPEED / 10},
        {"WindSpeed_Sigma (m/s)": SPEED / 10},
        {"Wind speed (stdev) (m/s)": SPEED / 10},
    ],
)
def test_turbulence_is_not_passed_over(read, column):
    assert_truth(read(table(SITE | column)), wind_std=SPEED / 10)


def test_a_standard_deviation_from_another_height_is_warned_of(read):
    records = read(table(SITE | {"WS std 40m (m/s)": SPEED / 8}))
    assert_truth(records, wind_std=SPEED / 8)
    assert "is at 40 m" in warnings(records)


def test_gusts_and_swell_give_way_to_the_plain_columns(read):
    parts = {"Wind speed 100m (gust) (m/s)": 1.4 * SPEED, "Hs (swell) (m)": HS / 2}
    assert_truth(read(table(parts | without(SITE, "hs") | {"Hs (total) (m)": HS})))


def test_a_lone_qualified_column_is_read_with_its_unit(read):
    columns = without(SITE, "tp") | {"Tp (max) (s)": TP}
    assert_truth(read(table(columns), units={"tp": "s"}))


def test_the_components_of_a_current_are_no_wind(read):
    currents = {"u_20m (m/s)": EAST / 30, "v_20m (m/s)": NORTH / 30}
    assert_truth(read(table(currents | WAVES, "ADCP, frame 2"), table(WIND)))


def test_labels_may_start_with_their_height(read):
    lidar = {"100m Wind Speed (m/s)": SPEED, "100m Wind Direction (°)": DIRECTION}
    assert_truth(read(table(lidar, "HeaderSize=1", separator="\t"), table(WAVES)))


@pytest.mark.parametrize(
    ("start", "column"),
    [
        ("wind speed", {"wind_speed_100m (mp/h)": SPEED / 0.44704}),
        ("tp", {"fp (mHz)": 1000 / TP}),
        ("wave dir", {"MWD [deg.N-from]": WAVE_DIRECTION}),
        ("wave dir", {"MWD [deg.N-to]": WAVE_DIRECTION + 180}),
        ("wave dir", {"MeanWaveDirection (degrees_true)": WAVE_DIRECTION}),
    ],
)
def test_spellings_of_services(read, start, column):
    assert_truth(read(table(without(SITE, start) | column)))


def test_compass_points_are_read_but_not_among_numbers(read):
    records = read(table(SITE | {"wind dir (deg)": ["NNE", "W", "n"] * 4}))
    assert_truth(records, wind_direction=[22.5, 270, 0] * 4)
    with pytest.raises(InputError, match="not a number"):
        read(table(SITE | {"wind dir (deg)": changed(DIRECTION, [0, 3], "E")}))


@pytest.mark.parametrize(("height", "level", "share"), [(None, 100, 1), (20, 10, 0.7)])
def test_a_row_for_each_time_and_height(read, height, level, share):
    columns = {
        "height (m)": [10, 100] * 12,
        "wind speed (m/s)": np.outer(SPEED, [0.7, 1]).ravel(),
        "wind dir (deg)": DIRECTION.repeat(2),
    }
    records = read(table(columns, stamps=TIME.repeat(2)), table(WAVES), height=height)
    assert_truth(records, wind_speed=share * SPEED)
    assert records.attrs["measurement_height"] == level


def test_a_stated_code_is_missing_only_above_all_values(read):
    speed = changed(SPEED, 5, 9.99)
    columns = SITE | {"hs (m)": changed(HS, 3, 9.99), "wind speed 100m (m/s)": speed}
    assert_truth(read(table(columns, "Missing values are coded 9.99")), SOUND, wind_speed=speed)


@pytest.mark.parametrize("words", ["in kilometres per hour", "[kn]", "in miles per hour"])
def test_a_title_with_another_unit_of_speed_is_asked_about(read, words):
    text = table(without(SITE, "wind speed") | {"ws": 3.6 * SPEED}, f"Speeds {words}")
    with pytest.raises(InputError, match="may or may not apply"):
        read(text)
    assert_truth(read(text, units={"wind_speed": "km/h"}))


@pytest.mark.parametrize(
    ("label", "good", "bad", "title"),
    [
        ("Q_hs", 1, 4, ""),
        ("QC", 1, 2, "# Quality codes:\n# 1 = good\n# 2 = suspect\n# 3 = bad"),
        ("QC", 1, 2, "# QC: 1 - good, 2 - suspect, 3 - bad"),
        ("QC", 1, 2, "# QC flag: good = 1, bad = 2"),
        ("QC", 1, 2, "# QC flag: 1 (good), 2 (bad)"),
        ("QC", 0, 1, "# QC: 0 = not suspect, 1 = suspect"),
        ("QC", "acceptable", "unacceptable", ""),
        ("QC", "passed", "not passed", ""),
    ],
)
def test_flags_in_other_words(read, label, good, bad, title):
    assert_truth(read(table(SPIKED | {label: changed(good, 3, bad)}, title)), SOUND)


@pytest.mark.parametrize("title", ["# QC: 1 - good, 4 - bad", "# Quality: 11 good, 1 missing"])
def test_prose_leaves_the_shared_scale_alone(read, title):
    assert_truth(read(table(SITE | {"QC": changed(1, 3, 2)}, title)))


def test_a_flag_is_only_of_its_own_height(read):
    mast = {"WS (100m) (m/s)": SPEED, "WS (100m) QC": changed(1, 3, 4)}
    mast |= {"WS (40m) (m/s)": 0.8 * SPEED, "WS (40m) QC": changed(1, 5, 4)}
    assert_truth(read(table(mast | without(SITE, "wind speed"))), SOUND)


@pytest.mark.parametrize(
    ("title", "label"),
    [
        ("All data in CET", "time"),
        ("Reference: AWST", "time"),
        ("Logger clock: +1 h", "time"),
        ("All times are Eastern Time", "time"),
        ("", "Time (WIB)"),
    ],
)
def test_a_zone_in_other_words_is_asked_about(read, title, label):
    wind = table(WIND, title, label, TIME + pd.Timedelta("1h"))
    with pytest.raises(InputError, match="does not settle the zone"):
        read(wind, table(WAVES))
    assert_truth(read(wind, table(WAVES), per_file={"a.csv": {"time_zone": "UTC+1"}}))


def test_of_two_times_the_one_in_utc_is_suggested(read):
    text = table({"Time (UTC)": TIME} | SITE, "", "Time (local)", TIME + pd.Timedelta("1h"))
    with pytest.raises(InputError, match=r"time: 'Time \(UTC\)'"):
        read(text)
    assert_truth(read(text, columns={"time": "Time (UTC)"}))


TOWARDS = WAVE_DIRECTION + 180, "towards", "may or may not apply"
MAGNETIC = WAVE_DIRECTION + 10, "from, clockwise from -10", "whole convention"
CARTESIAN = 270 - WAVE_DIRECTION, "towards counter-clockwise from east", "whole convention"


@pytest.mark.parametrize(
    ("title", "unit", "case"),
    [
        ("Wave direction: TO; wind direction: FROM", "deg", TOWARDS),
        ("Wave direction: to, wind direction: from", "deg", TOWARDS),
        ("Wind direction (from), wave direction (to, deg N)", "deg", TOWARDS),
        ('Wave dir = "to" convention', "deg", TOWARDS),
        ("Wave direction is the travel direction", "deg", TOWARDS),
        ("Directions are magnetic\nBuoy 3", "deg", MAGNETIC),
        ("Direction reference: Magnetic", "deg", MAGNETIC),
        ("", "degM", MAGNETIC),
        ("Angles: 0 = towards east, 90 = towards north", "deg", CARTESIAN),
    ],
)
def test_a_convention_in_other_words_is_asked_about(read, title, unit, case):
    values, convention, message = case
    waves = table(without(WAVES, "wave dir") | {f"wave dir ({unit})": values}, title)
    with pytest.raises(InputError, match=message):
        read(table(WIND), waves)
    assert_truth(read(table(WIND), waves, units={"wave_direction": convention}))


@pytest.mark.parametrize(
    ("comment", "turn"),
    [
        ("0 means waves travel towards the south, 90 towards the west", 0),
        ("sensor mounted towards the north-west", 0),
        ("0 means towards the north, 90 towards the east", 180),
    ],
)
def test_towards_in_a_comment_turns_only_what_goes_there(read, comment, turn):
    dataset = buoy()
    dataset["VMDR"] = ("time", WAVE_DIRECTION + turn, {"units": "degree", "comment": comment})
    assert_truth(read(dataset))


@pytest.mark.parametrize(
    "title",
    [
        "Direction: magnetic declination applied",
        "Period (from, to): 2021, 2022",
        "North Pacific time series",
        "Time is the central time of the interval",
        "Mode: AST",
        "Last update 10:00 CET",
    ],
)
def test_titles_that_state_no_zone_or_convention(read, title):
    assert_truth(read(table(WIND, title, separator="\t"), table(WAVES)))
