"""The shape of a slow movement: where it is smooth, when it is under way, and where it turns."""

from collections.abc import Sequence

import numpy as np

from gridsig.core.arrays import BoolArray, ComplexArray, FloatArray
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.signals.filters import third_difference
from gridsig.signals.runs import true_runs, widened

_UNBALANCED_VOLTS, _UNBALANCED_AMPS = 0.08, 0.2
_STEP = 0.04  # Third difference, over the largest value. A slip of 7 Hz gives half of this.
_LONGEST_PAUSE_S = 2.0


def _faulted(terminal: Terminal, disturbed_s: Sequence[tuple[float, float]]) -> BoolArray:
    usual = min(terminal.opening_unbalance, 0.03)
    faulted = terminal.voltage_unbalance > _UNBALANCED_VOLTS + usual
    for span_s in disturbed_s:
        faulted[slice(*map(terminal.time_s.searchsorted, span_s))] = True
    return faulted


def unfaulted_frames(terminal: Terminal, disturbed_s: Sequence[tuple[float, float]]) -> BoolArray:
    """Frames in which the bus voltage can show a swing, whatever is switched on this line."""
    return ~widened(_faulted(terminal, disturbed_s), terminal.cycle, terminal.cycle)


def smooth_frames(terminal: Terminal, disturbed_s: Sequence[tuple[float, float]]) -> BoolArray:
    """Frames that can belong to a swing: balanced, energised, and clear of faults, inrush and switching."""
    return without_steps(terminal, sound_frames(terminal, disturbed_s))


def sound_frames(terminal: Terminal, disturbed_s: Sequence[tuple[float, float]]) -> BoolArray:
    """Balanced, energised, and clear of faults and inrush."""
    cycle, rough = terminal.cycle, _faulted(terminal, disturbed_s)
    level = np.abs(terminal.volts)
    if terminal.currents:
        size = np.abs(terminal.amps)
        rough |= terminal.negative_amps > _UNBALANCED_AMPS * size + 0.05 * size.max()
        rough |= (level < 0.3 * level.max()) & (size < 0.3 * size.max())
    else:
        for first, stop in true_runs(level < 0.1 * level.max(), shortest=round(0.4 / terminal.step_s)):
            rough[first:stop] = True
    return ~widened(rough, cycle, cycle)


def without_steps(terminal: Terminal, frames: BoolArray) -> BoolArray:
    cycle, lag = terminal.cycle, max(terminal.cycle // 2, 1)
    return frames & ~widened(_steps(terminal.volts, lag) | _steps(terminal.amps, lag), cycle, cycle)


def _steps(phasors: ComplexArray, lag: int) -> BoolArray:
    found = np.zeros(len(phasors), dtype=np.bool_)
    if len(phasors) > 3 * lag and (scale := np.abs(phasors).max()):
        third = third_difference(phasors, lag)
        found[3 * lag // 2 :][: len(third)] = third > max(_STEP * scale, 4 * np.median(third))
    return found


def movements(x: ComplexArray | FloatArray, smooth: BoolArray, terminal: Terminal) -> list[slice]:
    """The stretches in which `x` is on the move, with their pauses and rough patches bridged."""
    lag = 3 * terminal.cycle
    if len(x) <= 2 * lag:
        return []
    speed = np.abs(x[lag:] - x[:-lag]) * ~widened(~smooth, lag, 0)[:-lag]
    moving = speed > 0.08 * speed.max()
    runs = true_runs(moving, bridge=round(_LONGEST_PAUSE_S / terminal.step_s), shortest=lag)
    return [
        slice(_departure(x, smooth, first, lag), min(stop + lag, len(x)) if stop + 2 * lag < len(x) else len(x))
        for first, stop in runs
    ]


def _departure(x: ComplexArray | FloatArray, smooth: BoolArray, first: int, lag: int) -> int:
    """The frame at which a movement begins, given that it shows by frame `first + lag`."""
    if first == 0 or not smooth[first - 1]:
        return first
    moved = np.abs(x[first : first + 2 * lag] - x[first])
    return first + max(int(np.argmax(moved > 0.15 * moved[lag])) - 1, 0)


def turning_points(x: FloatArray, least: float) -> list[int]:
    """The alternating peaks and troughs that `x` then retreats from by at least `least`, without its ends."""
    rising = np.diff(x) > 0
    candidates = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), len(x) - 1]
    values = x[candidates].tolist()
    points: list[int] = []
    low = high = way = 0
    for k, value in enumerate(values):
        low, high = (k if value < values[low] else low), (k if value > values[high] else high)
        if way <= 0 and value - values[low] >= least:
            points += [candidates[low]] * bool(way)
            way, high = 1, k
        elif way >= 0 and values[high] - value >= least:
            points += [candidates[high]] * bool(way)
            way, low = -1, k
    return points


def oscillation(time_s: FloatArray, x: FloatArray, turns: Sequence[int]) -> tuple[float | None, float | None]:
    """Frequency in hertz and damping ratio, from the times and sizes of successive half-swings.

    ζ = δ / √(π² + δ²), where δ is the logarithmic decrement from one half-swing to the next.
    """
    if len(turns) < 2:
        return None, None
    frequency_hz = 0.5 / float(np.mean(np.diff(time_s[turns])))
    legs = np.abs(np.diff(x[turns]))
    if len(legs) < 2:
        return frequency_hz, None
    decrement = -float(np.polyfit(np.arange(len(legs)), np.log(legs), 1)[0])
    return frequency_hz, decrement / float(np.hypot(np.pi, decrement))
