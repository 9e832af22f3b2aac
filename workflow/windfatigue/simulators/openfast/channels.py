"""Ask the deck for the channels that a study needs, and pick them from the output."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from windfatigue.errors import InputError
from windfatigue.simulators.load_files import table_to_loads
from windfatigue.simulators.load_tables import Table, read_binary_output
from windfatigue.simulators.openfast import mooring
from windfatigue.simulators.openfast.channel_names import MEMBER_SECTION, find_owner
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.environment import used_value
from windfatigue.simulators.openfast.geometry import hub_height
from windfatigue.simulators.openfast.substructure import (
    COMPONENT_AXES,
    Section,
    member_section,
    mudline_section,
)
from windfatigue.simulators.run import Loads

_NAME_LENGTH = 10  # of an uncompressed .outb file
# In the order of their columns in the output.
_WRITING_MODULES = (
    *("InflowWind", "ElastoDyn", "BeamDyn", "AeroDyn", "AeroDisk", "ServoDyn", "SeaState"),
    *("HydroDyn", "SubDyn", "ExtPtfm", "MoorDyn", "FEAMooring", "SoilDyn"),
)


@dataclass(frozen=True)
class ChannelPlan:
    sections: dict[str, Section]
    required: dict[str, tuple[str, float]]  # our name -> OpenFAST's name and the sign to apply
    listed: tuple[str, ...]  # all names in the deck's output lists, in their order
    misleading: frozenset[str]  # lower-case names that are not kept


def request_channels(deck: Deck, extra: Iterable[str]) -> ChannelPlan:
    """Add the standard set and the `extra` channels and sections to the deck's output lists."""
    _prepare_lists(deck)
    sections = {"tower_base": _tower_base()}
    try:
        sections["mudline"] = find_mudline(deck)
    except InputError as error:
        if any(name.startswith("mudline") for name in extra):
            raise InputError(f"The deck has no mudline section: {error}") from error
    for name in extra:
        if match := MEMBER_SECTION.fullmatch(name):
            if "SubDyn" not in deck:
                raise InputError(f"{name} is a section in SubDyn, which the deck lacks.")
            section = member_section(deck["SubDyn"], int(match[1]), int(match[2]))
            sections[f"member{match[1]}_node{match[2]}"] = section

    required: dict[str, tuple[str, float]] = {}
    for name, section in sections.items():
        owner = deck["ElastoDyn" if name == "tower_base" else "SubDyn"]
        owner.add_channels(channel for channel, _ in section.sources.values())
        required |= {f"{name}_{part}": source for part, source in section.sources.items()}
    for module, names in _standard_channels(deck).items():
        _add(deck, module, names)
        required |= {name: (name, 1.0) for name in names}
    tensions = mooring.request_fairlead_tensions(deck)
    required |= {name: (source, 1.0) for name, source in tensions.items()}

    by_lower_case = {name.lower(): source for name, source in required.items()}
    for name in extra:
        if name.lower() in by_lower_case:
            required[name] = by_lower_case[name.lower()]
        elif name.startswith("-"):
            raise InputError(f"Ask for the channel '{name}' without its sign.")
        elif name not in sections:
            _add(deck, find_owner(name, deck), [name])
            required[name] = (name, 1.0)
    reversed_lines = mooring.reversed_lines(deck["MoorDyn"]) if "MoorDyn" in deck else set()
    misleading = frozenset(f"fairten{number}" for number in reversed_lines)
    return ChannelPlan(sections, required, _listed_names(deck), misleading)


def read_channels(path: Path, plan: ChannelPlan) -> Loads:
    """Every valid channel of an output file, under the deck's spelling and without a minus sign."""
    table = read_binary_output(path)
    names, values = _restore_names(table.names, plan.listed), table.values
    kept: dict[str, int] = {}
    for column, name in enumerate(names):
        if name.startswith("-"):
            names[column] = name[1:]
            values[:, column] *= -1
        if names[column].lower() not in plan.misleading:
            kept.setdefault(names[column].lower(), column)
    columns = list(kept.values())
    units = [table.units[column] for column in columns]
    return table_to_loads(Table([names[c] for c in columns], units, values[:, columns]), path)


def add_required_channels(loads: Loads, plan: ChannelPlan) -> Loads:
    """Add the sections, and spell the standard and the requested channels as they were named."""
    spelling = {name.lower(): name for name in loads.channels}
    respelt = {name.lower() for name in plan.required}
    channels = {name: v for name, v in loads.channels.items() if name.lower() not in respelt}
    units = {name: loads.units[name] for name in channels}
    for name, (source, sign) in plan.required.items():
        if (found := spelling.get(source.lower())) is None:
            raise InputError(f"OpenFAST reports the channel '{source}' as invalid for this deck.")
        channels[name], units[name] = sign * loads.channels[found], loads.units[found]
    for name, section in plan.sections.items():
        if section.lever:
            channels[f"{name}_fore_aft"] += section.lever * channels[f"{name}_shear_x"]
            channels[f"{name}_side_side"] -= section.lever * channels[f"{name}_shear_y"]
    return Loads(loads.time, channels, units)


def _prepare_lists(deck: Deck) -> None:
    for module in ("ElastoDyn", "BeamDyn", "AeroDyn"):
        for file in deck.all(module):
            # Outputs at every blade node would be a thousand channels a run.
            if file.has("BldNd_BladesOut"):
                file.set("BldNd_BladesOut", 0)
            for nodal in file.output_lists()[1:2]:
                del file.lines[nodal.start : nodal.stop]
    for module in ("SeaState", "HydroDyn", "SubDyn"):
        for file in deck.all(module):
            file.set("OutSwtch", 2)  # into OpenFAST's own file
    for file in deck.all("MoorDyn"):
        file.set_if_present("OutSwitch", 2)
    if (inflow := deck["InflowWind"]).integer("NWindVel") == 0:
        inflow.set("NWindVel", 1)
        for axis, position in zip("xyz", (0, 0, hub_height(deck)), strict=True):
            inflow.set(f"WindV{axis}iList", position)
    for sea in deck.all("SeaState"):
        if sea.integer("NWaveElev") == 0:
            sea.set("NWaveElev", 1)
            sea.set("WaveElevxi", 0)
            sea.set("WaveElevyi", 0)


def _tower_base() -> Section:
    sources = {part: (f"TwrBs{load}{axis}t", 1.0) for part, (load, axis) in COMPONENT_AXES.items()}
    return Section(sources, None)


def find_mudline(deck: Deck) -> Section:
    """Raises InputError, with the reason, if the deck has no such section."""
    if "SubDyn" not in deck:
        raise InputError("it has no SubDyn model.")
    depth = used_value(deck, "WtrDpth")
    reaction_depth = depth if "HydroDyn" in deck else 0.0  # only then is SubDyn told the depth
    return mudline_section(deck["SubDyn"], depth, "SoilDyn" in deck, reaction_depth)


def _standard_channels(deck: Deck) -> dict[str, list[str]]:
    names = {
        "InflowWind": ["Wind1VelX"],
        "ElastoDyn": ["RotSpeed", *(f"BldPitch{blade}" for blade in deck.blades)],
    }
    if "BeamDyn" in deck:
        names["BeamDyn"] = [f"B{blade}RootM{axis}r" for blade in deck.blades for axis in "xyz"]
    else:
        names["ElastoDyn"] += [f"RootM{axis}b{blade}" for blade in deck.blades for axis in "xyz"]
    if "SeaState" in deck:
        names["SeaState"] = ["Wave1Elev"]
    return names


def _add(deck: Deck, module: str, names: list[str]) -> None:
    for file in deck.all(module):
        # OpenFAST itself puts the blade's number before BeamDyn's names.
        file.add_channels(name[2:] if module == "BeamDyn" else name for name in names)


def _listed_names(deck: Deck) -> tuple[str, ...]:
    names = []
    for module in _WRITING_MODULES:
        if module == "BeamDyn" and module in deck:
            for blade in deck.blades:
                file = deck.texts[deck["OpenFAST"].text(f"BDBldFile({blade})")]
                names += [f"B{blade}{name}" for name in file.listed_channels()]
        elif module in deck:
            names += deck[module].listed_channels()
    return tuple(names)


def _restore_names(written: list[str], listed: tuple[str, ...]) -> list[str]:
    """Undo the file's limit on the length of names, and MoorDyn's capitals."""
    waiting: dict[str, list[str]] = {}
    for name in listed:
        waiting.setdefault(name[:_NAME_LENGTH].lower(), []).append(name)
    return [(waiting.get(name.lower()) or [name]).pop(0) for name in written]
