"""The subgroups of IEC 61000-4-7, on windows of a whole number of cycles that need not be a whole number of samples."""

from collections.abc import Sequence

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.signals.lazy import Rows

HIGHEST_ORDER = 50
_LOCK = 3e-4  # How far a window may be from its whole cycles, as the standard allows.


def highest_order(period: float, cycles: int) -> int:
    """The last whose subgroup lies under half the sampling rate. `period` is in samples a cycle."""
    return min(int(period / 2 - 2 / cycles), HIGHEST_ORDER)


def window_size(length: float) -> int:
    """The samples that a window of a fractional length takes."""
    return round(length) if abs(round(length) - length) <= _LOCK * length else int(length) + 1


def line_squares(samples: Rows, starts: Sequence[int], period: float, cycles: int, orders: int) -> FloatArray:
    """By phase, the square of each line's RMS, summed over the windows. Harmonic h is line h × `cycles`."""
    length, count = period * cycles, orders * cycles + 2
    size = window_size(length)
    locked = abs(size - length) <= _LOCK * length
    windows = np.empty((len(samples) * len(starts) + 2, size))
    by_phase = windows[2:].reshape(len(samples), len(starts), size)
    for k, start in enumerate(starts):
        by_phase[:, k] = samples[:, start : start + size]
    angle = 2 * np.pi / period * np.arange(size)
    np.cos(angle, out=windows[0])
    np.sin(angle, out=windows[1])
    lines = (np.fft.rfft(windows)[:, :count] if locked else _chirp_lines(windows, length, count)).view(np.float64)
    # What is left of the misfit would still spread the fundamental over its neighbours, so it is taken out whole.
    unit, lines, own = lines[:2], lines[2:], slice(2 * cycles, 2 * cycles + 2)
    (a, b), (c, d) = unit[:, own].tolist()
    fundamental = lines[:, own] @ (np.array([[d, -b], [-c, a]]) / (a * d - b * c))
    lines -= fundamental @ unit
    lines[:, own] = fundamental * (length / 2)
    lines = lines.reshape(len(samples), len(starts), -1)
    parts = np.einsum("pwk,pwk->pk", lines, lines)
    squares: FloatArray = (parts[:, ::2] + parts[:, 1::2]) * (2 / length**2)
    return squares


def _chirp_lines(windows: FloatArray, length: float, count: int) -> ComplexArray:
    """The DFT over a fractional `length`, by Bluestein's chirp, but for a turn of each line.

    Nothing is resampled, so orders near half the rate keep their size.
    """
    size = windows.shape[1]
    padded = 64 * -(-(size + count) // 64)
    chirp = np.exp(-1j * np.pi / length * np.arange(size) ** 2)
    kernel = np.concatenate([chirp[:count], np.zeros(padded - count - size + 1), chirp[:0:-1]]).conj()
    chirp[[0, -1]] *= (length - size + 2) / 2  # The two end samples share the fraction.
    return np.fft.ifft(np.fft.fft(windows * chirp, padded) * np.fft.fft(kernel))[:, :count]


def subgroups(squares: FloatArray, cycles: int) -> tuple[FloatArray, FloatArray]:
    """From the lines' squares, those of harmonics 1 to H, and of the centred interharmonics under each of them."""
    by_order = squares[:, 2:].reshape(len(squares), -1, cycles)
    return by_order[:, :, -3:].sum(axis=2), by_order[:, :, :-3].sum(axis=2)
