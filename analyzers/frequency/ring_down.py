"""Tell the voltage of something disconnected from the voltage of the system.

A tripped line with shunt reactors, or a bus with motors, goes on oscillating at a frequency of its own.
"""

from collections.abc import Sequence
from functools import cache
from math import inf

import numpy as np
from msgspec import Struct

from gridsig.analyzers.frequency.front_end import Fundamental
from gridsig.core.arrays import BoolArray, ComplexArray, FloatArray
from gridsig.signals.phasors import sequence
from gridsig.signals.runs import true_runs
from gridsig.signals.views import Waveforms

_HEALTHY_PU = 0.75
_DECAY = 0.85
_UNBALANCE = 0.12
_OWN_FREQUENCY_HZ = 0.3
_CARRYING = 1.1  # Of the current at the start of the record.


def ring_down_frames(
    fundamental: Fundamental, normal: float, low: BoolArray, stepped: BoolArray, currents: Sequence[Waveforms]
) -> BoolArray:
    """Frames after a step whose voltage is weak, decaying or unbalanced, and has left its earlier frequency.

    `normal` is the bus's RMS voltage; `low` and `stepped` mark the frames of low voltage and of steps.
    """
    found = np.zeros(len(low), dtype=np.bool_)
    waves, disturbed = fundamental.waves, low | stepped
    if not disturbed.any():
        return found
    cycle, trusted, rang_until = waves.frames_a_cycle, None, -inf
    circuits = [_Circuit.of(piece) for piece in currents if piece.group.rotation]
    frame_s = waves.frame_times_s

    @cache
    def offset_hz(first: int, stop: int) -> float:
        return _offset_hz(waves, fundamental.phasors[first:stop])

    def is_off_frequency(first: int, stop: int, trusted: tuple[int, int]) -> bool:
        return abs(offset_hz(first, min(stop, first + 26 * cycle)) - offset_hz(*trusted)) > _OWN_FREQUENCY_HZ

    for first, stop in true_runs(~disturbed, shortest=2):
        ringing = first - rang_until < 10 * cycle
        if trusted is None or (
            stop - first > 4 * cycle
            and _is_healthy(fundamental, normal, first, stop)
            and not (ringing and is_off_frequency(first, stop, trusted))
        ):
            trusted = max(first, stop - 4 * cycle), stop
            continue
        if not (ringing or is_off_frequency(first, stop, trusted)):
            continue
        if not any(circuit.carries_load(frame_s[first], frame_s[stop - 1]) for circuit in circuits):
            found[first:stop], rang_until = True, stop
    return found


def _offset_hz(waves: Waveforms, phasors: ComplexArray) -> float:
    """The phasors' frequency less the group's usual one, from their median advance in a cycle or less."""
    lag = min(waves.frames_a_cycle, len(phasors) - 1)
    advance = phasors[lag:] * phasors[:-lag].conj()
    return float(np.median(np.angle(advance)) / (2 * np.pi * lag * waves.hop / waves.rate_hz))


def _is_healthy(fundamental: Fundamental, normal: float, first: int, stop: int) -> bool:
    waves, level, third = fundamental.waves, fundamental.level[first:stop], max((stop - first) // 3, 1)
    holds_up = level[-third:].max() > _DECAY * level[:third].max()
    if not (holds_up and (usual := float(np.median(level))) > _HEALTHY_PU * normal):
        return False
    if fundamental.row is not None:
        return True
    return bool(np.median(np.abs(sequence(2, waves.phasors[:, first:stop], waves.group.rotation))) < _UNBALANCE * usual)


class _Circuit(Struct, frozen=True, eq=False):
    """A circuit that still carries current on every phase ties the bus to the system, as in a power swing."""

    waves: Waveforms
    weakest_a: FloatArray
    least_load_a: float
    loaded_until_s: float

    @classmethod
    def of(cls, waves: Waveforms) -> "_Circuit":
        # A line's own reactors carry current while it rings down, but less than they did before.
        opening = waves.magnitudes[:, : waves.frames_a_cycle].max()
        weakest_a, least_load_a = waves.magnitudes.min(axis=0), max(_CARRYING * opening, 0.02 * waves.magnitudes.max())
        return cls(waves, weakest_a, least_load_a, waves.frame_times_s[weakest_a > least_load_a].max(initial=-inf))

    def carries_load(self, start_s: float, end_s: float) -> bool:
        if start_s > self.loaded_until_s:
            return False
        during = self.weakest_a[self.waves.frames_within(self.waves.sample_at(start_s), self.waves.sample_at(end_s))]
        return bool(len(during) > 0 and np.median(during) > self.least_load_a)
