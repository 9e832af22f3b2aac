"""Severe errors, whose level OpenFAST does not print when it carries on."""

import textwrap

import pytest

from windfatigue.simulators.openfast.checks import check_log, log_warning
from windfatigue.simulators.process import Finished
from windfatigue.simulators.run import RunFailed


def log(words):
    """Wrapped within words, as the solver does it."""
    lines = textwrap.wrap(f"FAST_Solution:{words}".replace(" ", "~"), 17)
    return "\n ".join(lines).replace("~", " ") + "\n OpenFAST terminated normally.\n"


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("body violated the small angle assumption", "platform's rotation"),
        ("Angles in GetSmllRotAngs() are larger", "small-angle assumption: Ang.*larger"),
        ("Could not find solution in Newton solve", "unsteady aerodynamics"),
        ("Built-in torque override unsupported", "torque override"),
        ("Error in the input file .ss:", "state-space"),
    ],
)
def test_one_that_spoils_the_loads_fails_the_run(words, reason):
    with pytest.raises(RunFailed, match=f"finished, but .*{reason}"):
        check_log("OpenFAST", Finished(0, log(words), 0))


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        ("Damping matrix not supported yet", "SoilDyn ignored its damping matrix"),
        (
            "Large value of C_lalpha. The separation function f_st exceeds 1",
            "an airfoil's unsteady-aerodynamics parameters are doubtful",
        ),
        ("limiting time-varying tau1", ""),
    ],
)
def test_a_limit_of_the_deck_does_not(words, warning):
    check_log("OpenFAST", Finished(0, log(words), 0))
    assert log_warning(log(words)) == warning
