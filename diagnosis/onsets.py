"""Where a bay leaves one steady state: first by frame, then on the waveform."""

from bisect import bisect
from collections.abc import Iterator
from math import sqrt

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.track import ABRUPT, Track
from gridsig.signals.changes import cycle_difference, locate_change, split_sinusoids
from gridsig.signals.reductions import largest, largest_size, smallest
from gridsig.signals.runs import true_runs

_ABRUPT_DEPARTURE = 3.0  # The waveform's departure from its last cycle, over an earlier one and the record's usual one.
_LEAST_VOLTAGE_STEP_PU = 0.04
_LEAST_DEPARTURE_PU = 0.04
_LEAST_SPIKE = 0.8  # Of the load's crest.


def onsets(bay: Bay) -> list[int]:
    """The first sample of each transition, over the currents and the voltages together."""
    found = [(onset_sample(bay.currents, frame), 0) for frame in bay.current_frames]
    if bay.voltages:
        found += [(onset_sample(bay.voltages, frame), 1) for frame in _voltage_frames(bay)]
        found += [(sample, 2) for sample in _spikes(bay.voltages, _LEAST_DEPARTURE_PU * bay.normal_volts)]
    if bay.three_phase and bay.earth_amps is not None:
        earth = np.abs(bay.earth_amps)
        sudden = earth[bay.cycle :] > np.maximum(bay.least_earth_step_a, _ABRUPT_DEPARTURE * earth[: -bay.cycle])
        frames = (frame for frame in bay.currents.firsts(sudden) if frame not in bay.current_frames)
        found += [(onset_sample(bay.currents, frame), 1) for frame in frames]
    if bay.residual_voltage:
        neutral = bay.residual_voltage
        least = np.maximum(2 * _LEAST_VOLTAGE_STEP_PU * bay.normal_volts, ABRUPT * neutral.steps[: -bay.cycle])
        found += [(onset_sample(neutral, frame), 1) for frame in neutral.firsts(neutral.steps[bay.cycle :] > least)]
    if bay.currents:
        least_a = np.maximum(_LEAST_SPIKE * bay.load_a(slice(None)), 2 * bay.least_step_a)
        found += [
            (sample, 2)
            for sample in _spikes(bay.currents, np.concatenate((least_a[-bay.cycle :], least_a[: -bay.cycle])))
        ]
    # One transition shows in several ways. A step of current times it best, and a spike worst.
    kept: list[int] = []
    for sample, _ in sorted(found, key=lambda pair: pair[1]):
        place = bisect(kept, sample)
        if all(abs(sample - other) > 0.75 * bay.period for other in kept[max(place - 1, 0) : place + 1]):
            kept.insert(place, sample)
    return kept


def _voltage_frames(bay: Bay) -> Iterator[int]:
    steps, cycle, least = bay.voltages.steps, bay.cycle, _LEAST_VOLTAGE_STEP_PU * bay.normal_volts
    if largest(steps) > least:
        earlier = np.concatenate([np.full(cycle, smallest(steps[cycle : 2 * cycle])), steps[cycle:]])[:-cycle]
        yield from bay.voltages.firsts(steps[cycle:] > np.maximum(least, ABRUPT * earlier))


def _spikes(track: Track, least_rms: float | FloatArray) -> Iterator[int]:
    """Departures from the last cycle that may be too brief to move a phasor."""
    size, waves = track.departures, track.waves
    cycle = waves.frames_a_cycle
    loud = size > np.maximum(sqrt(2) * least_rms, _ABRUPT_DEPARTURE * track.usual_departure)
    for first, stop in true_runs(loud, bridge=cycle // 2):
        peak = largest(size[first : min(stop, first + cycle // 2)])
        # In the second cycle, one that does not come again a cycle later is only the echo of an odd first cycle.
        if first <= cycle and size[first + cycle - 1 : first + 2 * cycle].max(initial=0) < 0.5 * peak:
            continue
        if peak > _ABRUPT_DEPARTURE * largest(size[max(first - cycle - 2, 0) : max(first - 2, 1)]):
            start = round(waves.period) + (first - 1) * waves.hop
            rows = [cycle_difference(x, waves.period, start, start + waves.hop) for x in track.samples]
            yield start + int(np.argmax(np.abs(rows).max(axis=0) > 0.3 * size[first]))


def onset_sample(track: Track, frame: int) -> int:
    """The change lies in the cycle that the frame covers; the phase that changes most shows it best."""
    waves, period, cycle = track.waves, track.waves.period, track.waves.frames_a_cycle
    later = min(frame + cycle // 2, len(track.steps) - 1)
    row = int(np.abs(track.phasors[:, later] - track.phasors[:, frame - cycle]).argmax())
    first, last = frame * waves.hop - round(period / 4), frame * waves.hop + round(period)
    floor = max(track.noise * sqrt(period) / 2, 0.002 * float(largest(track.steps[frame : later + 1])))
    change = locate_change(track.samples[row], period, first, last, floor)
    return change.sample if change else last - waves.hop


def stop_sample(track: Track, row: int, frame: int, earliest: int) -> int:
    """Where one phase takes up its next state, near a frame that is mostly or wholly past it."""
    x, period, hop = track.samples[row], track.waves.period, track.waves.hop
    start, stop = max(round(frame * hop - 0.9 * period), earliest), min(round(frame * hop + 1.5 * period), len(x))
    ahead = np.ceil((stop - start) / period - 0.4) * period
    y = x[start:stop]
    if len(y) < 8:
        return stop
    tail = largest_size(y[-round(period / 2) :])
    if tail > 0.03 * largest_size(y) and stop + ahead < len(x) - 1:
        y = cycle_difference(x, -ahead, start, stop)
    floor = max(track.noise * sqrt(period) / 2, 0.01 * float(largest_size(y)))
    change = split_sinusoids(y, period, 0, len(y) - round(period / 3), floor)
    return start + change.sample if change else stop
