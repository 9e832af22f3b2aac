"""Which of a file's columns holds each variable."""

import re

from windfatigue.errors import InputError
from windfatigue.metocean.readers.flags import flag_subject
from windfatigue.metocean.readers.names import CLOCK, Column
from windfatigue.metocean.readers.options import DEFAULT_HEIGHT, TIME_KEYS, TP_OVER_TZ, ReadOptions
from windfatigue.metocean.readers.units import fold, parse_given_unit
from windfatigue.metocean.readers.vocabulary import (
    ENERGY_PERIOD,
    INTENSITY,
    MEAN_PERIOD,
    PEAK_DIRECTION,
    PEAK_FREQUENCY,
    SOME_PERIOD,
    STANDS_FOR,
    TM01,
)

Candidates = dict[str, list[Column]]

_POLAR = ("wind_speed", "wind_direction")
_COMPONENTS = ("wind_east", "wind_north")
# Of the columns that could give Tp, the first kind that is there is read.
_PERIODS = ("tp", PEAK_FREQUENCY, "tz", ENERGY_PERIOD, TM01, MEAN_PERIOD, SOME_PERIOD)
_TURBULENCE = re.compile(
    r"(?<![a-z])(ti|turb\W*int\w*|turbulence|i(ref|rep|eff|amb|90)|ti(ref|rep|eff|avg|mean)"
    r"|sigma ?1)(?![a-z])(?! kinetic)"
)


def choose_columns(columns: list[Column], options: ReadOptions) -> dict[str, Column]:
    """The file's column for each variable that it has. Refuses where two could be meant."""
    candidates = _candidates(columns, options)
    _settle_wind(candidates, options)
    _settle_period(candidates, options)
    _settle_wave_direction(candidates)
    _settle_time(candidates, options)
    if INTENSITY in candidates:
        candidates.setdefault("wind_std", candidates.pop(INTENSITY))

    height, sensor = options.height or DEFAULT_HEIGHT, ""
    chosen = {}
    # The speed comes first, so that the direction is the one nearest to it.
    for variable in sorted(candidates, key=lambda name: name not in ("wind_speed", "wind_east")):
        chosen[variable] = _choose(variable, candidates[variable], height, sensor)
        if variable in ("wind_speed", "wind_east"):
            height, sensor = chosen[variable].height or height, chosen[variable].sensor
    _check_turbulence_is_read(columns, chosen, options)
    return chosen


def _candidates(columns: list[Column], options: ReadOptions) -> Candidates:
    candidates: Candidates = {}
    for variable, name in options.columns.items():
        if name and (named := [column for column in columns if column.is_named(name)]):
            candidates[variable] = named
    taken = {
        column.position
        for variable, named in candidates.items()
        if variable not in options.extras
        for column in named
    }
    # Each joined file has its times, so naming the column of one leaves the others' alone.
    settled = {
        variable
        for variable, name in options.columns.items()
        if variable not in TIME_KEYS or name is None or variable in candidates
    }
    for column in columns:
        is_free = column.gives not in settled and column.position not in taken
        if column.variable and is_free and not _is_ruled_out(column, settled, options):
            candidates.setdefault(column.variable, []).append(column)
    for variable, found in candidates.items():
        if variable not in settled:
            candidates[variable] = [column for column in found if not column.is_secondary] or found
    return candidates


def _is_ruled_out(column: Column, settled: set[str], options: ReadOptions) -> bool:
    """Whether the option `columns` speaks of what this column would only stand in for."""
    if not column.is_secondary and column.variable not in STANDS_FOR:
        return False
    if column.gives in ("tp", "tz"):
        return "tp" in settled or ("tz" in settled and column.variable != "tp")
    if column.gives == "wind_std":
        return options.columns.get("wind_speed", "") is None
    if column.gives in _COMPONENTS:
        return not settled.isdisjoint(_POLAR)
    return column.gives in TIME_KEYS and "weight" in settled


def _given(options: ReadOptions) -> set[str]:
    return {variable for variable, name in options.columns.items() if name}


def _settle_wind(candidates: Candidates, options: ReadOptions) -> None:
    def is_usual(names: tuple[str, ...]) -> bool:
        return all(name in candidates and not candidates[name][0].is_secondary for name in names)

    has_polar = all(name in candidates for name in _POLAR)
    has_polar &= is_usual(_POLAR) or not is_usual(_COMPONENTS)
    parts = [candidates[name][0] for name in _COMPONENTS if name in candidates]
    if len(parts) == 1 and parts[0].is_secondary and any(name in candidates for name in _POLAR):
        parts = []
    given = _given(options)
    use_components = given & set(_COMPONENTS) or (
        parts and not has_polar and not given & set(_POLAR)
    )
    for name in _POLAR if use_components else _COMPONENTS:
        candidates.pop(name, None)


def _settle_period(candidates: Candidates, options: ReadOptions) -> None:
    given = _given(options)
    found = {kind: candidates.pop(kind) for kind in _PERIODS if kind in candidates}
    if named := next((kind for kind in ("tz", "tp") if kind in given), None):
        found = {named: found[named]} if named in found else {}
    elif not parse_given_unit(options.units.get("tp", "")).period:
        found = {kind: found[kind] for kind in found if kind not in (MEAN_PERIOD, SOME_PERIOD)}
    # Options for Tz show that the user means it, rather than a peak under a secondary name.
    means_tz = "tz" in options.units or options.tp_over_tz != TP_OVER_TZ
    if "tz" in found and means_tz and ("tp" not in found or found["tp"][0].is_secondary):
        found = {"tz": found["tz"]}
    if found:
        kind = next(iter(found))
        candidates[STANDS_FOR.get(kind, kind)] = found[kind]


def _settle_wave_direction(candidates: Candidates) -> None:
    peak, mean = candidates.pop(PEAK_DIRECTION, None), candidates.get("wave_direction")
    if peak and (not mean or (mean[0].is_secondary and not peak[0].is_secondary)):
        candidates["wave_direction"] = peak


def _settle_time(candidates: Candidates, options: ReadOptions) -> None:
    names_time = bool(options.columns.get("time")) and any(
        column.is_named(options.columns["time"] or "") for column in candidates.get("time", ())
    )
    if options.columns.get("time", "") is None:
        unused = set(TIME_KEYS)
    elif "date" in candidates:
        unused = {"year", "month", "day"}
        unused |= {"hour", "minute", "second"} if "time" in candidates else set()
    elif "year" in candidates and any(c.shape == CLOCK for c in candidates.get("time", ())):
        unused = {"minute", "second"}
    elif {"year", "month", "day"} <= set(candidates) and (
        "hour" in candidates or "time" not in candidates
    ):
        unused = set(TIME_KEYS) - {"time"} if names_time else {"time"}
    else:
        unused = set(TIME_KEYS) - {"time"}
    for key in unused:
        candidates.pop(key, None)
    # Beside time stamps, a count is that of the samples behind a mean.
    if any(key in candidates for key in TIME_KEYS) and "weight" not in options.columns:
        candidates.pop("weight", None)


def _choose(variable: str, columns: list[Column], height: float, sensor: str) -> Column:
    if all(column.height for column in columns):
        heights = [column.height or 0.0 for column in columns]
        nearest = min(heights, key=lambda level: (abs(level - height), -level))
        columns = [column for column in columns if column.height == nearest]
    if sensor and variable == "wind_std":
        columns = [column for column in columns if column.sensor == sensor] or columns
    if len(columns) > 1:
        labels = [column.label for column in columns]
        example = next((label for label in labels if "utc" in fold(label)), labels[0])
        remedy = (
            f"Choose with the option columns: {{{variable}: '{example}'}}"
            if len(set(map(fold, labels))) > 1
            else "Rename or remove all but one"
        )
        raise InputError(f"more than one column could be {variable}: {', '.join(labels)}. {remedy}")
    return columns[0]


def _check_turbulence_is_read(
    columns: list[Column], chosen: dict[str, Column], options: ReadOptions
) -> None:
    """A turbulence class would take the place of a column that was overlooked."""
    has_wind = "wind_speed" in chosen or "wind_east" in chosen
    if not has_wind or "wind_std" in chosen or "wind_std" in options.columns:
        return
    for column in columns:
        is_ratio = column.unit.kind in (None, "ratio", "speed") and not column.unit.unknown
        is_free = column not in chosen.values() and flag_subject(column.label) is None
        is_sigma = column.key in ("sigma", "σ", "σu") or (
            column.key in ("sd", "std", "stdev", "stddev") and column.unit.kind == "speed"
        )
        is_named = is_sigma or _TURBULENCE.search(fold(column.label).replace("_", " "))
        if is_ratio and is_free and is_named:
            raise InputError(
                f"'{column.label}' may be the wind's turbulence. Read it with the option columns: "
                f"{{wind_std: '{column.label}'}}, or leave it out with {{wind_std: null}}"
            )
