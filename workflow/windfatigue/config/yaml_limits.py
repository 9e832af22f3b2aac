"""Limits on a study file, checked before it is built, since a few aliases can fill any memory."""

from dataclasses import dataclass
from typing import cast

import yaml

MAX_BYTES = 2**20
MAX_DEPTH = 20
# These two hold with every alias written out.
MAX_VALUES = 100_000
MAX_CHARACTERS = 2 * MAX_BYTES


@dataclass
class _Size:
    values: int = 1
    characters: int = 0
    depth: int = 0


def check_limits(text: str) -> None:
    """Raise a YAML error at the first place that passes a limit. Nothing is built or recursed."""
    anchors: dict[str, _Size | None] = {}  # None while the anchor's own value is being read
    groups: list[tuple[str | None, _Size]] = [(None, _Size(0))]
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            groups.append((event.anchor, _Size(depth=1)))
            anchors |= {event.anchor: None} if event.anchor else {}
            _check(groups[-1][1], len(groups) - 2, event)
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            anchor, size = groups.pop()
        elif isinstance(event, yaml.ScalarEvent):
            anchor, size = event.anchor, _Size(characters=len(event.value))
        elif isinstance(event, yaml.AliasEvent):
            # An unknown alias is left for the loader to name.
            if (found := anchors.get(str(event.anchor), _Size())) is None:
                raise _error(f"the alias *{event.anchor} is inside its own value", event)
            anchor, size = None, found
        else:
            continue
        anchors |= {anchor: size} if anchor else {}
        outer = groups[-1][1]
        outer.values += size.values
        outer.characters += size.characters
        outer.depth = max(outer.depth, size.depth + 1)
        _check(outer, len(groups) - 2, event)


def _check(size: _Size, levels_above: int, event: yaml.Event) -> None:
    if levels_above + size.depth > MAX_DEPTH:
        raise _error(f"lists and groups may be nested at most {MAX_DEPTH} deep", event)
    if size.values > MAX_VALUES or size.characters > MAX_CHARACTERS:
        raise _error(
            f"a study may hold at most {MAX_VALUES:,} values and {MAX_CHARACTERS:,} characters, "
            "with its aliases written out",
            event,
        )


def _error(problem: str, event: yaml.Event) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=cast(yaml.Mark, event.start_mark))
