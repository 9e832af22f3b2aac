import contextlib
import gzip
import re
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from windfatigue.errors import InputError
from windfatigue.metocean.paths import expand_paths
from windfatigue.metocean.records import read_records
from windfatigue.metocean.shear import to_hub_height

HEADER = """\
#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES  TIDE
#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT   hPa    ft
"""
ROWS = """\
2020 02 29 01 50  99  7.5 99.0  1.25  9.09  5.00 360 1010.0 99.00
2020 02 29 00 50 360  0.0  1.0  0.00  8.00 99.00  99 9999.0 99.00
"""
TEXT = HEADER + ROWS
EXPECTED = {
    "wind_speed": [0.0, 7.5],
    "wind_direction": [0.0, 99.0],
    "hs": [0.0, 1.25],
    "tp": [8.0, 9.09],
    "wave_direction": [99.0, 0.0],
}
OLD_HEADER = "YYYY MM DD hh WD WSPD WVHT DPD MWD BAR TIDE\n"


def write(folder, content, name="buoy.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def values(records):
    return {name: records[name].values.tolist() for name in records}


def times(records):
    return records.time.values.astype("datetime64[m]").astype(str).tolist()


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(TEXT, id="plain"),
        pytest.param(gzip.compress(TEXT.encode()), id="gzip"),
        pytest.param(TEXT.encode("utf-8-sig"), id="byte-order mark"),
        pytest.param(TEXT.encode("utf-16"), id="utf-16"),
        pytest.param(TEXT.encode("utf-32"), id="utf-32"),
        pytest.param(f"Bouée n° 1\n\n{TEXT}".encode("cp1252"), id="title"),
        pytest.param(TEXT.replace("\n", "\r\n\r\n"), id="windows and blank lines"),
        pytest.param(TEXT.replace("\n", "\r").rstrip(), id="carriage returns"),
        pytest.param(TEXT.replace(" ", "\t"), id="tabs"),
        pytest.param(TEXT.replace(".", ","), id="decimal commas"),
        pytest.param(re.sub(" +", ",", TEXT), id="saved as CSV"),
        pytest.param(TEXT.encode("utf-16-le"), id="utf-16 without a mark"),
        pytest.param(TEXT.lower(), id="lower case"),
        pytest.param(TEXT.swapcase(), id="swapped case"),
        pytest.param("".join(HEADER + row for row in ROWS.splitlines(True)), id="joined files"),
    ],
)
def test_the_same_records_however_the_file_was_saved(tmp_path, content):
    records = read_records(write(tmp_path, content))
    assert values(records) == EXPECTED
    assert times(records) == ["2020-02-29T00:50", "2020-02-29T01:50"]
    assert records.attrs["rows_read"] == 2


def test_older_layouts_in_one_file(tmp_path):
    content = (
        "YY MM DD hh MWD DPD WVHT WSPD WD\n96 01 02 03 10 8 .5 4 20\n"
        f"{OLD_HEADER}2000 01 01 00 30 5 1.5 9 40 1010\n2000 12 01 00 50 6 2.5 7 60 1010 99\n"
    )
    records = read_records(write(tmp_path, content))
    assert times(records) == ["1996-01-02T03:00", "2000-01-01T00:00", "2000-12-01T00:00"]
    assert records.to_dataframe().values.tolist() == [
        [4, 20, 0.5, 8, 10],
        [5, 30, 1.5, 9, 40],
        [6, 50, 2.5, 7, 60],
    ]


def test_every_row_is_accounted_for(tmp_path):
    extra = """\
2020 02 29 00 50  10   MM  1.0  1.00  8.00  5.00  10 1010.0 99.00
2020 03 01 00 50 999  5.0  1.0  1.00  8.00  5.00  10 1010.0 99.00
2020 03 01 01 50  10  5.0  1.0 99.00  8.00  5.00  10 1010.0 99.00
2020 03 01 02 50 361  5.0  1.0  1.00  8.00  5.00  10 1010.0 99.00
2020 03 01 03 50  10 -5.0  1.0  1.00  8.00  5.00  10 1010.0 99.00
"""
    repeats = ROWS.replace("1.25", "1.30")
    records = read_records(write(tmp_path, HEADER + extra + ROWS + repeats))
    assert values(records) == EXPECTED
    assert {key: count for key, count in records.attrs.items() if key.startswith("rows")} == {
        "rows_read": 9,
        "rows_kept": 2,
        "rows_dropped_missing": 3,
        "rows_dropped_implausible": 2,
        "rows_dropped_repeated": 2,
        "rows_conflicting": 1,
    }
    records.to_netcdf(tmp_path / "records.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "records.nc"), records)


def test_a_file_named_twice_is_read_once(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write(tmp_path, TEXT)
    (tmp_path / "link.txt").symlink_to(path)
    assert read_records([path, "buoy.txt", "*.txt"]).attrs["rows_read"] == 2


def test_paths_are_sorted_and_may_hold_brackets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b2.txt", "b1.txt", "a[1].txt"):
        write(tmp_path, TEXT, name)
    assert expand_paths(["b[12].txt", Path("a[1].txt")]) == sorted(Path().iterdir())


@pytest.mark.parametrize(
    ("paths", "cause"),
    [
        ([], "No file"),
        (["buoy.txt", "other.txt"], "other.txt: no such file"),
        (["buoy.txt", "*.gz"], r"\*.gz: no file matches"),
        (".", "folder"),
        ("b*", "broken.txt: cannot be read"),
    ],
)
def test_paths_that_name_no_file(tmp_path, monkeypatch, paths, cause):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, TEXT)
    Path("broken.txt").symlink_to("gone.txt")
    with pytest.raises(InputError, match=cause):
        read_records(paths)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (" \n", "empty"),
        (b"\x89HDF\r\n\x1a\n\0\0", "NetCDF file is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-20], "cut short"),
        ("<html>Not found</html>", "web page"),
        (ROWS + TEXT, "line 1: data come before any header"),
        (HEADER, "no row of data"),
        (TEXT.replace("WVHT", "SwH"), "no column for hs"),
        (TEXT.replace("GST", "WSPD"), "line 1: more than one column .* WSPD"),
        (TEXT.replace("MM DD", "DD MM"), "line 1: the header must start"),
        (TEXT.replace("m/s", "Bft"), "'WSPD' is in 'Bft'"),
        (TEXT.replace(" 7.5", ""), "line 3: the row has 13 values, the header 14"),
        (TEXT.replace("7.5", "7 5"), "line 3: the row has 15 values"),
        (TEXT[:-30], "line 4: the row has"),
        (TEXT.replace("7.5", "7x5"), "line 3: WSPD is '7x5'"),
        (TEXT.replace("2020", "2021"), "line 3: '2021 02 29 01 50' is not a date"),
        (f"{OLD_HEADER}2000 1 1 0 30 5 1 9 40 1010 99\n2000 1 1 1 30 1 9 40 10 99", "line 3"),
        (TEXT.replace("9.09", "99").replace("8.00", "MM"), "no complete row.*lacks tp"),
        (TEXT.replace("1.25", "125").replace("0.00", "80"), "implausible value of hs"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_an_unusable_file_is_named_even_among_good_ones(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"bad.txt.*{cause}"):
        read_records([write(tmp_path, TEXT), write(tmp_path, content, "bad.txt")])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("generated")


measurements = st.fixed_dictionaries(
    {
        "WSPD": st.integers(0, 500).map(lambda n: n / 10),
        "WDIR": st.integers(0, 359),
        "WVHT": st.integers(0, 2000).map(lambda n: n / 100),
        "DPD": st.integers(200, 2500).map(lambda n: n / 100),
        "MWD": st.integers(0, 359),
    }
)
minutes = st.datetimes(datetime(1970, 1, 1), datetime(2060, 1, 1)).map(
    lambda time: time.replace(second=0, microsecond=0)
)


@given(
    rows=st.dictionaries(minutes, measurements, min_size=1, max_size=8),
    columns=st.permutations(["WSPD", "WDIR", "WVHT", "DPD", "MWD", "GST"]),
    year=st.sampled_from(["%y", "%Y"]),
)
def test_what_is_written_is_read_back(folder, rows, columns, year):
    lines = ["#YY MM DD hh mm " + " ".join(columns)]
    for time, row in rows.items():
        fields = [str(row.get(name, "MM")) for name in columns]
        lines.append(" ".join([time.strftime(f"{year} %m %d %H %M"), *fields]))
    table = read_records(write(folder, "\n".join(lines))).to_dataframe()
    assert list(table.index) == sorted(rows)
    assert table.values.tolist() == [
        [rows[time][name] for name in ("WSPD", "WDIR", "WVHT", "DPD", "MWD")]
        for time in sorted(rows)
    ]


@given(start=st.integers(0, len(TEXT)), length=st.integers(0, 9), junk=st.binary(max_size=4))
def test_a_damaged_file_never_crashes_the_reader(folder, start, length, junk):
    content = TEXT.encode()
    with contextlib.suppress(InputError):
        records = read_records(write(folder, content[:start] + junk + content[start + length :]))
        assert np.isfinite(records.to_array()).all()


def test_winds_are_carried_to_the_hub_once(tmp_path):
    records = read_records(write(tmp_path, TEXT))
    at_hub = to_hub_height(records, 10, 160, 0.25)
    assert values(at_hub) == EXPECTED | {"wind_speed": [0.0, 15.0]}
    assert at_hub.wind_speed.attrs == records.wind_speed.attrs
    assert values(records) == EXPECTED
    with pytest.raises(InputError, match="already"):
        to_hub_height(at_hub, 10, 160, 0.25)
    for arguments in ((0, 150, 0.1), (5, np.nan, 0.1), (5, 150, 7)):
        with pytest.raises(InputError):
            to_hub_height(records, *arguments)


def test_five_years_of_the_virginia_buoy(shared_data):
    records = read_records(shared_data / "ndbc" / "44014h201[4-8].txt")
    assert records.sizes == {"time": 42_811}
    means = [float(records[name].mean()) for name in ("wind_speed", "hs", "tp")]
    assert means == pytest.approx([6.3982, 1.4829, 7.9135], abs=5e-5)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("44013_realtime.txt", 1045 + 17 + 11),  # complete rows, calms, and reports on two rows
        ("46097h201908qc.txt", 744),
        ("44014h1996.txt", 7924),
        ("44014h2000.txt", 8449),
        ("44014h2005.txt", 8029),
    ],
)
def test_every_real_layout(shared_data, name, rows):
    records = read_records(shared_data / "ndbc" / name)
    assert records.sizes == {"time": rows}
    assert (np.diff(records.time) > np.timedelta64(0, "s")).all()


def test_a_real_year_without_a_complete_row(shared_data):
    with pytest.raises(InputError, match=r"44014h2013\.txt: no complete row"):
        read_records(shared_data / "ndbc" / "44014h201[34].txt")
