"""A value that the user sets reaches the solvers, and a value that we read is the one they use."""

import math

import numpy as np
import pytest

from openfast.toy_deck import edit, write_toy_deck
from windfatigue.config.simulator import OpenFast
from windfatigue.errors import InputError
from windfatigue.simulators.openfast import CORRECTIONS, case_setup, deck_digest
from windfatigue.simulators.openfast.channels import add_required_channels
from windfatigue.simulators.openfast.deck import read_deck
from windfatigue.simulators.openfast.describe import prepare_deck
from windfatigue.simulators.openfast.events import event_warnings
from windfatigue.simulators.openfast.unused_values import check_user_values
from windfatigue.simulators.run import Case, Loads
from windfatigue.steps.solvers import OpenFastSolver

MOORED = {"CompSub": 0, "CompMooring": 3}
FILL = "1 NFillGroups\nFillNumM FillMList FillFSLoc FillDens\n(-) (-) (m) (kg/m3)\n1 1 0 1025"


class Toy:
    """The toy deck, with the rest of the .fst's environment."""

    def __init__(self, folder):
        self.fst = write_toy_deck(folder)
        self.add("toy.fst", Gravity=9.81, WtrDens=1025, MSL2SWL=0, KinVisc=1.5e-5, SpdSound=335)

    def add(self, file, *lines, **values):
        """Above the file's first value."""
        path, mark = self.fst.with_name(file), "! " * (file == "control.in")
        old = path.read_text().splitlines()
        new = [*lines, *(f"{value} {mark}{key} - added" for key, value in values.items())]
        at = old.index("0.002 dtM - step") if file == "lines.dat" else 2
        path.write_text("\n".join([*old[:at], *new, *old[at:], ""]))

    def edit(self, file, old, new):
        edit(self.fst.with_name(file), old, new)

    def set(self, file, key, value):
        path = self.fst.with_name(file)
        lines = path.read_text().splitlines()
        (index,) = (i for i, line in enumerate(lines) if key in line.split()[1:3])
        lines[index] = f"{value} {lines[index].split(maxsplit=1)[1]}"
        path.write_text("\n".join([*lines, ""]))

    def solver(self, columns=None, **overrides):
        given = {"deck": str(self.fst), "overrides": overrides, "deck_columns": columns or {}}
        return OpenFastSolver(OpenFast.parse({"kind": "openfast", "x_bearing": 0, **given}), ())


@pytest.fixture
def deck(tmp_path):
    return Toy(tmp_path)


def written(solver, **extras):
    """The deck that an operating run at 16 m/s is given."""
    solver.structure()
    prepared = prepare_deck(solver._for_case(extras), 0)[0]
    case_setup.set_turbine_state(prepared, Case(16, 2, 0, 2, 8, 0, False, 1))
    return prepared


def corrected(solver):
    definition = solver.definition()
    assert definition["deck"] == deck_digest(solver.adapter)
    names = definition.get("corrected", [])
    assert ("corrected" in definition) == bool(names) and set(names) <= set(CORRECTIONS)
    return names


def warnings(solver):
    solver.structure()
    settings = solver.adapter
    read = read_deck(settings.deck, settings.overrides)
    return check_user_values(read, settings) + event_warnings(read, settings)


REPEATS = [
    ("AirDens", "aero.dat", "AeroDyn", "AirDens", 1.225, 1.4),
    ("KinVisc", "aero.dat", "AeroDyn", "KinVisc", 1.5e-5, 1.3e-5),
    ("SpdSound", "aero.dat", "AeroDyn", "SpdSound", 335, 345),
    ("WtrDens", "sea.dat", "SeaState", "WtrDens", 1025, 1005),
    ("MSL2SWL", "sea.dat", "SeaState", "MSL2SWL", 0, -1.5),
    ("Gravity", "lines.dat", "MoorDyn", "g", 9.81, 9.78),
    ("WtrDens", "lines.dat", "MoorDyn", "rhoW", 1025, 1005),
    ("WtrDens", "lines.dat", "MoorDyn", "rho", 1025, 1005),
    ("WtrDpth", "lines.dat", "MoorDyn", "WtrDpth", 20, 25),
    ("WtrDpth", "lines.dat", "MoorDyn", "depth", 20, 25),
]


@pytest.mark.parametrize(("key", "file", "module", "name", "own", "value"), REPEATS)
def test_a_value_reaches_the_module_that_repeats_it(deck, key, file, module, name, own, value):
    column = deck.solver({"x": f"OpenFAST.{key.lower()}"}, OpenFAST=MOORED)
    override = deck.solver(OpenFAST=MOORED | {key: value})
    assert corrected(column) == corrected(override) == []
    deck.add(file, **{name: own})
    assert written(column, x=value)[module].number(name) == value
    assert written(override)[module].number(name) == value
    assert corrected(column) == corrected(override) == ["repeated-environment"]
    for unaffected in ({}, {key: own}):
        assert corrected(deck.solver(OpenFAST=MOORED | unaffected)) == []


@pytest.mark.parametrize(
    ("switch", "module", "key", "name"),
    [
        ({"CompAero": 1}, "AeroDisk", "AirDens", "AirDens"),
        ({"CompIce": 2}, "IceDyn", "WtrDens", "WtDen"),
        ({"CompMooring": 2}, "FEAMooring", "Gravity", "Gravity"),
        ({"CompMooring": 2}, "FEAMooring", "WtrDens", "WtrDens"),
    ],
)
def test_a_value_reaches_the_rarer_modules(deck, switch, module, key, name):
    deck.fst.with_name("other.dat").write_text(f"1 NumLines\n1 {name}\n\nOutList\nEND\n")
    files = {"AeroDisk": "AeroFile", "IceDyn": "IceFile", "FEAMooring": "MooringFile"}
    solver = deck.solver(OpenFAST=switch | {files[module]: "other.dat", key: 7})
    assert written(solver)[module].number(name) == 7


def test_the_seas_own_value_reaches_the_moorings_but_not_one_that_the_user_gives_them(deck):
    deck.add("lines.dat", WtrDpth=20, rhoW=1025)
    deck.add("sea.dat", WtrDens='"default"')
    sea = {"WtrDpth": 30, "WtrDens": 1000}
    lines = written(deck.solver(OpenFAST=MOORED, SeaState=sea, MoorDyn={"rhoW": 1030}))["MoorDyn"]
    assert (lines.number("WtrDpth"), lines.number("rhoW")) == (30, 1030)


def test_a_module_that_the_user_sets_to_default_needs_no_correction(deck):
    deck.add("aero.dat", AirDens=1.225)
    solver = deck.solver({"rho": "OpenFAST.AirDens"}, AeroDyn={"AirDens": "default"})
    assert written(solver, rho=1.4)["AeroDyn"].text("AirDens") == "default"
    assert corrected(solver) == warnings(solver) == []


def test_a_run_starts_from_the_density_that_aerodyn_uses(deck):
    deck.add("aero.dat", AirDens='"default"')
    column = deck.solver({"rho": "AeroDyn.AirDens"})
    needed = 5e6 / (0.5 * 1.1 * math.pi * 60**2 * 16**3)
    pitch = pytest.approx((0.45 - needed) / 0.015, abs=1e-3)
    assert written(column, rho=1.1)["ElastoDyn"].number("BlPitch(1)") == pitch
    assert corrected(column) == ["initial-air-density"]
    deck.set("aero.dat", "AirDens", 1.1)
    assert written(deck.solver())["ElastoDyn"].number("BlPitch(1)") == pitch
    assert corrected(deck.solver()) == ["initial-air-density"]
    deck.fst.with_name("control.in").write_text("another controller\n")
    assert corrected(deck.solver()) == []


def test_the_mudline_is_at_the_depth_that_seastate_uses(deck):
    deck.set("sea.dat", "WtrDpth", 10)
    assert deck.solver().structure().tubes["mudline"] == (6.5, 0.07)
    assert corrected(deck.solver()) == ["mudline-depth"]
    deeper = deck.solver(OpenFAST={"WtrDpth": 20})
    assert deeper.structure().tubes["mudline"] == (7, 0.08)
    assert corrected(deeper) == ["repeated-environment"]


@pytest.mark.parametrize(("hydro", "lever"), [(1, 0), (0, 20)])
def test_without_hydrodyn_the_reactions_are_moved_down_to_the_mudline(deck, hydro, lever):
    solver = deck.solver(OpenFAST={"CompHydro": hydro})
    plan = prepare_deck(solver.adapter, 0)[1]
    given = {source: 0.0 for source, _ in plan.required.values()}
    given |= {"ReactFXss": -3.0, "ReactFYss": -2.0, "ReactMXss": 100.0, "ReactMYss": -150.0}
    series = {name: np.array([value]) for name, value in given.items()}
    found = add_required_channels(Loads(np.zeros(1), series, dict.fromkeys(given, "")), plan)
    assert found.channels["mudline_fore_aft"] == 150 + 3 * lever
    assert found.channels["mudline_side_side"] == -100 - 2 * lever
    assert found.channels["ReactMYss"] == -150
    assert corrected(solver) == ["mudline-moment"] * bool(lever)


@pytest.mark.parametrize(
    ("grid", "level", "expected"),
    [(20, 2, "default"), (20, -2, "default"), (20, 0, "20"), (15, 2, "15"), (19, -2, "default")],
)
def test_the_wave_grid_follows_the_water(deck, grid, level, expected):
    deck.add("sea.dat", Z_Depth=grid)
    solver = deck.solver(OpenFAST={"MSL2SWL": level})
    assert written(solver)["SeaState"].text("Z_Depth") == expected
    assert corrected(solver) == ["wave-grid-depth"] * (expected == "default")
    column = deck.solver({"tide": "OpenFAST.MSL2SWL"})
    assert written(column, tide=level)["SeaState"].text("Z_Depth") == expected
    assert corrected(column) == ["wave-grid-depth"] * (grid == 20)


@pytest.mark.parametrize(
    ("foot", "values", "expected"),
    [
        (-21, {"MSL2SWL": -1.5}, ["-1.5", "1025"]),
        (-21, {"MSL2SWL": 1.5}, ["0", "1025"]),
        (-21, {"WtrDens": 1005}, ["0", "DEFAULT"]),
        (-20, {"MSL2SWL": -1.5, "WtrDens": 1005}, ["0", "1025"]),  # sealed ballast
    ],
)
def test_a_pile_that_is_open_to_the_sea_holds_its_water(deck, foot, values, expected):
    deck.add("hydro.dat", FILL)
    deck.edit("hydro.dat", "1 0 0 -20", f"1 0 0 {foot}")
    solver = deck.solver(OpenFAST=values)
    assert written(solver)["HydroDyn"].rows("NFillGroups") == [["1", "1", *expected]]
    assert corrected(solver) == ["flooded-members"] * (expected != ["0", "1025"])


def test_a_fixed_pitch_is_each_blades_own(deck):
    solver = deck.solver({"tip": "ServoDyn.PitNeut(3)"}, ServoDyn={"PCMode": 0, "PitNeut(1)": 4})
    prepared = written(solver, tip=6)
    for module, key in (("ServoDyn", "PitNeut"), ("ElastoDyn", "BlPitch")):
        assert [prepared[module].number(f"{key}({blade})") for blade in (1, 2, 3)] == [4, 0, 6]
    assert corrected(solver) == ["fixed-pitch"]
    as_before = {"PCMode": 0, **{f"PitNeut({blade})": 1 for blade in (1, 2, 3)}}
    assert corrected(deck.solver(ServoDyn=as_before)) == []
    no_servo = deck.solver(OpenFAST={"CompServo": 0})
    assert corrected(no_servo) == []
    deck.set("structure.dat", "BlPitch(2)", 1.3)
    assert written(no_servo)["ElastoDyn"].number("BlPitch(2)") == 1.3
    assert corrected(no_servo) == ["fixed-pitch"]


@pytest.mark.parametrize(
    ("key", "value"), [("SU_Mode", 1), ("SD_Mode", 1), ("PF_Mode", 2), ("OL_Mode", 1)]
)
def test_the_controllers_events_are_switched_off(deck, key, value):
    deck.add("control.in", **{key: value})
    assert written(deck.solver())["ROSCO"].number(key) == 0
    assert corrected(deck.solver()) == ["controller-events"]
    (warning,) = warnings(deck.solver())
    assert key in warning and "switch it off" in warning
    by_hand = deck.solver(ROSCO={key: 0})
    assert corrected(by_hand) == warnings(by_hand) == []


@pytest.mark.parametrize(
    ("modes", "overrides", "warning"),
    [
        ({"PF_Mode": 1}, {}, "PF_Offsets"),
        ({"PF_Mode": 2}, {"PF_Mode": 2}, "PF_Mode stays on"),
        ({"OL_Mode": 1, "CC_Mode": 2}, {}, "OL_Mode stays on"),
        ({"OL_Mode": 1, "OL_BP_Mode": 1}, {}, None),
    ],
)
def test_other_modes_of_the_controller_stay(deck, modes, overrides, warning):
    deck.add("control.in", **modes)
    solver = deck.solver(ROSCO=overrides)
    assert {key: written(solver)["ROSCO"].number(key) for key in modes} == modes
    assert corrected(solver) == []
    assert [warning in text for text in warnings(solver)] == [True] * bool(warning)


def test_a_mooring_line_that_fails_is_warned_of(deck):
    table = "---- FAILURE ----\nID Point Lines Time Tension\n() () () (s) (N)\n1 P2 1 200 0\n"
    deck.edit("lines.dat", "------- SOLVER", f"{table}------- SOLVER")
    (warning,) = warnings(deck.solver(OpenFAST=MOORED))
    assert "line failures" in warning


@pytest.fixture
def switched(deck):
    deck.add("aero.dat", AirDens=1.225, AFTabMod=1, TipLoss=True, Skew_Mod=1)
    deck.add("toy.fst", Patm=1e5, RhoInf=0)
    deck.add("pile.dat", Nmodes=0, JDampings=1)
    deck.add("sea.dat", CurrMod=0, CurrSSV0=0, MCFD=0)
    deck.add("inflow.dat", PLexp=0.2)
    deck.add("servo.dat", TYCOn=9999.9, VS_RtTq=4e4)
    deck.add("control.in", SD_Mode=0, SD_MaxPit=0.4)
    return deck


@pytest.mark.parametrize(
    ("columns", "overrides", "reason"),
    [
        ({"x": "SubDyn.JDampings"}, {}, "SubDyn's Nmodes is 0"),
        ({}, {"SubDyn": {"jdampings": 3}}, "SubDyn's Nmodes is 0"),
        ({}, {"SeaState": {"CurrSSV0": 1}}, "SeaState's CurrMod is 0"),
        ({}, {"SeaState": {"MCFD": 7}}, "no member in HydroDyn has MCF"),
        ({}, {"HydroDyn": {"AddF0": [0, 0, 1e6]}}, "HydroDyn's PotMod is 0"),
        ({}, {"InflowWind": {"PLexp": 0}}, "simulator.shear_exponent"),
        ({}, {"OpenFAST": {"MooringFile": "other.dat"}}, "CompMooring is 0"),
        ({}, {"ServoDyn": {"PitNeut(1)": 2}}, "PCMode is 5"),
        ({}, {"ServoDyn": {"VS_RtTq": 3e4}}, "VSContrl is 5"),
        ({}, {"ServoDyn": {"YCMode": 5}}, "TYCOn is 9999.9"),
        ({}, {"TurbSim": {"RICH_NO": 0.1}}, "TurbModel is IECKAI"),
        ({}, {"ROSCO": {"SD_Mode": 1}}, "cannot be switched on"),
        ({"x": "ROSCO.SD_Mode"}, {}, "cannot be switched on"),
        ({"x": "TurbSim.PLExp"}, {"TurbSim": {"WindProfileType": "LOG"}}, "Type is LOG"),
        ({"x": "SubDyn.JDampings"}, {"SubDyn": {"Nmodes": 0}}, "SubDyn's Nmodes is 0"),
        ({"x": "OpenFAST.WtrDens"}, {"OpenFAST": {"CompHydro": 0}}, "CompHydro is 0"),
        ({"x": "OpenFAST.AirDens"}, {"AeroDyn": {"AirDens": 1.2}}, "takes its place"),
        ({"x": "OpenFAST.AirDens", "y": "OpenFAST.airdens"}, {}, "sets the same key"),
        ({}, {"OpenFAST": {"AirDens": 1.1, "airdens": 1.3}}, "is the same key"),
        ({"x": "OpenFAST.MSL2SWL"}, {"HydroDyn": {"PotMod": 1}}, "no water level but 0"),
        ({"x": "ElastoDyn.Twr2Shft"}, {}, "deck_columns.x: it changes the hub's height"),
        ({"x": "SubDyn.XsecT"}, {}, "a section's size"),
    ],
)
def test_a_value_that_cannot_take_effect_is_refused(switched, columns, overrides, reason):
    solver = switched.solver(columns, **overrides)
    with pytest.raises(InputError, match=reason):
        solver.structure()
    assert solver.definition()["deck"]  # which a stored study still needs, to find its runs


@pytest.mark.parametrize(
    ("columns", "overrides", "reason"),
    [
        ({}, {"OpenFAST": {"Patm": 9e4}}, "marine turbines"),
        ({"x": "OpenFAST.KinVisc"}, {}, "AFTabMod is 1"),
        ({}, {"OpenFAST": {"ModCoupling": 1, "RhoInf": 0.5}}, "ModCoupling is 1"),
        ({}, {"SubDyn": {"JDampings": "1.0"}}, "Nmodes is 0"),  # as in the deck
        ({}, {"SubDyn": {"JDampings": 0}}, "Nmodes is 0"),
        ({}, {"SubDyn": {"JDampings": 3, "Nmodes": 0}}, "Nmodes is 0"),
        ({}, {"ROSCO": {"SD_MaxPit": 1.5}}, "no run has a start-up or a shutdown"),
        ({}, {"OpenFAST": {"AirDens": 1.3}, "AeroDyn": {"AirDens": 1.2}}, "takes its place"),
        ({"x": "OpenFAST.AirDens"}, {"OpenFAST": {"AirDens": 1.2}}, "each case sets"),
        ({}, {"TurbSim": {"TurbModel": "SMOOTH"}}, "the site's turbulence"),
    ],
)
def test_a_harmless_one_is_warned_of(switched, columns, overrides, reason):
    (warning,) = warnings(switched.solver(columns, **overrides))
    assert reason in warning


@pytest.mark.parametrize(
    ("columns", "overrides"),
    [
        ({"x": "SubDyn.JDampings"}, {"SubDyn": {"Nmodes": 4}}),
        ({"x": "SeaState.CurrSSV0"}, {"SeaState": {"CurrMod": 1}}),
        ({"x": "OpenFAST.AirDens", "y": "TurbSim.PLExp", "z": "OpenFAST.MSL2SWL"}, {}),
        ({}, {"OpenFAST": {"AirDens": 1.3}, "AeroDyn": {"AirDens": 1.3, "TipLoss": False}}),
        ({}, {"ServoDyn": {"YCMode": 0}, "ROSCO": {"SD_Mode": 0}}),
        ({}, {"ServoDyn": {"YCMode": 5, "TYCOn": 0}}),
        ({}, {"AeroDyn": {"Wake_Mod": 0, "Skew_Mod": -1}}),
        ({}, {"TurbSim": {"SCMod2": "IEC", "InCDec2": [12, 0.001]}}),
    ],
)
def test_a_value_in_use_passes_in_silence(switched, columns, overrides):
    assert warnings(switched.solver(columns, **overrides)) == []
