from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from readers.site_files import (
    HS,
    TIME,
    TP,
    WAVE_DIRECTION,
    WAVES,
    WIND,
    assert_truth,
    buoy,
    table,
    warnings,
)
from windfatigue import InputError, read_records
from windfatigue.metocean.readers.zones import stated_zone

CARTESIAN = (270 - WAVE_DIRECTION) % 360
TOWARDS = WAVE_DIRECTION + 180


def local(hours, title="", time="time"):
    return table(WIND, title, time, TIME + pd.Timedelta(hours=hours))


@pytest.mark.parametrize(
    ("hours", "title", "label"),
    [
        (2, "# Times are in UTC+2", "time"),
        (-5, "Time Zone:,UTC-05:00", "time"),
        (5.5, "All time stamps: local time (GMT +5:30)", "time"),
        (1, "# timezone: Europe/Oslo", "time"),
        (-3, "Time offset (hrs),-3", "time"),
        (1, "UTC offset = 60 min", "time"),
        (1, "# tz=+01:00", "time"),
        (0, "Created 2024-05-01 10:00 UTC+2\nMET Norway time series, west of Utsira", "time"),
        (0, "Tz = 5 s is the shortest period of the time series", "time"),
        (0, "From a wave propagation model", "time"),
        (0, "Local time is UTC+8", "Time (UTC)"),
        (8, "Time zone: UTC+8", "Time (local)"),
        (1, "", "time_utc+1"),
    ],
)
def test_a_stated_zone(read, hours, title, label):
    assert_truth(read(local(hours, title, label), table(WAVES)))


def test_a_zone_applies_to_times_in_any_form(read):
    parts = {"year": 2021, "month": 3, "day": 14, "hour": TIME.hour + 2}
    assert_truth(read(table(parts | WIND | WAVES, "Time zone: UTC+2", time=None)))
    counts = table(WIND | WAVES, "Time zone: UTC+2", stamps=TIME.hour + 2)
    assert_truth(read(counts, units={"time": "hours since 2021-03-14"}))
    assert_truth(read(table(WIND | WAVES, "Time zone: UTC+2", stamps=TIME.tz_localize("UTC"))))


@pytest.mark.parametrize(
    ("title", "label"),
    [
        ("# local time", "time"),
        ("Dates in LST", "time"),
        ("Times are one hour ahead of UTC", "time"),
        ("Time zone: W. Europe", "time"),
        ("Times are UTC+1 in winter and UTC+2 in summer", "time"),
        ("", "Time (CET)"),
        ("", "local_time"),
    ],
)
def test_an_unclear_zone_is_a_question_if_it_matters(read, title, label):
    with pytest.raises(InputError, match=r"a\.csv: .*does not settle the zone.*time_zone"):
        read(local(1, title, label), table(WAVES))
    own = {"a.csv": {"time_zone": "UTC+1"}}
    assert_truth(read(local(1, title, label), table(WAVES), per_file=own))
    assert "were read as UTC" in warnings(read(table(WIND | WAVES, title, label)))


def test_the_option_is_for_files_that_state_no_zone(read):
    assert_truth(read(local(1), table(WAVES, time="time (UTC)"), time_zone="+01:00"))
    with pytest.raises(InputError, match="`time_zone` has no effect"):
        read(table(WIND | WAVES, time="time (UTC)"), time_zone="UTC+1")
    with pytest.raises(InputError, match="the file fixes the zone"):
        read(table(WIND | WAVES, time="time (UTC)"), per_file={"a.csv": {"time_zone": "UTC+1"}})
    with pytest.raises(InputError, match="time_zone must be an offset"):
        read(table(WIND | WAVES), time_zone="CET")


@pytest.mark.parametrize("start", ["2021-03-27 20:00", "2021-10-30 20:00"])
def test_summer_time(read, start):
    times = pd.date_range(start, periods=12, freq="h")
    clock = times.tz_localize("UTC").tz_convert("Europe/Oslo").tz_localize(None)
    records = read(table(WIND | WAVES, stamps=clock), time_zone="Europe/Oslo")
    assert list(records.time.values) == list(times.values)


def test_a_clock_that_does_not_follow_summer_time(read):
    with pytest.raises(InputError, match="02:00:00 does not exist in Europe/Oslo"):
        read(table(WIND | WAVES, stamps=TIME + pd.Timedelta(days=14)), time_zone="Europe/Oslo")


def test_a_zone_in_attributes(read):
    late = buoy().assign_coords(time=TIME + pd.Timedelta(hours=8))
    assert_truth(read(late.assign_attrs(time_zone="UTC+8")))
    assert_truth(read(late.assign_coords(time=late.time.assign_attrs(long_name="time (GMT+8)"))))
    assert_truth(read(buoy().assign_attrs(local_time_zone=10.0)))
    offset = ("time", np.arange(12), {"units": "hours since 2021-03-14 08:00:00 +08:00"})
    assert_truth(read(buoy().assign_coords(time=offset).assign_attrs(time_zone="UTC+8")))


@settings(max_examples=100, derandomize=True)
@given(
    quarters=st.integers(-48, 56),
    form=st.sampled_from(
        ["UTC{}{}:{:02}", "gmt {}{:02}{:02}", "(UTC{}{:02}:{:02}) Town", "{}{}:{:02}"]
    ),
    key=st.sampled_from(["Time zone: ", "# timezone=", "TIME_ZONE\t", "UTC offset, "]),
)
def test_every_offset_is_read_back(quarters, form, key):
    text = key + form.format("-" if quarters < 0 else "+", *divmod(15 * abs(quarters), 60))
    assert stated_zone(text).offset.utcoffset(None) == timedelta(minutes=15 * quarters)


def waves(directions, label="wave dir (deg)", title=""):
    return table(WIND | {"hs (m)": HS, "tp": TP, label: directions}, title)


@pytest.mark.parametrize(
    "title",
    [
        "# Directions are Cartesian: counter-clockwise from east",
        "Angles anticlockwise",
        "Mathematical convention",
        "0 deg = East",
        "Angles are measured from the x-axis",
    ],
)
def test_another_scale_in_the_title_is_a_question(read, title):
    text = waves(CARTESIAN, title=title)
    wind = {"wind_direction": "from, clockwise from north"}
    for units in ({}, wind, wind | {"wave_direction": "deg towards"}):
        with pytest.raises(InputError, match="towards counter-clockwise from east"):
            read(text, units=units)
    assert_truth(read(text, units=wind | {"wave_direction": "towards counter-clockwise from east"}))


@pytest.mark.parametrize(
    "title",
    [
        "Direction of propagation",
        "Waves travelling to",
        "Where the waves go",
        "Direction convention: to",
    ],
)
def test_other_words_for_towards(read, title):
    with pytest.raises(InputError, match="towards"):
        read(waves(TOWARDS, title=title), units={"wind_direction": "from"})
    units = {"wind_direction": "from", "wave_direction": "towards"}
    assert_truth(read(waves(TOWARDS, title=title), units=units))


def test_conventions_in_a_label(read):
    assert_truth(read(waves(CARTESIAN, "wave dir (deg, going to, ccw from east)")))
    assert_truth(read(waves(WAVE_DIRECTION, title="Clockwise from north: 90 = from east")))
    for label in ("wave dir (deg, Cartesian)", "wave dir (deg ccw)", "wave dir (deg magnetic)"):
        with pytest.raises(InputError, match="does not run clockwise from true north"):
            read(waves(CARTESIAN, label), units={"wave_direction": "deg"})
    magnetic = waves(WAVE_DIRECTION + 3.5, "wave dir (deg magnetic)")
    assert_truth(read(magnetic, units={"wave_direction": "from, clockwise from -3.5"}))


def test_conventions_in_attributes(read):
    def described(values, **attributes):
        return buoy().drop_vars("VMDR").assign(mwd=("time", values, attributes))

    assert_truth(read(described(TOWARDS, comment="the direction that waves travel towards")))
    assert_truth(read(described(TOWARDS, convention="oceanographic")))
    opposed = {"standard_name": "sea_surface_wave_from_direction", "long_name": "going to"}
    for dataset, unit in (
        (described(TOWARDS, **opposed), "towards"),
        (described(TOWARDS).assign_attrs(direction_convention="going to"), "towards"),
        (described(CARTESIAN, comment="counterclockwise from east"), "towards cartesian"),
    ):
        with pytest.raises(InputError, match=r"units: \{wave_direction: towards"):
            read(dataset)
        assert_truth(read(dataset, units={"wave_direction": unit}))


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    zero=st.sampled_from(
        [("north", 0), ("east", 90), ("south", 180), ("west", 270), ("12.5", 12.5)]
    ),
    sense=st.sampled_from([("clockwise", 1), ("counter-clockwise", -1), ("anticlockwise", -1)]),
    way=st.sampled_from([("from", 0), ("coming from", 0), ("towards", 180), ("going to", 180)]),
)
def test_every_convention_is_read_back(write, zero, sense, way):
    written = sense[1] * (WAVE_DIRECTION + way[1] - zero[1]) % 360
    units = {"wave_direction": f"{way[0]}, {sense[0]} from {zero[0]}"}
    assert_truth(read_records(write(waves(written)), units=units))


@pytest.mark.parametrize("column", [{"timezone": "UTC+1"}, {"utc_offset_seconds": 3600}])
def test_a_zone_in_a_column(read, column):
    assert_truth(read(table(WIND | column, stamps=TIME + pd.Timedelta(hours=1)), table(WAVES)))
