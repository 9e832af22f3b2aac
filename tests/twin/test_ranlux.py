import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windfatigue.simulators.twin.ranlux import uniform_rows


def digit_by_digit(seed, count):
    digits = []
    for _ in range(24):
        seed = seed * 40014 % 2147483563
        digits.insert(0, seed % 2**24)
    borrow = digits[0] == 0
    for _ in range(223 * (count // 24 + 1)):
        difference = digits[-10] - digits[-24] - borrow
        borrow = difference < 0
        digits.append(difference % 2**24)
    return np.reshape(digits[24:], (-1, 223))[:, :24].ravel()[:count] / 2**24


def test_the_numbers_that_james_published_for_his_default_seed():
    numbers = uniform_rows(314159265, 2, 100, 5)
    assert numbers[0] == pytest.approx([0.539818, 0.761550, 0.060299, 0.796003, 0.306312], abs=1e-6)
    assert numbers[1] == pytest.approx([0.431567, 0.037744, 0.248971, 0.001478, 0.902745], abs=1e-6)


@given(st.integers(1, 2_147_483_000), st.integers(1, 6), st.integers(1, 90), st.integers(0, 90))
def test_jumping_ahead_gives_the_numbers_of_one_stream(seed, rows, kept, skipped):
    expected = digit_by_digit(seed, rows * (kept + skipped)).reshape(rows, -1)[:, :kept]
    assert uniform_rows(seed, rows, kept + skipped, kept) == pytest.approx(expected, abs=2**-24)
