"""The `hotspots` and `fatigue` sections."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, PositiveFloat, Tag, model_validator

from windfatigue.fatigue.curves import SNCurve, check_thickness, named_curve
from windfatigue.section import Section


class OwnCurve(Section):
    """log10 N = log_intercept − slope · log10 S, in segments from the highest ranges down."""

    slopes: tuple[float, ...]
    """One for each segment, such as `[3, 5]`."""
    log_intercepts: tuple[float, ...]
    """One for each segment, with S in MPa, or as a share of the breaking strength."""
    thickness_exponent: float = 0
    """Ranges are multiplied by (thickness / reference) to this power."""
    reference_thickness: float = 0.025
    """In m."""


def sn_curve(given: str | OwnCurve) -> SNCurve:
    return named_curve(given) if isinstance(given, str) else SNCurve(**given.model_dump())


def _usable(given: str | OwnCurve) -> str | OwnCurve:
    sn_curve(given)
    return given


Curve = Annotated[
    Annotated[str, Tag("<name>")] | Annotated[OwnCurve, Tag("<own>")],
    Discriminator(lambda given: "<name>" if isinstance(given, str) else "<own>"),
    AfterValidator(_usable),
]


class Detail(Section):
    name: str | None = Field(None, min_length=1)
    """The name in results. Left out, it is the section's or channel's."""
    concentration_factor: PositiveFloat = 1
    """The stress concentration factor."""
    ultimate_strength: float | None = Field(None, gt=0, le=10_000)
    """In MPa, or the curve's unit. If given, Goodman's mean-stress correction applies."""
    thickness: PositiveFloat | None = None
    """Of the wall, in m. On a ring it sets the section's area and modulus, and so the stress; left
    out, it is the model's own. It sets the thickness effect too, unless the next key is given."""
    effective_thickness: PositiveFloat | None = None
    """Of the weld, in m. It sets the curve's thickness effect, and never the stress."""
    thickness_effect: bool = True
    """Whether the curve's thickness effect applies, where the thickness is known."""

    @model_validator(mode="after")
    def _in_metres(self) -> Self:
        for key in ("thickness", "effective_thickness"):
            if (value := getattr(self, key)) is not None:
                check_thickness(key, value)
        return self

    @model_validator(mode="after")
    def _takes_effect(self) -> Self:
        if self.effective_thickness is not None and not self.thickness_effect:
            raise ValueError("'effective_thickness' has no effect when 'thickness_effect' is false")
        return self


class Ring(Detail):
    """Hot spots around a tubular section, at equal steps of compass bearing from north."""

    section: str
    """`mudline`, `tower_base`, or a SubDyn node such as `member12_node1`."""
    points: int = Field(36, ge=1, le=360)
    """Hot spots on the ring."""
    curve: Curve = "DNV-D-seawater-cp"
    """A curve's name, or your own."""
    stress: Literal["axial", "von-mises"] = "axial"
    """The normal stress along the tube, or the signed von Mises stress."""
    diameter: PositiveFloat | None = None
    """Outer diameter in m, for the stress alone. Left out, it is the model's own."""

    @property
    def label(self) -> str:
        return self.name or self.section

    @model_validator(mode="after")
    def _stress_curve(self) -> Self:
        if _is_tension_curve(self.curve):
            raise ValueError(f"'{self.curve}' is a T-N curve, for a channel of tension")
        return self


class Channel(Detail):
    """One load channel as a hot spot. One of the last four keys turns it into the curve's unit;
    a channel of stress needs none."""

    channel: str
    """Its name, such as `FairTen1` or `RootMyb1`."""
    curve: Curve
    """A curve's name, or your own."""
    area: PositiveFloat | None = None
    """In m², for a force."""
    section_modulus: PositiveFloat | None = None
    """In m³, for a moment."""
    breaking_strength: PositiveFloat | None = None
    """In N, for a tension on a T-N curve."""
    factor: float | None = None
    """The curve's unit per SI unit of the channel."""

    @property
    def label(self) -> str:
        return self.name or self.channel

    @model_validator(mode="after")
    def _one_conversion(self) -> Self:
        conversions = (self.area, self.section_modulus, self.breaking_strength, self.factor)
        if sum(value is not None for value in conversions) > 1:
            raise ValueError("give one of 'area', 'section_modulus', 'breaking_strength', 'factor'")
        if self.factor == 0:
            raise ValueError("'factor' cannot be 0")
        if _is_tension_curve(self.curve) and not (self.breaking_strength or self.factor):
            raise ValueError(f"the T-N curve '{self.curve}' needs 'breaking_strength'")
        if (
            self.breaking_strength
            and isinstance(self.curve, str)
            and not _is_tension_curve(self.curve)
        ):
            raise ValueError(f"'{self.curve}' is in MPa: give 'area', not 'breaking_strength'")
        return self


def _is_tension_curve(curve: str | OwnCurve) -> bool:
    return isinstance(curve, str) and curve.startswith("API-")


def _hotspot_kind(given: Any) -> str:
    is_channel = "channel" in given if isinstance(given, Mapping) else isinstance(given, Channel)
    return "<channel>" if is_channel else "<ring>"


HotSpot = Annotated[
    Annotated[Ring, Tag("<ring>")] | Annotated[Channel, Tag("<channel>")],
    Discriminator(_hotspot_kind),
]


class FatigueSettings(Section):
    """How cycles are counted."""

    residue: Literal["half", "closed"] = "half"
    """Unclosed ranges count as ASTM half cycles, or are closed by repeating the history."""
    del_slope: float = Field(4, ge=1, le=20)
    """The slope of the damage-equivalent loads, which are given at 1 Hz."""
