"""Inputs for computed.py. Add none and change none, or the recorded figures lose their meaning."""

import struct

import numpy as np
import pandas as pd
import xarray as xr

LOGS = [
    "",
    "Failed to converge in 6 iterations",
    "Tower strike",
    "Angles in GetSmllRotAngs() are larger than 0.4 radians",
    "Small angle assumption violated in SUBROUTINE SmllRotTrans() due to a large blade deflection",
    "Small angle assumption violated in SUBROUTINE SmllRotTrans() due to a large tower deflection",
    "Could not find solution in Newton solve",
    "Damping matrix not supported",
    "NaN detected",
]
STEP = np.arange(12)
TIME = pd.date_range("2021-03-14", periods=12, freq="h")
SPEED, HS, PERIOD, BEARING = 6.0 + STEP, 1 + STEP / 4, 6 + STEP / 4, 20.0 + 5 * STEP


def write_site_files(folder):
    """Files and options, with a case of each way in which a reader changes a value."""

    def table(name, columns, title="", time=TIME):
        (folder / name).write_text(
            title + pd.DataFrame({"time": time} | columns).to_csv(index=False)
        )
        return folder / name

    rows = [
        f"2021 03 14 {n:02d} 50 {20 + 5 * n} {6 + n} "
        + ("0.1 99.00 999" if n == 3 else f"1.{n} 7.5 40")
        for n in STEP
    ]
    (folder / "buoy.txt").write_text("\n".join(["#YY MM DD hh mm WDIR WSPD WVHT DPD MWD", *rows]))
    wind = table(
        "wind.csv",
        {"wind speed (knots)": SPEED, "wind dir (deg)": BEARING, "TI [%]": 8 + STEP / 2},
        "# Time zone: UTC+1\n",
    )
    vector = table("vector.csv", {"u100": -SPEED, "v100": HS, "d2m": 270 + STEP})
    later = TIME + pd.Timedelta("10min")
    waves = table("waves.csv", {"hs (ft)": HS, "tz (s)": PERIOD, "wave dir": BEARING}, time=later)
    mean = table("mean.csv", {"swh": HS, "mwp": PERIOD, "mwd": BEARING})
    pairs = {"wind_speed": SPEED, "hs": HS, "tp": PERIOD, "hours": 10 + STEP**2}
    pd.DataFrame(pairs).to_csv(folder / "scatter.csv", index=False)
    flag = {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"}
    names = {
        "wind_speed": (SPEED, "m s-1"),
        "wind_to_direction": (BEARING, "degree"),
        "sea_surface_wave_significant_height": (HS, "m"),
        "sea_surface_wave_period_at_variance_spectral_density_maximum": (PERIOD, "s"),
        "sea_surface_wave_from_direction": (np.radians(BEARING), "rad"),
    }
    variables = {
        f"v{n}": (
            "time",
            values,
            {"standard_name": name, "units": units, "ancillary_variables": "qc"},
        )
        for n, (name, (values, units)) in enumerate(names.items())
    }
    variables["qc"] = ("time", np.where(STEP == 5, 4, 1), flag)
    xr.Dataset(variables, {"time": TIME}).to_netcdf(folder / "flagged.nc")
    fixed = {"wind_direction": "=270", "wave_direction": "=240"}
    return [
        (folder / "buoy.txt", {}),
        ([wind, waves], {}),
        ([vector, mean], {}),
        (folder / "scatter.csv", {"columns": fixed | {"weight": "hours"}}),
        (folder / "flagged.nc", {}),
    ]


def write_load_files(folder):
    time = np.arange(41) / 10
    values = np.column_stack([time, 5 + np.sin(3 * time), np.cos(time) - 2])
    names, units = ["Time", "Moment", "Force"], ["(s)", "(kN-m)", "(MN)"]
    header = f"A run\n\n{' '.join(names)}\n{' '.join(units)}".replace(" ", "\t")
    np.savetxt(folder / "run.out", values, "%.6e", "\t", header=header, comments="")
    header = ",".join(map(" ".join, zip(names, units, strict=True)))
    np.savetxt(folder / "run.csv", values, "%.6e", ",", header=header, comments="")
    labels = "".join(label.ljust(10) for label in [*names, *units]).encode()
    packed = np.round(values[:, 1:] * 1000 + 7).astype("<i2").tobytes()
    layout = struct.pack("<hiidd4fi", 2, 2, len(time), 0, 0.1, 1000, 1000, 7, 7, 0)
    (folder / "run.outb").write_bytes(layout + labels + packed)
    moment = {"Moment": ("time", values[:, 1], {"units": "kN m"})}
    xr.Dataset(moment, {"time": time}).to_netcdf(folder / "run.nc")
    return [folder / f"run.{suffix}" for suffix in ("out", "csv", "outb", "nc")]
