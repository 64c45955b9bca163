"""Decide what each sudden change of current is: a fault, transformer inrush, or neither."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gridsig.analyzers.fault.bay import Bay, State
from gridsig.analyzers.fault.extent import (
    abrupt_frames,
    last_frame,
    least_step,
    onset_sample,
    stop_sample,
    unbalance_of,
)
from gridsig.analyzers.fault.inrush import Inrush, find_inrush
from gridsig.analyzers.fault.phase_selection import direction, fault_type, faulted_rows
from gridsig.analyzers.fault.settings import FaultSettings
from gridsig.signals.runs import median

_QUICKLY_CLEARED_S = 1.5
_SHORTEST_CYCLES = 0.45
_MOST_RESTARTS = 5


@dataclass(frozen=True)
class Fault:
    start: int
    stop: int
    first_stop: int
    """Where the first of the faulted phases stopped."""
    kind: str | None
    rows: list[int]
    before: State
    during: State
    interrupted: bool
    """The current stopped, and did not merely fall back to load."""
    gradual: bool = False
    """It faded away, and did not go out."""
    gradual_start: bool = False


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
        and not _is_cleared(bay, fault)
    ):
        return None  # Magnetising current.
    if fault.stop < stop:  # It was over before the window was: measure again within it.
        if fault.stop - onset < max(_SHORTEST_CYCLES * period, 6):
            return None
        during, _ = bay.measure(onset + 1, fault.stop)
        kind = fault_type(bay, before, during)
        fault = replace(fault, during=during, kind=kind, rows=faulted_rows(kind, during - before))
    return fault if _is_fault(bay, fault, settings) else None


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


def voltage_drop(bay: Bay, before: State, during: State) -> float | None:
    """The largest fall of a loop voltage, in pu. A loop that was dead counts from normal."""
    if before.volts is None or during.volts is None:
        return None
    was, now = bay.loop_levels(before.volts), bay.loop_levels(during.volts)
    if (
        np.abs(before.volts).min() < 0.5 * bay.normal_volts
        and np.abs(before.amps).min() < 0.1 * np.abs(during.amps).max()
    ):
        return max(0.9 - float(now.min()) / bay.normal_volts, 0.0)
    return float((was - now).max()) / bay.normal_volts


def _is_cleared(bay: Bay, fault: Fault) -> bool:
    soon = fault.stop - fault.start < _QUICKLY_CLEARED_S * bay.currents.rate_hz
    return fault.stop < bay.currents.length and soon and not fault.gradual


def _is_fault(bay: Bay, fault: Fault, settings: FaultSettings) -> bool:
    before, during = fault.before, fault.during
    change, load = np.abs((during - before).amps), float(np.abs(before.amps).max())
    rise, drop = float(np.abs(during.amps).max()) / max(load, bay.noise_a), voltage_drop(bay, before, during)
    ended = fault.stop < bay.currents.length
    cleared = _is_cleared(bay, fault)
    was_idle = np.abs(before.amps[fault.rows]).max() < max(0.1 * load, 0.015 * change.max(), 4 * bay.noise_a)
    balanced = fault.kind == "ABC" or not bay.three_phase
    deep = drop is not None and drop >= settings.voltage_drop_pu
    if np.abs(during.amps[change.argmax()]) < 0.15 * np.abs(before.amps[change.argmax()]):
        return False  # A pole opened.
    if not balanced and unbalance_of(bay, during.amps) < 1.2 * unbalance_of(bay, before.amps) + 0.05 * load:
        return False  # A pole closed.
    if balanced and drop is None and rise >= 2 * settings.current_rise and not was_idle:
        return True  # Near a generator it may decay to little more than load before it is cleared.
    if balanced and (fault.gradual or not ((ended and (deep or drop is None)) or _stands_still(bay, fault))):
        return False  # A motor started, or a swing began.
    if balanced and (drop or 0) < 0.1 and _keeps_moving(bay, fault, float(change.max())):
        return False  # A beat, not a step.
    if fault.stop - fault.start < bay.period and not deep and rise < settings.current_rise:
        return False  # A switching surge.
    if cleared and rise >= settings.current_rise and (drop is None or not was_idle):
        return True
    if cleared and fault.interrupted and rise >= 1.25 and not was_idle:
        return True  # A relay thought so too.
    if (
        cleared
        and not balanced
        and bay.is_moving(fault.start)
        and unbalance_of(bay, during.amps) > 4 * unbalance_of(bay, before.amps)
    ):
        return True  # Near the centre of a swing there is little voltage to drive a fault, but it is still unbalanced.
    if drop is None:
        least_rise = (
            (2 if cleared else settings.current_rise)
            if balanced
            else 1.25
            if fault.interrupted
            else 1.6
            if cleared
            else 2.5
        )
        return rise >= least_rise and (cleared or not was_idle or (not balanced and rise > 50))
    pushes = rise >= 1.25 or _feeds_it(bay, fault, 0.5 if balanced and not cleared else 0.2)
    if deep or (drop >= 0.1 and rise >= 1.5 * settings.current_rise):
        return pushes and (cleared or not balanced or rise >= 1.25)
    if balanced:
        return (
            drop >= (0.01 if rise >= 2 * settings.current_rise and not was_idle else 0.03)
            and pushes
            and _lags(bay, fault)
            and (cleared or rise >= 2.5)
        )
    if drop >= 0.02 and (cleared or _lags(bay, fault)):
        return pushes
    return rise >= 1.15 and fault.interrupted and not was_idle


def _keeps_moving(bay: Bay, fault: Fault, change: float) -> bool:
    frames = bay.currents.frames_within(fault.start + round(bay.period / 4), fault.stop)
    steps = bay.steps[frames][bay.cycle : 2 * bay.cycle]
    return len(steps) > 0 and median(steps) > 0.4 * change


def _feeds_it(bay: Bay, fault: Fault, share: float) -> bool:
    """The current may hardly rise where the fault's share opposes the load; a passive load behind us only falls."""
    load = max(float(bay.load_a(max(bay.frame_before(fault.start), 0))), bay.noise_a)
    added = np.abs((fault.during - fault.before).amps).max() / load
    return bool(added >= 1 or (added >= share and direction(bay, fault.before, fault.during) == "forward"))


def _lags(bay: Bay, fault: Fault) -> bool:
    """What a fault adds is mostly reactive, or else opens with an offset; what a load adds is mostly real."""
    if fault.before.volts is None or fault.during.volts is None:
        return False
    volts = max((fault.before.volts, fault.during.volts), key=lambda v: np.abs(v).min())
    power = complex(np.vdot((fault.during - fault.before).amps, bay.phase_volts(volts)))
    offset = np.abs(bay.currents.samples[:, fault.start : fault.start + round(bay.period)].mean(axis=1)).max()
    return abs(power.imag) > abs(power.real) or bool(offset > 0.5 * np.abs(fault.during.amps).max())


def _stands_still(bay: Bay, fault: Fault) -> bool:
    """A lasting fault holds its impedance, or without voltages its current; a swing that began with a jump does not."""
    frames = bay.currents.frames_within(fault.start + round(2 * bay.period), fault.stop)
    row = fault.rows[0]
    amps = bay.currents.phasors[row, frames]
    if len(amps) < bay.cycle:
        return True
    if bay.voltages is None:
        level = np.abs(amps)
        return bool(level.max() < 1.3 * median(level[: bay.cycle]) and level[-1] > 0.4 * level.max())
    impedance = bay.phase_volts(bay.voltages.phasors[:, frames])[row] / np.where(amps == 0, 1e-30, amps)
    scale = bay.normal_volts / float(np.abs(fault.during.amps[row]))
    # Means over a few cycles pass over the subsynchronous ringing of a series capacitor.
    span = min(4 * bay.cycle, len(amps) // 2)
    means = impedance[: len(amps) // span * span].reshape(-1, span).mean(axis=1)
    return bool(np.abs(means - means[0]).max() < 0.15 * scale)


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
