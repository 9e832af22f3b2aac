"""Twelve hours at a made-up site, and the means to write them as many services would."""

import numpy as np
import pandas as pd
import xarray as xr

from windfatigue.metocean.records import record_warnings

STEP = np.arange(12)
TIME = pd.date_range("2021-03-14", periods=12, freq="h")
SPEED, DIRECTION = 6.0 + STEP, 20.0 + 5 * STEP
HS, TP, WAVE_DIRECTION = 1 + STEP / 4, 6 + STEP / 4, 30.0 + 5 * STEP
EAST, NORTH = -SPEED * np.sin(np.radians(DIRECTION)), -SPEED * np.cos(np.radians(DIRECTION))
TRUTH = pd.DataFrame(
    {
        "wind_speed": SPEED,
        "wind_direction": DIRECTION,
        "hs": HS,
        "tp": TP,
        "wave_direction": WAVE_DIRECTION,
    },
    index=TIME,
)
WIND = {"wind speed 100m (m/s)": SPEED, "wind dir (deg)": DIRECTION}
WAVES = {"hs (m)": HS, "tp (s)": TP, "wave dir (deg)": WAVE_DIRECTION}
CF = {
    "WSPD": (SPEED, "wind_speed", "m s-1"),
    "WDIR": (DIRECTION, "wind_from_direction", "degree"),
    "VHM0": (HS, "sea_surface_wave_significant_height", "m"),
    "VTPK": (TP, "sea_surface_wave_period_at_variance_spectral_density_maximum", "s"),
    "VMDR": (WAVE_DIRECTION, "sea_surface_wave_from_direction", "degree"),
}


def table(columns, title="", time="time", stamps=TIME, under=(), separator=","):
    """Text with a title, a header, the lines `under` it, and a row for each stamp."""
    frame = pd.DataFrame(({time: stamps} if time else {}) | columns)
    header, _, body = frame.to_csv(index=False, sep=separator).partition("\n")
    return "\n".join([*([title] if title else []), header, *under, body])


def without(columns, *starts):
    return {label: values for label, values in columns.items() if not label.startswith(starts)}


def changed(values, rows, value):
    values = np.array(np.broadcast_to(values, 12), dtype=object if value == str(value) else float)
    values[rows] = value
    return values


def buoy(dimension="time"):
    variables = {
        name: (dimension, values.copy(), {"standard_name": standard_name, "units": units})
        for name, (values, standard_name, units) in CF.items()
    }
    return xr.Dataset(variables, {"time": (dimension, TIME)})


def assert_truth(records, rows=STEP, **other):
    expected = TRUTH.assign(**other).iloc[rows]
    assert set(records) == set(expected)
    assert list(records.time.values) == list(expected.index.values)
    np.testing.assert_allclose(records.to_dataframe()[expected.columns], expected, atol=1e-9)
    parts = ("rows_kept", "rows_merged", "rows_dropped")
    counted = sum(count for key, count in records.attrs.items() if key.startswith(parts))
    assert counted == records.attrs["rows_read"]


def warnings(records):
    """Apart from the one that half a day is not a whole year."""
    return "\n".join(warning for warning in record_warnings(records) if "seasons" not in warning)
