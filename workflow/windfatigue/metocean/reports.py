"""A file whose instruments report on different rows, or at different rates.

A buoy may give its wind every 10 minutes and its waves every hour, with the period on one row and
the direction on the next.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from windfatigue.metocean.readers.table import Table

WIND = ("wind_speed", "wind_direction", "wind_std", "wind_east", "wind_north")
WAVES = ("hs", "tp", "wave_direction")
ONE_REPORT = 1200  # s; a wave buoy samples for this long, so nearer rows are of one sample
_SAME_HS = 0.11  # m; the last digit of NDBC's real-time files


def seconds(index: pd.Index) -> np.ndarray:
    """Times as numbers, with NaN for those missing."""
    return np.where(index.isna(), np.nan, index.to_numpy().astype("datetime64[s]").astype(float))


def nearest(times: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each time, the index of the nearest of the others, and how far away that is."""
    if not others.size:
        return np.zeros(times.size, dtype=int), np.full(times.size, np.inf)
    order = np.argsort(others, kind="stable")
    after = np.searchsorted(others[order], times).clip(max=others.size - 1)
    sides = order[np.stack([(after - 1).clip(min=0), after])]
    gaps = abs(others[sides] - times)
    return np.where(gaps[1] < gaps[0], sides[1], sides[0]), gaps.min(axis=0)


def usual_step(times: np.ndarray) -> float:
    """The commonest interval, which gaps do not lengthen. It is 0 for a single time."""
    steps, counts = np.unique(np.diff(np.unique(times)), return_counts=True)
    return float(steps[counts.argmax()]) if steps.size else 0.0


def gather_reports(table: Table) -> tuple[Table, np.ndarray]:
    """The table with each report on one row, and the other rows that gave to those."""
    rows, given = table.rows, np.zeros(len(table.rows), dtype=bool)
    if not table.is_timed or not set(WAVES) <= set(rows) or not rows.isna().any(axis=None):
        return table, given
    times, tolerance = seconds(rows.index), table.options.time_tolerance
    sound = ~np.isnan(times) & ~table.flagged_rows
    hs = rows["hs"].to_numpy()
    has_period, has_direction = (rows[name].notna().to_numpy() for name in ("tp", "wave_direction"))

    def take(takers: np.ndarray, givers: np.ndarray, names: list[str]) -> pd.DataFrame:
        given[givers] = True
        filled = {name: rows[name].to_numpy().copy() for name in names}
        for values in filled.values():
            values[takers] = np.where(np.isnan(values[takers]), values[givers], values[takers])
        return rows.assign(**filled)

    takers = np.flatnonzero(sound & ~np.isnan(hs) & has_period & ~has_direction)
    givers = np.flatnonzero(sound & has_direction & ~has_period)
    if takers.size and givers.size:
        whole = times[sound & ~np.isnan(hs) & has_period & has_direction]
        index, gap = nearest(times[takers], times[givers])
        fits = (gap <= min(tolerance, ONE_REPORT)) & (nearest(times[takers], whole)[1] > ONE_REPORT)
        fits &= ~(abs(hs[takers] - hs[givers[index]]) > _SAME_HS)
        rows = take(takers[fits], givers[index[fits]], list(rows))

    if "wind_speed" in rows:
        has_wind, has_waves = rows["wind_speed"].notna().to_numpy(), ~np.isnan(hs)
        takers, givers = np.flatnonzero(sound & has_waves), np.flatnonzero(sound & has_wind)
        if givers.size and not (has_wind & has_waves).any():
            index, gap = nearest(times[takers], times[givers])
            names = [name for name in rows if name not in WAVES]
            rows = take(takers[gap <= tolerance], givers[index[gap <= tolerance]], names)
    return replace(table, rows=rows), given


def count_surplus(times: np.ndarray, kept: np.ndarray, step: float) -> int:
    """How many rows at these times lie between records that come every `step` seconds.

    Leaving those out loses no record. In a gap, one row of each step stands for a lost record.
    """
    times = times[~np.isnan(times)]
    if not step:
        return 0
    in_gaps = times[nearest(times, kept)[1] >= step]
    return int(times.size - np.unique(in_gaps // step).size)


def surplus_rows(rows: pd.DataFrame, kept: np.ndarray, missing: np.ndarray) -> int:
    """Of the rows that miss a value, those that only come more often than the waves do."""
    if not isinstance(rows.index, pd.DatetimeIndex) or "hs" not in rows or not missing.any():
        return 0
    times, has_waves = seconds(rows.index), rows["hs"].notna().to_numpy()
    step = usual_step(times[kept])
    if step <= usual_step(times[~np.isnan(times)]) and kept.sum() > 1:
        return 0
    repeats = nearest(times[missing & has_waves], times[kept])[1] <= ONE_REPORT
    reports = times[has_waves & ~np.isnan(times)]
    return int(repeats.sum()) + count_surplus(times[missing & ~has_waves], reports, step)
