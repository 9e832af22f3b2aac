"""What the real solvers make of the values that a study sets, in runs of a few seconds."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from openfast.real_decks import FLOATER, MONOPILE, needs_solvers
from windfatigue.errors import InputError
from windfatigue.simulators.openfast import case_setup, run_openfast
from windfatigue.simulators.openfast.deck import read_deck
from windfatigue.simulators.openfast.example_decks import obtain_deck
from windfatigue.simulators.openfast.input_file import NUMBER, InputFile
from windfatigue.simulators.openfast.unused_values import check_user_values
from windfatigue.simulators.openfast.wind import turbsim_input
from windfatigue.simulators.run import Case, RunFailed

pytestmark = needs_solvers

CASE = Case(14.0, 1.5, 270.0, 3.0, 8.0, 250.0, False, 1)
REPEATED = {
    "AeroDyn": {"AirDens": 1.225},
    "SeaState": {"WtrDens": 1025, "WtrDpth": 30, "MSL2SWL": 0, "Z_Depth": 30},
}


def with_values(settings, **modules):
    names = {*settings.overrides, *modules}
    merged = {name: settings.overrides.get(name, {}) | modules.get(name, {}) for name in names}
    return replace(settings, overrides=merged)


def with_deck_edited(settings, folder, modules):
    """Unlike an override, these values are the deck's own."""
    shutil.copytree(settings.deck.parents[1], folder / "deck")
    path = folder / "deck" / settings.deck.parent.name / settings.deck.name
    for module, values in modules.items():
        file = InputFile.read(read_deck(path, {})[module].path)
        for key, value in values.items():
            file.set(key, value)
        file.path.write_bytes(file.content())
    return replace(settings, deck=path)


def loads(settings, folder, case=CASE):
    return run_openfast(case, settings, folder).loads.channels


def change(found, before, name="mudline_fore_aft"):
    share = np.abs(found[name] - before[name]).max() / np.abs(before[name]).max()
    print(f"{name} changes by {share:.3g} of its largest value")
    return share


@pytest.fixture(scope="module")
def short(monopile):
    return replace(monopile, duration=3, overrides=MONOPILE, channels=())


@pytest.fixture(scope="module")
def plain(short, tmp_path_factory):
    return loads(short, tmp_path_factory.mktemp("run"))


@pytest.fixture(scope="module")
def floater(short, decks):
    deck = obtain_deck("iea-15-umaine", decks)
    quick = replace(short, deck=deck, overrides=FLOATER, axisymmetric=False, duration=1)
    return with_values(quick, MoorDyn={"TmaxIC": 2, "dtM": 0.002})


@pytest.mark.parametrize(
    ("key", "value"),
    [("AirDens", 1.0), ("AirDens", 1.4), ("WtrDens", 1000), ("MSL2SWL", 2), ("MSL2SWL", -2)],
)
def test_a_deck_that_repeats_a_value_gives_the_loads_of_one_that_does_not(
    short, plain, tmp_path, key, value
):
    settings = with_values(short, OpenFAST={key: value})
    found = loads(with_deck_edited(settings, tmp_path, REPEATED), tmp_path)
    assert change(found, plain) > 1e-3
    assert change(found, loads(settings, tmp_path)) == 0


def test_the_mudline_follows_a_depth_that_seastate_repeats(short, plain, tmp_path):
    settings = with_values(short, OpenFAST={"WtrDpth": 24.999})
    found = loads(with_deck_edited(settings, tmp_path, REPEATED), tmp_path)
    assert change(found, plain) > 1e-2
    assert change(found, loads(with_values(short, SeaState={"WtrDpth": 24.999}), tmp_path)) == 0


def test_the_mudline_without_hydrodyn_agrees_with_the_member_above(short, tmp_path):
    dry = {"OpenFAST": MONOPILE["OpenFAST"] | {"CompHydro": 0}, "ElastoDyn": MONOPILE["ElastoDyn"]}
    found = loads(replace(short, overrides=dry, channels=("member2_node1",)), tmp_path)
    for part in ("fore_aft", "side_side"):
        expected = found[f"member2_node1_{part}"]
        atol = 0.01 * np.abs(expected).max()
        np.testing.assert_allclose(found[f"mudline_{part}"], expected, atol=atol)


@pytest.mark.parametrize(
    "event",
    [
        {"SD_Mode": 1, "SD_EnableTime": 1, "SD_Time": 0.5},
        {"SU_Mode": 1},
        {"PF_Mode": 2, "PF_TimeStuck": [0.5] * 3},
    ],
)
def test_an_event_left_in_rosco_does_not_happen(short, plain, tmp_path, monkeypatch, event):
    settings = with_deck_edited(short, tmp_path, {"ROSCO": event})
    assert change(loads(settings, tmp_path), plain) == 0
    monkeypatch.setattr(case_setup, "clear_events", lambda *_: [])
    assert change(loads(settings, tmp_path), plain) > 0


def test_a_severe_error_fails_the_run_though_its_level_is_never_printed(floater, tmp_path):
    with pytest.raises(RunFailed, match="finished, but the platform's rotation") as failure:
        run_openfast(CASE, with_values(floater, HydroDyn={"PtfmRefY": 30}), tmp_path)
    log = re.sub(r"\s", "", failure.value.log)
    assert "OpenFASTterminatednormally" in log and "SEVERE" not in log


def test_a_severe_error_that_is_part_of_the_wake_model_is_accepted(short, tmp_path):
    result = run_openfast(replace(CASE, wind_speed=3.5, wind_std=0.5), short, tmp_path)
    assert "limitingtime-varyingtau1" in re.sub(r"\s", "", result.log)
    assert "warning" not in result.details


# Counts, indices and switches, and what the solvers check even where they do not use it.
UNCHANGEABLE = re.compile(
    r"Mod(el?)?$|_[Nn]$|^N[uLE]|^n.$|NDir|^Ind_|Method$|Sh\(|_Enable|Profile$|Case$|^Lin|_type|NPol"
    r"|Weighting|NPoints|QTF|Drift|NewmanApp|ExctnDisp|NumTrq|NumModes|harmonic|MaxIter|^Add[FCB]"
)


def unused_numbers(settings):
    """Another value for each number that we say the solvers ignore."""
    deck = read_deck(settings.deck, settings.overrides)
    files = {kind: deck[kind] for kind in set(deck.kinds.values()) - {"other", "Airfoil"}}
    files["TurbSim"] = turbsim_input(deck, settings, 10.0, 1.0, 1)
    found = {}
    for module, file in files.items():
        for index, key in file.entries():
            if UNCHANGEABLE.search(key) or not all(map(NUMBER.fullmatch, file.tokens_at(index))):
                continue
            try:
                unused = check_user_values(deck, replace(settings, varied=((module, key),)))
            except InputError:
                unused = True
            if unused and not settings.sets(module, key):
                found.setdefault(module, {})[key] = [0.9 * x + 0.03 for x in file.numbers(key)]
    return found


@pytest.mark.parametrize(
    "switches",
    [
        {},
        {
            "AeroDyn": {"Wake_Mod": 0, "UA_Mod": 0},
            "ElastoDyn": dict.fromkeys(("FlapDOF2", "EdgeDOF", "TwFADOF2", "TwSSDOF2"), False),
            "ROSCO": {"SS_Mode": 0, "WE_Mode": 0, "PS_Mode": 0, "F_LPFType": 1},
        },
    ],
)
def test_the_values_that_we_call_unused_change_nothing(short, tmp_path, switches):
    settings = with_values(short, **switches)
    unused = unused_numbers(settings)
    unused["HydroDyn"]["AddBLin"] = (1e8 * np.eye(6)).tolist()
    unused["TurbSim"] |= {"Z0": 0.5, "ETMc": 3, "UStar": 0.9, "CohExp": 0.5, "InCDec2": [5, 0.1]}
    assert sum(map(len, unused.values())) > 200
    before, after = loads(settings, tmp_path), loads(with_values(settings, **unused), tmp_path)
    for name in ("mudline_fore_aft", "mudline_side_side", "RootMyb1", "RotSpeed", "BldPitch1"):
        np.testing.assert_array_equal(after[name], before[name])
