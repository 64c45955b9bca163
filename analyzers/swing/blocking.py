"""Four ways to block a distance relay during a swing (ANSI 68), and the out-of-step trip (78)."""

from dataclasses import dataclass

import numpy as np

from gridsig.analyzers.swing import first_difference
from gridsig.core.arrays import BoolArray
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.signals.runs import quantile, true_runs, widened

# The swing-centre-voltage figures that relay manuals give, in pu and cycles.
SLOWEST_SLOPE, FAST_SLOPE, FAULT_SLOPE, FAULT_BEND = 0.0026, 0.0172, 0.55, 0.23
FAST_CYCLES, SLOW_CYCLES, RESET_PU = 1.75, 5.0, 0.85
_SLOWEST_TURN, _FASTEST_TURN = np.radians(0.3), np.radians(40)  # Of the current's angle, in a cycle.


@dataclass(frozen=True, eq=False)
class Blocking:
    blocked: BoolArray
    """By frame."""
    operated_s: float | None
    detected_s: float | None = None


def _held(condition: BoolArray, frames: int) -> BoolArray:
    """True once the condition has lasted that many frames."""
    return ~widened(~np.concatenate([[False], condition]), 0, frames - 1)[1:]


def _latched(sets: BoolArray, resets: BoolArray) -> BoolArray:
    places = np.arange(len(sets))
    return np.maximum.accumulate(np.where(sets, places, -1)) > np.maximum.accumulate(np.where(resets, places, -1))


def _blocking(terminal: Terminal, blocked: BoolArray) -> Blocking:
    return Blocking(blocked, relay_time_s(terminal, int(blocked.argmax())) if blocked.any() else None)


def relay_time_s(terminal: Terminal, frame: int) -> float:
    """A relay knows a frame only when its last sample has come in."""
    waves = terminal.voltages
    return waves.time_at(frame * waves.hop + round(waves.period) - 1)


def by_first_difference(terminal: Terminal, *, as_printed: bool) -> Blocking:
    """The thesis gives no reset, so its block stands to the end."""
    waves, cycle = terminal.voltages, round(terminal.voltages.period)
    blocked = np.zeros(len(terminal.time_s), dtype=np.bool_)
    detected = first_difference.detect(waves.samples, cycle, as_printed=as_printed)
    classified = None if detected is None else first_difference.classify(waves.samples[0], detected, cycle)
    if classified is not None:
        blocked[waves.frames_within(0, classified).stop :] = True
    return Blocking(blocked, *(None if k is None else waves.time_at(k) for k in (classified, detected)))


def _inside(terminal: Terminal, z1: complex, settings: SwingSettings, size: float) -> BoolArray:
    """Within a circle concentric with the mho circle of zone 2."""
    centre = settings.zone2_reach * z1 / 2
    inside: BoolArray = np.abs(terminal.impedance - centre) < size * abs(centre)
    return inside


def by_concentric(terminal: Terminal, z1: complex, settings: SwingSettings) -> Blocking:
    """A fault jumps both circles at once; a swing lingers between them. The block lasts until it leaves the outer."""
    outer, inner = (_inside(terminal, z1, settings, size) for size in (settings.outer_size, settings.inner_size))
    # On the way out of a fault the impedance passes between the circles too.
    arriving = outer & ~_latched(inner, ~outer) & ~_unbalanced(terminal, settings)
    return _blocking(terminal, _latched(_held(arriving, int(np.ceil(settings.crossing_s / terminal.step_s))), ~outer))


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
    noise = quantile(np.abs(np.diff(turn)), 0.2) if len(turn) > 1 else 0
    least = max(_SLOWEST_TURN, 4 * noise)
    turning = _held((turn > least) & (turn < 4 * _FASTEST_TURN), 2 * cycle + 2) | _held(
        (turn < -least) & (turn > -4 * _FASTEST_TURN), 2 * cycle + 2
    )
    near, unbalanced = _inside(terminal, z1, settings, settings.outer_size), _unbalanced(terminal, settings)
    standing = _held(np.abs(turn) < least, cycle)
    return _blocking(
        terminal, _latched(turning & near & ~widened(unbalanced, 0, 2 * cycle), ~near | unbalanced | standing)
    )


def by_centre_voltage(terminal: Terminal, settings: SwingSettings) -> Blocking:
    """A swing moves the swing-centre voltage steadily; a fault moves it at once and then holds it."""
    cycle = terminal.cycle
    level = np.abs(terminal.centre_volts) / max(quantile(np.abs(terminal.volts), 0.98), 1e-30)
    signed = level * np.sign(terminal.centre_volts)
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
