"""Every public function's docstring has an example, and it gives what it says."""

import doctest
import inspect

import pytest

import windfatigue
from release.conftest import released  # noqa: F401

FUNCTIONS = [name for name in windfatigue.__all__ if name not in ("InputError", "SNAKEFILE")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_runs(name, released):  # noqa: F811
    released("builtin")
    function, runner = getattr(windfatigue, name), doctest.DocTestRunner()
    names = dict(vars(inspect.getmodule(function)))
    failed, tried = runner.run(
        doctest.DocTestParser().get_doctest(function.__doc__, names, name, None, None)
    )
    assert tried and not failed
