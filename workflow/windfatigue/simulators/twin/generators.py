"""The wind and waves that TurbSim and SeaState make of a seed, for the twin's runs of its own.

They are built in the same way from the same random numbers. So they have the solvers' law in full,
and OpenFAST can repeat any run of the twin, given its state and seed.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

from windfatigue.simulators.builtin.waves import jonswap_spectrum
from windfatigue.simulators.run import Case, solver_seeds
from windfatigue.simulators.twin.inflow import Inflow, Turbulence, kept_lines
from windfatigue.simulators.twin.ranlux import uniform_rows

# Along x, y and z (IEC 61400-1, edition 3, Annex B): the standard deviation over that along x, and
# the integral scale over the scale parameter.
_DEVIATIONS = np.array([1.0, 0.8, 0.5])
_SCALES = np.array([8.1, 2.7, 0.66])
_DECAY_RATIO = 1.08  # between tabulated coherence decays; interpolating errs by 0.02 % in variance
_INDEPENDENT = 12.0  # decay rate × grid spacing, from which points are taken as independent


@dataclass(frozen=True)
class WindLaw:
    """TurbSim's periodic Kaimal field. Lengths are in m and times in s.

    `scaled` is its ScaleIEC 1: each component is scaled to its exact deviation at the hub.
    """

    points_y: int
    points_z: int
    width: float
    height: float
    hub_height: float
    step: float
    length: float
    scaled: bool

    @property
    def lateral(self) -> np.ndarray:
        return np.linspace(-self.width / 2, self.width / 2, self.points_y)

    @property
    def heights(self) -> np.ndarray:
        return self.hub_height + np.linspace(-self.height / 2, self.height / 2, self.points_z)

    @property
    def scale_parameter(self) -> float:
        return 0.7 * min(self.hub_height, 60.0)


@dataclass(frozen=True)
class WaveLaw:
    """SeaState's long-crested JONSWAP sea, and how OpenFAST writes it. Times are in s.

    Attributes:
        lowest, highest: the cut-offs, in rad/s.
        peak_enhancement: γ, or None for the rule of IEC 61400-3.
    """

    step: float
    length: float
    lowest: float
    highest: float
    peak_enhancement: float | None
    random_amplitudes: bool
    output_step: float
    outputs: int


def period_samples(length: float, step: float) -> int:
    """Both generators round up to twice a product of the primes up to 23."""
    half = math.ceil(math.ceil(length / step - 1e-9) / 2)
    while pow(223_092_870, half.bit_length(), half):  # the product of those primes
        half += 1
    return 2 * half


def draw_inflow(case: Case, wind: WindLaw, waves: WaveLaw) -> Inflow:
    wind_seed, wave_seed = solver_seeds(case.seed)
    return Inflow(
        draw_turbulence(wind, case.wind_speed, case.wind_std, wind_seed),
        draw_elevation(waves, case.hs, case.tp, wave_seed),
        waves.output_step,
    )


def draw_turbulence(law: WindLaw, speed: float, std: float, seed: int) -> Turbulence:
    """Veers's method: unit phasors, mixed by the coherence's Cholesky factor. Only the component
    along x is coherent."""
    samples = period_samples(law.length, law.step)
    period, lines = samples * law.step, kept_lines(samples, law.step)
    frequency = np.arange(1, samples // 2) / period
    time_scale = (_SCALES * law.scale_parameter / speed)[:, None]
    power = 4 * time_scale / (1 + 6 * frequency * time_scale) ** (5 / 3) / period
    points, hub = _points(law)

    numbers = uniform_rows(seed, 3 * len(points), samples // 2, lines).reshape(3, -1, lines)
    phases = np.multiply(np.float32(2 * np.pi), numbers.swapaxes(1, 2), order="C")
    real, imaginary = np.cos(phases), np.sin(phases)
    decay = 12 * np.hypot(frequency[:lines] / speed, 0.12 / (_SCALES[0] * law.scale_parameter))
    _make_coherent(law, decay, real[0], imaginary[0])
    amplitude = np.sqrt(2 * power[:, :lines]) * (std * _DEVIATIONS)[:, None]
    if law.scaled:
        # The lines beyond those kept are all but independent, so their amplitude is fixed.
        at_hub = real[..., hub] ** 2 + imaginary[..., hub] ** 2
        variance = np.sum(power[:, :lines] * at_hub, axis=1) + power[:, lines:].sum(axis=1)
        amplitude /= np.sqrt(variance)[:, None]
    size, factor = law.points_y * law.points_z, amplitude[..., None].astype(np.float32)
    spectrum = np.empty((3, lines, size), np.complex64)
    spectrum.real, spectrum.imag = factor * real[..., :size], factor * imaginary[..., :size]
    shape = (3, lines, law.points_z, law.points_y)
    return Turbulence(law.lateral, law.heights, period, spectrum.reshape(shape))


def _points(law: WindLaw) -> tuple[np.ndarray, int]:
    """The points (y, z) in TurbSim's order, on which the factor depends, and the hub's number."""
    points = np.stack(np.meshgrid(law.lateral, law.heights), axis=-1).reshape(-1, 2)
    if law.points_y % 2 and law.points_z % 2:
        return points, len(points) // 2
    return np.vstack([points, [0, law.hub_height]]), len(points)


@cache
def _factors(law: WindLaw) -> tuple[float, np.ndarray]:
    """The least decay rate (1/m), and transposed factors at it times each power of the ratio."""
    points, _ = _points(law)
    distance = np.linalg.norm(points[:, None] - points, axis=-1)
    least = 12 * 0.12 / (_SCALES[0] * law.scale_parameter)
    count = math.ceil(math.log(_INDEPENDENT / distance[distance > 0].min() / least, _DECAY_RATIO))
    factors = np.empty((count + 1, *distance.shape), np.float32)
    with threadpool_limits(1):
        for number in range(count + 1):
            factor = np.linalg.cholesky(np.exp(-least * _DECAY_RATIO**number * distance))
            factors[number] = np.where(np.abs(factor) > 1e-9, factor, 0).T  # denormals are slow
    return least, factors


def _make_coherent(
    law: WindLaw, decay: np.ndarray, real: np.ndarray, imaginary: np.ndarray
) -> None:
    """Mix the parts (lines, points) in place. `decay` (lines,) rises."""
    least, factors = _factors(law)
    position = (np.log(decay / least) / np.log(_DECAY_RATIO)).astype(np.float32)
    edges = np.searchsorted(position, np.arange(len(factors)))
    for number in np.flatnonzero(np.diff(edges)):
        lines = slice(edges[number], edges[number + 1])
        parts = np.vstack([real[lines], imaginary[lines]])
        upper = np.tile(position[lines] - np.float32(number), 2)[:, None]
        mixed = (1 - upper) * (parts @ factors[number]) + upper * (parts @ factors[number + 1])
        real[lines], imaginary[lines] = np.split(mixed, 2)


def draw_elevation(law: WaveLaw, hs: float, tp: float, seed: int) -> np.ndarray:
    """The surface in m at the output times."""
    samples = period_samples(law.length, law.step)
    period = samples * law.step
    frequency = np.arange(2, samples // 2) / period  # SeaState leaves the first line empty
    passed = (law.lowest <= 2 * np.pi * frequency) & (2 * np.pi * frequency <= law.highest)
    power = passed * jonswap_spectrum(frequency, hs, tp, law.peak_enhancement) / period
    count = 2 * (1 + len(power))  # Box and Muller's pairs, of which the first goes to the mean
    amplitudes, phases = uniform_rows(seed, 1, count, count).astype(float).reshape(-1, 2)[1:].T
    if law.random_amplitudes:
        power = power * -np.log(amplitudes)
    lines = np.sqrt(2 * power) * np.exp(2j * np.pi * phases)
    surface = fft.irfft(np.append([0, 0], lines) * samples / 2, samples)
    return between_steps(surface, law.step, law.output_step * np.arange(law.outputs))


def between_steps(surface: np.ndarray, step: float, times: np.ndarray) -> np.ndarray:
    """As SeaState interpolates a period of the sea: by Catmull and Rom's cubic. A straight line
    would lose a few per cent of the damage."""
    whole, share = np.divmod(times / step, 1)
    before, start, end, after = (
        surface.take(whole.astype(int) + shift, mode="wrap") for shift in (-1, 0, 1, 2)
    )
    bend = 2 * before - 5 * start + 4 * end - after
    twist = 3 * (start - end) + after - before
    return start + share / 2 * (end - before + share * (bend + share * twist))
