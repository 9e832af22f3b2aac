"""The `site` section."""

from typing import Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from windfatigue.config.distribution import Distribution
from windfatigue.config.records import RecordOptions
from windfatigue.errors import suggest
from windfatigue.metocean.download import NDBC_URL, cached_ndbc_paths
from windfatigue.metocean.presets import preset_names
from windfatigue.metocean.readers.options import ReadOptions
from windfatigue.section import Section

_SOURCES = ("records", "ndbc", "preset", "distribution")
_FOR_RECORDS = ("model", "measurement_height", "shear_exponent", *RecordOptions.model_fields)
# Names that a case's files and the sample use for their own purposes.
RESERVED_NAMES = (
    "seed",
    "idling",
    "row",
    "inclusion",
    "scramble",
    "sample",
    "run",
    "case",
    "output",
    "log",
    "tp_unbounded",
)


class NdbcStation(Section):
    """A buoy's yearly files, downloaded once into `results/ndbc/`."""

    station: str
    """Such as `44014`."""
    years: tuple[int, ...]
    """Such as `[2016, 2017]`."""
    url: str = NDBC_URL
    """The folder that serves the files."""

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        cached_ndbc_paths(self.station, self.years, "")
        return self


class SiteSettings(RecordOptions):
    """The wind and waves. Give one of `records`, `ndbc`, `preset` and `distribution`."""

    records: tuple[str, ...] = ()
    """Files of records or a scatter table, as paths or glob patterns."""
    ndbc: NdbcStation | None = None
    """Records to download. See below."""
    preset: str | None = None
    """A published site: `nantucket`. Its winds are used as published."""
    distribution: Distribution | None = None
    """A joint distribution at hub height. See below."""
    model: Literal["records", "parametric", "copula", "bernstein"] = "records"
    """The records themselves, or a model fitted to them."""
    measurement_height: PositiveFloat | None = None
    """Height of the recorded wind, in m. Required unless the files state it."""
    shear_exponent: float = Field(0.11, ge=0, le=1)
    """Of the power law that carries recorded winds to hub height."""
    hub_height: PositiveFloat | None = None
    """In m, for a `command` simulator (150 if left out). The others know their own."""
    sample_size: int = Field(65536, ge=1024, le=2**22)
    """The most states that damage is averaged over. A power of two."""
    bound_steepness: bool = False
    """Whether a sea beyond the breaking steepness of DNV-RP-C205 has its Tp raised to that limit.
    Its Hs and its probability stay. The result says what was moved."""

    @property
    def has_records(self) -> bool:
        return bool(self.records or self.ndbc)

    @property
    def extra_columns(self) -> list[str]:
        return sorted(ReadOptions(columns=self.columns or {}).extras)

    @field_validator("records", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else value

    @field_validator("preset")
    @classmethod
    def _known_preset(cls, name: str | None) -> str | None:
        if name is not None and name not in preset_names():
            raise ValueError(f"there is no preset '{name}'. {suggest(name, preset_names())}")
        return name

    @field_validator("sample_size")
    @classmethod
    def _power_of_two(cls, size: int) -> int:
        if size & (size - 1):
            raise ValueError(f"must be a power of two, such as {1 << size.bit_length()}")
        return size

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [source for source in _SOURCES if getattr(self, source)]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give one of {', '.join(map(repr, _SOURCES))}{found}")
        for key in () if self.has_records else _FOR_RECORDS:
            if getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f"'{key}' is for records, and has no effect on a {given[0]}")
        for name in self.extra_columns:
            if name in RESERVED_NAMES or not name.isidentifier():
                raise ValueError(f"columns: '{name}' cannot name an extra column; choose another")
        return self
