"""Settings that make the example decks quick under the real solvers."""

import shutil

import pytest

needs_solvers = pytest.mark.skipif(
    not (shutil.which("openfast") and shutil.which("turbsim")),
    reason="needs openfast and turbsim on PATH",
)

COUPLING = {"DT": 0.05, "DT_Out": 0.1, "ModCoupling": 2, "RhoInf": 0.5, "MaxConvIter": 20}
MONOPILE = {
    "OpenFAST": COUPLING,
    "ElastoDyn": {"YawDOF": False, "BldNodes": 20},
    "HydroDyn": {"MDivSize": 1.5},
    "SeaState": {"WaveDT": 0.2},
}
FLOATER = {
    "OpenFAST": COUPLING,
    "ElastoDyn": {"BldNodes": 20},
    "HydroDyn": {"DiffQTF": 0},
    "SeaState": {"WvDiffQTF": False, "WvSumQTF": False},
}
