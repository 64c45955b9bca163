"""Where a bay leaves one steady state: first by frame, then on the waveform."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from math import ceil, sqrt

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.track import ABRUPT, Track
from gridsig.signals.changes import cycle_difference, locate_change, split_sinusoids
from gridsig.signals.runs import true_runs

_ABRUPT_DEPARTURE = 3.0  # The waveform's departure from its last cycle, over an earlier one and the record's usual one.
_LEAST_VOLTAGE_STEP_PU = 0.04
_LEAST_DEPARTURE_PU = 0.04
_SAME_ONSET_CYCLES = 0.75
_LEAST_SPIKE = 0.8  # Of the load's crest.


def onsets(bay: Bay) -> list[int]:
    """The first sample of each transition, over the currents and the voltages together."""
    kept: list[int] = []

    def is_known(first: int, last: int) -> bool:
        """Are all of these samples near one onset that has been found?"""
        place = bisect_left(kept, last - _SAME_ONSET_CYCLES * bay.period)
        return place < len(kept) and kept[place] - first <= _SAME_ONSET_CYCLES * bay.period

    # One transition shows in several ways. A step of current times it best, and a spike worst.
    for track, frame in _steps(bay):
        if not is_known(sample := onset_sample(track, frame), sample):
            insort(kept, sample)
    for track, frame in _spikes(bay):
        start = round(track.waves.period) + (frame - 1) * track.waves.hop
        if is_known(start, start + track.waves.hop - 1):
            continue
        if not is_known(sample := _spike_sample(track, frame, start), sample):
            insort(kept, sample)
    return kept


def _steps(bay: Bay) -> Iterator[tuple[Track, int]]:
    """The first frame of each sudden change of a phasor, the surest kinds first."""
    yield from ((bay.currents, frame) for frame in bay.current_frames)
    if bay.voltages:
        yield from ((bay.voltages, frame) for frame in _voltage_frames(bay))
    if bay.three_phase and bay.earth_amps is not None:
        earth = np.abs(bay.earth_amps)
        sudden = earth[bay.cycle :] > np.maximum(bay.least_earth_step_a, _ABRUPT_DEPARTURE * earth[: -bay.cycle])
        yield from ((bay.currents, frame) for frame in bay.currents.firsts(sudden) if frame not in bay.current_frames)
    if neutral := bay.residual_voltage:
        least = np.maximum(2 * _LEAST_VOLTAGE_STEP_PU * bay.normal_volts, ABRUPT * neutral.steps[: -bay.cycle])
        yield from ((neutral, frame) for frame in neutral.firsts(neutral.steps[bay.cycle :] > least))


def _spikes(bay: Bay) -> Iterator[tuple[Track, int]]:
    """The first frame of each departure from the last cycle, which may be too brief to move a phasor."""
    if bay.voltages:
        yield from _spikes_over(bay.voltages, _LEAST_DEPARTURE_PU * bay.normal_volts)
    if bay.currents:
        least_a = np.maximum(_LEAST_SPIKE * bay.load_a(slice(None)), 2 * bay.least_step_a)
        yield from _spikes_over(bay.currents, np.concatenate((least_a[-bay.cycle :], least_a[: -bay.cycle])))


def _voltage_frames(bay: Bay) -> Iterator[int]:
    steps, cycle, least = bay.voltages.steps, bay.cycle, _LEAST_VOLTAGE_STEP_PU * bay.normal_volts
    if steps.max() > least:
        earlier = np.concatenate([np.full(cycle, steps[cycle : 2 * cycle].min()), steps[cycle:]])[:-cycle]
        yield from bay.voltages.firsts(steps[cycle:] > np.maximum(least, ABRUPT * earlier))


def _spikes_over(track: Track, least_rms: float | FloatArray) -> Iterator[tuple[Track, int]]:
    size, cycle = track.departures, track.waves.frames_a_cycle
    loud = size > np.maximum(sqrt(2) * least_rms, _ABRUPT_DEPARTURE * track.usual_departure)
    for first, stop in true_runs(loud, bridge=cycle // 2):
        peak = size[first : min(stop, first + cycle // 2)].max()
        # In the second cycle, one that does not come again a cycle later is only the echo of an odd first cycle.
        if first <= cycle and size[first + cycle - 1 : first + 2 * cycle].max(initial=0) < 0.5 * peak:
            continue
        if peak > _ABRUPT_DEPARTURE * size[max(first - cycle - 2, 0) : max(first - 2, 1)].max():
            yield track, first


def _spike_sample(track: Track, frame: int, start: int) -> int:
    """Among the frame's newest samples, which begin at `start`."""
    rows = [cycle_difference(x, track.waves.period, start, start + track.waves.hop) for x in track.samples]
    return start + int((np.abs(rows).max(axis=0) > 0.3 * track.departures[frame]).argmax())


def onset_sample(track: Track, frame: int) -> int:
    """The sample of a change that first shows in `frame`, found on the phase that changes most."""
    waves, period, cycle = track.waves, track.waves.period, track.waves.frames_a_cycle
    later = min(frame + cycle // 2, len(track.steps) - 1)
    row = int(np.abs(track.phasors[:, later] - track.phasors[:, frame - cycle]).argmax())
    first, last = frame * waves.hop - round(period / 4), frame * waves.hop + round(period)
    floor = max(track.noise * sqrt(period) / 2, 0.002 * float(track.steps[frame : later + 1].max()))
    change = locate_change(track.samples[row], period, first, last, floor)
    return change.sample if change else last - waves.hop


def stop_sample(track: Track, row: int, frame: int, earliest: int) -> int:
    """Where one phase takes up its next state, near a frame that is mostly or wholly past it."""
    x, period, hop = track.samples[row], track.waves.period, track.waves.hop
    start, stop = max(round(frame * hop - 0.9 * period), earliest), min(round(frame * hop + 1.5 * period), len(x))
    ahead = ceil((stop - start) / period - 0.4) * period
    y = x[start:stop]
    if len(y) < 8:
        return stop
    size = np.abs(y)
    peak = size.max()
    if size[-round(period / 2) :].max() > 0.03 * peak and stop + ahead < len(x) - 1:
        y = cycle_difference(x, -ahead, start, stop)
        peak = np.abs(y).max()
    floor = max(track.noise * sqrt(period) / 2, 0.01 * float(peak))
    change = split_sinusoids(y, period, 0, len(y) - round(period / 3), floor)
    return start + change.sample if change else stop
