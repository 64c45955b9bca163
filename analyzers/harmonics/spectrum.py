"""The subgroups of IEC 61000-4-7, on windows of a whole number of cycles that need not be a whole number of samples."""

from collections.abc import Sequence

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.signals.lazy import Rows
from gridsig.signals.phasors import turning

HIGHEST_ORDER = 50
_LOCK = 3e-4  # How far a window may be from its whole cycles, as the standard allows.


def highest_order(period: float, cycles: int) -> int:
    """The highest order whose subgroup lies under half the sampling rate. `period` is in samples a cycle."""
    return min(int(period / 2 - 2 / cycles), HIGHEST_ORDER)


def window_size(length: float) -> int:
    """The samples that a window of a fractional length takes."""
    whole = round(length)
    return whole if abs(whole - length) <= _LOCK * length else int(length) + 1


def line_squares(samples: Rows, starts: Sequence[int], period: float, cycles: int, orders: int) -> FloatArray:
    """By phase, the square of each line's RMS, summed over the windows. Harmonic h is line h × `cycles`."""
    length, count = period * cycles, orders * cycles + 2
    size = window_size(length)
    locked = abs(size - length) <= _LOCK * length
    windows = np.empty((len(samples) * len(starts) + 2, size))
    by_phase = windows[2:].reshape(len(samples), len(starts), size)
    for k, start in enumerate(starts):
        by_phase[:, k] = samples[:, start : start + size]
    turns = turning(0, 2 * np.pi / period, size)
    windows[0], windows[1] = turns.real, turns.imag
    lines = (np.fft.rfft(windows)[:, :count] if locked else _chirp_lines(windows, length, count)).view(np.float64)
    # The fundamental leaks where the window misses whole cycles; the unit cosine and sine show how, and take it out.
    unit, lines, at_fundamental = lines[:2], lines[2:], slice(2 * cycles, 2 * cycles + 2)
    fundamental = lines[:, at_fundamental] @ np.linalg.inv(unit[:, at_fundamental])
    lines -= fundamental @ unit
    lines[:, at_fundamental] = fundamental * (length / 2)
    lines = lines.reshape(len(samples), len(starts), -1)
    parts = np.einsum("pwk,pwk->pk", lines, lines)
    squares: FloatArray = (parts[:, ::2] + parts[:, 1::2]) * (2 / length**2)
    return squares


def _chirp_lines(windows: FloatArray, length: float, count: int) -> ComplexArray:
    """The DFT over a fractional `length`, by Bluestein's chirp, with time counted from the middle sample.

    Nothing is resampled, so orders near half the rate keep their size. The windows go through two at a time, as the
    real and the imaginary part of one signal, and are told apart by the lines at negative frequencies.
    """
    (rows, size), pairs = windows.shape, (len(windows) + 1) // 2
    middle = size // 2
    reach = middle + count - 1
    half = np.exp(-1j * np.pi / length * np.arange(reach + 1.0) ** 2)
    chirp = np.concatenate([half[:0:-1], half])
    signals = np.zeros((pairs + 1, _quick_size(len(chirp))), np.complex128)
    signals[-1, : len(chirp)] = chirp.conj()
    paired = signals[:-1, :size]
    paired.real, paired.imag[: rows - pairs] = windows[:pairs], windows[pairs:]
    paired *= chirp[count - 1 : count - 1 + size]
    paired[:, :: size - 1] *= (length - size + 2) / 2  # The two end samples share the fraction.
    spectra = np.fft.fft(signals)
    lines = np.fft.ifft(spectra[:-1] * spectra[-1])[:, 2 * middle : len(chirp)] * (chirp[middle:-middle] / 2)
    positive, negative = lines[:, count - 1 :], lines[:, count - 1 :: -1].conj()
    return np.concatenate([positive + negative, (positive - negative) * -1j])[:rows]


def _quick_size(least: int) -> int:
    """A length with small factors only."""
    return min(odd << ((least - 1) // odd).bit_length() for odd in (1, 3, 5, 9, 15, 25, 45))


def subgroups(squares: FloatArray, cycles: int) -> tuple[FloatArray, FloatArray]:
    """From the lines' squares, those of harmonics 1 to H, and of the centred interharmonics under each of them."""
    by_order = squares[:, 2:].reshape(len(squares), -1, cycles)
    return by_order[:, :, -3:].sum(axis=2), by_order[:, :, :-3].sum(axis=2)
