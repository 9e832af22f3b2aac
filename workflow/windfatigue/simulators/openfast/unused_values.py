"""Find the values that a user sets and no solver would use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from windfatigue.errors import InputError
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import OWNERS
from windfatigue.simulators.openfast.events import check_events
from windfatigue.simulators.openfast.input_file import (
    NUMBER,
    TOKEN,
    InputFile,
    format_value,
    is_comment,
    parse_number,
    unquote,
)
from windfatigue.simulators.openfast.overrides import cells_of
from windfatigue.simulators.openfast.settings import OpenFastSettings, Value, normal
from windfatigue.simulators.openfast.switches import RULES, Rule, Setting, Switch
from windfatigue.simulators.openfast.wind import turbsim_input

_FLAGS = {"T": 1.0, "TRUE": 1.0, "F": 0.0, "FALSE": 0.0}
_IEC_MODELS = ("IECKAI", "IECVKM", "MODVKM", "API")
# Every run has the first two off, and a yaw error needs the third off.
_RIGHTLY_OFF = (("ROSCO", "SU_Mode"), ("ROSCO", "SD_Mode"), ("ServoDyn", "YCMode"))


class UnusedValues(InputError):
    """Values that are meant to change the loads and cannot: a line each, and then the remedy."""


@dataclass(frozen=True)
class _Given:
    """An override, or with a `value` of None the target of a column or a parameter."""

    module: str
    key: str
    value: Value | None

    @property
    def name(self) -> str:
        if self.value is None:
            return f"simulator.deck_columns: {self.module}.{self.key}"
        return f"simulator.overrides.{self.module}.{self.key}"

    def is_key(self, module: str, key: str) -> bool:
        return (self.module, normal(self.key)) == (module, normal(key))


@dataclass(frozen=True)
class _Unused:
    reason: str
    harmless: bool


def check_user_values(deck: Deck, settings: OpenFastSettings) -> list[str]:
    """Refuse a value that is meant to change the loads and cannot. Returns warnings of the rest.

    The deck is as read with the overrides, without the values that vary from run to run.
    """
    given = [
        _Given(module, key, value)
        for module, values in settings.overrides.items()
        for key, value in values.items()
    ]
    given += [_Given(module, key, None) for module, key in settings.varied]
    if not given:
        return []
    check_events(deck, settings)
    wind = turbsim_input(deck, settings, 10.0, 1.0, 1)
    deck = replace(deck, texts=deck.texts | {"": wind}, kinds=deck.kinds | {"": "TurbSim"})
    warnings, refusals = [], []
    for each in given:
        found = [*_superseded(each, given, deck), *_switched_off(each, deck, settings)]
        if serious := [unused for unused in found if not unused.harmless]:
            refusals.append(f"{each.name} would have no effect: {serious[0].reason}.")
        elif found:
            warnings.append(f"{each.name} has no effect: {found[0].reason}.")
    if refusals:
        raise UnusedValues(
            "\n".join([*refusals, "Remove such a value, or switch on what uses it."])
        )
    if (model := wind.text("TurbModel").upper()) not in _IEC_MODELS:
        warnings.append(f"TurbSim's model {model} does not use the site's turbulence (wind_std).")
    return warnings


def _superseded(given: _Given, everything: list[_Given], deck: Deck) -> Iterator[_Unused]:
    """By another of the user's own values."""
    for other in everything:
        if other is given:
            continue
        same_key = other.is_key(given.module, given.key)
        repeats = any(
            given.is_key("OpenFAST", key) and other.is_key(module, key)
            for key, owners in OWNERS.items()
            for module in owners
        )
        if other.value is None and (same_key or repeats):
            if same_key and given.value is None:
                yield _Unused("another column or parameter sets the same key", harmless=False)
            else:
                yield _Unused(f"each case sets {other.module}.{other.key}", harmless=True)
        elif other.value is None or _settings_of(other.value) == _settings_of(given.value):
            continue
        elif repeats and deck[other.module].is_number(other.key):
            yield _Unused(f"{other.name} takes its place", harmless=given.value is not None)
        elif same_key and given.value is not None:
            yield _Unused(f"{other.name} is the same key", harmless=False)


def _switched_off(given: _Given, deck: Deck, settings: OpenFastSettings) -> Iterator[_Unused]:
    asked = _settings_of(given.value)
    asks_for_none = bool(asked) and not any(asked)
    if asks_for_none and any(given.is_key(*name) for name in _RIGHTLY_OFF):
        return
    for rule in (*RULES, _late_yaw_control(settings)):
        if not _covers(rule, given, deck):
            continue
        states = [_why_off(switch, deck, settings) for switch in rule.switches]
        if not all(states):
            continue
        # Who turns a switch off knows that its keys go with it, and a zero asks for just that.
        meant = any(settings.sets(switch.module, switch.key) for switch in rule.switches)
        meant = given.value is not None and (meant or (asks_for_none and bool(rule.switches)))
        reason = rule.reason or " and ".join(dict.fromkeys(states))
        yield _Unused(reason, rule.harmless or meant or _is_the_decks_own(given, deck))
    if given.is_key("SeaState", "MCFD") and not asks_for_none and not _diffracts(deck):
        yield _Unused("no member in HydroDyn has MCF for its Cp", _is_the_decks_own(given, deck))


def _late_yaw_control(settings: OpenFastSettings) -> Rule:
    in_time = Switch("ServoDyn", "TYCOn", lambda start: float(start) < settings.simulated_time)
    return Rule("ServoDyn", "YCMode", (in_time,))


def _covers(rule: Rule, given: _Given, deck: Deck) -> bool:
    return (
        rule.module == given.module
        and any(fnmatchcase(normal(given.key), pattern) for pattern in normal(rule.keys).split())
        and not any(given.is_key(switch.module, switch.key) for switch in rule.switches)
        and rule.only_with in deck
    )


def _why_off(switch: Switch, deck: Deck, settings: OpenFastSettings) -> str:
    """Empty if the switch is on, or if that cannot be told."""
    if switch.module not in deck:
        return f"the deck does not use {switch.module}"
    cells = cells_of(deck[switch.module], switch.key)
    if not cells or settings.varies(switch.module, switch.key):
        return ""
    if any(switch.uses(_setting(cell)) for cell in cells):
        return ""
    return f"{switch.module}'s {switch.key} is {' or '.join(dict.fromkeys(map(unquote, cells)))}"


def _diffracts(deck: Deck) -> bool:
    lines = (line for file in deck.all("HydroDyn") for line in file.lines if not is_comment(line))
    rows = (line.upper().split() for line in lines)
    return any("MCF" in row and NUMBER.fullmatch(row[0]) for row in rows)


def _is_the_decks_own(given: _Given, deck: Deck) -> bool:
    """Whether an override only repeats what the deck's file says."""
    if given.value is None or given.module == "TurbSim":
        return False
    files = (InputFile.read(file.path) for file in deck.all(given.module))
    asked = _settings_of(given.value)
    return all([*map(_setting, cells_of(file, given.key))] == asked for file in files)


def _setting(token: str) -> Setting:
    word = unquote(token).upper()
    return parse_number(word, word) if NUMBER.fullmatch(word) else _FLAGS.get(word.strip("."), word)


def _settings_of(value: Value | None) -> list[Setting]:
    return [] if value is None else [*map(_setting, TOKEN.findall(format_value(value)))]
