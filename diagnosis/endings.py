"""How long the state after a transition lasts: its extra current, its sag, or its shifted neutral."""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.diagnosis.bay import Bay, State
from gridsig.diagnosis.onsets import stop_sample
from gridsig.signals.runs import true_runs

_PERSISTS = 0.3  # Of what was first added.
_STEPPED_DOWN = 0.1  # As little as this still counts where it is more than the load: one infeed of several has gone.
_STOPPED = 0.06  # Of the fault current.
_LONGEST_NULL_CYCLES = 12  # A beat passes through zero for less than this.
_NEUTRAL_AT_REST = 0.2  # Of its largest shift.
_LONGEST_RESTRIKE_CYCLES = 15
_FIRST_SEARCH_CYCLES, _LOOK_AHEAD_CYCLES = 128, 32


class Ending(Struct, frozen=True):
    stop: int
    """The first sample of the next state; the piece's length if there is none."""
    first_stop: int
    """Where the first of the phases stopped."""
    abrupt: bool = False
    """It went out within a cycle, as at a breaker, and did not fade."""
    interrupted: bool = False
    """The current stopped, and did not merely fall back to load."""


def search_ending(bay: Bay, onset: int, ending_in: Callable[[slice], Ending]) -> Ending:
    """Searches ever more frames from the onset, so that a long record with many events is not read again for each."""
    first, count = bay.frame_from(onset), _FIRST_SEARCH_CYCLES * bay.cycle
    while first + count < bay.frames:
        ending = ending_in(slice(first, first + count))
        if ending.stop < bay.grid.frame_centre(first + count - _LOOK_AHEAD_CYCLES * bay.cycle):
            return ending
        count *= 8
    return ending_in(slice(first, bay.frames))


def current_ending(bay: Bay, onset: int, before: State, during: State, rows: list[int], frames: slice) -> Ending:
    """A step down, a null of a beat and the first pole are no end: the last phase must stop or return to load."""
    first, cycle, length = frames.start, bay.cycle, bay.grid.length
    excess, lasting = _excess(bay, frames, before, during, rows)
    for start, stop in true_runs(~lasting, shortest=2):
        to_the_end = stop == len(lasting)
        abrupt = _falls_abruptly(excess, start, cycle)
        if to_the_end or stop - start >= (cycle if abrupt else _LONGEST_NULL_CYCLES * cycle):
            frame = first + start
            flowing = _still_flowing(bay, frame, before, rows)
            stops = [stop_sample(bay.currents, row, frame, onset) for row in flowing]
            left = np.abs(bay.frame(frame + cycle).amps[flowing]).max()
            interrupted = left < 0.1 * np.abs(before.amps[flowing]).max() > 3 * bay.currents.noise
            return Ending(max(stops), min(stops), abrupt, abrupt and bool(interrupted))
    return Ending(length, length)


def _excess(bay: Bay, frames: slice, before: State, during: State, rows: list[int]) -> tuple[FloatArray, BoolArray]:
    """In each frame: a size that follows the added current, and whether enough of it is left."""
    amps, level = bay.currents.phasors[:, frames], bay.currents.magnitudes[:, frames]
    added_amps = during.amps - before.amps
    added = float(np.abs(added_amps).max())
    changes = (np.abs(amps[row] - before.amps[row]) * (level[row] > _STOPPED * abs(during.amps[row])) for row in rows)
    change = reduce(np.maximum, changes)
    changed = change > _least_left(added, before.largest_a)
    if not bay.three_phase or bay.unbalance(during.amps) < 0.2 * added:
        # Behind a series capacitor the voltage may come back while a heavy fault current flows on.
        heavy = bay.currents.level[frames] > max(0.6 * during.largest_a, 4 * before.largest_a)
        return change, changed & (heavy | ~_voltage_recovered(bay, frames, before, during))
    # A swing that follows the fault keeps the phases changed, but not unbalanced.
    unbalance = bay.unbalance(amps - before.amps[:, None])
    least = _least_left(float(bay.unbalance(added_amps)), before.largest_a / 2)
    on_all = _on_all_phases(bay, frames, before, during)
    return np.where(on_all, change, np.minimum(unbalance, change)), on_all | (changed & (unbalance > least))


def _on_all_phases(bay: Bay, frames: slice, before: State, during: State) -> BoolArray:
    """The frames in which an unbalanced fault has spread, and so is balanced though it has not gone."""
    least = max((0.7 if bay.voltages else 0.9) * during.largest_a, 1.5 * before.largest_a)
    found: BoolArray = bay.currents.magnitudes[:, frames].min(axis=0) > least
    if bay.voltages and np.count_nonzero(found):
        sagged = bay.loop_levels(during.volts)
        found &= bay.loops(frames).max(axis=0) < sagged.min() + 0.4 * np.ptp(sagged)
    return found


def _least_left(added: float, load: float) -> float:
    return min(_PERSISTS * added, max(_STEPPED_DOWN * added, 2 * load))


def _voltage_recovered(bay: Bay, frames: slice, before: State, during: State) -> BoolArray:
    """The voltage tells a balanced fault that has gone from the swing or the load that has come after it."""
    was, fell, cycle = bay.loop_levels(before.volts), bay.loop_levels(during.volts), bay.cycle
    loop = int((was - fell).argmax())
    drop, now = was[loop] - fell[loop], bay.loops(frames)[loop]
    if drop < 0.03:
        return np.zeros(len(now), dtype=np.bool_)
    recovered: BoolArray = was[loop] - now < _PERSISTS * drop
    leaps = (now[cycle:] - now[:-cycle])[cycle // 2 :] > 0.6 * drop
    recovered[len(now) - len(leaps) :] |= np.logical_or.accumulate(leaps)
    return recovered


def _falls_abruptly(excess: FloatArray, frame: int, cycle: int) -> bool:
    """A motor runs up and a beat passes through zero over many cycles; a fault goes out within one."""
    if frame < cycle:
        return True
    speed = [
        abs(b - a) for a, b in pairwise(excess[max(frame - 3 * cycle, 0) : frame + 3 * cycle : cycle // 2].tolist())
    ]
    near = min(frame, 3 * cycle) // (cycle // 2)
    step = max(speed[max(near - 2, 0) : near + 2])
    return bool(step > 0.25 * excess[frame - cycle] and step > 2.5 * np.median(np.array([*speed, min(speed)])))


def _still_flowing(bay: Bay, frame: int, before: State, rows: list[int]) -> list[int]:
    """The faulted phases but for any that was cleared well before the end."""
    level = bay.currents.magnitudes[rows, max(frame - 3 * bay.cycle // 2, 0)]
    return [row for row, amps in zip(rows, level, strict=True) if amps >= 0.15 * level.max()]


def sag_ending(bay: Bay, onset: int, before: State, during: State, frames: slice) -> Ending:
    """Until every loop is back, or the voltage has gone altogether, or leaps most of the way up."""
    first, cycle, length = frames.start, bay.cycle, bay.grid.length
    was = bay.loop_levels(before.volts)
    depth = float((was - bay.loop_levels(during.volts)).max())
    levels = bay.loops(frames)
    drop = (was[:, None] - levels).max(axis=0)
    over = (drop < _PERSISTS * depth) | (levels.max(axis=0) < 0.1)
    over[cycle:] |= drop[:-cycle] - drop[cycle:] > 0.5 * np.maximum(drop[:-cycle], depth)
    if not over.any():
        return Ending(length, length)
    frame = int(over.argmax())
    step = np.abs(levels[:, max(frame - cycle, 0)] - levels[:, min(frame + cycle // 2, len(drop) - 1)]).max()
    stop = max(round(bay.grid.frame_centre(first + frame - 1)), onset + 1)
    return Ending(stop, stop, frame < cycle or bool(step > 0.7 * depth))


def neutral_ending(bay: Bay, onset: int, shift: FloatArray, frames: slice) -> Ending:
    """Until the neutral comes to rest and stays there. `shift` is its size in each of the frames."""
    first, cycle, length = frames.start, bay.cycle, bay.grid.length
    peak = np.maximum.accumulate(np.maximum(shift, shift[: 3 * cycle].max()))
    sound = bay.loops(frames)[-3:].max(axis=0) > 0.3
    runs = true_runs((shift > _NEUTRAL_AT_REST * peak) & sound, bridge=_LONGEST_RESTRIKE_CYCLES * cycle)
    frame = runs[0][1] if runs else 0
    if frame == len(shift):
        return Ending(length, length)
    stop = max(round(bay.grid.frame_centre(first + frame - 1)), onset + 1)
    return Ending(stop, stop, bool(shift[max(frame - cycle, 0)] > 0.5 * peak[frame]))
