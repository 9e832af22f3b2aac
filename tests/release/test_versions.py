"""Stored results are reused while a part's version stands, so its numbers must stand too."""

import json

import pytest

from release import pins
from release.computed import PARTS, RECORDED
from windfatigue.versions import FIRST, version


def test_every_part_is_held_against_what_it_computes():
    assert {part.__name__ for part in PARTS} == set(FIRST)


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.__name__)
def test_a_part_computes_what_its_version_did(part, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", pins.PATH)
    recorded, key = json.loads(RECORDED.read_text()), f"{part.__name__} {version(part.__name__)}"
    assert key in recorded, (
        "Record the new version: PYTHONPATH=tests python tests/release/computed.py"
    )
    expected = pytest.approx(recorded[key], PARTS[part], 1e-30) if PARTS[part] else recorded[key]
    assert part(tmp_path) == expected, (
        "This part's results have changed. Never edit computed.json: add the correction to "
        "windfatigue/versions.py, so that stored studies learn of it, and record the new version."
    )
