"""The options of `read_records`, checked. Free of numpy, so that a study's config can use it."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from windfatigue.errors import InputError, suggest
from windfatigue.metocean.readers.units import EXAMPLES, KINDS, OTHER_KINDS, parse_given_unit
from windfatigue.metocean.readers.zones import parse_zone

DEFAULT_HEIGHT = 150.0
TIME_TOLERANCE = 1800.0
TP_OVER_TZ = 1.286  # of a JONSWAP spectrum with γ = 3.3
TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
TIME_KEYS = ("time", "date", *TIME_PARTS)
KEYS = (*KINDS, "weight", *TIME_KEYS)
FILE_KEYS = (
    "columns",
    "units",
    "flags",
    "height",
    "location",
    "time_format",
    "time_zone",
    "decimal",
    "tp_over_tz",
    "tp_over_tm",
)
_RESERVED = ("record", "sample", "seed", "idling")

Flags = Mapping[str, list[int | str] | tuple[int | str, ...] | None]


@dataclass(frozen=True)
class ReadOptions:
    """`own` holds those options that `per_file` gave to one file, in the result of `for_file`."""

    columns: Mapping[str, str | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    height: float | None = None
    location: tuple[float, float] | None = None
    time_tolerance: float = TIME_TOLERANCE
    time_format: str | None = None
    decimal: str | None = None
    tp_over_tz: float = TP_OVER_TZ
    tp_over_tm: float | None = None
    time_zone: str | None = None
    flags: Flags = field(default_factory=dict)
    per_file: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    own: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, column in self.columns.items():
            _check_column(name, column)
        for name, unit in self.units.items():
            _check_unit(name, unit)
        for name, kept in self.flags.items():
            if kept is not None and not (isinstance(kept, list | tuple) and kept):
                raise InputError(f"flags: {name} must list the flags to keep, as in [1, 2].")
        if self.height is not None and not 0 < self.height < math.inf:
            raise InputError(f"height must be above 0 m, not {self.height}.")
        if (place := self.location) is not None and not (
            len(place) == 2 and -90 <= place[0] <= 90 and -180 <= place[1] <= 360
        ):
            raise InputError(f"location must be [latitude, longitude] in degrees, not {place}.")
        if not 0 <= self.time_tolerance <= 86_400:
            raise InputError(f"time_tolerance must be 0 to 86400 s, not {self.time_tolerance}.")
        if self.time_format is not None and not re.search("%[Yy]", self.time_format):
            raise InputError(f"time_format must be like '%d/%m/%Y %H:%M', not {self.time_format}.")
        if self.time_zone is not None and parse_zone(str(self.time_zone)) is None:
            raise InputError(
                "time_zone must be an offset such as UTC+1 or, for a clock that follows summer "
                f"time, a name such as Europe/Oslo, not '{self.time_zone}'."
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}.")
        for name, ratio in (("tp_over_tz", self.tp_over_tz), ("tp_over_tm", self.tp_over_tm)):
            if ratio is not None and not 1 <= ratio <= 2:
                raise InputError(f"{name} must be between 1 and 2, not {ratio}.")
        for pattern, own in self.per_file.items():
            try:
                self._check_own(own)
            except InputError as cause:
                raise InputError(f"per_file: {pattern}: {cause}") from None

    @property
    def extras(self) -> list[str]:
        return [name for name, column in self.columns.items() if column and name not in KEYS]

    @property
    def constants(self) -> dict[str, float]:
        return {
            name: float(column[1:])
            for name, column in self.columns.items()
            if column and column.startswith("=")
        }

    def for_file(self, path: Path) -> "ReadOptions":
        """The options for all files, with those of every entry of `per_file` that names it."""
        own: dict[str, Any] = {}
        for pattern, entry in self.per_file.items():
            for key, value in _given(entry).items() if names_file(pattern, path) else ():
                merged = _merged(own.get(key, value), value)
                # The order of a mapping's keys must not decide a result.
                if merged != _merged(value, own.get(key, value)):
                    raise InputError(f"per_file: two entries give {path} different `{key}`.")
                own[key] = merged
        return self._with(own)

    def _with(self, own: Mapping[str, Any]) -> "ReadOptions":
        merged = {key: _merged(getattr(self, key), value) for key, value in own.items()}
        return replace(self, **merged, per_file={}, own=own)

    def _check_own(self, own: Mapping[str, Any]) -> None:
        if not isinstance(own, Mapping):
            raise InputError("expected options, as in {time_zone: UTC+1}.")
        for key, value in _given(own).items():
            if key not in FILE_KEYS:
                raise InputError(f"'{key}' is no option of a file. {suggest(str(key), FILE_KEYS)}")
            if isinstance(getattr(self, key), Mapping) and not isinstance(value, Mapping):
                raise InputError(f"{key} must be a mapping, not {value!r}.")
        if new := set(self._with(_given(own)).extras) - set(self.extras):
            raise InputError(
                f"the extra column '{min(new)}' must also be in the `columns` of all files."
            )


def names_file(pattern: str | Path, path: Path) -> bool:
    """Whether a key of `per_file` is this file's path, or a pattern for the end of its path."""
    # Path.expanduser raises an error for a name that only starts with a tilde.
    given, whole = Path(os.path.expanduser(pattern)), path.absolute()  # noqa: PTH111
    if "**" in given.parts:
        return fnmatchcase(
            str(whole), str(given if given.anchor else "*" / given).replace("**/", "*")
        )
    ending = whole.parts[-len(given.parts) :]
    # A file's own name may hold brackets, so it is also compared as it is.
    return given.resolve() == path.resolve() or (
        len(ending) == len(given.parts)
        and all(a == b or fnmatchcase(a, b) for a, b in zip(ending, given.parts, strict=True))
    )


def _given(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if value is not None}


def _merged(base: Any, update: Any) -> Any:
    return {**base, **update} if isinstance(base, Mapping) else update


def _check_column(name: str, column: str | None) -> None:
    if not (isinstance(name, str) and name.isidentifier()) or name in _RESERVED:
        raise InputError(f"columns: '{name}' cannot name a variable. Write variable: column.")
    # A misspelt key would pass for an extra column, while another column fills the variable.
    if name not in KEYS and get_close_matches(name.lower(), KEYS, cutoff=0.88):
        raise InputError(f"columns: '{name}' is too like a variable's name. {suggest(name, KEYS)}")
    if column is None:
        return
    if not isinstance(column, str) or not column.strip():
        raise InputError(f"columns: {name} must be a column's name, not {column!r}.")
    if column.startswith("=") and (
        name in TIME_KEYS or not re.fullmatch(r"= ?-?\d+(\.\d+)?", column)
    ):
        raise InputError(f"columns: {name} cannot be fixed at '{column[1:]}'.")


def _check_unit(name: str, text: str) -> None:
    if name == "time":
        if " since " not in str(text):
            raise InputError(f"units: time must be like 'days since 1899-12-30', not '{text}'.")
        return
    if name not in KINDS:
        raise InputError(f"units: there is no variable '{name}'. {suggest(str(name), KINDS)}")
    unit, kind = parse_given_unit(str(text)), KINDS[name]
    said = {unit.kind, "angle" if unit.convention else None, "period" if unit.period else None}
    said.discard(None)
    is_mean_frequency = unit.kind == "frequency" and unit.period not in (None, "Tp")
    if unit.unknown or not said or said - {kind, OTHER_KINDS.get(name)} or is_mean_frequency:
        raise InputError(f"units: {name} cannot be in '{text}'. Use {unit_examples(name)}.")


def unit_examples(name: str) -> str:
    if name == "wind_std":
        return f"{EXAMPLES['speed']}, or for a turbulence intensity {EXAMPLES['ratio']}"
    return "s" if name == "tz" else EXAMPLES[KINDS[name]]
