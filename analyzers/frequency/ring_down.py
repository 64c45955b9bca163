"""Tell the voltage of something disconnected from the voltage of the system.

A tripped line with shunt reactors, or a bus with motors, goes on oscillating at a frequency of its own.
"""

from collections.abc import Sequence

import numpy as np

from gridsig.analyzers.frequency.front_end import frame_phasors, source_row
from gridsig.core.arrays import BoolArray
from gridsig.signals.runs import median, true_runs
from gridsig.signals.views import Waveforms

_HEALTHY_PU = 0.75
_DECAY = 0.85
_UNBALANCE = 0.12
_OWN_FREQUENCY_HZ = 0.3
_CARRYING = 1.1  # Of the current at the start of the record.


def ring_down_frames(
    waves: Waveforms, normal: float, low: BoolArray, stepped: BoolArray, currents: Sequence[Waveforms]
) -> BoolArray:
    """Stretches after a step that are weak, decaying or unbalanced, and leave the frequency that went before."""
    found = np.zeros(len(low), dtype=np.bool_)
    if not (stepped.any() or low.any()):
        return found
    phasors, step_s, cycle = frame_phasors(waves), waves.hop / waves.rate_hz, waves.frames_a_cycle
    trusted_hz = None
    for first, stop in true_runs(~(low | stepped), shortest=2):
        part = phasors[first:stop]
        if len(part) <= 4 * cycle and found[:first][-10 * cycle :].any():  # Too short to be healthy, and ringing on.
            found[first:stop] = not _is_tied(waves, first, stop, currents)
            continue
        lag = min(cycle, len(part) - 1)
        offset_hz = np.angle(part[lag:] * part[:-lag].conj()) / (2 * np.pi * lag * step_s)
        level, third = np.abs(part), max(len(part) // 3, 1)
        healthy = median(level) > _HEALTHY_PU * normal and level[-third:].max() > _DECAY * level[:third].max()
        if healthy and source_row(waves) is None:
            healthy = median(np.abs(waves.sequences[2, first:stop])) < _UNBALANCE * median(level)
        healthy &= len(part) > 4 * cycle
        astray = trusted_hz is not None and abs(median(offset_hz[: 25 * cycle]) - trusted_hz) > _OWN_FREQUENCY_HZ
        ringing = found[:first][-10 * cycle :].any()
        if trusted_hz is None or (healthy and not (astray and ringing)):
            trusted_hz = median(offset_hz[-3 * cycle :])
        elif astray or ringing:
            found[first:stop] = not _is_tied(waves, first, stop, currents)
    return found


def _is_tied(waves: Waveforms, first: int, stop: int, currents: Sequence[Waveforms]) -> bool:
    return any(_carries_load(piece, waves.frame_times_s[first], waves.frame_times_s[stop - 1]) for piece in currents)


def _carries_load(currents: Waveforms, start_s: float, end_s: float) -> bool:
    """A circuit that still carries current on every phase ties the bus to the system, as in a power swing."""
    during = currents.magnitudes[:, currents.frames_within(currents.sample_at(start_s), currents.sample_at(end_s))]
    if not during.size or currents.group.rotation is None:
        return False
    opening = currents.magnitudes[:, : currents.frames_a_cycle].max()
    weakest = during.min(axis=0)
    # A line's own reactors carry current while it rings down, but less than they did before.
    return median(weakest) > max(_CARRYING * opening, 0.02 * float(currents.magnitudes.max()))
