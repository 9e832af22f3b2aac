"""Warnings about a deck that would give a wrong number without any sign."""

import re

import numpy as np
import pytest
from scipy import signal
from scipy.integrate import cumulative_trapezoid

from studies.running import BUILTIN
from twin.ideal_deck import ideal_deck
from windfatigue.config.study import Study
from windfatigue.simulators.openfast import deck, describe
from windfatigue.steps.deck_warnings import build_up, deck_warnings


def study(kind, **settings):
    return Study.parse(BUILTIN | {"simulator": {"kind": kind, "deck": "turbine.fst", **settings}})


def use(monkeypatch, chosen):
    monkeypatch.setattr(deck, "read_deck", lambda *_: chosen)
    monkeypatch.setattr(describe, "prepare_deck", lambda *_: (chosen, None, None))


@pytest.mark.parametrize("damping", [0.001, 0.002, 0.01])
def test_build_up_matches_an_oscillator_under_white_noise(damping):
    """Its variance is the integral of its squared impulse response, and ends at 1 / (4ζω³)."""
    omega, time = 1.2, np.arange(0, 720, 0.1)
    _, response = signal.impulse(([1], [1, 2 * damping * omega, omega**2]), T=time)
    variance = cumulative_trapezoid(response**2, time, initial=0)
    share = variance[time >= 120].mean() * 4 * damping * omega**3
    assert build_up(2 * damping * omega, 120, 600) == pytest.approx(share, rel=1e-3)


def test_an_undamped_mode_never_builds_up():
    assert build_up(0, 120, 600) == 0


def test_a_short_transient_is_named_with_one_that_is_long_enough(monkeypatch):
    use(monkeypatch, ideal_deck())
    (warning,) = deck_warnings(study("openfast", transient=0, duration=60), twin=False)
    needed = int(re.search(r"simulator\.transient to (\d+)", warning)[1])
    assert not deck_warnings(study("openfast", transient=needed, duration=60), twin=False)
    assert deck_warnings(study("openfast", transient=needed - 10, duration=60), twin=False)


@pytest.mark.parametrize(
    ("chosen", "effect"),
    [(study("builtin"), "changes the loads"), (study("openfast", transient=5000), "no bias")],
)
def test_a_generic_controller_in_place_of_the_decks_is_named(chosen, effect, monkeypatch):
    use(monkeypatch, ideal_deck())
    assert not deck_warnings(chosen, twin=True)
    use(monkeypatch, ideal_deck(ROSCO=None))
    assert effect in deck_warnings(chosen, twin=True)[0]
