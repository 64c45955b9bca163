"""The type of a fault and its direction, from what it adds to the currents and voltages."""

from typing import Literal

import numpy as np

from gridsig.analyzers.fault.bay import Bay, State
from gridsig.core.arrays import ComplexArray
from gridsig.signals.loops import between_phases

_BALANCED = 0.2  # Negative over positive sequence. Two phases to earth give Z0/(Z0 + Z2), rarely under 0.3.
_UNINVOLVED_PAIR = 0.27  # tan 15°: midway between one phase to earth (0) and two phases (0.5), in sequence angle.
_EARTH_CURRENT = 0.08
_EARTH_VOLTAGE = 0.1
_WEAK_INFEED = 0.6
_NETWORK_ANGLE = np.exp(1j * np.radians(75))


def fault_type(bay: Bay, before: State, during: State) -> str | None:
    """One of the ten types; None where the group has no three phases to compare."""
    if not bay.three_phase:
        return None
    change = during - before
    zero, positive, negative = np.abs(bay.sequences(change.amps))
    pattern, earthed = change.amps, zero > _EARTH_CURRENT * max(positive, negative)
    if change.volts is not None and before.volts is not None and np.abs(before.volts).min() > 0.5 * bay.normal_volts:
        volts = bay.phase_volts(change.volts)
        zero_v, positive_v, negative_v = np.abs(bay.sequences(volts))
        earthed |= zero_v > _EARTH_VOLTAGE * max(positive_v, negative_v) and zero_v > 0.02 * bay.normal_volts
        # A load, an inverter or an earthing transformer feeds little but zero sequence; the voltages still tell.
        one_sided = negative < 0.5 * positive and negative_v > 0.7 * positive_v
        if max(positive, negative) < _WEAK_INFEED * zero or (one_sided and negative_v > 0.05 * bay.normal_volts):
            pattern = volts
    return _pattern_type(bay, pattern, bool(earthed))


def _pattern_type(bay: Bay, change: ComplexArray, earthed: bool) -> str:
    zero, positive, negative = np.abs(bay.sequences(change))
    if negative < _BALANCED * positive:
        # Near a strong earth path, two phases to earth draw little negative sequence either.
        return ("BCG", "CAG", "ABG")[int(np.abs(change).argmin())] if zero > 2 * _BALANCED * positive else "ABC"
    pairs = np.abs(between_phases(change))
    if pairs.min() < _UNINVOLVED_PAIR * pairs.max():
        return "CAB"[int(pairs.argmin())] + "G"
    return ("AB", "BC", "CA")[int(pairs.argmax())] + "G" * earthed


def faulted_rows(kind: str | None, change: State) -> list[int]:
    return ["ABC".index(phase) for phase in kind.removesuffix("G")] if kind else [int(np.abs(change.amps).argmax())]


def source_impedance(bay: Bay, before: State, during: State) -> complex | None:
    """-ΔV/ΔI: the source behind the relay for a change in front of it, and the negative of all in front otherwise."""
    change = during - before
    if change.volts is None or before.volts is None or during.volts is None:
        return None
    volts, amps = bay.phase_volts(change.volts), change.amps
    if np.abs(before.volts).min() < 0.5 * bay.normal_volts:
        # Closing onto a dead line: what is measured is then the line itself.
        row = int(np.abs(during.amps).argmax())
        return complex(bay.phase_volts(during.volts)[row] / during.amps[row]) if during.amps[row] else None
    if bay.three_phase:
        volts, amps = bay.sequences(volts), bay.sequences(amps)
        rows = [0] if np.abs(amps[1:]).max() < _WEAK_INFEED * abs(amps[0]) and not bay.line_to_line else [1, 2]
        volts, amps = volts[rows], amps[rows]
    energy = float(np.vdot(amps, amps).real)
    return complex(-np.vdot(amps, volts) / energy) if energy else None


def direction(bay: Bay, before: State, during: State) -> Literal["forward", "reverse"] | None:
    """Forward is the way that the current transformers count as positive."""
    impedance, change = source_impedance(bay, before, during), during - before
    if (
        not impedance
        or change.volts is None
        or during.volts is None
        or np.abs(change.volts).max() < 0.003 * bay.normal_volts
    ):
        return None
    along = (impedance / _NETWORK_ANGLE).real / abs(impedance)
    # A series capacitor just behind the relay inverts the sign, which a heavy current's own reactive power betrays.
    power = np.vdot(during.amps, bay.phase_volts(during.volts))
    heavy = np.abs(during.amps).max() > 4 * np.abs(before.amps).max()
    if abs(along) < 0.15 or (along < 0 and heavy and power.imag > 0.5 * abs(power)):
        return None
    return "forward" if along > 0 else "reverse"
