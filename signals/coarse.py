"""Waveforms of a few samples a cycle, raised to a rate at which the methods work."""

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _
from gridsig.core.record import COARSE_PERIOD, Notice

_WORKING_PERIOD = 32
_SECOND_HARMONIC_PERIOD = 5.5


def highest_harmonic(period: float, filtered: bool) -> int | None:
    """The highest order that `period` samples a cycle hold, or None where the rate is no limit to the methods."""
    if filtered or period < _SECOND_HARMONIC_PERIOD:
        return 1
    return int((period - 0.5) // 2) if period < COARSE_PERIOD else None


def raised(samples: FloatArray, period: float) -> tuple[FloatArray, int]:
    """Each row at a whole multiple of its rate, and that multiple. The recorded samples are kept.

    Between them lies the curve through the nearest four or six that is a sloping offset, the fundamental and, where
    the rate holds it, the second harmonic. Unlike a polynomial it is exact at four samples a cycle, and unlike a sinc
    it does not ring long ahead of a step.
    """
    orders = np.arange(1, 2 if period < _SECOND_HARMONIC_PERIOD else 3)
    factor, length, taps = max(round(_WORKING_PERIOD / period), 1), samples.shape[1], 2 + 2 * len(orders)
    positions = np.arange((length - 1) * factor + 1) / factor
    first = np.clip(positions.astype(np.intp) - (taps // 2 - 1), 0, length - taps)

    def basis(place: FloatArray) -> FloatArray:
        angles = 2 * np.pi / period * place[:, None] * orders
        return np.column_stack([np.ones(len(place)), place, np.cos(angles), np.sin(angles)])

    weights = basis(positions - first) @ np.linalg.inv(basis(np.arange(taps, dtype=np.float64)))
    return np.einsum("rij,ij->ri", samples[:, first[:, None] + np.arange(taps)], weights), factor


def coarse_notices(period: float, filtered: bool) -> list[Notice]:
    notices = []
    if period < COARSE_PERIOD:
        message = _(
            "At {period:.0f} samples a cycle the waveforms were interpolated. Transients, harmonics, arcing, capacitor "
            "switching and true peaks are too fast for this rate and were not looked for.",
            period=period,
        )
        notices.append(Notice("low-rate", message))
    if filtered:
        message = _(
            "The relay filtered the waveforms; the delay of half a cycle was removed from our times. The filter takes "
            "out the direct offset and the second harmonic, so inrush cannot be told from a fault or a load."
        )
        notices.append(Notice("filtered", message))
    elif highest_harmonic(period, filtered) == 1:
        message = _("The second harmonic is lost at this rate, so inrush cannot be told from a fault or a load.")
        notices.append(Notice("no-second-harmonic", message))
    return notices
