"""RANLUX at luxury level 3, the random numbers of TurbSim and SeaState.

It is the recurrence x[n] = x[n − 10] − x[n − 24] − borrow on digits of 24 bits, of which 24 in
every 223 are used (Lüscher 1994; James 1994). That equals a linear congruential generator with the
modulus b²⁴ − b¹⁰ + 1, where b = 2²⁴ (Tezuka, L'Ecuyer and Couture 1993), so it can jump ahead.
"""

from functools import cache

import numpy as np
from numba import njit

_BITS, _LAG, _SHORT_LAG, _BLOCK = 24, 24, 10, 223
_BASE = 1 << _BITS
_MODULUS = _BASE**_LAG - _BASE**_SHORT_LAG + 1
_SEEDING_FACTOR, _SEEDING_MODULUS = 40_014, 2_147_483_563


def uniform_rows(seed: int, rows: int, length: int, kept: int) -> np.ndarray:
    """The first `kept` of each of `rows` successive stretches of `length` numbers in (0, 1).

    The shape is (rows, kept). The rest of each stretch is jumped over.
    """
    blocks, offsets = np.divmod(np.arange(rows) * length, _LAG)
    state, states = _seeded(seed), []
    for gap in np.diff(blocks, prepend=0).tolist():
        state = state * _jump(gap) % _MODULUS
        states.append(state)
    digits, borrows = zip(*map(_unpacked, states), strict=True)
    octets = np.frombuffer(b"".join(digits), np.uint8).reshape(rows, _LAG, 3)
    last = np.ascontiguousarray((octets @ np.array([1, 1 << 8, 1 << 16])).T, np.int32)
    drawn = _draw(last, np.array(borrows, np.int32), -(-kept // _LAG) + 1)
    numbers = np.take_along_axis(drawn.T, offsets[:, None] + np.arange(kept), axis=1)
    # The solvers fill a small number's low bits, so that none is 0.
    return np.maximum(numbers.astype(np.float32), np.float32(0.5)) / np.float32(_BASE)


def _seeded(seed: int) -> int:
    """The congruential generator's state. James draws the digits newest first."""
    digits = []
    for _ in range(_LAG):
        seed = seed * _SEEDING_FACTOR % _SEEDING_MODULUS
        digits.append(seed % _BASE)
    packed = sum(digit << _BITS * place for place, digit in enumerate(reversed(digits)))
    return _without_borrow(packed) + (digits[-1] == 0)


def _without_borrow(packed: int) -> int:
    return packed - (packed >> _BITS * (_LAG - _SHORT_LAG))


def _unpacked(state: int) -> tuple[bytes, int]:
    """The last 24 digits, oldest first, and the borrow."""
    packed = (state << _BITS * _LAG) // _MODULUS
    return packed.to_bytes(3 * _LAG, "little"), state - _without_borrow(packed)


@cache
def _jump(blocks: int) -> int:
    return pow(_BASE, -_BLOCK * blocks, _MODULUS)


@njit(cache=True)
def _draw(last: np.ndarray, borrows: np.ndarray, blocks: int) -> np.ndarray:
    """The used digits (24 × blocks, streams) after `last` (24, streams), all streams in step."""
    drawn = np.empty((blocks * _LAG, len(borrows)), np.int32)
    for step in range(blocks * _BLOCK):
        oldest, recent = last[step % _LAG], last[(step - _SHORT_LAG) % _LAG]
        for stream in range(len(borrows)):
            difference = np.int32(recent[stream] - oldest[stream] - borrows[stream])
            borrows[stream] = difference < 0
            oldest[stream] = difference & (_BASE - 1)
        if step % _BLOCK < _LAG:
            for stream in range(len(borrows)):
                drawn[step // _BLOCK * _LAG + step % _BLOCK, stream] = oldest[stream]
    return drawn
