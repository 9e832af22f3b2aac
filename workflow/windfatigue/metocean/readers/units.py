"""The units that files and options state."""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace

from windfatigue.metocean.readers.conventions import Convention, split_convention

KINDS = {
    "wind_speed": "speed",
    "wind_std": "speed",
    "wind_east": "speed",
    "wind_north": "speed",
    "wind_direction": "angle",
    "hs": "length",
    "tp": "period",
    "tz": "period",
    "wave_direction": "angle",
}
EXAMPLES = {
    "speed": "m/s, knots, km/h, mph or ft/s",
    "angle": "deg or rad, and 'from' or 'towards'",
    "length": "m, cm or ft",
    "period": "s, Hz or rad/s, and Tp, Tm02, Tm01 or Te",
    "ratio": "% or fraction",
}
# A turbulence intensity gives the wind's standard deviation, and a peak frequency gives Tp.
OTHER_KINDS = {"wind_std": "ratio", "tp": "frequency"}
_SPELLINGS = {
    ("speed", 1.0): "m/s ms-1 ms mps m/sec meters/second metres/second meter/second metre/second "
    "meterspersecond metrespersecond metersecond-1 meterssecond-1",
    ("speed", 1852 / 3600): "kn kt kts knot knots",
    ("speed", 1 / 3.6): "km/h kmh kmh-1 kph km/hr kmph",
    ("speed", 0.44704): "mph mi/h mp/h",
    ("speed", 0.3048): "ft/s fts-1 fps",
    ("length", 1.0): "m meter meters metre metres",
    ("length", 0.01): "cm",
    ("length", 0.3048): "ft feet foot",
    ("period", 1.0): "s sec secs second seconds",
    ("frequency", 1.0): "hz hertz 1/s s-1",
    ("frequency", 0.001): "mhz",
    ("frequency", 1 / (2 * math.pi)): "rad/s rads-1",
    ("ratio", 0.01): "% percent pct",
    ("ratio", 1.0): "fraction",
    ("angle", 1.0): "deg degs degree degrees ° â° o degt degn °t °n degtrue degreetrue degreestrue "
    "degreet degreest degreen degreesn °true",
    ("angle", 180 / math.pi): "rad radian radians",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_PERIODS = re.compile(
    r"\b(?:(?P<Tp>tp|peak)|(?P<Tz>tz|tm?02)|(?P<Tm01>tm?01)|(?P<Te>te|tm-1,?0))\b"
)


@dataclass(frozen=True)
class Unit:
    """What is stated, with None for what is not. `unknown` is text that was not understood.

    Only an option gives `period`, which is Tp, Tz, Tm01 or Te.
    """

    kind: str | None = None
    factor: float | None = None
    convention: Convention = field(default_factory=Convention)
    unknown: str = ""
    period: str | None = None


def fold(text: str) -> str:
    """Text without the differences that re-saving makes: case, spacing and Unicode forms."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("−", "-").split())


def squeeze(text: str) -> str:
    """Only the letters and digits, folded."""
    return re.sub(r"[\W_]", "", fold(text))


def parse_unit(text: str) -> Unit:
    rest, convention = split_convention(fold(text))
    word = re.sub(r"""^units? ?=|[\s*^.,;·()\[\]{}"]""", "", rest)
    word = word.rstrip("-")  # what is left of 'deg.N-from'
    if word in ("degm", "°m", "degmag", "degreesm"):
        return Unit("angle", 1.0, convention.over(Convention(zero=math.nan)))
    if word in _UNITS:
        return Unit(*_UNITS[word], convention)
    return Unit(convention=convention, unknown=text.strip() if word else "")


def parse_given_unit(text: str) -> Unit:
    """An entry of the option `units`, which may also say which period a column holds."""
    if found := _PERIODS.search(folded := fold(text)):
        return replace(parse_unit(folded.replace(found[0], " ", 1)), period=found.lastgroup)
    return parse_unit(text)
