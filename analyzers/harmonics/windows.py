"""Where a group is steady for a whole window, and at what frequency."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np
from msgspec import Struct

from gridsig.analyzers.harmonics.spectrum import window_size
from gridsig.core.record import Record
from gridsig.signals.views import Waveforms

Span = tuple[float, float]
_STEADY = 0.25  # The range of the fundamental within a window, over its mean. An interharmonic of 10 % gives 0.2.
_WEAKEST = 0.1  # Of the strongest window.
_FARTHEST_OFF = 0.1  # Of the group's usual frequency.


class Window(Struct, frozen=True):
    waves: Waveforms
    start: int
    period: float
    """Samples a cycle, as measured over this window."""
    level: float
    recorded_hz: float
    """The recorder's own rate here, which is under that of `waves` where a slower part was interpolated."""


def steady_windows(record: Record, pieces: Sequence[Waveforms], disturbed: Sequence[Span], cycles: int) -> list[Window]:
    """Windows of `cycles` cycles, side by side between the disturbed spans. Only the fastest sampling rate counts."""
    found = [window for waves in pieces for window in _windows(record, waves, disturbed, cycles)]
    least = _WEAKEST * max((window.level for window in found), default=0)
    found = [window for window in found if window.level >= least]
    fastest_hz = max((window.recorded_hz for window in found), default=0)
    return [window for window in found if window.recorded_hz > 0.9 * fastest_hz]


def _starts(waves: Waveforms, disturbed: Sequence[Span], size: int) -> Iterator[tuple[int, int]]:
    """Each window's first sample, and the sample by which it must end. A cycle is left clear around each event."""
    free, latest_s, margin_s = 0, -inf, 1 / waves.frequency_hz
    for start_s, end_s in [*sorted([*disturbed, *waves.seams_s]), (waves.end_s + 1, waves.end_s + 1)]:
        if start_s > latest_s:  # Most begin within an earlier one.
            stop = waves.sample_at(start_s - margin_s)
            for start in range(free, stop - size + 1, size):
                yield start, stop
        if end_s > latest_s:
            free, latest_s = waves.sample_at(end_s + margin_s), end_s


def _windows(record: Record, waves: Waveforms, disturbed: Sequence[Span], cycles: int) -> Iterator[Window]:
    places = list(_starts(waves, disturbed, round(cycles * waves.period)))
    if not places:
        return
    lag = waves.frames_a_cycle
    steps = min(cycles - 1, int(((cycles - 1) * waves.period / waves.hop + 1) / lag))
    frames = np.array([start // waves.hop for start, _ in places])[:, None] + lag * np.arange(steps + 1)
    phasors = waves.phasors.take(frames, axis=1, mode="clip")
    levels = np.abs(phasors).sum(axis=0)
    advances = np.angle((phasors[:, :, 1:] * phasors[:, :, :-1].conj()).sum(axis=0))
    # These weights make the mean advance the least-squares slope of the angle, in which a beat averages out.
    weights = np.arange(1.0, steps + 1) * np.arange(steps, 0, -1)
    offsets = advances @ weights / weights.sum() * (waves.period / (2 * np.pi * lag * waves.hop))
    for (start, stop), offset, sizes in zip(places, offsets.tolist(), levels.tolist(), strict=True):
        level, period = sum(sizes) / len(sizes), waves.period / (1 + offset)
        first = min(start, stop - window_size(cycles * period))
        if first >= 0 and max(sizes) - min(sizes) < _STEADY * level and abs(offset) < _FARTHEST_OFF:
            yield Window(waves, first, period, level, _recorded_hz(record, waves, start))


def _recorded_hz(record: Record, waves: Waveforms, start: int) -> float:
    if len(record.stretches) == 1:
        return waves.rate_hz
    time_s = waves.time_at(start + waves.period)
    rates_hz = (stretch.rate_hz for stretch in record.stretches if record.time_s[stretch.stop - 1] >= time_s)
    return min(next(rates_hz, waves.rate_hz), waves.rate_hz)
