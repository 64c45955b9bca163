"""What makes a change of current a fault, and not a load, a motor, a surge or a swing."""

from dataclasses import dataclass

import numpy as np

from gridsig.analyzers.fault.bay import Bay, State
from gridsig.analyzers.fault.extent import (
    unbalance_of,
)
from gridsig.analyzers.fault.phase_selection import direction
from gridsig.analyzers.fault.settings import FaultSettings
from gridsig.signals.runs import median

_QUICKLY_CLEARED_S = 1.5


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


def is_cleared(bay: Bay, fault: Fault) -> bool:
    soon = fault.stop - fault.start < _QUICKLY_CLEARED_S * bay.currents.rate_hz
    return fault.stop < bay.currents.length and soon and not fault.gradual


def is_fault(bay: Bay, fault: Fault, settings: FaultSettings) -> bool:
    before, during = fault.before, fault.during
    change, load = np.abs((during - before).amps), float(np.abs(before.amps).max())
    rise, drop = float(np.abs(during.amps).max()) / max(load, bay.noise_a), voltage_drop(bay, before, during)
    ended = fault.stop < bay.currents.length
    cleared = is_cleared(bay, fault)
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
