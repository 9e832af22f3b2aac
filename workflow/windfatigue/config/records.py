"""The keys of the `site` section that say how to read its records."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from windfatigue.metocean.readers.options import TIME_TOLERANCE, TP_OVER_TZ, ReadOptions
from windfatigue.section import Section


class FileOptions(Section):
    """Options for some of the files. Each is as in `site`, whose value it adds to or replaces."""

    columns: dict[str, str | None] | None = None
    """Added to `site.columns`, which must name every extra column."""
    units: dict[str, str] | None = None
    """Added to `site.units`."""
    flags: dict[str, tuple[int | str, ...] | None] | None = None
    """Added to `site.flags`."""
    height: PositiveFloat | None = None
    """In place of `site.height`."""
    location: tuple[float, float] | None = None
    """In place of `site.location`."""
    time_format: str | None = None
    """In place of `site.time_format`."""
    time_zone: str | None = None
    """In place of `site.time_zone`, and of a zone that the file's title states."""
    decimal: Literal[".", ","] | None = None
    """In place of `site.decimal`."""
    tp_over_tz: float | None = None
    """In place of `site.tp_over_tz`."""
    tp_over_tm: float | None = None
    """In place of `site.tp_over_tm`."""


class RecordOptions(Section):
    """What the files of records do not say themselves. Most files need none of these."""

    columns: dict[str, str | None] | None = None
    """The column that holds each variable whose name is not recognised, as in `{hs: VHM}`. Any
    other key keeps an extra column under that name. `"=270"` is a fixed value; null reads none."""
    units: dict[str, str] | None = None
    """Units that the files do not state, as in `{wind_speed: knots, wave_direction: towards}`.
    `{wind_std: "%"}` marks a turbulence intensity, and `{tp: Te}` a mean period."""
    height: PositiveFloat | None = None
    """In m. Of a file's several wind heights, the nearest is read (nearest 150 if left out)."""
    location: tuple[float, float] | None = None
    """Latitude and longitude in degrees. Of several points, the nearest at sea is read."""
    time_tolerance: NonNegativeFloat = TIME_TOLERANCE
    """In s. Wind and waves from separate files are joined if their times differ by no more."""
    time_format: str | None = None
    """For dates that could be read in two ways, such as `"%d/%m/%Y %H:%M"`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for counts and extra columns where 1.234 could be read in two ways."""
    tp_over_tz: float = TP_OVER_TZ
    """Turns a zero-crossing period into Tp, if there is no Tp. JONSWAP's at γ = 3.3 by default."""
    tp_over_tm: float | None = None
    """Turns Tm01 or the energy period Te into Tp. JONSWAP's 1.199 and 1.107 if left out."""
    time_zone: str | None = None
    """Of times that state none (UTC if left out): an offset such as `UTC+1`, or a name such as
    `Europe/Oslo` for a clock that follows summer time."""
    flags: dict[str, tuple[int | str, ...] | None] | None = None
    """The values to keep of each quality flag, as in `{"*_QC": [1, 2]}`. null ignores a flag."""
    per_file: dict[str, FileOptions] | None = None
    """Other options for the files that a path or pattern names, as in
    `{"mast*.csv": {time_zone: UTC+1}}`. Its keys are `columns`, `units`, `flags`, `height`,
    `location`, `time_format`, `time_zone`, `decimal`, `tp_over_tz` and `tp_over_tm`."""

    @model_validator(mode="after")
    def _valid_for_the_reader(self) -> Self:
        ReadOptions(**self.reader_options())
        return self

    def reader_options(self) -> dict[str, Any]:
        """The keyword arguments of `read_records`, without those left at their defaults."""
        return self.model_dump(include=set(RecordOptions.model_fields), exclude_defaults=True)

    def own_options(self, path: Path) -> dict[str, Any]:
        """What `per_file` gives this file."""
        return dict(ReadOptions(**self.reader_options()).for_file(path).own)
