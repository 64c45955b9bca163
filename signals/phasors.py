"""Phasors, RMS values, harmonics and sequence components. Phasors here hold peak values against a cosine.

`period` is in samples a cycle, and need not be whole.
"""

from cmath import rect
from functools import lru_cache
from math import ceil, nan, sqrt

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.signals.filters import sliding_dot
from gridsig.signals.lazy import Rows

ROTATOR = np.exp(2j * np.pi / 3)
_TO_SEQUENCES: ComplexArray = np.array([[1, 1, 1], [1, ROTATOR, ROTATOR**2], [1, ROTATOR**2, ROTATOR]]) / 3
_TO_SEQUENCES_OF_ACB = _TO_SEQUENCES[[0, 2, 1]]
_REJECTED_HARMONICS = 7
_TABLED_CYCLES = 13
THD_ORDERS = 40


def turning(first: float, step: float, count: int) -> ComplexArray:
    """e^j(first + step·n) for `count` values of n, with angles in radians.

    A running product is four times as fast as np.exp, and after a million steps is still within 1e-9.
    """
    turns = np.empty(count, dtype=np.complex128)
    turns[:1], turns[1:] = rect(1, first), rect(1, step)
    return turns.cumprod()


def harmonic_basis(length: int, period: float, orders: int) -> FloatArray:
    """Columns cos and -sin for each order from 1, then a constant; angles count from the window's centre."""
    turns = np.exp(-2j * np.pi / period * (np.arange(length) - (length - 1) / 2))
    powers = turns[:, None].repeat(orders, axis=1).cumprod(axis=1)
    return np.column_stack([powers.view(np.float64), np.ones(length)])


@lru_cache(maxsize=64)
def fourier_kernel(period: float) -> FloatArray:
    """Columns that give the real and imaginary parts of the fundamental of one cycle.

    With a whole number of samples a cycle this is the Fourier filter. Otherwise it is the least-squares filter
    that still rejects DC and the low harmonics exactly.
    """
    length = round(period)
    basis = harmonic_basis(length, period, max(1, min(_REJECTED_HARMONICS, (length - 2) // 2)))
    return np.ascontiguousarray(np.linalg.solve(basis.T @ basis, basis.T)[:2].T, dtype=np.float64)


def sliding_phasors(x: Rows, period: float, hop: int) -> ComplexArray:
    """One-cycle phasors every `hop` samples, each with its angle at the centre of its own window."""
    return sliding_dot(x, fourier_kernel(period), hop).view(np.complex128)[..., 0]


def sliding_rms(x: Rows, period: float, hop: int, *, offset: bool = True) -> FloatArray:
    """One-cycle RMS over the same windows as `sliding_phasors`, with or without each window's DC offset."""
    squares = sliding_dot(x, _mean_kernel(period, 2), hop, squared=True)[..., 0]
    if not offset:
        squares -= sliding_dot(x, _mean_kernel(period, 1), hop)[..., 0] ** 2
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)


@lru_cache(maxsize=64)
def _mean_kernel(period: float, order: int) -> FloatArray:
    """A one-cycle mean that is blind to one harmonic, even if the cycle is no whole number of samples."""
    ripple = harmonic_basis(round(period), period / order, 1)
    return np.ascontiguousarray(np.linalg.solve(ripple.T @ ripple, ripple.T)[2:].T, dtype=np.float64)


def _turns_and_images(period: float, length: int) -> tuple[ComplexArray, ComplexArray]:
    turns = np.exp(-2j * np.pi / period * np.arange(length))
    return turns, np.cumsum(turns * turns)


_tabled = lru_cache(maxsize=8)(_turns_and_images)


def turns_and_images(period: float, length: int) -> tuple[ComplexArray, ComplexArray]:
    """e^(-jωn) for `length` samples, and the running sum of its square. They are shared: do not write to them."""
    usual = ceil(_TABLED_CYCLES * period)
    turns, images = _tabled(period, usual) if length <= usual else _turns_and_images(period, length)
    return turns[:length], images[:length]


def phasor_from_sums(count: int, plain: complex, image: complex) -> complex:
    """The least-squares phasor of `count` samples, from the sums of x·e^(-jωn) and of e^(-2jωn) over them."""
    determinant = count * count - abs(image) ** 2
    return 2 * (count * plain - image * plain.conjugate()) / determinant if determinant >= 1e-9 else 0j


def nearest_phasor(x: FloatArray, period: float) -> complex:
    """The least-squares sinusoid through `x`, of any length, as its phasor at the first sample."""
    turns, images = turns_and_images(period, len(x))
    return phasor_from_sums(len(x), complex(x.dot(turns)), images.item(-1)) if len(x) else 0j


def fit_phasor(x: FloatArray, period: float) -> tuple[complex, FloatArray]:
    """`nearest_phasor`, and the residual: `x` less that sinusoid."""
    phasor, turns = nearest_phasor(x, period), turns_and_images(period, len(x))[0]
    return phasor, x - (phasor.conjugate() * turns).real


def harmonic_distortion(x: FloatArray, period: float) -> float:
    """Total harmonic distortion over the whole cycles of `x`, as a share of its fundamental.

    THD = √(Σ Vh²) / V1, for h from 2 to 40 as in IEC 61000-4-7. From three cycles on, each harmonic takes in the two
    lines beside it, as that standard's subgroups do.
    """
    cycles = max(int((len(x) + 0.5) / period), 1)
    fundamental, residual = fit_phasor(x[: round(cycles * period)], period)
    lines, sides = np.fft.rfft(residual), (-1, 0, 1) if cycles > 2 else (0,)
    counted = np.concatenate([lines[2 * cycles + k : THD_ORDERS * cycles + k + 1 : cycles] for k in sides])
    return sqrt(np.vdot(counted, counted).real) * 2 / len(residual) / abs(fundamental) if fundamental else nan


def sequences(abc: ComplexArray, rotation: str | None = "ABC") -> ComplexArray:
    """Zero, positive and negative sequence from three phasors along the first axis."""
    components: ComplexArray = (_TO_SEQUENCES_OF_ACB if rotation == "ACB" else _TO_SEQUENCES).dot(abc)
    return components


def sequence(order: int, abc: ComplexArray, rotation: str | None = "ABC") -> ComplexArray:
    """One row of `sequences` alone."""
    component: ComplexArray = (_TO_SEQUENCES_OF_ACB if rotation == "ACB" else _TO_SEQUENCES)[order] @ abc
    return component


def cycle_frequencies_hz(x: FloatArray, rate_hz: float, guess_hz: float) -> FloatArray:
    """The frequency at each half cycle where `x` is strong, from the phase advance over a cycle.

    Unambiguous within half of `guess_hz`.
    """
    period = rate_hz / guess_hz
    hop = max(1, round(period / 2))
    phasors = sliding_phasors(x, period, hop)
    lag = min(2, len(phasors) - 1)
    if lag < 1:
        return np.empty(0)
    advance = phasors[lag:] * phasors[:-lag].conj() * rect(1, -2 * np.pi * lag * hop / period)
    size = np.abs(advance)
    hertz: FloatArray = guess_hz + np.angle(advance[size > 0.2 * size.max()]) * (rate_hz / (2 * np.pi * lag * hop))
    return hertz


def steady_frequency_hz(x: FloatArray, rate_hz: float, guess_hz: float) -> float | None:
    """The median of `cycle_frequencies_hz`, or None where there are not two cycles to compare."""
    hertz = cycle_frequencies_hz(x, rate_hz, guess_hz)
    return float(np.median(hertz)) if len(hertz) else None


def spectral_peak_hz(x: FloatArray, rate_hz: float, low_hz: float, high_hz: float) -> float | None:
    """The strongest line between two frequencies, or None if the band holds no peak."""
    if (factor := min(int(rate_hz / (64 * high_hz)), len(x) // 64)) > 1:  # Megahertz of band would only cost time.
        x, rate_hz = x[: len(x) // factor * factor].reshape(-1, factor).mean(axis=1), rate_hz / factor
    size = max(1 << (4 * len(x) - 1).bit_length(), 16)
    first, last = ceil(low_hz * size / rate_hz), min(int(high_hz * size / rate_hz), size // 2)
    if last - first < 2:
        return None
    spectrum = np.abs(np.fft.rfft((x - x.mean()) * np.hanning(len(x)), size)[first : last + 1])
    peak = int(spectrum.argmax())
    return (first + peak) * rate_hz / size if 0 < peak < last - first and spectrum[peak] > 0 else None


def ringing_frequency_hz(x: FloatArray, rate_hz: float, low_hz: float) -> float | None:
    """The frequency of a ringing that starts with `x`. Zeros in front put the crest of the window on its start."""
    return spectral_peak_hz(np.concatenate([np.zeros(len(x)), x]), rate_hz, low_hz, rate_hz / 2)
