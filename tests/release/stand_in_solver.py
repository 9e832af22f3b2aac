#!/usr/bin/env python3
"""Stands in for TurbSim and OpenFAST, by the name that it is called by.

Its wind is white noise, and its loads are a quasi-static thrust and a wave's inertia force. That
follows the case and its seeds closely enough for a twin to have something to pair with.
"""

import re
import struct
import sys
from pathlib import Path

import numpy as np


def text(file, key):
    pattern = rf"^\s*(\S+)\s+{re.escape(key)}(\s|$)"
    return re.search(pattern, Path(file).read_text(), re.MULTILINE)[1].strip('"')


def number(file, key):
    return float(text(file, key))


def turbsim(file):
    nz, ny, step, speed, hub, height, width = (
        number(file, key)
        for key in "NumGrid_Z NumGrid_Y TimeStep URef HubHt GridHeight GridWidth".split()  # noqa: SIM905
    )
    nz, ny, steps = int(nz), int(ny), round(number(file, "AnalysisTime") / step)
    random = np.random.default_rng(int(number(file, "RandSeed1")))
    gusts = random.standard_normal((steps, 1, 1, 3)) * number(file, "IECturbc") / 100 * speed
    wind = np.broadcast_to(gusts + np.array([speed, 0, 0]), (steps, nz, ny, 3))
    grid = height / (nz - 1), width / (ny - 1), step, speed, hub, hub - height / 2
    header = struct.pack("<h4i12fi", 8, nz, ny, 0, steps, *grid, *[500.0, 0.0] * 3, 0)
    Path("wind.bts").write_bytes(header + np.round(500 * wind).astype("<i2").tobytes())
    np.save("hub.npy", [step * np.arange(steps), wind[:, 0, 0, 0]])


def listed(file):
    block = re.search(r"(OutList|OUTPUT).*\n((.*\n)*?)END", Path(file).read_text())[2]
    return [n for row in block.splitlines() for n in re.findall(r"-?\w+", row.split(" - ")[0])]


def openfast(file):
    structure, sea, step = text(file, "EDFile"), text(file, "SeaStFile"), number(file, "DT_Out")
    time = step * np.arange(round(number(file, "TMax") / step) + 1)
    random = np.random.default_rng(int(number(sea, "WaveSeed(1)")))
    frequencies = 2 * np.pi / number(sea, "WaveTp") * np.linspace(0.8, 1.6, 8)
    phases = np.outer(time, frequencies) + random.uniform(0, 2 * np.pi, 8)
    elevation = number(sea, "WaveHs") / 8 * np.cos(phases).sum(axis=1)
    wave = -2e6 * number(sea, "WaveHs") * np.sin(phases) @ frequencies**2
    heading, rotor = np.radians(number(sea, "WaveDir")), number(structure, "RotSpeed")
    thrust = (3e4 if rotor else 1e3) * np.interp(time, *np.load("hub.npy"))
    series = {
        "wave1elev": (elevation, "m"),
        "rotspeed": (rotor, "rpm"),
        "twrbsmyt": (75 * thrust / 1e3, "kN-m"),
        "reactmyss": (-105 * thrust - wave * np.cos(heading), "N*m"),
        "reactmxss": (wave * np.sin(heading), "N*m"),
        **{f"bldpitch{n}": (number(structure, "BlPitch(1)"), "deg") for n in (1, 2, 3)},
    }
    units = {"twrbsm|rootm": "kN-m", "twrbsf": "kN", "reactm": "N*m", "reactf": "N", "": "m"}
    files = [text(file, key) for key in ("InflowFile", "EDFile", "SeaStFile", "SubFile")]
    names, columns, found = [name for each in files for name in listed(each)], [], []
    for name in names:
        plain = name.lower().strip("-")
        other = next(unit for pattern, unit in units.items() if re.search(pattern, plain))
        values, unit = series.get(plain, (0.01, other))
        columns.append(np.broadcast_to(values, time.shape) * (-1 if name[0] == "-" else 1))
        found.append(f"({unit})")
    labels = "".join(label[:10].ljust(10) for label in ["Time", *names, "(s)", *found])
    header = struct.pack("<hiiddi", 3, len(names), len(time), 0, step, 0) + labels.encode()
    Path("run.outb").write_bytes(header + np.column_stack(columns).astype("<f8").tobytes())


if __name__ == "__main__":
    name = {"turbsim": "TurbSim", "openfast": "OpenFAST"}[Path(sys.argv[0]).name]
    if sys.argv[1] == "-v":
        print(f" {name}-v5.0.0\n Compile Info:\n  - Precision: single")
    else:
        (turbsim if name == "TurbSim" else openfast)(sys.argv[1])
        print(f" {name} terminated normally.")
