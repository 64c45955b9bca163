"""What the waveforms say: which channels carry the power frequency, and how far apart their phases are."""

from collections.abc import Collection, Sequence
from typing import Literal

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.record import AnalogChannel, Stretch
from gridsig.signals.phasors import fourier_kernel

ContentKind = Literal["waveform", "noise", "constant", "unknown"]
FEWEST_SAMPLES_A_CYCLE = 3.7  # Four, less what a relay that tracks a low frequency loses.
_PURE_CYCLES, _BUMP = 3, 8
_THIRD_TURNS, _LAG_TOLERANCE = np.radians([120, -120])[:, None, None], np.radians(25)
_NOISE_STEPS = 4  # A fundamental under this many converter steps is the converter's own.


class ChannelContent(Struct, frozen=True):
    kind: ContentKind
    cycles: ComplexArray
    """The peak phasor of each whole cycle, 0 where samples are missing."""
    peak: float = 0.0
    """The size of the largest of them."""


UNEXAMINED = ChannelContent("unknown", np.zeros(0, dtype=np.complex128))


def holds_cycles(stretch: Stretch, frequency_hz: float) -> bool:
    period = stretch.rate_hz / frequency_hz
    return stretch.waveform and FEWEST_SAMPLES_A_CYCLE <= period <= stretch.stop - stretch.start


def examine(
    channels: Sequence[AnalogChannel], stretches: Sequence[Stretch], frequency_hz: float | None
) -> list[ChannelContent]:
    """What each channel holds, judged cycle by cycle over the stretches that are fast enough."""
    parts = [
        _cycle_figures([channel.values[s.start : s.stop] for channel in channels], s.rate_hz / frequency_hz)
        for s in stretches
        if channels and frequency_hz and holds_cycles(s, frequency_hz)
    ]
    if not parts:
        return [UNEXAMINED] * len(channels)
    real, imaginary, mean, power = np.concatenate(parts, axis=2)
    fundamental = (real * real + imaginary * imaginary) / 2
    largest = fundamental.max(axis=1)
    noise = np.array([(_NOISE_STEPS * channel.resolution) ** 2 / 2 for channel in channels])
    kinds = _kinds(fundamental, largest, mean, power, noise)
    return list(map(ChannelContent, kinds, real + 1j * imaginary, np.sqrt(2 * largest).tolist()))


def _kinds(
    fundamental: FloatArray, largest: FloatArray, mean: FloatArray, power: FloatArray, noise: FloatArray
) -> list[ContentKind]:
    """Arrays are by channel and cycle, in the channel's unit. All but `mean` are mean squares.

    `largest` is each channel's largest `fundamental`, and `noise` the least that is more than its converter's own.
    """
    direct = np.vecdot(mean, mean)
    alternating = power.sum(axis=1) - direct
    # A step in an RMS channel has a fundamental for one cycle; a waveform has it for two running.
    strong = fundamental > np.maximum(0.3 * power, np.maximum(noise, 1e-4 * largest)[:, None])
    lasting = strong[:, 1:] & strong[:, :-1] if strong.shape[1] > 2 else strong
    # The flank of a slow bump has a fundamental too, but a small one beside the bump itself.
    pure = (strong & (fundamental > 0.8 * power)).sum(axis=1) >= _PURE_CYCLES
    no_bump = pure | (np.ptp(mean, axis=1) ** 2 <= _BUMP * largest)
    waveform = lasting.any(axis=1) & (fundamental.sum(axis=1) > 0.35 * alternating) & no_bump
    verdicts = zip(waveform.tolist(), (direct >= alternating).tolist(), strict=True)
    return ["waveform" if waves else "constant" if level else "noise" for waves, level in verdicts]


def _cycle_figures(signals: Sequence[FloatArray], period: float) -> FloatArray:
    """The real and imaginary parts of the phasor, the mean and the mean square, each by signal and whole cycle."""
    length = round(period)
    count = len(signals[0]) // length
    kernels = np.empty((3, length))
    kernels[:2], kernels[2] = fourier_kernel(period).T, 1 / length
    figures = np.empty((4, len(signals), count))
    for k, x in enumerate(signals):
        cycles = x[: count * length].reshape(count, length)
        np.matmul(kernels, cycles.T, out=figures[:3, k])
        np.vecdot(cycles, cycles, out=figures[3, k])
    figures[3] /= length
    figures[:, np.isnan(figures[3])] = 0
    return figures


def phase_order(members: dict[str, ChannelContent], backwards: Collection[str] = ()) -> Literal["ABC", "ACB"] | None:
    """The order of two or three phases, if they stand about 120° apart at like sizes for much of the record."""
    if any(member.kind != "waveform" for member in members.values()):
        return None
    phases = sorted(members)
    if len(phases) == 2 and phases[0][0] + phases[1][0] == "AC":
        phases.reverse()
    rows = np.array([-members[phase].cycles if phase in backwards else members[phase].cycles for phase in phases])
    sizes, floor = np.abs(rows), 0.01 * max(member.peak for member in members.values())
    alike = sizes.min(axis=0) > np.maximum(0.5 * sizes.max(axis=0), floor)
    rows = rows.compress(alike, axis=1)
    turns = rows[:-1] * rows[1:].conj()
    apart = np.abs(np.angle(turns) - _THIRD_TURNS) < _LAG_TOLERANCE
    forward, backward = (apart[:, 0] & apart[:, -1]).sum(axis=1).tolist()
    if max(forward, backward) < max(0.3 * rows.shape[1], 1):
        return None
    return "ABC" if forward >= backward else "ACB"


def is_mostly(x: FloatArray, rate_hz: float, frequency_hz: float, resolution: float) -> bool:
    """Does `frequency_hz` hold over half the power in most cycles? `resolution` is a converter step of `x`."""
    if not FEWEST_SAMPLES_A_CYCLE <= rate_hz / frequency_hz <= len(x):
        return False
    real, imaginary, _mean, power = _cycle_figures([x], rate_hz / frequency_hz)[:, 0]
    squares = real * real + imaginary * imaginary
    return bool(
        np.median(squares / np.maximum(power, 1e-300)) / 2 > 0.5 and squares.max() > (_NOISE_STEPS * resolution) ** 2
    )
