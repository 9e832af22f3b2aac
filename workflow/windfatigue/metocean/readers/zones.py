"""The time zone of a file's stamps, from what it says of them. Free of numpy, like the options."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from windfatigue.errors import InputError

_OFFSET = r"([-+]?) ?(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?"
_AFTER_UTC = re.compile(rf"(?i)(?<![a-z])(?:utc|gmt) ?(?=[-+]){_OFFSET}(?![\d:]|[ -]?min)")
_KEYED = re.compile(
    r"(?i)(?:time ?zone(?: offset)?|(?:utc|gmt|time) offset|offset (?:from|to) (?:utc|gmt)"
    r"|\btz(?=\W*[-+]\d\d:?\d\d))"  # Tz is also a wave period
    r"\W*?(?:in )?(h|hrs?|hours?|min|minutes|s|seconds)?\W*?([-+]?\d+(?:[.:]\d+)?)"
    r" ?(min|s\b|sec)?"
)
_NAMED = re.compile(
    r"(?i)\b(?:africa|america|asia|atlantic|australia|europe|indian|pacific|us|etc)/[\w/+-]+"
)
_UTC = re.compile(r"(?i)(?<![a-z])(utc|gmt|zulu)(?![a-z]| offset)")
# An abbreviation does not say whether the clock follows summer time, and some name several zones.
_VAGUE = re.compile(
    r"(?i)(?<![a-z])(local(?! (?:grid|datum|coord|depth))|(?:standard|summer|daylight) time|l[sd]?t"
    r"|(?:ahead of|behind|before|after) (?:utc|gmt)|(?:utc|gmt) (?:plus|minus)"
    r"|(?:eastern|central|mountain|pacific|atlantic|european|beijing|china|japan|korean?|taiwan)"
    r" time(?![ -]?(?:of|series|stamp|step))|clock\W+[-+]\d+ ?h(?:ours?|rs?)?"
    r"|[ce]es?t|mes?z|[aecmp][sd]t|a[ecwk][sd]t|nz[sd]t|[bhijk]st|msk|sgt|hkt)(?![a-z])"
)
_ABOUT_TIME = re.compile(
    r"(?i:time|date|clock|zone|hour|utc|gmt|\btz\b)"
    # Not AST, ADT or LST, which are also a wave sensor's mode, a sea level and a temperature.
    r"|(?:\bin|:) (?:[CE]ES?T|MES?Z|[EP][SD]T|A[ECW][SD]T|NZ[SD]T|[BCJK]ST|SGT|HKT)\b"
)
_ABOUT_THE_FILE = re.compile(
    r"(?i)(?<![a-z])((creat|generat|export|download|request|issu|modifi|retriev|print)ed"
    r"|last updated?)\b[^;]*?\d:\d\d(:\d\d)?\S*( \(?[a-z]{3,4}\b\S*)?"
)
_HOURS = {"m": 1 / 60, "s": 1 / 3600}


@dataclass(frozen=True)
class Zone:
    """`offset` is None if nothing states it. `doubt` is text that speaks of it unclearly.

    `is_logger` marks the clock of a logger, which is often set to local time without saying so.
    """

    offset: tzinfo | None = None
    doubt: str = ""
    follows_option: bool = False
    is_logger: bool = False


def parse_zone(text: str) -> tzinfo | None:
    """'UTC', an offset such as 'UTC+1' or '-03:30', or a name such as 'Europe/Oslo'."""
    text = text.strip().replace("−", "-")
    if text.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if found := re.fullmatch(rf"(?i)(?:utc|gmt)? ?{_OFFSET}", text):
        return _fixed(int(f"{found[1]}1") * (float(found[2]) + int(found[3] or 0) / 60))
    for name in (text, text.title()) if "/" in text else ():
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(name)
    return None


def _fixed(hours: float) -> tzinfo | None:
    return timezone(timedelta(minutes=round(60 * hours))) if abs(hours) <= 14 else None


def stated_zone(text: str) -> Zone:
    """The one zone that these lines state, or else the line that leaves it in doubt."""
    zones: set[tzinfo | None] = set()
    said, is_vague = [], False
    for whole in text.replace("−", "-").splitlines():
        line = _ABOUT_THE_FILE.sub(" ", " ".join(whole.split())[:1000])
        found = {parse_zone(name) for name in _NAMED.findall(line)} - {None}
        line = _NAMED.sub(" ", line).replace("_", " ")
        if not _ABOUT_TIME.search(line):
            continue
        # With spaces around it, a minus may be a dash: "UTC - 1 hour means".
        found |= {None if " - " in m[0] else parse_zone(m[0]) for m in _AFTER_UTC.finditer(line)}
        line = _AFTER_UTC.sub(" ", line)
        found |= set(map(_keyed_offset, _KEYED.finditer(line)))
        if _UTC.search(_KEYED.sub(" ", line)):
            found.add(UTC)
        vague = _VAGUE.search(line) or (not found and re.search(r"(?i)time ?zone\W+\w", line))
        if found or vague:
            zones, is_vague = zones | found, is_vague or bool(vague)
            said.append(" ".join(whole.split()).strip("# ")[:80])
    if len(zones) == 1 and None not in zones and not (is_vague and UTC in zones):
        return Zone(zones.pop())
    return Zone(doubt=" / ".join(said[:3]))


def _keyed_offset(found: re.Match[str]) -> tzinfo | None:
    scale = _HOURS.get((found[1] or found[3] or "h")[0].lower())
    if scale and ":" not in found[2]:
        return _fixed(scale * float(found[2]))
    return parse_zone(found[2])


def settle_zone(stated: Zone, is_certain: bool, given: str | None, is_own: bool) -> Zone:
    """The option `time_zone` is for files that state none. A file's own also overrules a title."""
    if given is None:
        return stated
    offset = parse_zone(str(given))
    if stated.offset in (None, offset) or (is_own and not is_certain):
        return Zone(offset, follows_option=True)
    if is_own:
        raise InputError(
            f"the option time_zone says '{given}', but the file fixes the zone of its times. "
            "Leave the option out"
        )
    return stated
