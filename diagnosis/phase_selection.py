"""The type of a fault and its direction, from what it adds to the currents and voltages."""

from typing import Literal

import numpy as np

from gridsig.core.arrays import BoolArray, ComplexArray
from gridsig.diagnosis.bay import Bay, State
from gridsig.diagnosis.trust import clipped
from gridsig.signals.loops import between_phases

_BALANCED = 0.2  # Negative over positive sequence. Two phases to earth give Z0/(Z0 + Z2), rarely under 0.3.
_UNINVOLVED_PAIR = 0.27  # tan 15°: midway between one phase to earth (0) and two phases (0.5), in sequence angle.
_EARTH_CURRENT = 0.08
_EARTH_VOLTAGE = 0.1
_WEAK_INFEED = 0.6
_LEAST_CHANGE_PU = 0.05
_FALLS_TOO = 0.15  # Of the deepest phase's fall.
_NETWORK_ANGLE = np.exp(1j * np.radians(75))
_NEUTRAL_LAG = np.exp(1j * np.radians(15))  # Resistance in the fault delays the shift of an unearthed neutral.
_Sizes = list[float]  # Of the zero, positive and negative sequence of a change.
Direction = Literal["forward", "reverse"]


def fault_type(bay: Bay, before: State, during: State, start: int) -> str | None:
    """One of the ten types, for a state from sample `start`; None where there are not three phases to compare."""
    by_voltage = sag_type(bay, before, during)
    if not bay.three_phase:
        return by_voltage
    change, clips = during - before, _clipped_samples(bay, start)
    amps = bay.sequence_sizes(change.amps)
    earthed = False
    if by_voltage:
        volts = bay.sequence_sizes(bay.phase_volts(change.volts))
        if _currents_mislead(bay, amps, volts, clips):
            return by_voltage
        earthed = _neutral_moved(bay, volts)
    zero, positive, negative = amps
    earthed = earthed or _earth_current(bay, zero, start, clips) > _EARTH_CURRENT * max(positive, negative)
    return _pattern_type(bay, change.amps, amps, earthed)


def sag_type(bay: Bay, before: State, during: State) -> str | None:
    """The type that the voltages alone point to, if they changed enough to say."""
    if len(during.volts) < 3:
        return None
    normal = before.volts
    if bay.loop_levels(normal).min() < 0.5:
        # Closing onto a fault: the voltages are compared with the healthiest of them.
        row = int(np.abs(bay.phase_volts(during.volts)).argmax())
        turns = np.exp(2j * np.pi / 3 * np.arange(3) * (1 if bay.rotation == "ACB" else -1))
        normal = during.volts[row] * np.roll(turns, row)
    change = during.volts - normal
    if np.abs(change).max() < _LEAST_CHANGE_PU * bay.normal_volts:
        return None
    change = bay.phase_volts(change)
    sizes = bay.sequence_sizes(change)
    kind = _pattern_type(bay, change, sizes, _neutral_moved(bay, sizes))
    # Unlike sequence impedances turn the pattern, but two phases that are earthed must both fall.
    if len(kind) != 3 or kind == "ABC":
        return kind
    falls = np.abs(normal) - np.abs(during.volts)
    _least, middle, deepest = sorted(falls.tolist())
    return "ABC"[int(falls.argmax())] + "G" if middle < _FALLS_TOO * deepest else kind


def earthed_phase(bay: Bay, volts: ComplexArray, neutral: complex) -> str | None:
    """Where one phase is earthed on a network that is not, the neutral moves against that phase's own voltage."""
    if len(volts) == 3:
        own, phases = bay.phase_volts(volts) - bay.phase_volts(volts).mean(), ("A", "B", "C")
        return phases[int((-neutral * _NEUTRAL_LAG * own.conj()).real.argmax())] + "G"
    if bay.line_to_line or len(volts) < 2:
        return None
    lowest, recorded = int(np.abs(volts).argmin()), bay.voltages.group.phases
    missing = next(phase for phase in "ABC" if phase not in recorded)
    return (recorded[lowest] if abs(volts[lowest]) < bay.normal_volts else missing) + "G"


def _currents_mislead(bay: Bay, amps: _Sizes, volts: _Sizes, clips: BoolArray) -> bool:
    """A load, an inverter or an earthing transformer feeds little but zero sequence; the voltages still tell.

    So they do where the currents are clipped, or where two current transformers hide a current to earth.
    """
    (zero, positive, negative), (_, positive_v, negative_v) = amps, volts
    one_sided = negative < 0.5 * positive and negative_v > max(0.7 * positive_v, _LEAST_CHANGE_PU * bay.normal_volts)
    if one_sided or max(positive, negative) < _WEAK_INFEED * zero:
        return True
    hidden_earth = bay.currents.group.derived and _neutral_moved(bay, volts)
    return bool(hidden_earth or np.count_nonzero(clips) > 0.3 * len(clips))


def _clipped_samples(bay: Bay, start: int) -> BoolArray:
    samples = bay.currents.samples[:, start : start + round(1.5 * bay.period)]
    return np.asarray(clipped(samples, bay.period, bay.currents.resolution).any(axis=0))


def _earth_current(bay: Bay, zero_a: float, start: int, clips: BoolArray) -> float:
    """I0 in amps. Clipped phases no longer sum to zero, so only the samples between their crests can confirm it."""
    if not 0 < np.count_nonzero(clips) <= len(clips) - 3:
        return zero_a
    residual = bay.currents.samples[:, start : start + len(clips)].mean(axis=0)[~clips]
    return min(zero_a, 2 * float(residual.std()))


def _neutral_moved(bay: Bay, volts: _Sizes) -> bool:
    zero, positive, negative = volts
    return bool(zero > max(_EARTH_VOLTAGE * max(positive, negative), 0.02 * bay.normal_volts))


def _pattern_type(bay: Bay, change: ComplexArray, sizes: _Sizes, earthed: bool) -> str:
    """The fault type from the pattern of the changes between phases: the least for one phase, else the largest."""
    zero, positive, negative = sizes
    if bay.rotation is None:
        positive, negative = max(positive, negative), min(positive, negative)
    if negative < _BALANCED * positive:
        # Near a strong earth path, two phases to earth draw little negative sequence either.
        return ("BCG", "CAG", "ABG")[int(np.abs(change).argmin())] if zero > 2 * _BALANCED * positive else "ABC"
    pairs = np.abs(between_phases(change))
    if pairs.min() < _UNINVOLVED_PAIR * pairs.max():
        return "CAB"[int(pairs.argmin())] + "G"
    return ("AB", "BC", "CA")[int(pairs.argmax())] + "G" * bool(earthed)


def faulted_rows(bay: Bay, kind: str | None, change: State) -> list[int]:
    """The recorded currents among the faulted phases; failing those, the one that changed most."""
    group = bay.currents.group
    rows = [group.phases.index(phase) for phase in (kind or "").removesuffix("G") if phase in group.phases]
    return rows or [int(np.abs(change.amps).argmax())]


def source_impedance(bay: Bay, before: State, during: State) -> complex | None:
    """-ΔV/ΔI in ohms: for a forward change the source behind the relay, else the negative of what is in front."""
    current_rows, voltage_rows = bay.shared_rows
    if not current_rows:
        return None
    if bay.loop_levels(before.volts).min() < 0.5:
        # Closing onto a dead line: what is measured is then the line itself.
        volts, amps = bay.phase_volts(during.volts)[voltage_rows], during.amps[current_rows]
        row = int(np.abs(amps).argmax())
        return complex(volts[row] / amps[row]) if amps[row] else None
    volts = bay.phase_volts(during.volts - before.volts)[voltage_rows]
    amps = (during.amps - before.amps)[current_rows]
    if len(amps) == 3:
        volts, amps = bay.sequences(volts), bay.sequences(amps)
        zero, *others = map(abs, amps.tolist())
        rows = slice(1) if max(others) < _WEAK_INFEED * zero and not bay.line_to_line else slice(1, 3)
        volts, amps = volts[rows], amps[rows]
    energy = float(np.vdot(amps, amps).real)
    return complex(-np.vdot(amps, volts) / energy) if energy else None


def forwardness(bay: Bay, before: State, during: State) -> float | None:
    """1 for a change in front of the current transformers, -1 behind; None where the voltage did not move."""
    impedance = source_impedance(bay, before, during)
    if not impedance or np.abs(during.volts - before.volts).max() < 0.003 * bay.normal_volts:
        return None
    along = float((impedance / _NETWORK_ANGLE).real / abs(impedance))
    # A series capacitor just behind the relay inverts the sign, which a heavy current's own reactive power betrays.
    power = bay.power(during.volts, during.amps)
    return None if along < 0 and during.largest_a > 4 * before.largest_a and power.imag > 0.5 * abs(power) else along


def direction(bay: Bay, before: State, during: State) -> Direction | None:
    """Forward is the way that the current transformers count as positive."""
    along = forwardness(bay, before, during)
    if along is None or abs(along) < 0.15:
        return None
    return "forward" if along > 0 else "reverse"
