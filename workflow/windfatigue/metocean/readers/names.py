"""What a column's label says: its variable, height, unit and direction convention."""

import re
from dataclasses import dataclass, field, replace

from windfatigue.metocean.readers.conventions import Convention, split_convention
from windfatigue.metocean.readers.sensors import parse_sensor
from windfatigue.metocean.readers.units import KINDS, Unit, fold, parse_unit, squeeze
from windfatigue.metocean.readers.vocabulary import (
    ENERGY_PERIOD,
    INTENSITY,
    MEAN_PERIOD,
    PEAK_DIRECTION,
    SECONDARY,
    SOME_PERIOD,
    STANDARD_NAMES,
    STANDS_FOR,
    TM01,
    USUAL,
)

CLOCK = "clock"  # the shape of a column named time that holds only the time of day
# These mean a wind only with a height, and if the rest of the file bears that out.
_LETTERS = {"w": "wind_speed", "d": "wind_direction", "u": "wind_east", "v": "wind_north"}
_LETTERS |= {"speed": "wind_speed", "spd": "wind_speed", "dir": "wind_direction"}
_MEAN = {"mean", "avg", "average"}
_FILLERS = {*_MEAN, "total", "at", "new", "utc", "gmt", "bin", "centre", "center"}
_BRACKETS = re.compile(r"[(\[{](.*?)[)\]}]")
_HEIGHT = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?) ?m(?![a-z/]| s\b)")
# A smaller bare number, as in WS2, is more likely a sensor's, and a larger one a pressure level.
_BARE_HEIGHTS = range(10, 400)
# What a word in brackets makes of a name, as in 'Wave period (peak)'.
_QUALIFIED = {
    ("peak", SOME_PERIOD): "tp",
    ("peak", "tp"): "tp",
    ("peak", "wave_direction"): PEAK_DIRECTION,
    ("peak", PEAK_DIRECTION): PEAK_DIRECTION,
    ("zerocrossing", SOME_PERIOD): "tz",
    ("zerocrossing", MEAN_PERIOD): "tz",
    ("zeroupcrossing", SOME_PERIOD): "tz",
    ("zeroupcrossing", MEAN_PERIOD): "tz",
    ("significant", "hs"): "hs",
    ("total", "hs"): "hs",
    ("total", "tp"): "tp",
    ("total", "wave_direction"): "wave_direction",
}
_SPREAD = r"standarddev(?:iation)?|std?dev(?:iation)?|std|sd|sigma|σ"
# With one of these in brackets, as in 'Hs (swell)', a name gives way to the plain one.
_NOT_THE_MEAN = re.compile(rf"gusts?|max(imum)?|min(imum)?|swell|wind(sea|waves?)|{_SPREAD}")
_NARROWER = {
    SOME_PERIOD: ("tp", "tz", TM01, ENERGY_PERIOD, MEAN_PERIOD),
    MEAN_PERIOD: ("tz", TM01, ENERGY_PERIOD),
    "wave_direction": (PEAK_DIRECTION,),
}
# A description that speaks of one of these is not of the wind or of the whole sea.
_OTHER_THINGS = re.compile(
    r"temperature|dew ?point|precipitation|sea water|current|depth of|water depth|gust|upward"
    r"|vertical (wind )?(velocity|speed|comp)|stokes|spread|maximum (individual )?wave"
)
_PART_OF_THE_SEA = re.compile(r"swell|wind (wave|sea)")


@dataclass(frozen=True)
class Column:
    """A column of a table, or a NetCDF variable at one level. `unit_text` is as stated.

    `shape` is the letter or word of a name such as D100, which alone proves nothing. `remarks` is
    what the file says of this column in prose. `custom` is the convention that the file's format
    has for it, and `question` says why its convention must be asked for.
    """

    label: str
    position: int
    variable: str | None = None
    height: float | None = None
    unit_text: str = ""
    unit: Unit = field(default_factory=Unit)
    is_secondary: bool = False
    shape: str = ""
    sensor: str = ""
    level: tuple[str, int] | None = None
    remarks: str = ""
    custom: Convention = field(default_factory=Convention)
    question: str = ""

    @property
    def gives(self) -> str | None:
        """The variable that it holds, or that can be computed from it."""
        return STANDS_FOR.get(self.variable or "", self.variable)

    @property
    def key(self) -> str:
        """The label's letters and digits, without what is in brackets."""
        return squeeze(_BRACKETS.sub(" ", self.label))

    def is_named(self, name: str) -> bool:
        """Whether a name from an option means this column, with or without its unit."""
        label = fold(self.label)
        return fold(name) in (label, re.sub(r" ?[(\[].*", "", label))


def describe(label: str, position: int = 0, unit_text: str = "") -> Column:
    """Read a label such as 'WS 100m (knots)', and the cell under it if there is a row of units."""
    whole = text = fold(label).replace("_", " ")
    height = None
    if found := _HEIGHT.search(text):
        height = float(found[1].replace(",", ".")) or None
        text = text.replace(found[0], " ", 1) if height else text
    brackets = [part for part in _BRACKETS.findall(text) if part.strip(" ,;")]
    name, convention = split_convention(_BRACKETS.sub(" ", text))
    words = name.replace(",", " ").split()
    for count in (2, 1):  # a unit without brackets, as in wind_speed_m_s
        ending = "/".join(words[-count:])
        if not brackets and len(words) > count and parse_unit(ending).kind:
            brackets, words = [ending], words[:-count]
    # Extra columns keep the unit as written, since case matters there.
    written = unit_text.strip(" ()[]") or " ".join(_BRACKETS.findall(label))
    column = _look_up(Column(label, position, None, height, written), words)
    units = [parse_unit(unit_text), Unit(convention=convention)]
    outside = _BRACKETS.sub(" ", whole)
    if standard := STANDARD_NAMES.get("_".join(outside.split())):
        column = (
            column if column.variable else replace(column, variable=standard, is_secondary=True)
        )
    elif not column.variable and (sensor := parse_sensor(outside)):
        column = replace(
            column,
            variable=sensor.variable,
            height=sensor.height or height,
            is_secondary=True,
            shape="" if sensor.is_wind else "sensor",
            sensor=sensor.tag,
        )
        units.append(parse_unit(sensor.unit))
    stated = []
    for part in brackets:
        if narrowed := _with_second_name(column, part):
            column = narrowed
        else:
            stated.append(part)
    unit = _combine(parse_unit(" ".join(dict.fromkeys(stated)).strip(" ,;")), *units)
    if column.variable == INTENSITY and unit.unknown in ("1", "dimensionless", "unitless"):
        unit = Unit()
    return replace(column, unit=unit)


def describe_all(labels: list[str], units: list[str] | None = None) -> list[Column]:
    units = units or [""] * len(labels)
    columns = [describe(label, i, units[i]) for i, label in enumerate(labels)]
    for i, column in enumerate(columns):
        # Only letter case tells the month (MM) from the minute (mm), and people change it.
        if column.variable == "month" and i and columns[i - 1].variable == "hour":
            columns[i] = replace(column, variable="minute")
    plain = {column.gives for column in columns if not _is_part(column)}
    return [replace(c, variable=None) if _is_part(c) and c.gives in plain else c for c in columns]


def _is_part(column: Column) -> bool:
    if column.gives not in KINDS or not column.unit.unknown:
        return False
    return any(_NOT_THE_MEAN.fullmatch(squeeze(part)) for part in _BRACKETS.findall(column.label))


def with_attributes(column: Column, standard_name: str, long_name: str, remarks: str) -> Column:
    """The column as its CF attributes describe it, which count for more than its label."""
    said = fold(f"{standard_name} {long_name}").replace("_", " ")
    is_part = _PART_OF_THE_SEA.search(said) and not re.search("combined|and swell|total sea", said)
    if standard_name in STANDARD_NAMES:
        variable = STANDARD_NAMES[standard_name]
        # "Mean period" says less than a name such as VTM02 does.
        if variable != MEAN_PERIOD or column.variable not in _NARROWER[MEAN_PERIOD]:
            column = replace(column, variable=variable, is_secondary=False, shape="")
    elif is_part or _OTHER_THINGS.search(said) or standard_name.startswith(("x_", "y_")):
        column = replace(column, variable=None)  # x_wind and y_wind are along the grid's axes
    elif (named := describe(long_name)).gives in KINDS and not named.shape:
        is_vague = column.variable is None or named.variable in _NARROWER.get(column.variable, ())
        is_other = column.variable == "wind_std" and named.variable == INTENSITY
        is_other |= column.variable == "tp" and named.variable in _NARROWER[SOME_PERIOD][1:]
        if is_other or (is_vague and column.variable != "wave_direction"):
            height = column.height or named.height
            column = replace(column, variable=named.variable, height=height, is_secondary=True)
    if found := re.search("_(to|from)_direction", standard_name):
        convention = replace(column.unit.convention, towards=found[1] == "to")
        column = replace(column, unit=replace(column.unit, convention=convention))
    return replace(column, remarks=f"{long_name}\n{remarks}".strip())


def _look_up(column: Column, words: list[str]) -> Column:
    key = squeeze("".join(word for word in words if word not in _FILLERS))
    is_known = key in USUAL or key in SECONDARY
    if not is_known and column.height is None:
        numbered = re.fullmatch(r"(\D+)(\d{2,3})", key)
        if numbered and int(numbered[2]) in _BARE_HEIGHTS:
            key = numbered[1]
            variable = _LETTERS.get(key) or USUAL.get(key) or SECONDARY.get(key, "")
            if not STANDS_FOR.get(variable, variable).startswith("wind"):
                return column
            column = replace(column, height=float(numbered[2]))
    if column.height is not None and key in _LETTERS:
        return replace(column, variable=_LETTERS[key], shape=key)
    if SECONDARY.get(key) == SOME_PERIOD and _MEAN & set(words):
        return replace(column, variable=MEAN_PERIOD, is_secondary=True)
    found = USUAL.get(key) or SECONDARY.get(key)
    if not found and USUAL.get(re.sub(rf"^({_SPREAD})(of)?|({_SPREAD})$", "", key)) == "wind_speed":
        return replace(column, variable="wind_std", is_secondary=True)
    return replace(column, variable=found, is_secondary=key in SECONDARY)


def _with_second_name(column: Column, bracket: str) -> Column | None:
    """The column, if this bracket names it again or more exactly, as in 'Wave height (Hm0)'."""
    if column.key.startswith("turbulence") and squeeze(bracket) == "ti":
        return replace(column, variable=INTENSITY, is_secondary=True)
    if column.gives not in KINDS or column.variable is None:
        return None
    if column.gives in ("wind_speed", "wind_std") and re.fullmatch(_SPREAD, squeeze(bracket)):
        return replace(column, variable="wind_std")
    if qualified := _QUALIFIED.get((squeeze(bracket), column.variable)):
        return replace(column, variable=qualified)
    if bracket.strip() in _MEAN:
        return replace(column, variable=MEAN_PERIOD) if column.variable == SOME_PERIOD else column
    second = _look_up(Column("", 0, height=column.height), bracket.split())
    if second.variable is None and column.height:  # as in 'Wind speed at 100 m (WS100)'
        second = _look_up(Column("", 0), bracket.split())
    is_same = second.variable in (column.variable, *_NARROWER.get(column.variable, ()))
    if is_same and column.height in (None, second.height):
        return replace(column, variable=second.variable, height=second.height)
    return None


def _combine(*units: Unit) -> Unit:
    scales = {(unit.kind, unit.factor) for unit in units if unit.kind}
    convention = Convention()
    for unit in units:
        if len(scales) > 1 or convention.contradicts(unit.convention):
            return Unit(unknown="two different units")
        convention = convention.over(unit.convention)
    kind, factor = scales.pop() if scales else (None, None)
    return Unit(kind, factor, convention, next((u.unknown for u in units if u.unknown), ""))
