"""TurbSim and OpenFAST 5 as a simulator. See docs/openfast.md."""

from windfatigue.simulators.openfast.channel_names import is_standard_channel
from windfatigue.simulators.openfast.corrections import CORRECTIONS, applied_corrections
from windfatigue.simulators.openfast.deck import deck_digest, deck_files
from windfatigue.simulators.openfast.describe import DeckInfo, describe_deck
from windfatigue.simulators.openfast.settings import OpenFastSettings, Solvers, WindGrid
from windfatigue.simulators.openfast.simulate import run_openfast
from windfatigue.simulators.openfast.solvers import solver_versions
from windfatigue.simulators.openfast.substructure import Tube

__all__ = [
    "CORRECTIONS",
    "DeckInfo",
    "OpenFastSettings",
    "Solvers",
    "Tube",
    "WindGrid",
    "applied_corrections",
    "deck_digest",
    "deck_files",
    "describe_deck",
    "is_standard_channel",
    "run_openfast",
    "solver_versions",
]
