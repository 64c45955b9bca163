"""Four ways to block a distance relay during a swing (ANSI 68), and the out-of-step trip (78)."""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from gridsig.analyzers.swing import first_difference
from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.core.copying import replace
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.signals.filters import Number, third_difference
from gridsig.signals.runs import first_true, true_runs, widened

# From the SEL-411L's blocking on the swing-centre voltage, but for FAST_SLOPE. Slopes are in pu a cycle.
SLOWEST_SLOPE, FAST_SLOPE, FAULT_SLOPE, FAULT_BEND = 0.0026, 0.0172, 0.55, 0.23
FAST_CYCLES, SLOW_CYCLES, RESET_PU = 1.75, 5.0, 0.85
_SLOWEST_TURN, _FASTEST_TURN = np.radians(0.3), np.radians(40)  # Of the current's angle, in a cycle.
_LEVEL_STEP_PU, _LEAST_DRIFT_PU = 0.05, 0.004
_USUAL_UNBALANCE_PU, _NEW_UNBALANCE_PU = 0.03, 0.01
_LEAKAGE = 0.15  # Of the movement in a cycle: about twice what leaks into the negative sequence.
_DRIFT_CYCLES, _RESTING_CYCLES = (1.25, 3, 8), 60
_CURRENT_STEP = 0.08  # Of the current. A slip of 5 Hz gives under half of this.


class Blocking(Struct, frozen=True, eq=False):
    blocked: BoolArray
    """By frame."""
    operated_s: float | None
    detected_s: float | None = None


def _held(condition: BoolArray, frames: int) -> BoolArray:
    """True once the condition has lasted that many frames."""
    held = np.zeros(len(condition), dtype=np.bool_)
    for start, stop in true_runs(condition, shortest=frames):
        held[start + max(frames - 1, 0) : stop] = True
    return held


def _latched(sets: BoolArray, resets: BoolArray) -> BoolArray:
    """A flip-flop: true from each set to the next reset, which wins where both hold."""
    if not sets.any():
        return sets
    places = np.arange(len(sets))
    return np.maximum.accumulate(np.where(sets, places, -1)) > np.maximum.accumulate(np.where(resets, places, -1))


def _blocking(terminal: Terminal, blocked: BoolArray) -> Blocking:
    first = first_true(blocked)
    return Blocking(blocked, None if first is None else relay_time_s(terminal, first))


def relay_time_s(terminal: Terminal, frame: int) -> float:
    """A relay knows a frame only when its last sample has come in."""
    waves = terminal.voltages
    return waves.time_at(frame * waves.hop + round(waves.period) - 1)


def by_printed_first_difference(terminal: Terminal) -> Blocking:
    """The thesis gives no reset, so its block stands to the end."""
    waves, cycle = terminal.voltages, round(terminal.voltages.period)
    blocked = np.zeros(len(terminal.time_s), dtype=np.bool_)
    detected = first_difference.detect(waves.rows, cycle, as_printed=True)
    classified = None if detected is None else first_difference.classify(waves.rows[0], detected, cycle)
    if classified is not None:
        blocked[waves.frames_within(0, classified).stop :] = True
    return Blocking(blocked, *(None if k is None else waves.time_at(k) for k in (classified, detected)))


def by_first_difference(terminal: Terminal) -> Blocking:
    """A steady drift of the voltage sets the block. The thesis's detector sees steps, and so lifts it."""
    waves, cycle, period = terminal.voltages, terminal.cycle, round(terminal.voltages.period)
    level = np.abs(terminal.volts) / terminal.normal_volts
    abrupt = _stepped(level, cycle, _LEVEL_STEP_PU) | _unbalanced_volts(terminal)
    blocked = _drifting(level, abrupt, cycle)
    if blocked.any():  # Few records get this far, and the detector takes every sample.
        frames = -((period - 1 - first_difference.transients(waves.rows, period)) // waves.hop)
        abrupt[frames[frames < len(abrupt)]] = True
        blocked = _drifting(level, abrupt, cycle)
    detected = first_difference.detect(waves.rows, period, as_printed=False)
    return replace(_blocking(terminal, blocked), detected_s=None if detected is None else waves.time_at(detected))


def _unbalanced_volts(terminal: Terminal) -> BoolArray:
    """Frames with more negative sequence than at the start, beyond what a moving phasor leaks into it."""
    cycle, volts, unbalance = terminal.cycle, terminal.volts, terminal.voltage_unbalance
    allowed = np.full(len(volts), min(terminal.opening_unbalance, _USUAL_UNBALANCE_PU) + _NEW_UNBALANCE_PU)
    allowed[cycle:] += _LEAKAGE / max(np.abs(volts).max(), 1e-30) * np.abs(volts[cycle:] - volts[:-cycle])
    return unbalance > allowed


def _stepped(x: NDArray[Number], cycle: int, least: float | FloatArray) -> BoolArray:
    """Frames in which the third difference over half cycles exceeds `least`."""
    lag, third = max(cycle // 2, 1), np.zeros(len(x))
    if len(x) > 3 * lag:
        third[3 * lag :] = third_difference(x, lag)
    return third > least


def _drifting(level: FloatArray, abrupt: BoolArray, cycle: int) -> BoolArray:
    """From when the level has moved one way in three spans running, which a step cannot, until it rests or steps."""
    moving = np.zeros(len(level), dtype=np.bool_)
    spans = [round(cycles * cycle) for cycles in _DRIFT_CYCLES]
    for start, stop in true_runs(~widened(abrupt, 0, cycle - 1), shortest=3 * spans[0] + 1):
        for span in (span for span in spans if 3 * span < stop - start):
            change = level[start + span : stop] - level[start : stop - span]
            for one_way in (change > _LEAST_DRIFT_PU, change < -_LEAST_DRIFT_PU):
                moving[start + 3 * span : stop] |= one_way[: -2 * span] & one_way[span:-span] & one_way[2 * span :]
    return _latched(moving, abrupt | ~widened(moving, 0, _RESTING_CYCLES * cycle)) if moving.any() else moving


def _inside(terminal: Terminal, z1: complex, settings: SwingSettings, size: float) -> BoolArray:
    """Within a circle concentric with the mho circle of zone 2."""
    centre = settings.zone2_reach * z1 / 2
    inside: BoolArray = np.abs(terminal.impedance - centre) < size * abs(centre)
    return inside


def by_concentric(terminal: Terminal, z1: complex, settings: SwingSettings) -> Blocking:
    """A fault jumps both circles at once; a swing lingers between them.

    The block lasts until the impedance leaves the outer one, or the current steps or turns unbalanced.
    """
    outer, inner = (_inside(terminal, z1, settings, size) for size in (settings.outer_size, settings.inner_size))
    stepped = _stepped(terminal.amps, terminal.cycle, _CURRENT_STEP * np.abs(terminal.amps))
    faulted = _unbalanced(terminal, settings) | stepped
    # On the way out of a fault the impedance passes between the circles too.
    arriving = outer & ~_latched(inner, ~outer) & ~faulted
    lingering = _held(arriving, int(np.ceil(settings.crossing_s / terminal.step_s)))
    return _blocking(terminal, _latched(lingering, ~outer | faulted))


def out_of_step_s(terminal: Terminal, z1: complex, settings: SwingSettings, blocked: BoolArray) -> float | None:
    """When a blocked swing that entered on one side of the line leaves the inner circle on the other."""
    across = (terminal.impedance / z1).imag
    for first, stop in true_runs(_inside(terminal, z1, settings, settings.inner_size) & blocked):
        if first and stop < len(across) and across[first - 1] * across[stop] < 0:
            return relay_time_s(terminal, stop)
    return None


def _unbalanced(terminal: Terminal, settings: SwingSettings) -> BoolArray:
    size = np.abs(terminal.amps)
    unbalanced: BoolArray = terminal.negative_amps > settings.unbalance * size + 0.01 * size.max()
    return unbalanced


def by_sequence_and_angle(terminal: Terminal, z1: complex, settings: SwingSettings) -> Blocking:
    """Near the zones, negative sequence means a fault; otherwise a current that keeps turning means a swing."""
    cycle, amps, volts = terminal.cycle, terminal.amps, terminal.volts
    turn = np.zeros(len(amps))
    # Against the voltage, so that an off-nominal frequency does not count as turning.
    relative = amps * volts.conj()
    turn[cycle:] = np.angle(relative[cycle:] * relative[:-cycle].conj())
    noise = float(np.quantile(np.abs(np.diff(turn)), 0.2, method="nearest")) if len(turn) > 1 else 0
    least = max(_SLOWEST_TURN, 4 * noise)
    forwards, backwards = ((way > least) & (way < 4 * _FASTEST_TURN) for way in (turn, -turn))
    turning = _held(forwards, 2 * cycle + 2) | _held(backwards, 2 * cycle + 2)
    near, unbalanced = _inside(terminal, z1, settings, settings.outer_size), _unbalanced(terminal, settings)
    standing = _held(np.abs(turn) < least, cycle)
    sets = turning & near & ~widened(unbalanced, 0, 2 * cycle)
    return _blocking(terminal, _latched(sets, ~near | unbalanced | standing))


def by_centre_voltage(terminal: Terminal, settings: SwingSettings) -> Blocking:
    """A swing moves the swing-centre voltage steadily; a fault moves it at once and then holds it."""
    cycle, signed = terminal.cycle, terminal.centre_volts / terminal.normal_volts
    level = np.abs(signed)
    slope, bend = np.zeros(len(level)), np.zeros(len(level))
    # It changes sign at 0° with a jump and at 180° smoothly, so the lesser of the two differences is the true one.
    slope[cycle:] = np.where(
        level[cycle:] < 0.5, np.abs(signed[cycle:] - signed[:-cycle]), np.abs(level[cycle:] - level[:-cycle])
    )
    bend[cycle:] = np.abs(slope[cycle:] - slope[:-cycle])
    faulted = _unbalanced(terminal, settings) | (slope > FAULT_SLOPE) | ((slope > 0.2) & (bend > FAULT_BEND))
    calm = ~widened(faulted, 0, cycle)
    fast = _held((slope > FAST_SLOPE) & calm, round((FAST_CYCLES + 0.5) * cycle))
    slow = _held((slope > SLOWEST_SLOPE) & calm, round(SLOW_CYCLES * cycle))
    flat_and_low = _held((slope < SLOWEST_SLOPE * 2) & (level < 0.2), 2 * cycle)
    low = level < RESET_PU
    return _blocking(terminal, _latched((fast | slow) & low, faulted | flat_and_low | ~low))
