"""When a change of current begins and ends, first by frame and then on the waveform."""

from collections.abc import Iterator

import numpy as np

from gridsig.analyzers.fault.bay import Bay, State
from gridsig.analyzers.fault.settings import FaultSettings
from gridsig.core.arrays import BoolArray, ComplexArray, FloatArray
from gridsig.signals.changes import cycle_difference, locate_change, split_sinusoids
from gridsig.signals.runs import true_runs

_OVER_NOISE = 12
_ABRUPT = 2.0  # A step, over the step a cycle earlier.
_PERSISTS = 0.3  # Of what the fault first added.
_STOPPED = 0.06  # Of the fault current.


def least_step(bay: Bay, settings: FaultSettings) -> float:
    """Under this, a change is noise, or what a dead circuit picks up from its neighbours."""
    level = bay.currents.magnitudes
    return max(_OVER_NOISE * bay.noise_a, settings.least_current_a, 0.01 * level.max(), 0.1 * level[:, 0].max())


def abrupt_frames(bay: Bay, settings: FaultSettings) -> Iterator[int]:
    """The first frame of each sudden change of current."""
    steps, cycle, least = bay.steps, bay.cycle, least_step(bay, settings)
    if steps.max() <= least:
        return
    least_here = np.maximum(settings.least_change * bay.load_a(slice(0, -cycle)), least)
    sudden = steps[cycle:] > np.maximum(least_here, _ABRUPT * steps[:-cycle])
    if bay.three_phase:  # A swing moves the phases all the time, but not their unbalance.
        unbalance = unbalance_of(bay, bay.currents.phasors)
        sudden |= unbalance[cycle:] > np.maximum(least_here / 2, 3 * unbalance[:-cycle])
    for first, _ in true_runs(sudden, bridge=cycle // 2):
        # A small disturbance just ahead of a large one is not its onset.
        ahead = steps[first + cycle : first + 4 * cycle]
        yield first + cycle + int(np.argmax(ahead > 0.06 * ahead.max()))


def unbalance_of(bay: Bay, amps: ComplexArray) -> FloatArray:
    """Zero plus negative sequence."""
    total: FloatArray = np.abs(bay.sequences(amps)[::2]).sum(axis=0)
    return total


def onset_sample(bay: Bay, frame: int) -> int:
    """The change lies in the cycle that the frame covers; the phase that changes most shows it best."""
    currents, period = bay.currents, bay.period
    later = min(frame + bay.cycle // 2, len(bay.steps) - 1)
    row = int(np.abs(currents.phasors[:, later] - currents.phasors[:, frame - bay.cycle]).argmax())
    first, last = frame * currents.hop - round(period / 4), frame * currents.hop + round(period)
    floor = max(bay.noise_a * np.sqrt(period) / 2, 0.002 * float(bay.steps[frame : later + 1].max()))
    change = locate_change(currents.samples[row], period, first, last, floor)
    return change.sample if change else last - currents.hop


def last_frame(bay: Bay, onset: int, before: State, during: State, rows: list[int], balanced: bool) -> int | None:
    """The frame in which the change dies away, or None if it lasts to the end of the piece."""
    first: int = bay.currents.frames_within(onset, bay.currents.length).start
    # Most faults are over in a few cycles, so look a little way ahead before looking all the way.
    for stop in (first + 16 * bay.cycle, len(bay.steps)):
        lasting = _lasting(bay, slice(first, stop), before, during, rows, balanced)
        gone = true_runs(~lasting, shortest=min(bay.cycle, max(len(bay.steps) - first - int(lasting.argmin()), 2)))
        if gone:
            return first + gone[0][0]
    return None


def _lasting(bay: Bay, frames: slice, before: State, during: State, rows: list[int], balanced: bool) -> BoolArray:
    amps, size = bay.currents.phasors[:, frames], np.abs(during.amps[rows])
    level = bay.currents.magnitudes[:, frames]
    change, first_change = amps - before.amps[:, None], (during - before).amps
    flowing = (level[rows] > _STOPPED * size[:, None]).any(axis=0)
    lasting: BoolArray = flowing & (np.abs(change[rows]).max(axis=0) > _PERSISTS * np.abs(first_change[rows]).max())
    if not balanced and bay.three_phase:
        return lasting & (unbalance_of(bay, amps) > _PERSISTS * unbalance_of(bay, during.amps))
    if bay.voltages and before.volts is not None and during.volts is not None:
        # The voltage tells a fault that has gone from a swing or a load that has come.
        was, fell = bay.loop_levels(before.volts), bay.loop_levels(during.volts)
        loop = int((was - fell).argmax())
        if was[loop] - fell[loop] > 0.03 * bay.normal_volts:
            now = bay.loop_levels(bay.voltages.phasors[:, frames])[loop]
            lasting &= was[loop] - now > _PERSISTS * (was[loop] - fell[loop])
            recovery = (now[bay.cycle :] - now[: -bay.cycle])[bay.cycle // 2 :] > 0.6 * (was[loop] - fell[loop])
            lasting[len(now) - len(recovery) :] &= ~np.logical_or.accumulate(recovery)
    return lasting


def stop_sample(bay: Bay, row: int, frame: int, earliest: int) -> int:
    """Where one phase takes up its next state, near a frame that is mostly or wholly past it."""
    x, period = bay.currents.samples[row], bay.period
    start = max(round(frame * bay.currents.hop - 0.9 * period), earliest)
    stop = min(round(frame * bay.currents.hop + 1.5 * period), len(x))
    ahead = np.ceil((stop - start) / period - 0.4) * period
    y = x[start:stop]
    if len(y) < 8:
        return stop
    tail = np.abs(y[-round(period / 2) :]).max()
    if tail > 0.03 * np.abs(y).max() and stop + ahead < len(x) - 1:
        y = cycle_difference(x, -ahead, start, stop)
    floor = max(bay.noise_a * np.sqrt(period) / 2, 0.01 * float(np.abs(y).max()))
    change = split_sinusoids(y, period, 0, len(y) - round(period / 3), floor)
    return start + change.sample if change else stop
