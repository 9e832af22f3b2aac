import sys
from pathlib import Path

import pytest

from openfast.real_decks import MONOPILE
from openfast.toy_deck import write_toy_deck
from windfatigue.simulators.openfast import OpenFastSettings, Solvers, WindGrid
from windfatigue.simulators.openfast.deck import read_deck
from windfatigue.simulators.openfast.example_decks import obtain_deck
from windfatigue.simulators.run import Case


@pytest.fixture(scope="session")
def fake_solvers(tmp_path_factory):
    folder, script = tmp_path_factory.mktemp("bin"), Path(__file__).with_name("fake_solver.py")
    for name in ("OpenFAST", "TurbSim"):
        program = folder / name.lower()
        program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "{script}" {name} "$@"\n')
        program.chmod(0o755)
    return Solvers(None, str(folder / "openfast"), str(folder / "turbsim"))


@pytest.fixture
def toy(tmp_path, fake_solvers):
    """Settings for the toy deck and the fake solvers."""
    return OpenFastSettings(
        deck=write_toy_deck(tmp_path / "my deck"),
        solvers=fake_solvers,
        controller=None,
        duration=4.0,
        transient=2.0,
        wind_grid=WindGrid(5, 7, None, None, 0.2),
        shear_exponent=0.12,
        overrides={},
        axisymmetric=True,
        x_bearing=0.0,
        channels=(),
        cut_in=3.0,
        cut_out=25.0,
        timeout=120.0,
    )


@pytest.fixture
def case():
    return Case(16.0, 2.0, 270.0, 2.5, 8.0, 240.0, False, 42)


@pytest.fixture(scope="session")
def decks(tmp_path_factory):
    return tmp_path_factory.mktemp("decks")


@pytest.fixture(scope="session")
def monopile(decks):
    deck = obtain_deck("iea-15-monopile", decks)
    # The deck's tower has other mode shapes side to side than fore-aft; these make it round.
    tower = read_deck(deck, {})["ElastoDynTower"]
    shapes = [f"M{mode}Sh({power})" for mode in (1, 2) for power in range(2, 7)]
    round_tower = {f"TwSS{shape}": tower.number(f"TwFA{shape}") for shape in shapes}
    return OpenFastSettings(
        deck=deck,
        solvers=Solvers(None, "openfast", "turbsim"),
        controller=None,
        duration=16.0,
        transient=0.0,
        wind_grid=WindGrid(5, 5, None, None, 0.25),
        shear_exponent=0.14,
        overrides=MONOPILE | {"ElastoDynTower": round_tower},
        axisymmetric=True,
        x_bearing=0.0,
        channels=("member2_node1", "member18_node2"),
        cut_in=3.0,
        cut_out=25.0,
        timeout=3600.0,
    )
