"""Quality flags: which columns are flags, what they are of, and which values they reject."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from windfatigue.errors import InputError
from windfatigue.metocean.readers.names import Column, describe
from windfatigue.metocean.readers.numbers import MISSING
from windfatigue.metocean.readers.options import TIME_KEYS, ReadOptions
from windfatigue.metocean.readers.units import KINDS, fold, squeeze

_FLAG = re.compile(
    r"(.*?)(?:data)?((?:qc|qf|qartod|qual(?:ity)?(?:control)?|flags?|primary|code)+)(.*)"
)
# These give the reasons behind another flag, and no verdict of their own.
_DETAIL = re.compile(r"(secondary|tests)$")
_BAD = re.compile(
    r"bad|fail|suspect|suspicious|questionable|doubtful|invalid|(?<!no)err|reject|missing|poor"
    r"|not?(good|valid|ok)|(not|un)(accept|pass)|incorrect|outofrange|spike"
)
_NOT_BAD = re.compile(r"no[nt]?(bad|fail|suspect|suspicious|questionable|reject|missing|spike)")
_GOOD = re.compile(
    r"good|pass|^ok|valid|accept|not(evaluated|checked|used|applied)|no(qc|quality|error)"
    r"|unknown|unchecked|changed|nominal|interpolated|estimated"
)
_OF_THE_ROW = ("time", "value", "record", "overall")
_OF_AN_INSTRUMENT = ("wind", "wave", "waves")
_LEGEND = re.compile(r"(?<![\w.])(\d+) ?[=:] ?([a-z][a-z_ ]*)")
# Prose has these forms too, so they count only with a word that is a verdict.
_LOOSE_LEGENDS = (
    re.compile(r"(?<![\w.])(?P<code>\d+) ?[-–=:(]? ?(?P<meaning>[a-z][a-z_ ]*)"),
    re.compile(r"(?P<meaning>[a-z][a-z_ ]*?) ?[=:(] ?(?P<code>\d+)(?![\w%]|\.\d| %)"),
)
_ABOUT_FLAGS = re.compile("(?i)flag|qc|quality")
_ENTRY = re.compile(r"(?i)\W*(\d\W+[a-z]|[a-z ]+[=:] ?\d\W*$)")
# The scales of QARTOD, the IOC, OceanSITES and Copernicus agree on these.
_SHARED_SCALE = dict.fromkeys("012578", True) | dict.fromkeys("349", False)


@dataclass(frozen=True)
class Flag:
    """A flag for each row. `meanings` are by code, or by bit if the flag `has_bits`."""

    column: Column
    variables: tuple[str, ...]
    codes: np.ndarray
    meanings: Mapping[str, str] = field(default_factory=dict)
    has_bits: bool = False


def flag_subject(label: str) -> str | None:
    """What a flag's label says that it is of: 'vhm0' for VHM0_QC. None if it is not a flag's."""
    if (found := re.match(r"(?i)q[ _](.+)", label)) and describe(found[1]).gives in KINDS:
        label = f"{found[1]} qc"
    bare = re.sub(r"(?i)[ _]q\s*$", " qc", re.sub(r"[(\[].*?[)\]]", " ", label))
    for text in (bare, re.sub(r"[(\[](?!\s*(qc|flag|quality)).*?[)\]]", " ", fold(label))):
        found = _FLAG.fullmatch(squeeze(text))
        if found and re.search("q|flag", found[2]):
            return found[1] or re.sub(r"^(agg|aggregate|rollup|index|level)$", "", found[3])
    return None


def is_detail(column: Column) -> bool:
    return bool(_DETAIL.search(column.key))


def given_names(column: Column, options: ReadOptions) -> list[str]:
    """The keys of the option `flags` that mean this column."""
    return [
        name
        for name in options.flags
        if column.is_named(name) or fnmatchcase(fold(column.label), fold(name))
    ]


def find_flags(
    columns: list[Column], chosen: Mapping[str, Column], options: ReadOptions
) -> dict[Column, tuple[str, ...]]:
    """By their labels, the flags among the columns, with the variables read that each is of."""
    read = {name: column for name, column in chosen.items() if name not in TIME_KEYS}
    by_key = {column.key: column for column in columns if flag_subject(column.label) is None}
    found = {}
    for column in columns:
        subject, is_given = flag_subject(column.label), given_names(column, options)
        if not is_given and (subject is None or is_detail(column) or column in read.values()):
            continue
        if subject == "" and sum(other.key == column.key for other in columns) > 1:
            names = [name for name in read if read[name].position == column.position - 1]
        elif not subject or subject in _OF_THE_ROW:
            names = list(read)
        elif subject in by_key:
            # Keys lack what is in brackets, which may be the height.
            height = describe(column.label).height
            is_shared = len({c.height for c in columns if c.key == subject}) > 1
            names = [
                name
                for name in read
                if read[name].key == subject
                and (not is_shared or height in (None, read[name].height))
            ]
        elif subject in _OF_AN_INSTRUMENT:
            is_wind = subject == "wind"
            names = [name for name in read if name in KINDS and name.startswith("wind") == is_wind]
        else:
            meant = describe(subject)
            names = [
                name
                for name in read
                if meant.variable
                and meant.variable == read[name].variable
                and meant.height in (None, read[name].height)
            ]
            names = names or (list(read) if any(map(column.is_named, is_given)) else [])
        if names:
            found[column] = tuple(names)
    return found


def unplaced_flags(columns: list[Column], options: ReadOptions) -> list[str]:
    """The labels of what may be flags, but of nothing that is a column or a variable."""
    known = {column.key for column in columns} | {*_OF_THE_ROW, *_OF_AN_INSTRUMENT, "position"}

    def is_unplaced(column: Column) -> bool:
        subject = flag_subject(column.label)
        if subject and re.search("qc|quality|qartod|flag", column.key):
            return subject not in known and not describe(subject).variable
        return column.key.endswith(("status", "valid", "validity"))

    unsettled = [c for c in columns if not is_detail(c) and not given_names(c, options)]
    return [column.label for column in unsettled if is_unplaced(column)]


def legend(column: Column, title: str) -> dict[str, str]:
    """The meanings that a label or a title gives, as in 'QC: 0 = good, 1 = bad'."""
    own = [column.label, column.unit_text]
    lines = [line for line in title.splitlines() if _ABOUT_FLAGS.search(line)]
    plain = dict(_LEGEND.findall(fold(" ; ".join([*lines, *own]))))
    text = fold(" ; ".join([*_with_entries(title), *own]))
    readings = [
        {m["code"]: m["meaning"] for m in form.finditer(text) if _verdict(m["meaning"]) is not None}
        for form in _LOOSE_LEGENDS
    ]
    loose = max(readings, key=len)
    verdicts = {code: _verdict(meaning) for code, meaning in loose.items()}
    # One that agrees with the shared scale adds nothing to it, and may be incomplete.
    differs = any(_SHARED_SCALE.get(code, good) != good for code, good in verdicts.items())
    is_scale = len(set(verdicts.values())) == 2 and all(len(code) == 1 for code in loose)
    return loose | plain if differs and is_scale else plain  # and no count, as in '11 good, 1 bad'


def _with_entries(title: str) -> list[str]:
    """The lines about flags, and those under them that each explain one code."""
    lines, is_open = [], False
    for line in title.splitlines():
        if is_open := bool(_ABOUT_FLAGS.search(line) or (is_open and _ENTRY.match(line))):
            lines.append(line)
    return lines


def states_quality(meanings: Mapping[str, str]) -> bool:
    return any(_verdict(meaning) is not None for meaning in meanings.values())


def rejected(
    flags: Sequence[Flag], values: Mapping[str, np.ndarray], options: ReadOptions
) -> dict[str, np.ndarray]:
    """For each flagged variable, the rows in which it has a value that a flag rejects."""
    masks: dict[str, np.ndarray] = {}
    for flag in flags:
        present = {name: ~np.isnan(values[name]) for name in flag.variables}
        rows = np.logical_or.reduce(list(present.values()))
        index, distinct = pd.factorize(flag.codes[rows], use_na_sentinel=False)
        codes = list(map(as_code, distinct))
        kept = _kept(flag, set(codes), options)
        is_bad = np.zeros(len(rows), dtype=bool)
        is_bad[rows] = np.array([code not in kept for code in codes], dtype=bool)[index]
        for name in flag.variables:
            masks[name] = masks.get(name, False) | (is_bad & present[name])
    return masks


def as_code(value: object) -> str:
    """One spelling for 4, 4.0 and '4,0', and the empty one for a missing flag."""
    text = fold(value.decode(errors="replace") if isinstance(value, bytes) else str(value))
    text = text.strip("'\"")
    if text in MISSING:
        return ""
    with suppress(ValueError):
        if (number := float(text.replace(",", "."))).is_integer():
            return str(int(number))
    return text


def _kept(flag: Flag, codes: set[str], options: ReadOptions) -> set[str]:
    if names := given_names(flag.column, options):
        # A column's own name counts before a pattern, and a longer pattern before a shorter.
        listed = options.flags[max(names, key=lambda n: (flag.column.is_named(n), len(n), n))]
        return codes if listed is None else {"", *map(as_code, listed)}
    codes = codes - {""}
    verdicts = {code: _judge(code, flag, codes) for code in codes}
    if None in verdicts.values():
        listed_codes = [
            f"{code} ({flag.meanings[code]})" if code in flag.meanings else code[:20]
            for code in sorted(codes)[:12]
        ]
        label = flag.column.label
        raise InputError(
            f"the flag '{label}' takes the values {', '.join(listed_codes)}, and the file does not "
            f"say which are good. List those with the option flags: {{'{label}': [...]}}, or give "
            "null to ignore it"
        )
    return {"", *(code for code, is_good in verdicts.items() if is_good)}


def _judge(code: str, flag: Flag, codes: set[str]) -> bool | None:
    if flag.has_bits and code.isdecimal():
        raised = [_verdict(text) for bit, text in flag.meanings.items() if int(code) & int(bit)]
        is_explained = None not in raised and bool(raised or not int(code))
        return False if False in raised else is_explained or None
    if flag.meanings:
        return _verdict(flag.meanings.get(code, ""))
    if (verdict := _verdict(code)) is not None:
        return verdict
    # Where 0 is used beside 1 or 2, it may mean good, bad or unchecked.
    is_shared = re.search("q|primary", squeeze(flag.column.label)) or {"1", "4"} <= codes
    if is_shared and codes <= set(_SHARED_SCALE) and not ("0" in codes and codes & {"1", "2"}):
        return _SHARED_SCALE[code]
    # A flag that never changes singles nothing out, unless the other rows have none.
    is_constant = len(codes) == 1 and all(as_code(c) for c in pd.unique(flag.codes))
    return True if is_constant or codes == {"0"} else None


def _verdict(meaning: str) -> bool | None:
    text = _NOT_BAD.sub("good", squeeze(meaning))
    return False if _BAD.search(text) else True if _GOOD.search(text) else None
