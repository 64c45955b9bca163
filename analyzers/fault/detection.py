"""Follow each sudden change of current to its end, and keep the faults and the inrushes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridsig.analyzers.fault.bay import Bay, State
from gridsig.analyzers.fault.criteria import Fault, is_cleared, is_fault, voltage_drop
from gridsig.analyzers.fault.extent import (
    abrupt_frames,
    last_frame,
    least_step,
    onset_sample,
    stop_sample,
    unbalance_of,
)
from gridsig.analyzers.fault.inrush import Inrush, find_inrush
from gridsig.analyzers.fault.phase_selection import fault_type, faulted_rows
from gridsig.analyzers.fault.settings import FaultSettings

_SHORTEST_CYCLES = 0.45
_MOST_RESTARTS = 5


def disturbances(bay: Bay, settings: FaultSettings) -> Iterator[Fault | Inrush]:
    busy_until = inrush_until = 0
    if opening := _fault_in_progress(bay, settings):
        busy_until = opening.stop
        yield opening
    for frame in abrupt_frames(bay, settings):
        if frame * bay.currents.hop < busy_until or _only_falls(bay, frame):
            continue
        onset = max(onset_sample(bay, frame), busy_until)
        if bay.currents.length - onset < 0.75 * bay.period:
            return
        if inrush := find_inrush(bay, onset, settings):
            if onset >= inrush_until:
                yield inrush
            inrush_until = max(inrush_until, inrush.stop)
        elif fault := _fault_from(bay, onset, settings):
            busy_until = fault.stop
            yield fault


def _only_falls(bay: Bay, frame: int) -> bool:
    level = bay.currents.magnitudes
    before, after = level[:, frame - bay.cycle], level[:, min(frame + bay.cycle, level.shape[1] - 1)]
    risen = level[:, frame : frame + bay.cycle].max(axis=1) > 1.1 * before + 3 * bay.noise_a
    return bool(not risen.any() and after.min() < 0.1 * before.max())


def state_before(bay: Bay, onset: int, ahead: float) -> State:
    """What the circuit would have carried `ahead` samples after the onset, had nothing happened."""
    last = max(bay.frame_before(onset - max(1, round(bay.period / 16))), 0)
    state, lag = bay.frame(last), bay.cycle // 2
    if not bay.is_moving(onset):
        return state
    slope = state - bay.frame(last - lag)
    # The swing goes on under the fault.
    share = (onset + ahead - bay.currents.frame_centre(last)) / (lag * bay.currents.hop)
    volts = None if state.volts is None or slope.volts is None else state.volts + share * slope.volts
    return State(state.amps + share * slope.amps, volts)


def _fault_from(bay: Bay, onset: int, settings: FaultSettings) -> Fault | None:
    period, length = bay.period, bay.currents.length
    start, stop = onset + round(period / 6), min(onset + round(period / 6) + round(1.25 * period), length)
    before, (during, fit) = state_before(bay, onset, (start + stop) / 2 - onset), bay.measure(start, stop)
    if np.abs((during - before).amps).max() < max(
        settings.least_change * float(bay.load_a(max(bay.frame_before(onset), 0))), least_step(bay, settings)
    ):
        return None
    row = int(np.abs((during - before).amps).argmax())
    distorted = fit.second_harmonic[row] > 2 * settings.second_harmonic * abs((during - before).amps[row])
    fault = _followed(bay, onset, before, during)
    if (
        distorted
        and not fault.interrupted
        and (voltage_drop(bay, before, during) or 0) < settings.voltage_drop_pu
        and not is_cleared(bay, fault)
    ):
        return None  # Magnetising current.
    if fault.stop < stop:  # It was over before the window was: measure again within it.
        if fault.stop - onset < max(_SHORTEST_CYCLES * period, 6):
            return None
        during, _ = bay.measure(onset + 1, fault.stop)
        kind = fault_type(bay, before, during)
        fault = replace(fault, during=during, kind=kind, rows=faulted_rows(kind, during - before))
    return fault if is_fault(bay, fault, settings) else None


def _followed(bay: Bay, onset: int, before: State, during: State) -> Fault:
    """Follow a change to its end. One that decays, or spreads to all phases, is taken up again in its new state."""
    kind, length, cycle = fault_type(bay, before, during), bay.currents.length, bay.cycle
    first_rows = rows = faulted_rows(kind, during - before)
    state, since, balanced, gradual = during, onset, kind == "ABC", False
    for _ in range(_MOST_RESTARTS):
        frame = last_frame(bay, since, before, state, rows, balanced)
        if frame is None:
            return Fault(onset, length, length, kind, first_rows, before, during, False, gradual and balanced)
        later = min(frame + cycle, len(bay.steps) - 1)
        after, abrupt = bay.frame(later), _ends_abruptly(bay, frame, state - before, balanced)
        if not balanced and bay.three_phase and _has_spread(bay, bay.frame(max(frame - cycle, 0)), after):
            rows, balanced = [0, 1, 2], True
        elif abrupt or np.abs((after - before).amps).max() < np.abs(before.amps).max():
            gradual = not abrupt
            break
        else:
            gradual = True
        state, since = after, later * bay.currents.hop
    stops = [stop_sample(bay, row, frame or 0, onset) for row in rows]
    interrupted = bool(np.abs(after.amps[rows]).max() < 0.1 * np.abs(before.amps[rows]).max() > 3 * bay.noise_a)
    return Fault(onset, max(stops), min(stops), kind, first_rows, before, during, interrupted and not gradual, gradual)


def _has_spread(bay: Bay, earlier: State, later: State) -> bool:
    """Unbalance also ends when the last phase joins, but then the positive sequence leaps."""
    was, now = (abs(bay.sequences(state.amps)[1]) for state in (earlier, later))
    if earlier.volts is not None and later.volts is not None:
        old, new = bay.loop_levels(earlier.volts), bay.loop_levels(later.volts)
        if new.max() > old.min() + 0.3 * np.ptp(old) or np.abs(later.amps).min() < 0.9 * np.abs(earlier.amps).max():
            return False  # Every loop would be as low as the faulted one was.
    return bool(now > 1.25 * was and np.abs(later.amps).min() > 0.7 * np.abs(earlier.amps).max())


def _ends_abruptly(bay: Bay, frame: int, change: State, balanced: bool) -> bool:
    """A motor runs up and a swing turns back over many cycles; a fault goes out within one."""
    cycle, last = bay.cycle, len(bay.steps) - 1
    earlier, later = max(frame - cycle, 0), min(frame + cycle, last)
    if not balanced and bay.three_phase:
        was, now = unbalance_of(bay, bay.currents.phasors[:, [earlier, later]])
        return bool(now < 0.6 * was)
    around = float(bay.steps[frame : later + 1].max())
    if frame + 2 * cycle + 2 > last:
        return around > 0.25 * float(np.abs(change.amps).max())
    # In a swing the current moves on afterwards, and the step is a break in that motion.
    states = bay.currents.phasors[:, [max(frame - cycle + 1, 0), frame + cycle // 2 + 1, frame + 2 * cycle + 2]]
    step, motion = np.diff(states, axis=1).T
    return bool(np.abs(step - motion).max() > max(0.25 * np.abs(change.amps).max(), 1.2 * np.abs(motion).max()))


def _fault_in_progress(bay: Bay, settings: FaultSettings) -> Fault | None:
    """A fault that the piece opens in: seen backwards, its clearing is an onset."""
    frame = next(abrupt_frames(bay, settings), None)
    opening_level = bay.currents.magnitudes[:, 0].max()
    if frame is None or frame + 2 * bay.cycle >= len(bay.steps):
        return None
    after = bay.frame(frame + 2 * bay.cycle)
    if np.abs(after.amps).max() > 0.5 * opening_level:
        return None
    during, _ = bay.measure(0, round(1.25 * bay.period))
    kind = fault_type(bay, after, during)
    if after.volts is not None and during.volts is not None:
        evident = (
            bay.loop_levels(during.volts).min()
            < (1 - settings.voltage_drop_pu) * np.abs([after.volts, during.volts]).max()
        )
    else:
        evident = kind not in ("ABC", None) and np.abs(after.amps).max() > 12 * bay.noise_a
    fault = _followed(bay, 0, after, during)
    return replace(fault, interrupted=False) if evident and not fault.gradual else None
