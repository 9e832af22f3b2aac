import pandas as pd
import pytest
import yaml

from readers.site_files import (
    DIRECTION,
    HS,
    SPEED,
    TIME,
    WAVES,
    WIND,
    assert_truth,
    table,
    without,
)
from windfatigue import InputError
from windfatigue.config.records import FileOptions
from windfatigue.config.site import SiteSettings
from windfatigue.metocean.readers.options import FILE_KEYS


def test_each_file_has_its_own_time_column(read):
    wind = table(WIND, time="time_index")
    assert_truth(read(wind, table(WAVES)))
    assert_truth(read(wind, table(WAVES), columns={"time": "time_index"}))
    with pytest.raises(InputError, match=r"'time_indx'.* is not there"):
        read(wind, table(WAVES), columns={"time": "time_indx"})


def test_files_that_follow_one_another_in_other_names_and_units(read):
    first = pd.DataFrame({"time": TIME} | WIND | WAVES | {"rho": 1.2})[:6]
    second = {"time": TIME.strftime("%d/%m/%y %H:%M"), "ws100": 3.6 * SPEED, "wd": DIRECTION}
    second = pd.DataFrame(second | without(WAVES, "hs") | {"H": HS, "density": 1.2})[6:]
    site = SiteSettings.parse(
        yaml.safe_load("""
        records: [a.csv, b.csv]
        columns: {air_density: rho}
        per_file:
          b.csv: {columns: {hs: H, air_density: density}, time_format: "%d/%m/%y %H:%M"}
          "**/b.*": {units: {wind_speed: km/h}}
        """)
    )
    texts = [part.to_csv(index=False) for part in (first, second)]
    assert_truth(read(*texts, **site.reader_options()), air_density=1.2)
    assert SiteSettings.parse(site.model_dump(mode="json")) == site


def test_the_wind_of_one_file_with_the_waves_of_another(read):
    own = {
        "a.csv": {"columns": dict.fromkeys(["hs", "tp", "wave_direction"])},
        "b.csv": {"columns": dict.fromkeys(["wind_speed", "wind_direction"])},
    }
    mast = table(WIND | {"hs": 9, "tp": 9, "APD": 7, "mwd": 9})
    assert_truth(read(mast, table({"ws": 1, "wd": 9, "TI": 0.1} | WAVES), per_file=own))


@pytest.mark.parametrize(
    ("per_file", "cause"),
    [
        ({"c.csv": {"height": 10}}, "'c.csv' names none of the files"),
        ({"a.csv": {"timezone": "UTC"}}, "Did you mean 'time_zone'"),
        ({"a.csv": "UTC"}, "expected options"),
        ({"a.csv": {"units": {"hs": "knots"}}}, r"a\.csv: units: hs cannot be"),
        ({"a.csv": {"units": {"hs": "m"}}}, r"a\.csv: the option `units` names hs"),
        ({"a.csv": {"columns": {"hs": "hs"}}}, r"a\.csv: the column 'hs'.* is not there"),
        ({"a.csv": {"columns": {"rho": "rho"}}}, "must also be in the `columns` of all files"),
        ({"a.csv": {"height": 10}, "*.csv": {"height": 20}}, "two entries give"),
    ],
    ids=range(8),
)
def test_an_entry_takes_effect_or_is_refused(read, per_file, cause):
    with pytest.raises(InputError, match=cause):
        read(table(WIND), table(WAVES), per_file=per_file)


def test_the_config_has_the_options_of_a_file_and_adds_none_to_a_study():
    assert tuple(FileOptions.model_fields) == FILE_KEYS
    site = SiteSettings.parse({"records": "a.csv", "height": 10})
    assert site.model_dump(exclude_defaults=True) == {"records": ("a.csv",), "height": 10}
