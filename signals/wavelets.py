"""Wavelet details and energies."""

import numpy as np
import pywt

from gridsig.core.arrays import FloatArray


def level1_detail(x: FloatArray, wavelet: str) -> tuple[FloatArray, int]:
    """Level-1 detail coefficients that use no padding, and the sample number of the first one's newest sample.

    Coefficient k is the first to see a change at sample `newest + 2k` or the one before it.
    """
    taps = pywt.Wavelet(wavelet).dec_len
    detail = pywt.downcoef("d", np.require(x, requirements=["C", "W"]), wavelet, mode="zero", level=1)
    return np.asarray(detail[taps // 2 - 1 : len(x) // 2]), taps - 1


def band_energies(x: FloatArray, wavelet: str, levels: int) -> tuple[float, list[float]]:
    """Energy of the last approximation and of each detail, finest first, with `x` taken as one period."""
    details = []
    for _ in range(levels):
        x, detail = pywt.dwt(x, wavelet, mode="periodization")
        details.append(float(detail @ detail))
    return float(x @ x), details


def is_discrete_wavelet(name: str) -> bool:
    return name in pywt.wavelist(kind="discrete")
