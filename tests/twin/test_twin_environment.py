"""The derived turbine stands in the air and the water that OpenFAST uses."""

import numpy as np
import pytest

from twin import ideal_deck as ideal
from twin.ideal_deck import ideal_turbine
from windfatigue.simulators.builtin.turbine import turbine_text


def test_a_modules_own_value_wins_over_the_main_files():
    in_modules = ideal_turbine(
        ("OpenFAST", "AirDens=1.225 WtrDens=1025 WtrDpth=20.0", "AirDens=1 WtrDens=900 WtrDpth=10"),
        ("AeroDyn", "Wake_Mod=1", "Wake_Mod=1 AirDens=1.225"),
        SeaState="WvHiCOff=3 WtrDens=1025 WtrDpth=20",
    )
    assert turbine_text(in_modules) == turbine_text(ideal_turbine())


@pytest.mark.parametrize("where", [("OpenFAST", "DT=0.05"), ("SeaState", "WvHiCOff=3")])
def test_a_higher_water_level_is_a_structure_that_stands_deeper(where):
    module, text = where
    raised = ideal_turbine((module, text, f"{text} MSL2SWL=2"))
    lowered = ideal_turbine(
        ("OpenFAST", "WtrDpth=20.0", "WtrDpth=22"),
        ("ElastoDyn", "TowerHt=85.0 TowerBsHt=10", "TowerHt=83 TowerBsHt=8"),
        *(
            (name, "|1 0 0 -20.0\n|2 0 0 10", "|1 0 0 -22\n|2 0 0 8")
            for name in ("SubDyn", "HydroDyn")
        ),
    )
    assert raised.support.water_depth == ideal.DEPTH + 2
    assert raised == lowered


def test_waves_are_diffracted_for_seastates_diameter():
    turbine = ideal_turbine(
        ("HydroDyn", "|0 0 1 1 1 1", "|0 0 1 1 MCF MCF"), SeaState="WvHiCOff=3 MCFD=6.4"
    )
    for point in turbine.support.wetted:
        assert point.diffraction_radius == 3.2
        assert point.inertia == pytest.approx(2 * 1025 * np.pi * ideal.DIAMETER**2 / 4)
