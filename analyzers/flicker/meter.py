"""The flickermeter of IEC 61000-4-15. Its analog filters are applied by FFT, so they are exact at any sampling rate."""

from itertools import accumulate

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.signals.lazy import Signal, blocks

SETTLING_S = 5.0
_REFERENCE_S, _MEMORY_S, _HIGH_PASS_HZ = 27.3, 0.3, 0.05  # As in the standard, like the lamps and Pst's weights.
_REFERENCE_STEP_S = 0.1
_LOWEST_REFERENCE = 0.1  # Of its highest, so that the noise of a dead bus is not magnified.
_HISTORY_S, _LEAST_BLOCK_S = 25.0, 100.0  # The high-pass remembers for 3.2 s.
_LEAST_OUTPUT_HZ = 400.0
_UNIT_HZ, _UNIT_CHANGE = 8.8, 0.0025  # The sine modulation, peak to peak, at which Pinst peaks at 1 for the 230 V lamp.
# Each weight of Pst, with the shares of the time, in per cent, for which the levels that it averages are exceeded.
_PST_TERMS = (
    (0.0314, (0.1,)),
    (0.0525, (0.7, 1, 1.5)),
    (0.0657, (2.2, 3, 4)),
    (0.28, (6, 8, 10, 13, 17)),
    (0.08, (30, 50, 80)),
)


class Lamp(Struct, frozen=True):
    """The lamp-eye filter K ω1 s / (s² + 2λs + ω1²) × (1 + s/ω2) / ((1 + s/ω3)(1 + s/ω4)), with each ω and λ in Hz."""

    k: float
    damping: float
    f1: float
    f2: float
    f3: float
    f4: float

    def response(self, hertz: FloatArray, mains_hz: float) -> ComplexArray:
        """With the high-pass, and the sixth-order Butterworth that takes out twice the mains frequency."""
        s = 1j * hertz
        poles = np.exp(1j * np.pi * (np.arange(6) + 3.5) / 6)
        band = s / (s + _HIGH_PASS_HZ) / (s[:, None] / (42 if mains_hz > 55 else 35) - poles).prod(axis=1)
        resonance = self.k * self.f1 * s / (s**2 + 2 * self.damping * s + self.f1**2)
        return np.asarray(band * resonance * (1 + s / self.f2) / ((1 + s / self.f3) * (1 + s / self.f4)))


LAMPS = {
    230: Lamp(1.74802, 4.05981, 9.15494, 2.27979, 1.22535, 21.9),
    120: Lamp(1.6357, 4.167375, 9.077169, 2.939902, 1.394468, 17.31512),
}


def _memory(hertz: FloatArray) -> ComplexArray:
    return np.asarray(1 / (1 + 2j * np.pi * _MEMORY_S * hertz))


def _gain() -> float:
    """The scale at which the standard's unit modulation gives a peak Pinst of 1."""
    hertz = np.array([_UNIT_HZ])
    amplitude = _UNIT_CHANGE * np.abs(LAMPS[230].response(hertz, 50))
    return float((2 / amplitude**2 / (1 + np.abs(_memory(2 * hertz))))[0])


def _reference(x: Signal, rate_hz: float) -> tuple[FloatArray, FloatArray]:
    """Instants, and the smoothed RMS at them. It starts from the mean of the first second."""
    step = round(_REFERENCE_STEP_S * rate_hz)
    parts = (x[start:stop].reshape(-1, step) for start, stop in blocks(0, len(x) // step * step, step))
    rms = np.sqrt(np.concatenate([np.einsum("ij,ij->i", part, part) for part in parts]) / step)
    pull = step / rate_hz / _REFERENCE_S
    opening = float(rms[: round(1 / _REFERENCE_STEP_S)].mean())
    smoothed = np.array(list(accumulate(rms.tolist(), lambda old, new: old + pull * (new - old), initial=opening)))
    return np.arange(len(smoothed)) * step / rate_hz, np.maximum(smoothed, _LOWEST_REFERENCE * rms.max() + 1e-30)


def instantaneous(x: Signal, rate_hz: float, mains_hz: float, lamp_v: int) -> tuple[FloatArray, float]:
    """Pinst of one voltage from its first sample on, and its rate. The first `SETTLING_S` mean nothing."""
    size = 1 << int(np.ceil(np.log2(_LEAST_BLOCK_S * rate_hz)))
    every = 1 << max(int(np.log2(rate_hz / _LEAST_OUTPUT_HZ)), 0)
    history = every * int(_HISTORY_S * rate_hz / every)
    hertz = np.arange(size // every // 2 + 1, dtype=np.float64) * (rate_hz / size)
    weighting, memory = LAMPS[lamp_v].response(hertz, mains_hz) / every, _gain() * _memory(hertz)
    times_s, reference = _reference(x, rate_hz)
    found = []
    for first in range(-history, len(x) - history, size - history):
        squares, block = np.full(size, reference[0] ** 2), x[max(first, 0) : first + size]
        np.square(block, out=squares[max(-first, 0) :][: len(block)])
        weighted = np.fft.irfft(np.fft.rfft(squares)[: len(hertz)] * weighting)
        # The reference moves far more slowly than anything that the filters pass, so it can divide after them.
        weighted /= np.interp((first + np.arange(0, size, every)) / rate_hz, times_s, reference) ** 2
        found.append(np.fft.irfft(np.fft.rfft(weighted**2) * memory)[history // every :])
    return np.maximum(np.concatenate(found)[: len(x) // every], 0), rate_hz / every


def short_term(pinst: FloatArray) -> float:
    """Pst = √(0.0314 P0.1 + 0.0525 P1s + 0.0657 P3s + 0.28 P10s + 0.08 P50s), from ten minutes of Pinst."""
    exceeded_pct = [share for _, shares in _PST_TERMS for share in shares]
    weights = [weight / len(shares) for weight, shares in _PST_TERMS for _ in shares]
    return float(np.sqrt(np.percentile(pinst, 100 - np.array(exceeded_pct)) @ weights))


def long_term(pst: list[float]) -> list[float]:
    """Plt = ∛(mean Pst³), for each twelve values of Pst."""
    return [float(np.cbrt(np.mean(np.power(pst[k : k + 12], 3)))) for k in range(0, len(pst) - 11, 12)]
