"""A column of directions as compass degrees that things come from."""

import re

import numpy as np

from windfatigue.errors import InputError
from windfatigue.metocean.readers.conventions import Convention
from windfatigue.metocean.readers.names import Column
from windfatigue.metocean.readers.units import Unit, fold

_TOWARDS = re.compile(
    r"(?<![a-z])(towards?|(going|travell?ing|propagating|blowing|moving|heading)[ -]to"
    r"|(go|goes|travels?|propagates?|blows?) to|to[ _](direction|which)|\(to\)"
    r"|(dir|directions?|convention)( are| is)?[:= ]+['\"]?to(?=\W*$|['\"]|[;,.] )"
    r"|['\"]to['\"] (convention|direction)"
    # A title that was split into cells has lost its commas.
    r"|[(\[]to,? ?(deg\w*|°)|(deg\w*|°)( n)?,? to[)\]]|direction ?[:=] ?to (wind|wave|current)s?"
    r"|(waves?|winds?) (are |is )?(go(es|ing)?|travel\w*|propagat(es?|ing)|heading)\b"
    r"(?! to|.*\bfrom\b)"
    r"|direction of (wave )?(propagation|travel)|(propagation|travel) direction"
    r"|oceanograph\w+ (convention|direction|sense)"
    r"|(convention|directions?)\W+(is |are )?ocean\w*ic)(?![a-z])",
    re.MULTILINE,
)
_FROM = re.compile(r"from(?! (true |the )?(north|east|n\b))|meteorological|nautical")
_BEARING = (
    r"(?<![\d.])({}) ?(°|deg\w*)? ?(=|:|is|means|indicates|for)?[a-z '\"]{{0,30}}?"
    r"(towards?|(ing|go|goes|travels?|blows?) to) (the )?({})"
)
# What goes to the south at 0° comes from the north, and a boom's side is no convention at all.
_NOT_TOWARDS = re.compile(
    "|".join(
        _BEARING.format(*pair)
        for pair in (("0|zero", "south"), ("90", "west"), ("180", "north"), ("270", "east"))
    )
    + r"|(mounted|oriented|aligned|facing|faces|boom \w+|biased) towards?"
    r"|positive towards? (the )?(north|east)"
)
_OTHER_SCALE = re.compile(
    r"(?<![a-z])((counter|anti)[- ]?clockwise|ccw|cartesian(?! (grid|coord|mesh))|trigonometric"
    r"|math\w* (convention|angle|sense)"
    r"|((clockwise|measured) from|relative to) (the )?(east|south|west|(positive |\+)?x)"
    r"|(?<![\d.])0 ?(°|deg\w*)? ?(=|is|at) ?(east|south|west)|magnetic north|deg\w* magnetic"
    rf"|{_BEARING.format('0|zero', 'east|west')}"
    r"|(directions?|bearings?|reference)\W+(is |are )?magnetic(?= ?([^\w ]|$)))"
    r"(?![a-z])"
)
_ENOUGH_TO_JUDGE = 3


def settle_convention(variable: str, column: Column, given: Convention, title: str) -> Convention:
    """From the label, the option and the format. Prose that casts doubt on it is a question."""
    stated, remarks = column.unit.convention, _folded(column.remarks)
    if _says_towards(remarks) and not _FROM.search(remarks):
        # Its own description settles the matter, unless another attribute says the opposite.
        stated = Convention(stated.towards is not False or None, stated.zero, stated.clockwise)
    if given.contradicts(stated):
        raise InputError(
            f"the option units gives {variable} another convention, but the file says otherwise "
            f"for '{column.label}'. The option `per_file` sets units for some files only"
        )
    convention = given.over(stated)
    text = f"{remarks}\n{_folded(title)}"
    scale = None if convention.has_scale else _OTHER_SCALE.search(text)
    if scale or not convention.is_complete:
        cause = f"the file says '{scale[0]}', so '{column.label}' may" if scale else ""
        cause = cause or f"'{column.label}' does"
        raise InputError(
            f"{cause} not run clockwise from true north. Give its whole convention with the option "
            f"units: {{{variable}: towards counter-clockwise from east}}, which is the Cartesian "
            "one, or 'from, clockwise from north'. For magnetic north, write its bearing, as in "
            "'from, clockwise from -3.5'"
        )
    if convention.towards is None and column.custom.towards is None:
        word = _says_towards(text)
        if word or column.question:
            cause = column.question or (
                f"the text around the table says '{word and word[0]}', which may or may not apply "
                f"to '{column.label}'"
            )
            raise InputError(f"{cause}. Set the option units: {{{variable}: towards}}, or from")
    return convention.over(column.custom)


def _says_towards(text: str) -> re.Match[str] | None:
    return _TOWARDS.search(_NOT_TOWARDS.sub(" ", text))


def _folded(text: str) -> str:
    return "\n".join(map(fold, text.splitlines()))


def to_compass(raw: np.ndarray, unit: Unit, variable: str, column: Column) -> np.ndarray:
    """Values beyond the circle stay there, to be dropped as implausible."""
    degrees = raw * (unit.factor or 1.0)
    if unit.factor not in (None, 1.0):  # π and 2π rounded up, as 3.142 and 6.3
        degrees[(degrees > 360) & (degrees < 361)] = 360.0
        rounded = (abs(degrees) > 180) & (abs(degrees) < 180.5)
    else:
        rounded = np.zeros(len(raw), dtype=bool)
    on_circle = degrees[(abs(degrees) <= 360) & ~rounded]
    is_small = abs(on_circle).max(initial=0) <= 6.3
    if unit.factor is None and is_small and len(np.unique(on_circle)) >= _ENOUGH_TO_JUDGE:
        raise InputError(
            f"'{column.label}' states no unit and never exceeds 2π. Set the option "
            f"units: {{{variable}: rad}}, or deg"
        )
    if _is_signed(on_circle):
        degrees = np.where((degrees < 0) & (degrees > -180.5), degrees + 360, degrees)
    convention, valid = unit.convention, (degrees >= 0) & (degrees <= 360)
    if not convention.is_compass:
        sense = 1.0 if convention.clockwise else -1.0
        degrees[valid] = ((convention.zero or 0.0) + sense * degrees[valid]) % 360
    if convention.towards:
        degrees[valid] = (degrees[valid] + 180) % 360
    return degrees


def convention_note(convention: Convention) -> str:
    sense = "clockwise" if convention.clockwise else "counter-clockwise"
    scale = "" if convention.is_compass else f", {sense} from the bearing {convention.zero:g}°"
    return scale + (", turned by 180°" if convention.towards else "")


def _is_signed(degrees: np.ndarray) -> bool:
    """Whether directions run from -180° to 180°, and not merely hold a code for missing ones."""
    negative = set(np.unique(degrees[degrees < 0])[:2])
    is_code = len(negative) == 1 and negative <= {-1, -9, -9.9, -99, -99.9}
    return bool(negative and not is_code and abs(degrees).max() <= 180)
