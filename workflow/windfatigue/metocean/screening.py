"""Which rows of the files are kept, with a count of the others by reason."""

from collections import Counter

import numpy as np
import pandas as pd

from windfatigue.errors import InputError
from windfatigue.metocean.readers.table import Table
from windfatigue.metocean.reports import surplus_rows
from windfatigue.variables import DIRECTIONS

# Wider than anything measured at sea, so that no real storm is dropped. Calms are real too.
PLAUSIBLE = {
    "wind_speed": (0.0, 90.0),
    "wind_std": (0.0, 30.0),
    "wind_east": (-90.0, 90.0),
    "wind_north": (-90.0, 90.0),
    "wind_direction": (0.0, 360.0),
    "hs": (0.0, 30.0),
    "tp": (0.5, 40.0),
    "wave_direction": (0.0, 360.0),
    "weight": (0.0, 1e300),
}
_FINITE = (-1e30, 1e30)  # NetCDF's default fill value lies beyond


def usable_rows(
    table: Table, counts: Counter[str], merged: np.ndarray, calm: np.ndarray
) -> pd.DataFrame:
    """The complete and plausible rows. Refuses a file without any.

    `merged` marks the rows that gave their values to another, and `calm` those that took some.
    """
    rows, flagged = table.rows, table.flagged_rows
    counts["rows_read"] += len(rows) + sum(table.left_out.values())
    counts.update({f"rows_dropped_{why}": count for why, count in table.left_out.items() if count})
    if "weight" in rows:
        empty = (rows["weight"] == 0).to_numpy()
        counts["rows_dropped_zero_weight"] += int(empty.sum())
        rows, flagged, merged, calm = (part[~empty] for part in (rows, flagged, merged, calm))
    complete = rows.notna().all(axis=1).to_numpy() & rows.index.notna()
    plausible = {
        name: rows[name].between(*PLAUSIBLE.get(name, _FINITE)).to_numpy() for name in rows
    }
    usable = complete & np.logical_and.reduce(list(plausible.values()))
    if not usable.any():
        raise InputError(f"{table.source}: {_why_unusable(table, complete, plausible)}.")
    if "weight" in rows and not usable.all():
        bad = ", ".join(f"{name} {value:g}" for name, value in rows[~usable].iloc[0].items())
        raise InputError(
            f"{table.source}: a bin is incomplete or implausible ({bad}). Leaving it out would "
            "change the probability of the others, so mend it or give it a weight of 0."
        )
    missing = ~complete & ~flagged & ~merged
    counts["rows_dropped_missing"] += int(missing.sum())
    seldom = {
        "rows_dropped_flagged": int(flagged.sum()),
        "rows_merged": int((merged & ~complete).sum()),
        "rows_calm": int((calm & usable).sum()),
        "rows_surplus_missing": surplus_rows(rows, usable, missing),
    }
    counts.update({name: count for name, count in seldom.items() if count})
    counts["rows_dropped_implausible"] += int((complete & ~usable).sum())
    rows = rows if usable.all() else rows[usable]
    return rows.assign(**{name: rows[name] % 360.0 % 360.0 for name in DIRECTIONS if name in rows})


def in_time_order(parts: list[pd.DataFrame], counts: Counter[str]) -> pd.DataFrame:
    """All rows sorted. Of those with the same time, the first is kept."""
    rows = pd.concat(parts) if len(parts) > 1 else parts[0]
    if not rows.index.is_monotonic_increasing:
        rows = rows.sort_index(kind="stable")
    repeated = np.concatenate([[False], rows.index.values[1:] == rows.index.values[:-1]])
    if not repeated.any():
        return rows
    kept, dropped = rows[~repeated], rows[repeated]
    first = kept.iloc[kept.index.searchsorted(dropped.index)]
    counts["rows_dropped_repeated"] += len(dropped)
    counts["rows_conflicting"] += int((dropped.to_numpy() != first.to_numpy()).any(axis=1).sum())
    return kept


def _why_unusable(table: Table, complete: np.ndarray, plausible: dict[str, np.ndarray]) -> str:
    if table.rows.empty:
        return "there is a header but no row of data"
    if not complete.size:
        return "every weight is 0"
    if complete.any():
        names = [name for name, valid in plausible.items() if not valid[complete].all()]
        hint = ". If it is a frequency, set the option units: {tp: Hz}" if names == ["tp"] else ""
        return f"every complete row has an implausible value of {' or '.join(names)}{hint}"
    if flagged := int(table.flagged_rows.sum()):
        return (
            f"no row is usable, and quality flags reject {flagged:,} of its {len(table.rows):,} "
            f"({table.notes['flags']}). The option `flags` lists the flags to keep"
        )
    never = [name for name in table.rows if table.rows[name].isna().all()]
    cause = f"every row lacks {', '.join(never)}" if never else "each row lacks a time or a value"
    return f"no complete row among its {len(table.rows):,}: {cause}. Leave this file out"
