"""Wavelet details and energies. PyWavelets is imported on first use, since a quiet record needs no transform."""

from functools import cache
from typing import Any, Literal

import numpy as np

from gridsig.core.arrays import FloatArray

USUAL_WAVELET = "db4"
"""The one that Rodrigues's dissertation chose from eleven."""


@cache
def _filter_bank(wavelet: str) -> Any:
    import pywt

    return pywt.Wavelet(wavelet)


def level1_detail(x: FloatArray, wavelet: str) -> tuple[FloatArray, int]:
    """Level-1 detail coefficients that use no padding, and the sample number of the first one's newest sample.

    Coefficient k is the first to see a change at sample `newest + 2k` or the one before it.
    """
    import pywt

    bank = _filter_bank(wavelet)
    newest = bank.dec_len - 1
    if len(x) <= newest:
        return np.empty(0), newest
    detail = pywt.downcoef("d", x, bank, "zero")
    return detail[newest // 2 : len(x) // 2], newest


def band_energy(x: FloatArray, wavelet: str, band: Literal["a", "d"], level: int) -> float:
    """Σ c² over the approximation (a) or detail (d) coefficients at `level`, with `x` taken as one period."""
    import pywt

    coefficients = pywt.downcoef(band, x, _filter_bank(wavelet), "periodization", level)
    return float(coefficients.dot(coefficients))


def is_discrete_wavelet(name: str) -> bool:
    if name == USUAL_WAVELET:
        return True
    import pywt

    return name in pywt.wavelist(kind="discrete")
