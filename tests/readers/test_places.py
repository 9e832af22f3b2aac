import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from readers.site_files import (
    STEP,
    TIME,
    WAVES,
    WIND,
    assert_truth,
    buoy,
    table,
    warnings,
)
from windfatigue import InputError
from windfatigue.metocean.readers.places import stated_place

HERE = WIND | WAVES | {"latitude": 54.0, "longitude": 6.5}


def two_points(other, minutes=0):
    here = pd.DataFrame({"time": TIME} | HERE)
    there = here.assign(**{"hs (m)": 0.5, "time": TIME + pd.Timedelta(minutes=minutes)} | other)
    return pd.concat([there, here])


@pytest.mark.parametrize(("latitude", "minutes"), [(54.5, 0), (54.03, 0), (54.2, 30), (56, 10_000)])
def test_a_table_of_several_points(read, latitude, minutes):
    text = two_points({"latitude": latitude}, minutes).to_csv(index=False)
    records = read(text, location=(54.0, 6.5))
    assert_truth(records)
    assert (records.attrs["rows_dropped_elsewhere"], warnings(records)) == (12, "")
    with pytest.raises(InputError, match=r"several points.*location"):
        read(text)


def test_a_point_on_land_is_passed_over(read):
    text = two_points({"latitude": 53.75, "hs (m)": np.nan}).to_csv(index=False)
    assert_truth(read(text, location=(53.8, 6.5)))


def test_an_erddap_table_of_two_stations(read):
    here = buoy("row").reset_coords().assign(latitude=("row", [54.0] * 12))
    there = here.assign(VHM0=here.VHM0 / 2, latitude=here.latitude + 0.3)
    both = xr.concat([there, here], "row").assign(longitude=("row", [6.5] * 24))
    assert_truth(read(both, location=(54.0, 6.5)))


def test_a_buoy_on_its_mooring_is_one_point(read):
    text = table(
        HERE
        | {"latitude": np.where(STEP == 5, 0, 54 + 0.01 * (STEP % 2))}
        | {"longitude": np.where(STEP == 5, 0, 6.5)}
    )
    assert_truth(read(text))
    assert_truth(read(text, location=(54.0, 6.5)))


@pytest.mark.parametrize(
    "content",
    [
        table(HERE),
        table(WIND | WAVES | {"Lat": "54°0'N", "Lon (deg W)": 353.5}),
        table(WIND | WAVES, "Latitude = N 54.0\nLongitude = E 6.5"),
        table(WIND | WAVES, "#Site;LONGITUDE:6.5;LATITUDE:54.0"),
        buoy().assign_coords(LATITUDE=[54.0] * 12, LONGITUDE=[6.5] * 12),
        buoy().assign(metaDeployLatitude=54.0, metaDeployLongitude=6.5),
        buoy().assign_attrs(geospatial_lat_min="54.0", geospatial_lon_min=6.5),
    ],
    ids=range(7),
)
def test_one_point_is_held_against_the_location(read, content):
    assert not warnings(read(content, location=(54.1, 6.5)))
    assert "56 km from the location" in warnings(read(content, location=(54.5, 6.5)))
    with pytest.raises(InputError, match=r"km (from|of) the location 40, -70"):
        read(content, location=(40, -70))
    assert_truth(read(content, location=(40, -70), per_file={"a.*": {"location": (54, 6.5)}}))


def test_places_that_cannot_be_checked_or_disagree(read):
    assert "`location` has no effect" in warnings(read(table(WIND | WAVES), location=(54, 6)))
    apart = read(table(WIND, "lat=54 lon=6"), table(WAVES, "lat=56 lon=6"))
    assert "222 km apart" in warnings(apart)


@settings(max_examples=100, derandomize=True)
@given(
    north=st.integers(-5399, 5399),
    east=st.integers(-10_799, 10_799),
    form=st.sampled_from(
        ["{sign}{size}", "{side} {size}", "{size}°{side}", "{whole}° {rest}' {side}"]
    ),
)
def test_every_position_is_read_back(north, east, form):
    def spelt(minutes, sides):
        whole, rest = divmod(abs(minutes), 60)
        sign, side = "-" * (minutes < 0), sides[minutes < 0]
        return form.format(sign=sign, side=side, size=abs(minutes) / 60, whole=whole, rest=rest)

    found = stated_place(f"Latitude: {spelt(north, 'NS')}, Longitude: {spelt(east, 'EW')}")
    assert (found.latitude[0], found.longitude[0]) == pytest.approx((north / 60, east / 60))
