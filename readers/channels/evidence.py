"""What the waveforms say: the power frequency, which channels carry it, and how far apart their phases are."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.record import AnalogChannel, Record, Stretch
from gridsig.signals.phasors import fourier_kernel, spectral_peak_hz, steady_frequency_hz
from gridsig.signals.runs import median

FEWEST_SAMPLES_A_CYCLE = 3.7  # Four, less what a relay that tracks a low frequency loses.
STANDARD_HZ = (50.0, 60.0)
_OTHER_HZ = (16.7, 25.0, 400.0)
_PURE_CYCLES, _BUMP = 3, 8
_NOISE_STEPS = 4  # A fundamental under this many converter steps is the converter's own.


@dataclass(frozen=True)
class Evidence:
    kind: Literal["waveform", "noise", "constant", "unknown"]
    cycles: ComplexArray
    """The peak phasor of each whole cycle, 0 where samples are missing."""

    @property
    def peak(self) -> float:
        return float(np.abs(self.cycles).max(initial=0))


def holds_cycles(stretch: Stretch, frequency_hz: float) -> bool:
    period = stretch.rate_hz / frequency_hz
    return stretch.waveform and FEWEST_SAMPLES_A_CYCLE <= period <= stretch.stop - stretch.start


def examine(channel: AnalogChannel, stretches: Sequence[Stretch], frequency_hz: float) -> Evidence:
    parts = [
        _cycle_figures(channel.values[s.start : s.stop], s.rate_hz / frequency_hz)
        for s in stretches
        if holds_cycles(s, frequency_hz)
    ]
    if not parts:
        return Evidence("unknown", np.zeros(0, dtype=np.complex128))
    cycles, power, mean = parts[0] if len(parts) == 1 else (np.concatenate(p) for p in zip(*parts, strict=True))
    fundamental = np.abs(cycles) ** 2 / 2
    alternating = float((power - mean**2).sum())
    # A step in an RMS channel has a fundamental for one cycle; a waveform has it for two running.
    strong = (fundamental > 0.3 * power) & (fundamental > (_NOISE_STEPS * channel.resolution) ** 2 / 2)
    strong &= fundamental > 1e-4 * fundamental.max()
    lasting = strong[1:] & strong[:-1] if len(strong) > 2 else strong
    # The flank of a slow bump has a fundamental too, but a small one beside the bump itself.
    pure = np.count_nonzero(strong & (fundamental > 0.8 * power)) >= _PURE_CYCLES
    slow = not pure and np.ptp(mean) ** 2 > _BUMP * fundamental.max()
    if lasting.any() and fundamental.sum() > 0.35 * alternating and not slow:
        return Evidence("waveform", cycles)
    return Evidence("constant" if float(mean @ mean) >= alternating else "noise", cycles)


def _cycle_figures(x: FloatArray, period: float) -> tuple[ComplexArray, FloatArray, FloatArray]:
    length = round(period)
    cycles = x[: len(x) // length * length].reshape(-1, length)
    phasors = (cycles @ fourier_kernel(period)).view(np.complex128)[:, 0]
    power, mean = np.vecdot(cycles, cycles) / length, cycles @ np.full(length, 1 / length)
    if (lost := np.isnan(power)).any():
        phasors[lost], power[lost], mean[lost] = 0, 0, 0
    return phasors, power, mean


def phase_order(members: dict[str, Evidence], signs: dict[str, float]) -> Literal["ABC", "ACB"] | None:
    """The order of two or three phases, if they stand about 120° apart at like sizes for much of the record."""
    phases = sorted(members)
    rows = np.stack([members[phase].cycles * signs[phase] for phase in phases])
    if len(phases) == 2 and phases[0][0] + phases[1][0] == "AC":
        rows = rows[::-1]
    sizes = np.abs(rows)
    if not sizes.size or any(member.kind != "waveform" for member in members.values()):
        return None
    alike = sizes.min(axis=0) > np.maximum(0.5 * sizes.max(axis=0), 0.01 * sizes.max())
    lags = np.degrees(np.angle(rows[:-1, alike] * rows[1:, alike].conj()))
    forward, backward = (np.count_nonzero((np.abs(lags - lag) < 25).all(axis=0)) for lag in (120, -120))
    if max(forward, backward) < max(0.3 * alike.sum(), 1):
        return None
    return "ABC" if forward >= backward else "ACB"


def power_frequency_hz(record: Record, channels: Sequence[AnalogChannel]) -> float | None:
    """The nominal frequency that the first of `channels` to hold a clear waveform is near.

    A machine that is starting or running away is near none, and then its own frequency is returned.
    """
    declared = record.declared_hz if record.declared_hz and 10 <= record.declared_hz <= 1000 else None
    usable = [s for s in record.stretches if holds_cycles(s, min(declared or 50, 50))]
    if not usable:
        return None
    stretch = max(usable, key=lambda s: s.stop - s.start)
    rate_hz, guess = stretch.rate_hz, declared or 55.0
    far_off = None
    # The first cycles are tried first: after a trip, a line rings down at a frequency of its own.
    for count, channel in product((3, 16), channels[:24]):
        x = _first_strong_cycles(channel.values[stretch.start : stretch.stop], round(rate_hz / guess), count)
        if declared and holds_cycles(stretch, declared) and _is_mostly(x, rate_hz, declared, channel.resolution):
            found = steady_frequency_hz(x, rate_hz, declared)
            if found is None or abs(found / declared - 1) < 0.085:
                return declared
        found = spectral_peak_hz(x, rate_hz, 12, min(450, rate_hz / FEWEST_SAMPLES_A_CYCLE))
        if found and _is_mostly(x, rate_hz, found, channel.resolution):
            found = steady_frequency_hz(x, rate_hz, found) or found
            known = (*STANDARD_HZ, *([declared] if declared else _OTHER_HZ))
            nearest = min(known, key=lambda hertz: abs(found / hertz - 1))
            if abs(found / nearest - 1) < (0.085 if declared or nearest in _OTHER_HZ else 0.15):
                return nearest
            if declared and count > 3 and 0.4 < found / declared < 1.9:
                far_off = far_off or found
    return far_off


def _first_strong_cycles(x: FloatArray, length: int, count: int) -> FloatArray:
    """Up to `count` cycles from where the channel comes alive."""
    cycles = x[: len(x) // max(length, 1) * length].reshape(-1, max(length, 1))
    if len(cycles) > count:
        power = np.fmax(np.vecdot(cycles, cycles) - (cycles @ np.ones(length)) ** 2 / length, 0)
        first = int(np.argmax(power >= 0.1 * power.max()))
        x = x[min(first + (first > 0), len(cycles) - count) * length :][: count * length]
    return np.where(np.isnan(x), 0, x)


def _is_mostly(x: FloatArray, rate_hz: float, frequency_hz: float, resolution: float) -> bool:
    if not FEWEST_SAMPLES_A_CYCLE <= rate_hz / frequency_hz <= len(x):
        return False
    cycles, power, _ = _cycle_figures(x, rate_hz / frequency_hz)
    share = np.abs(cycles) ** 2 / 2 / np.maximum(power, 1e-300)
    return median(share) > 0.5 and np.abs(cycles).max() > _NOISE_STEPS * resolution
