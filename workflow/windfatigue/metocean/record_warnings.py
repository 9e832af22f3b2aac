"""Reasons to doubt that a set of records stands for its site."""

import numpy as np
import xarray as xr

_SEASONS = ("December to February", "March to May", "June to August", "September to November")
_SEASON_SHARES = np.array([90.25, 92, 92, 91]) / 365.25
_SEASON_TOLERANCE = 0.15
# Spikes, wrong units and flags are likelier in storms, so a smaller share of those rows matters.
_NOTABLE_SHARES = {
    "missing": 0.2,
    "implausible": 0.01,
    "repeated": 0.2,
    "unmatched": 0.2,
    "commented": 0.01,
    "flagged": 0.01,
}
_NOTABLE_ZEROS = 0.02


def record_warnings(records: xr.Dataset) -> list[str]:
    """Sentences for the user about the result of `read_records`; none if all looks well."""
    return [
        *str(records.attrs.get("cautions", "")).splitlines(),
        *_skewed_seasons(records),
        *_conflicts(records),
        *_dropped_rows(records),
        *_calms(records),
        *_opposed_directions(records),
    ]


def _skewed_seasons(records: xr.Dataset) -> list[str]:
    if "time" not in records.dims:
        return []
    months = records["time"].values.astype("datetime64[M]").astype(int)
    weights = records["weight"].values if "weight" in records else None
    totals = np.bincount((months + 1) % 12 // 3, weights, minlength=4)
    shares = totals / totals.sum()
    if abs(shares / _SEASON_SHARES - 1).max() <= _SEASON_TOLERANCE:
        return []
    listed = ", ".join(
        f"{s} {100 * share:.0f} %" for s, share in zip(_SEASONS, shares, strict=True)
    )
    return [
        f"The records are uneven over the seasons ({listed}), which biases the damage towards "
        "those with most. Use whole years with few gaps and one sampling rate."
    ]


def _conflicts(records: xr.Dataset) -> list[str]:
    if not (count := records.attrs.get("rows_conflicting", 0)):
        return []
    return [
        f"{count:,} rows repeat an earlier time stamp with other values, and were dropped. Check "
        "that the files are of one station, in UTC, and give the time of day."
    ]


def _dropped_rows(records: xr.Dataset) -> list[str]:
    # Rows of another point, and those between the records of a slower instrument, are no loss.
    lost = {
        reason: records.attrs.get(f"rows_dropped_{reason}", 0)
        - records.attrs.get(f"rows_surplus_{reason}", 0)
        for reason in _NOTABLE_SHARES
    }
    spare = ("rows_surplus_missing", "rows_surplus_unmatched", "rows_dropped_elsewhere")
    read = records.attrs.get("rows_read", 0) - sum(records.attrs.get(name, 0) for name in spare)
    return [
        f"{count:,} of {read:,} rows ({100 * count / read:.0f} %) were dropped as {reason}. That "
        "biases the damage if it happened more, or less, in storms."
        for reason, count in lost.items()
        if count > _NOTABLE_SHARES[reason] * read
    ]


def _calms(records: xr.Dataset) -> list[str]:
    flat = int(((records["hs"].values == 0) | (records["wind_speed"].values == 0)).sum())
    if min(flat, records.attrs.get("rows_calm", 0)) <= _NOTABLE_ZEROS * records["hs"].size:
        return []
    return [
        f"{flat:,} records have a wind speed or an Hs of exactly 0, and are kept as calms. If 0 "
        "marks a missing value, that lowers the damage, so leave those cells empty."
    ]


def _opposed_directions(records: xr.Dataset) -> list[str]:
    """Strong winds raise their own sea, so the two come from much the same side."""
    speed = records["wind_speed"].values
    strong = speed >= max(10.0, float(np.quantile(speed, 0.9)))
    if strong.sum() < 30:
        return []
    apart = records["wave_direction"].values[strong] - records["wind_direction"].values[strong]
    if np.cos(np.radians(apart)).mean() > -0.3:
        return []
    return [
        "In strong winds the waves mostly run against the wind. If one of the directions is "
        "where they go to, say so with the option units: {wave_direction: towards}."
    ]
