"""Wavelet details and energies."""

from functools import lru_cache

import numpy as np
import pywt

from gridsig.core.arrays import FloatArray, IntArray


def level1_detail(x: FloatArray, wavelet: str) -> tuple[FloatArray, int]:
    """Level-1 detail coefficients that use no padding, and the sample number of the first one's newest sample.

    Coefficient k is the first to see a change at sample `newest + 2k` or the one before it.
    """
    taps = pywt.Wavelet(wavelet).dec_len
    detail = pywt.downcoef("d", np.require(x, requirements=["C", "W"]), wavelet, mode="zero", level=1)
    return np.asarray(detail[taps // 2 - 1 : len(x) // 2]), taps - 1


def band_energies(x: FloatArray, wavelet: str, levels: int) -> tuple[float, list[float]]:
    """Energy of the last approximation and of each detail, finest first, with `x` taken as one period."""
    transform, bands = _periodic_transform(wavelet, len(x), levels)
    *details, approximation = np.add.reduceat(np.square(x @ transform), bands).tolist()
    return approximation, details


@lru_cache(maxsize=8)
def _periodic_transform(wavelet: str, length: int, levels: int) -> tuple[FloatArray, IntArray]:
    """The decomposition as one matrix, and the column at which each band begins."""
    approximation, bands = np.eye(length), []
    for _ in range(levels):
        approximation, detail = pywt.dwt(approximation, wavelet, mode="periodization")
        bands.append(detail)
    return np.hstack([*bands, approximation]), np.cumsum([0, *(band.shape[1] for band in bands)])


def is_discrete_wavelet(name: str) -> bool:
    return name in pywt.wavelist(kind="discrete")
