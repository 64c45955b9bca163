"""The filtered fundamental that frequency is measured on, and where it jumps."""

from functools import lru_cache
from math import sqrt

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, ComplexArray, FloatArray
from gridsig.signals.filters import sliding_dot, standing_out
from gridsig.signals.lazy import LONG
from gridsig.signals.phasors import sequence
from gridsig.signals.views import Waveforms

FILTER_CYCLES = 3
_LEAST_JUMP = 0.003  # About half a degree, which would read as 20 mHz.
_CERTAIN_JUMP = 0.04
_JUMP_OVER_NOISE = 5


class Fundamental(Struct, frozen=True, eq=False):
    """The one-cycle RMS phasors on which a piece's frequency is measured."""

    waves: Waveforms
    row: int | None
    """None for the positive sequence; else the strongest phase, where the group is no confirmed three-phase set."""
    phasors: ComplexArray
    """By frame."""
    level: FloatArray

    @classmethod
    def of(cls, waves: Waveforms) -> "Fundamental":
        if waves.group.three_phase and waves.group.rotation:
            positive = waves.positive
            return cls(waves, None, positive, np.abs(positive))
        row = int(waves.magnitudes.sum(axis=1).argmax())
        return cls(waves, row, waves.phasors[row], waves.magnitudes[row])


@lru_cache(maxsize=16)
def _kernel(period: float) -> FloatArray:
    """Three one-cycle averages in a row: a triple null at every harmonic, wide enough for an off-nominal one."""
    length = int(FILTER_CYCLES * period)
    cycles = (np.arange(length) - (length - 1) / 2) / period
    spline = np.where(np.abs(cycles) < 0.5, 0.75 - cycles**2, (1.5 - np.abs(cycles)) ** 2 / 2)
    taps = sqrt(2) / spline.sum() * spline * np.exp(-2j * np.pi * cycles)
    return np.column_stack([taps.real, taps.imag])


def filtered_fundamental(fundamental: Fundamental, hop: int, stop: int) -> tuple[FloatArray, ComplexArray]:
    """Instants every `hop` samples, with the filter's delay removed, and the RMS phasor at each.

    The samples from `stop` on are not needed.
    """
    waves, row = fundamental.waves, fundamental.row
    kernel, rows = _kernel(waves.period), slice(None) if row is None else slice(row, row + 1)
    samples = waves.rows[rows, :stop] if stop <= LONG else waves.rows[rows]  # A long record is not copied.
    local = sliding_dot(samples, kernel, hop).view(np.complex128)[..., 0]
    omega = 2 * np.pi * waves.frequency_hz
    local *= np.exp(-1j * omega * waves.skew_s[rows])[:, None]
    time_s = waves.start_s + (np.arange(local.shape[1], dtype=np.float64) * hop + (len(kernel) - 1) / 2) / waves.rate_hz
    phasors = sequence(1, local, waves.group.rotation) if row is None else local[0]
    return time_s, phasors * np.exp(-1j * omega * time_s)


def jumps(fundamental: Fundamental, live: BoolArray) -> BoolArray:
    """The frames at which the phasor steps in size or angle.

    The third difference of its logarithm is blind to an offset, a ramp and, nearly, a swing of frequency. An average
    and a lag of half a cycle cancel the ripple that harmonics and the negative sequence leave off nominal.
    """
    phasors, lag = fundamental.phasors, max(round(fundamental.waves.period / fundamental.waves.hop / 2), 1)
    found = np.zeros(len(phasors), dtype=np.bool_)
    if len(phasors) < 4 * lag:
        return found
    smooth = np.convolve(phasors, np.ones(lag), "valid").astype(np.complex128)
    smooth[np.abs(smooth) < 1e-50] = 1e-50
    advance = smooth[lag:] / smooth[:-lag]
    bend = advance[lag:] / advance[:-lag]
    size = np.abs(bend[lag:] / bend[:-lag] - 1)
    inner = slice(2 * lag - 1, 2 * lag - 1 + len(size))
    least = _LEAST_JUMP * (1 if fundamental.row is None else 3)  # One phase alone ripples more off nominal.
    limit = standing_out(usual, _JUMP_OVER_NOISE, least) if len(usual := size[live[inner]]) else least
    found[inner] = size > min(limit, _CERTAIN_JUMP)
    return found
