"""The version of each part whose results a study stores, and what each new version corrected.

Any change to what a part computes needs a new entry in `CORRECTIONS`, which raises its version.
Stored studies are then told that sentence, and redo only what the part made.
tests/release/test_versions.py holds each version against what it computes. A correction of
OpenFAST's set-up that few decks meet goes into simulators/openfast/corrections.py instead.
"""

from collections.abc import Iterable, Mapping

# Those of files that carry no versions.
FIRST = {
    "records": 1,  # reading site files
    "site_model": 1,  # fitting and sampling a site
    "builtin": 2,  # the builtin model's loads in a given case
    "openfast": 2,  # the input that OpenFAST gets for a given case, and the channels made of it
    "openfast_log": 1,  # which of OpenFAST's messages fail a run
    "load_files": 1,  # reading a solver's output
    "counting": 1,  # from loads to damage
    "estimator": 1,  # from damages to the estimate
    "reliability": 1,  # from the estimate to failure probabilities
    "twin": 2,  # a turbine derived from a deck, its loads in a given inflow, and its calibration
    "twin_inflow": 1,  # the wind and waves of the twin's own runs
    "twin_estimator": 1,  # from paired runs to the estimate
}
CORRECTIONS: dict[str, list[str]] = {
    "records": [
        "Site files were misread in several ways: names were guessed from their shape, calms were "
        "dropped, and turbulence intensities, quality flags, time zones, angle conventions, mean "
        "periods and locations were ignored or mistaken."
    ],
    "openfast_log": ["Several of OpenFAST's severe errors did not fail a run."],
    "twin": [
        "A turbine derived from a deck ignored SeaState's water level, depth and diffraction "
        "diameter."
    ],
    "twin_inflow": [
        "The twin's own runs drew other wind and waves from a seed than TurbSim and SeaState do, "
        "so OpenFAST could not check them."
    ],
    "twin_estimator": [
        "The twin's most extreme runs entered the damage although no OpenFAST run had confirmed "
        "them, so a faulty twin could make a study converge on a wrong value."
    ],
}


def version(part: str) -> int:
    return FIRST[part] + len(CORRECTIONS.get(part, ()))


def versions(parts: Iterable[str] = FIRST) -> dict[str, int]:
    return {part: version(part) for part in parts}


def raised(*parts: str) -> dict[str, int]:
    """Those of these versions that are not the first. Only they enter a stored name."""
    return {part: number for part, number in versions(parts).items() if number != FIRST[part]}


def corrected_since(stored: Mapping[str, int], parts: Iterable[str]) -> list[str]:
    """What has been corrected in these parts since a file with the versions `stored` was made."""
    return [
        sentence
        for part in parts
        for sentence in CORRECTIONS.get(part, [])[stored.get(part, FIRST[part]) - FIRST[part] :]
    ]
