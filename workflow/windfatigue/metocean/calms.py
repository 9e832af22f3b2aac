"""Calms have no period or direction to measure. Dropping them would over-weight rough weather."""

from dataclasses import replace

import numpy as np

from windfatigue.metocean.readers.table import Table
from windfatigue.metocean.reports import nearest, seconds, usual_step
from windfatigue.metocean.screening import PLAUSIBLE

CALM_SEA = 0.25  # m; below it NDBC gives no period or direction
CALM_WIND = 0.5  # m/s; below it a vane does not turn
_GALE = 15.0  # m/s; in more wind, an Hs of exactly 0 is a failed sensor's
_LONGEST_REPORT = 2700  # s; calms an hour apart are always two records


def fill_calms(table: Table) -> tuple[Table, np.ndarray]:
    """The table with what calms lack taken from the nearest row that has it, and those rows."""
    rows, is_filled = table.rows, np.zeros(len(table.rows), dtype=bool)
    times = seconds(rows.index) if table.is_timed else np.arange(len(rows), dtype=float)
    sound = ~np.isnan(times) & ~table.flagged_rows
    if "weight" in rows:
        sound &= rows["weight"].to_numpy() > 0

    def has(*names: str) -> np.ndarray:
        found = [rows[name].between(*PLAUSIBLE[name]).to_numpy() for name in names if name in rows]
        return np.asarray(np.logical_and.reduce([sound, *found]))

    def fill(calm: np.ndarray, names: tuple[str, ...]) -> None:
        nonlocal rows
        for name in names if calm.any() else ():
            givers, takers = np.flatnonzero(has(name)), np.flatnonzero(calm & ~has(name))
            if givers.size and takers.size:
                values = rows[name].to_numpy().copy()
                values[takers] = values[givers[nearest(times[takers], times[givers])[0]]]
                rows, is_filled[takers] = rows.assign(**{name: values}), True

    if "wind_speed" in rows:
        speed = rows["wind_speed"].to_numpy()
        fill(sound & (speed >= 0) & (speed <= CALM_WIND), ("wind_direction", "wind_std"))
    if "hs" in rows:
        hs, is_whole = rows["hs"].to_numpy(), has("hs", "tp", "wave_direction")
        calm = has("wind_speed", "wind_direction") & (hs >= 0) & (hs <= CALM_SEA) & ~is_whole
        if "wind_speed" in rows:
            calm &= (hs > 0) | (speed <= _GALE)
        if table.is_timed and calm.any():
            calm = _once_a_report(calm, times, times[is_whole])
        fill(calm, ("tp", "wave_direction"))
    return replace(table, rows=rows), is_filled


def _once_a_report(calm: np.ndarray, times: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """A buoy may repeat Hs on several rows, of which only one would have had the period."""
    apart = min(0.75 * usual_step(whole), _LONGEST_REPORT)
    rows = np.flatnonzero(calm)
    rows = rows[nearest(times[rows], whole)[1] >= apart]
    once, last = np.zeros_like(calm), np.inf
    for row in rows[np.argsort(-times[rows], kind="stable")].tolist():
        if last - times[row] >= apart:
            once[row], last = True, times[row]
    return once
