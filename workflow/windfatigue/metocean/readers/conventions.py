"""How a direction is measured, in the words of a label, a unit or an option."""

import math
import re
from dataclasses import astuple, dataclass

_BEARINGS = {"n": 0.0, "north": 0.0, "east": 90.0, "south": 180.0, "west": 270.0}
# "Relative to north" and "from north" give the zero of the scale, not the way things travel.
_ZERO = re.compile(
    r"\b(?:(?:relative |rel\.? )?to|from) (?:true )?(n|north|east|south|west)\b"
    r"|(?<=clockwise )from ([-+]?\d+(?:\.\d+)?)"
)
_MAGNETIC = re.compile(r"\b(((relative |rel\.? )?to|from) )?mag(netic)?( north)?\b")
_COUNTER_CLOCKWISE = re.compile(r"\b((counter|anti)[- ]?clockwise|ccw)\b")
_CLOCKWISE = re.compile(r"\b(clockwise|cw)\b")
_CARTESIAN = re.compile(r"\b(cartesian|mathematical|trigonometric)\b")
_COMPASS = re.compile(r"\b(compass|nautical)\b")
_TOWARDS = re.compile(
    r"\b((going|travell?ing|blowing|propagating) ?)?(towards?|to)\b|\boceanographic\b"
)
_FROM = re.compile(r"\b(coming ?)?from\b|\bmeteorological\b")


@dataclass(frozen=True)
class Convention:
    """None is for what is not stated. `zero` is the bearing of 0°, or NaN if that is magnetic."""

    towards: bool | None = None
    zero: float | None = None
    clockwise: bool | None = None

    def __bool__(self) -> bool:
        return self.towards is not None or self.has_scale

    @property
    def has_scale(self) -> bool:
        return self.zero is not None or self.clockwise is not None

    @property
    def is_compass(self) -> bool:
        return not self.zero and self.clockwise is not False

    @property
    def is_complete(self) -> bool:
        """Only the compass has a custom to fall back on."""
        return self.is_compass or not (None in astuple(self) or math.isnan(self.zero or 0))

    def over(self, other: "Convention") -> "Convention":
        """This one, with what it leaves open taken from `other`."""
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Convention(*(theirs if ours is None else ours for ours, theirs in pairs))

    def contradicts(self, other: "Convention") -> bool:
        pairs = zip(astuple(self), astuple(other), strict=True)
        return any(None not in pair and abs(pair[0] - pair[1]) > 0 for pair in pairs)


def split_convention(text: str) -> tuple[str, Convention]:
    """Folded text without its words for a convention, and the convention that they state."""
    text = text.replace("_", " ")

    def take(pattern: re.Pattern[str]) -> bool:
        nonlocal text
        text, count = pattern.subn(" ", text)
        return bool(count)

    zero = math.nan if take(_MAGNETIC) else None
    if found := _ZERO.search(text):
        take(_ZERO)
        if zero is None:
            zero = _BEARINGS[found[1]] if found[1] else float(found[2]) % 360
    clockwise = False if take(_COUNTER_CLOCKWISE) else take(_CLOCKWISE) or None
    towards = True if take(_TOWARDS) else False if take(_FROM) else None
    convention = Convention(towards, zero, clockwise)
    if take(_CARTESIAN):
        convention = convention.over(Convention(None, 90.0, False))
    if take(_COMPASS):
        convention = convention.over(Convention(None, 0.0, True))
    return text, convention
