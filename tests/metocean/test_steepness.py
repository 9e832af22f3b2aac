"""The breaking limit, against its closed form."""

import numpy as np
import pytest
import xarray as xr

from windfatigue.metocean.presets import preset_site
from windfatigue.metocean.sample import draw_sample
from windfatigue.metocean.steepness import (
    bounded,
    highest_hs,
    is_breaking,
    shortest_tp,
    steepness,
    unbounded,
)


@pytest.mark.parametrize(
    ("tp", "limit"), [(3, 1 / 15), (8, 1 / 15), (11.5, 4 / 75), (15, 1 / 25), (20, 1 / 25)]
)
def test_the_limit_is_that_of_the_standard(tp, limit):
    hs = limit * 9.80665 * tp**2 / (2 * np.pi)
    assert steepness(hs, tp) == pytest.approx(limit)
    assert highest_hs(tp) == pytest.approx(hs)
    assert shortest_tp(hs) == pytest.approx(tp)


def test_a_bounded_sea_lies_on_the_limit_at_any_height():
    hs = np.linspace(0, 30, 1001)
    seas = bounded(xr.Dataset({"hs": ("sample", hs), "tp": ("sample", np.full(1001, 0.1))}))
    np.testing.assert_allclose(highest_hs(seas.tp)[1:], hs[1:], rtol=1e-8)
    assert seas.tp[0] == 0.1 and not is_breaking(seas).any()


def test_the_bound_moves_only_the_periods_of_breaking_seas():
    sample = draw_sample(preset_site("nantucket"), 8192, seed=0)
    moved = bounded(sample)
    assert sample.weight[is_breaking(sample)].sum() == pytest.approx(0.012, abs=0.002)
    np.testing.assert_array_equal(moved.tp != sample.tp, is_breaking(sample))
    assert moved.tp.attrs == sample.tp.attrs
    xr.testing.assert_identical(unbounded(moved), sample)
