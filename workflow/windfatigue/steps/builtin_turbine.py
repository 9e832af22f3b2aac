"""The turbine that a builtin study runs: a shipped one, or one derived from a deck."""

from functools import cache
from pathlib import Path
from typing import Any

from windfatigue.config.simulator import Builtin, OpenFast
from windfatigue.errors import InputError
from windfatigue.simulators.builtin.turbine import Turbine, load_turbine, on_soil, turbine_path
from windfatigue.steps.files import digest, file_digest


def builtin_turbine(settings: Builtin) -> Turbine:
    if settings.deck is None:
        return load_turbine(settings.turbine, settings.soil_damping)
    return _derived(settings, Path(settings.deck).expanduser().absolute())[0]


def turbine_identity(settings: Builtin) -> Any:
    if settings.deck is None:
        return file_digest(turbine_path(settings.turbine))
    return _derived(settings, Path(settings.deck).expanduser().absolute())[1]


def turbine_files(settings: Builtin) -> list[Path]:
    """The shipped file, or the deck's files with the .fst first."""
    if settings.deck is None:
        return [turbine_path(settings.turbine)]
    from windfatigue.simulators.openfast import deck_files

    return deck_files(Path(settings.deck).expanduser())


@cache
def _derived(settings: Builtin, path: Path) -> tuple[Turbine, str]:
    """The turbine, and a hash of what it was made from. Its own digits vary with the processor."""
    from windfatigue.simulators.openfast.deck import read_deck
    from windfatigue.simulators.openfast.time_steps import set_time_steps
    from windfatigue.simulators.twin.derive import derivation_version, derive_turbine
    from windfatigue.steps.solvers import OpenFastSolver

    limits = settings.model_dump(include={"cut_in", "cut_out"}, exclude_none=True)
    as_openfast = OpenFast.parse({"kind": "openfast", "deck": str(path), **limits})
    contents = [file_digest(file) for file in turbine_files(settings)]
    deck = read_deck(path, {})
    set_time_steps(deck, 0)
    try:
        turbine = derive_turbine(deck, OpenFastSolver(as_openfast, ()).adapter)
    except InputError as error:
        raise InputError(f"simulator.deck: the builtin model cannot run it: {error}.") from None
    identity = digest(contents, turbine.cut_in, turbine.cut_out, derivation_version(deck, turbine))
    return on_soil(turbine, None, settings.soil_damping), identity
