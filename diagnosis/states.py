"""Cut a bay into steady states and the transitions between them."""

from bisect import bisect
from collections.abc import Iterator
from math import sqrt

import numpy as np

from gridsig.core.arrays import ComplexArray
from gridsig.core.copying import replace
from gridsig.diagnosis.bay import OVER_NOISE, Bay, State
from gridsig.diagnosis.onsets import onsets
from gridsig.diagnosis.transition import Transition
from gridsig.signals.changes import split_sinusoids
from gridsig.signals.phasors import ROTATOR, nearest_phasor
from gridsig.signals.runs import true_runs

_SETTLING_CYCLES, _WINDOW_CYCLES = 1 / 6, 1.25
_SHORTEST_CYCLES = 0.45
_LEAST_TAIL_CYCLES = 0.75  # A change nearer than this to the end cannot be measured.
_WHOLE_PU, _STILL_PU, _BALANCED = 0.95, 0.1, 0.2
_ROOM_FOR_AN_OFFSET = 0.65  # Cycles.
_PLAIN_CHANGE, _WHOLE_AT_A_GLANCE = 3, 0.75
_SAME_PU = 0.015
_FLASHOVER = 2.5
_CREEPING_EARTH_CURRENT = 0.1  # 3I0 over the load.


class States:
    """A bay's transitions. Each is measured only when asked for, as many lie inside a fault and never are."""

    def __init__(self, bay: Bay) -> None:
        self.bay = bay
        found, self._early = onsets(bay), _onset_in_first_cycle(bay)
        if self._early:  # The second cycle, being compared with the first, shows the same change again.
            found = [self._early, *(at for at in found if at > self._early + 1.2 * bay.period)]
        self.onsets = [at for at in found if bay.grid.length - at >= _LEAST_TAIL_CYCLES * bay.period]

    def without_onset(self) -> Iterator[Transition]:
        """The states with no onset to find: the one that the piece opens in, and an earth current that creeps up."""
        bay, first = self.bay, self.onsets[0] if self.onsets else None
        if not (self._early or _opens_normally(bay)):
            yield _opening(bay, first)
        yield from filter(None, (creeping_earth_current(bay, first or bay.grid.length), returning_current(bay)))

    def transition(self, onset: int) -> Transition:
        bay, period = self.bay, self.bay.period
        if period / 3 < onset <= period:
            return _in_first_cycle(bay, onset)
        start = min(onset + round(_SETTLING_CYCLES * period) + bay.grid.blur, bay.grid.length - round(period / 2))
        stop = min(start + round(_WINDOW_CYCLES * period), bay.grid.length)
        before = bay.state_before(onset, (start + stop) / 2 - onset)
        normal_from = max(onset - round(1.125 * period) - 1, 0)
        following = bisect(self.onsets, onset)
        next_onset = self.onsets[following] if following < len(self.onsets) else None
        during = bay.measure(start, stop)[0]
        found = Transition(bay, onset, before, during, (start, stop), normal_from, next_onset=next_onset)
        ended = found.current_end.stop
        if not max(_SHORTEST_CYCLES * period, 6) <= ended - onset < stop - onset:
            return found
        # It was over before the window was: measure again within it.
        return replace(found, during=bay.measure(onset + 1, ended)[0], window=(onset + 1, ended))


def _opens_normally(bay: Bay) -> bool:
    """Whole, still voltages that are never bettered leave nothing to examine, which is so of most records."""
    if len(bay.frame(0).volts) < 3 or bay.residual_voltage:
        return False
    lowest = bay.loops(slice(40 * bay.cycle)).min(axis=0)
    still = bay.voltages.departures[: bay.cycle + 1].max() < _STILL_PU * bay.normal_volts
    balanced = not bay.three_phase or bay.unbalance(bay.frame(0).amps) < _BALANCED * bay.currents.level[0]
    return bool(still and balanced and lowest[0] > max(_WHOLE_PU, lowest.max() - _STILL_PU / 3))


def _opening(bay: Bay, following: int | None) -> Transition:
    """Seen backwards, the end of an abnormal first state is an onset, and what comes after it is normal."""
    period, length = bay.period, bay.grid.length
    stop = min(max(min(round(_WINDOW_CYCLES * period), following or length), round(period)), length)
    during, settled = bay.measure(0, stop)[0], bay.frame_from((following or 0) + 3 * period)
    later = bay.frame(settled)
    if following and _is_healthier(bay, later, during):
        return Transition(bay, 0, later, during, (0, stop), settled * bay.grid.hop, opening=True, recovers=True)
    normal = State(_without_odd_phase(bay, during.amps), _healthy_volts(bay, during.volts))
    return Transition(bay, 0, normal, during, (0, stop), settled * bay.grid.hop, opening=True)


def _is_healthier(bay: Bay, later: State, first: State) -> bool:
    if bay.voltages:
        whole = bay.loop_levels(later.volts).min() > max(0.8, bay.loop_levels(first.volts).min())
        # A voltage that comes back to where it began was normal there, and swelled meanwhile.
        returns = np.abs(bay.loop_levels(bay.frame(bay.frames).volts) - bay.loop_levels(first.volts)).max() < _SAME_PU
        return bool(whole and not returns and later.largest_a <= 2 * first.largest_a)
    return later.largest_a < 0.6 * first.largest_a


def _in_first_cycle(bay: Bay, start: int) -> Transition:
    first = start + round(_SETTLING_CYCLES * bay.period)
    window = first, min(first + round(_WINDOW_CYCLES * bay.period), bay.grid.length)
    return Transition(bay, start, _first_state(bay, start), bay.measure(*window)[0], window, None)


def _first_state(bay: Bay, stop: int) -> State:
    if stop > _ROOM_FOR_AN_OFFSET * bay.period:
        return bay.measure(0, stop)[0]
    to_frames = np.exp(-2j * np.pi * bay.grid.frequency_hz * bay.grid.start_s) / sqrt(2)
    amps, volts = (
        np.array([nearest_phasor(x[:stop], bay.period) for x in track.samples]) * to_frames
        for track in (bay.currents, bay.voltages)
    )
    return State(amps, volts)


def _onset_in_first_cycle(bay: Bay) -> int:
    """No earlier cycle can show it, but the first cycle is then unlike the second, and one sinusoid does not fit it."""
    period, cycle = bay.period, bay.cycle
    for track, least in (
        (bay.currents, max(0.3 * bay.currents.level[: cycle + 1].max(), 2 * bay.least_step_a)),
        (bay.voltages, _STILL_PU * bay.normal_volts),
    ):
        if track.departures[: cycle + 1].max() <= least:
            continue
        first, second = (track.samples[:, k * round(period) : (k + 1) * round(period)] for k in (0, 1))
        head = track.samples[
            int(np.abs(first[:, : second.shape[1]] - second).max(axis=1).argmax()), : round(1.5 * period)
        ]
        change = split_sinusoids(head, period, round(period / 3), round(1.3 * period), max(track.noise, 0.02 * least))
        if change and change.contrast > _PLAIN_CHANGE and period / 3 + 1 < change.sample < period - 1:
            return change.sample if _is_left_for_worse(bay, change.sample, by_current=track is bay.currents) else 0
    return 0


def _is_left_for_worse(bay: Bay, onset: int, *, by_current: bool) -> bool:
    """If not, the change ends or restrikes a fault that the record opens in, or is a simulator's start-up."""
    first, later = _first_state(bay, onset), bay.frame(bay.cycle)
    levels = bay.loop_levels(first.volts)
    whole = levels.min() > _WHOLE_AT_A_GLANCE * levels.max() or levels.max() < 0.2
    moved_pu = float(np.abs((later - first).volts).max()) / bay.normal_volts
    rings = bay.voltages.departures[: bay.cycle + 1].max() > 2 * _STILL_PU * bay.normal_volts
    relieved = later.largest_a < 0.8 * first.largest_a and bay.loop_levels(later.volts).min() >= levels.min()
    return bool(
        whole
        and not relieved
        and (not by_current or later.largest_a > 3 * first.largest_a or moved_pu > _STILL_PU or rings)
    )


def _healthy_volts(bay: Bay, volts: ComplexArray) -> ComplexArray:
    """A balanced set of normal size."""
    if len(volts) < 3:
        return np.asarray(bay.normal_volts * np.exp(1j * np.angle(volts)))
    return np.asarray(bay.normal_volts * np.exp(1j * np.angle(bay.sequences(volts)[1])) * _balanced(bay))


def _balanced(bay: Bay) -> ComplexArray:
    return np.asarray(ROTATOR ** (np.arange(3) * (1 if bay.rotation == "ACB" else -1)))


def _without_odd_phase(bay: Bay, amps: ComplexArray) -> ComplexArray:
    """The load under an unbalanced current: the smallest phase, taken as healthy, in all three."""
    if not bay.three_phase:
        return amps
    row = int(np.abs(amps).argmin())
    return np.asarray(amps[row] * np.roll(_balanced(bay), row))


def creeping_earth_current(bay: Bay, until: int) -> Transition | None:
    """An earth current that has grown too slowly to have an onset, up to the first transition."""
    last = bay.frame_before(until - bay.period / 4)
    if bay.earth_amps is None or not (bay.three_phase and bay.currents.group.rotation) or last < 3 * bay.cycle:
        return None
    earth, during = np.abs(bay.earth_amps[: last + 1]), bay.frame(last)
    if earth[-2 * bay.cycle :].min() < max(_CREEPING_EARTH_CURRENT * during.largest_a, OVER_NOISE * bay.currents.noise):
        return None
    if bay.frame(bay.frame_from(until)).largest_a > _FLASHOVER * during.largest_a:
        return None  # It was only the prelude to the fault that begins there.
    quiet = np.flatnonzero(earth < 0.25 * earth[-1])
    first = max(int(quiet[-1]) - bay.cycle, 0) if len(quiet) else 0
    start = round(bay.grid.frame_centre(int(quiet[-1]))) if len(quiet) else 0
    # The load may have changed meanwhile, so the healthy phases say what it is now.
    row = int(np.abs(np.abs(during.amps) - np.abs(bay.frame(first).amps)).argmax())
    amps = during.amps.copy()
    amps[row] -= bay.earth_amps[last]
    window = (last * bay.grid.hop, last * bay.grid.hop + round(bay.period))
    return Transition(
        bay, start, State(amps, bay.frame(first).volts), during, window, None, not start, gradual_start=True
    )


def returning_current(bay: Bay) -> Transition | None:
    """A small current that comes back with no step, some time after the load has stopped."""
    level, cycle, noise = bay.currents.level, bay.cycle, bay.currents.noise
    dead_runs = true_runs(level < max(0.002 * level[0], 3 * noise), shortest=10 * cycle)
    if not dead_runs or dead_runs[0][0] == 0 or (after := dead_runs[0][1]) > len(level) - 10 * cycle:
        return None
    usual = float(np.quantile(level[after:], 0.7, method="nearest"))
    first = after + int(np.argmax(level[after:] > 0.5 * usual))
    if not OVER_NOISE * noise < usual < 0.4 * level[0] or first - after < 2 * cycle:
        return None
    start, quiet = first * bay.grid.hop, after - 2 * cycle
    window = start, start + round(bay.period)
    return Transition(bay, start, bay.frame(quiet), bay.frame(first), window, quiet * bay.grid.hop, gradual_start=True)
