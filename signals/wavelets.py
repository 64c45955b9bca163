"""Wavelet details and energies."""

from functools import cache, lru_cache

import numpy as np

from gridsig.core.arrays import FloatArray, IntArray

USUAL_WAVELET = "db4"
# Its low-pass stands here because importing PyWavelets takes half as long as analysing a record.
_USUAL_LOW_PASS = (
    -0.010597401785069032, 0.0328830116668852, 0.030841381835560764, -0.18703481171909309,
    -0.027983769416859854, 0.6308807679298589, 0.7148465705529157, 0.2303778133088965,
)  # fmt: skip


@cache
def _filters(wavelet: str) -> tuple[FloatArray, FloatArray]:
    """The low-pass and the high-pass of the decomposition."""
    if wavelet == USUAL_WAVELET:
        low = np.array(_USUAL_LOW_PASS)
        return low, low[::-1] * np.resize([-1.0, 1.0], len(low))
    import pywt

    bank = pywt.Wavelet(wavelet)
    return np.array(bank.dec_lo), np.array(bank.dec_hi)


def level1_detail(x: FloatArray, wavelet: str) -> tuple[FloatArray, int]:
    """Level-1 detail coefficients that use no padding, and the sample number of the first one's newest sample.

    Coefficient k is the first to see a change at sample `newest + 2k` or the one before it.
    """
    high = _filters(wavelet)[1]
    return np.correlate(x, high[::-1])[::2] if len(x) >= len(high) else np.empty(0), len(high) - 1


def band_energies(x: FloatArray, wavelet: str, levels: int) -> tuple[float, list[float]]:
    """Energy of the last approximation and of each detail, finest first, with `x` taken as one period.

    Its length must be a multiple of 2 to the power `levels`.
    """
    transform, bands = _periodic_transform(wavelet, len(x), levels)
    *details, approximation = np.add.reduceat(np.square(transform.dot(x)), bands).tolist()
    return approximation, details


def approximation_filters(wavelet: str, length: int, levels: int) -> FloatArray:
    """A row for each coefficient of the last approximation of one period."""
    transform, bands = _periodic_transform(wavelet, length, levels)
    return transform[bands[-1] :]


@lru_cache(maxsize=8)
def _periodic_transform(wavelet: str, length: int, levels: int) -> tuple[FloatArray, IntArray]:
    """The decomposition as one matrix, and the row at which each band begins."""
    approximation, bands = np.eye(length), []
    for _ in range(levels):
        approximation, detail = (_halving(taps, len(approximation)) @ approximation for taps in _filters(wavelet))
        bands.append(detail)
    return np.concatenate([*bands, approximation]), np.cumsum([0, *map(len, bands)])


def _halving(taps: FloatArray, length: int) -> FloatArray:
    """Filters a period of `length` samples and keeps every other one, aligned as in PyWavelets' `periodization`."""
    wrapped = np.zeros(length)
    np.add.at(wrapped, (len(taps) // 2 - np.arange(len(taps))) % length, taps)
    matrix: FloatArray = wrapped[(np.arange(length) - np.arange(0, length, 2)[:, None]) % length]
    return matrix


def is_discrete_wavelet(name: str) -> bool:
    if name == USUAL_WAVELET:
        return True
    import pywt

    return name in pywt.wavelist(kind="discrete")
