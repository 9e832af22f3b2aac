"""Keep what depends on the water's depth, level and density in step with the user's values."""

import math

from windfatigue.errors import InputError
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import is_set, is_varied, used_value, water_level
from windfatigue.simulators.openfast.input_file import (
    NUMBER,
    InputFile,
    format_value,
    parse_number,
)
from windfatigue.simulators.openfast.settings import OpenFastSettings

_SURFACE_AND_BED = ("WtrDpth", "MSL2SWL")


def check_water_level(deck: Deck, settings: OpenFastSettings) -> None:
    potential_flow = "HydroDyn" in deck and deck["HydroDyn"].integer("PotMod") == 1
    if potential_flow and is_set(settings, "MSL2SWL") and water_level(deck):
        raise InputError(
            "MSL2SWL cannot be set on this deck: OpenFAST takes no water level but 0 with "
            "potential flow (HydroDyn's PotMod 1)."
        )


def fit_wave_grid(deck: Deck, settings: OpenFastSettings) -> bool:
    """Let a grid that went down to the seabed still end there, and none go below it.

    Returns whether that changes the grid.
    """
    if "SeaState" not in deck or not any(is_set(settings, key) for key in _SURFACE_AND_BED):
        return False
    sea = deck["SeaState"]
    if not sea.is_number("Z_Depth") or settings.sets("SeaState", "Z_Depth"):
        return False
    grid, column = sea.number("Z_Depth"), _water_column(deck)
    to_seabed = math.isclose(grid, _water_column(_before_overrides(deck)))
    if changed := not math.isclose(grid, column) and (to_seabed or grid > column):
        sea.set("Z_Depth", "default")
    return changed or (to_seabed and any(is_varied(settings, key) for key in _SURFACE_AND_BED))


def fit_flooding(deck: Deck, settings: OpenFastSettings) -> bool:
    """Fill members that go into the seabed with sea water, no higher than the sea stands.

    OpenFAST takes them as open to the sea, and aborts otherwise. Returns whether any changed.
    """
    level_set, density_set = (is_set(settings, key) for key in ("MSL2SWL", "WtrDens"))
    if not (level_set or density_set) or "HydroDyn" not in deck:
        return False
    hydro, changed = deck["HydroDyn"], False
    if not hydro.has("NFillGroups"):
        return False
    buried = _buried_members(hydro, used_value(deck, "WtrDpth"))
    indices = hydro.row_indices(hydro.index("NFillGroups"))
    for index, row in zip(indices, hydro.rows("NFillGroups"), strict=True):
        count = int(row[0])
        if buried.isdisjoint(map(int, row[1 : count + 1])):
            continue
        given = level, density = row[count + 1 : count + 3]
        if level_set and parse_number(level, f"{hydro.path}: FillFSLoc") > water_level(deck):
            level = format_value(water_level(deck))
        stated = NUMBER.fullmatch(density) and parse_number(density, "FillDens")
        if density_set and stated not in (None, used_value(deck, "WtrDens")):
            density = "DEFAULT"
        if [level, density] != given:
            hydro.lines[index], changed = "  ".join([*row[: count + 1], level, density]), True
    return changed


def _water_column(deck: Deck) -> float:
    return used_value(deck, "WtrDpth") + water_level(deck)


def _before_overrides(deck: Deck) -> Deck:
    files = {module: InputFile.read(deck[module].path) for module in ("OpenFAST", "SeaState")}
    return Deck(files, {module: module for module in files})


def _buried_members(hydro: InputFile, depth: float) -> set[int]:
    where = f"{hydro.path}: Jointzi"
    joints = {int(row[0]) for row in hydro.rows("NJoints") if parse_number(row[3], where) < -depth}
    return {int(row[0]) for row in hydro.rows("NMembers") if joints & set(map(int, row[1:3]))}
