"""What a transition does to the power-frequency currents. Most are shares of the load before it."""

from collections.abc import Sequence

import numpy as np

from gridsig.diagnosis.bay import OVER_NOISE, Bay
from gridsig.diagnosis.phase_selection import forwardness
from gridsig.diagnosis.transition import Transition

_STOPPED = 0.12  # Of the load.
_PLAINLY_REAL = 0.5
_HEAVIEST_LOAD_A = 7000
_TRANSFER_CYCLES = 4


def current_rise(t: Transition) -> float:
    """The largest phase current during the transition, over the load before it."""
    return t.during.largest_a / t.load_a


def held_rise(t: Transition) -> float:
    """The rise that is kept up for some cycles. A motor that feeds a fault behind it soon runs out."""
    cycles = min(t.cycles_to(t.current_end.stop) - 1, 6)
    if cycles < 1 or t.gradual_start or (t.opening and not t.recovers):
        return current_rise(t)
    # One frame's own level, not a mean of two: this figure is in the keys of released reports' `messages`.
    return float(np.quantile(t.bay.currents.level[t.frames(cycles / 2, cycles)], 0.5, method="nearest")) / t.load_a


def current_change(t: Transition) -> float:
    return t.change.largest_a / t.load_a if t.current_changed else 0.0


def own_rise(t: Transition) -> float:
    """The rise in the phase that changes most: near 0 where a pole opens."""
    row = int(np.abs(t.change.amps).argmax())
    return float(abs(t.during.amps[row]) / max(abs(t.before.amps[row]), 3 * t.bay.currents.noise))


def current_left(t: Transition) -> float:
    """What the weakest phase carries some cycles later, over what it did; 1 for an idle circuit."""
    loaded = np.abs(t.before.amps) > max(5 * t.bay.currents.noise, 0.2 * t.load_a)
    later = t.bay.currents.magnitudes[loaded, t.frames(1.5, 4)].min(axis=1, initial=np.inf)
    return float((later / np.abs(t.before.amps[loaded])).min(initial=1))


def current_lingers_cycles(t: Transition) -> float | None:
    """How long after the onset the last phase stops, if all do within a few cycles."""
    start = max(t.start - round(t.bay.period), 0)
    samples = t.bay.currents.samples[:, start : t.start + round(5 * t.bay.period)]
    offsets = samples[:, -round(t.bay.period) :].mean(axis=-1)[:, None]
    flowing = np.flatnonzero(np.abs(samples - offsets).max(axis=0) > 3 * _STOPPED * t.load_a)
    if not len(flowing) or flowing[-1] > samples.shape[1] - t.bay.period:
        return None
    return t.cycles_to(start + int(flowing[-1]))


def current_unbalance(t: Transition) -> float | None:
    """Negative and zero sequence in what is added, over its largest phase: near 0.6 for an unbalanced fault."""
    if len(t.change.amps) == 2:
        return 0.6 * float(1 - np.abs(t.change.amps).min() / max(t.change.largest_a, 1e-30))
    return float(t.bay.unbalance(t.change.amps)) / max(t.change.largest_a, 1e-30) if t.bay.three_phase else None


def open_pole(t: Transition) -> float | None:
    """The weakest phase over the middle one, where the other two stand as in a balanced load; else 1."""
    if not t.bay.three_phase:
        return None
    weakest, middle, strongest = np.sort(np.abs(t.during.amps))
    as_load = middle > 0.7 * strongest and abs(t.during.amps.sum()) > 0.6 * strongest > 0
    return float(weakest / middle) if as_load else 1.0


def unbalance_growth(t: Transition) -> float | None:
    """The rise of the unbalanced current, over the load. Negative where a pole closes and restores the balance."""
    if not t.bay.three_phase:
        return None
    return float(t.bay.unbalance(t.during.amps) - t.bay.unbalance(t.before.amps)) / t.load_a


def earth_current(t: Transition) -> float | None:
    """The change of 3I0, over the load."""
    bay = t.bay
    if bay.earth_amps is None or not bay.currents:
        return None
    if bay.three_phase and not bay.currents.group.derived:
        return float(abs(t.change.amps.sum())) / t.load_a
    before = 0 if t.opening else bay.earth_amps[max(bay.frame_before(t.start), 0)]
    return float(abs(bay.earth_amps[bay.frame_from(t.window[0])] - before)) / t.load_a


def earth_share(t: Transition) -> float | None:
    """The change of 3I0, over the largest change of a phase."""
    earth = earth_current(t)
    return None if earth is None else earth * t.load_a / max(t.change.largest_a, 1e-30)


def earth_current_growth(t: Transition) -> float | None:
    """For a current that crept up: its last size over its first."""
    if not t.gradual_start or t.bay.earth_amps is None:
        return None
    first, last = np.abs(t.bay.earth_amps[[t.bay.frame_from(t.start), t.bay.frame_from(t.window[0])]])
    return float(last / max(first, 0.05 * last))


def feeding(t: Transition) -> float | None:
    """The added current, counted as negative where it comes back from the side of the load."""
    along = forwardness(t.bay, t.before, t.during)
    return None if along is None else min(max(3 * along, -1.0), 1.0) * _polarity(t) * current_change(t)


def _polarity(t: Transition) -> int:
    """-1 where the load and what is added both flow backwards, as through current transformers that are reversed."""
    load = t.bay.power(t.before.volts, t.before.amps)
    backwards = load.real < -_PLAINLY_REAL * abs(load) and t.before.largest_a > OVER_NOISE * t.bay.currents.noise
    return -1 if backwards and (forwardness(t.bay, t.before, t.during) or 0) < 0 else 1


def added_lag_deg(t: Transition) -> float | None:
    """How far the added current lags the voltage: 0° for a resistance, 90° for a reactance, -90° for a capacitor."""
    volts = max((t.before.volts, t.during.volts), key=lambda v: float(np.abs(v).min()))
    power = _polarity(t) * t.bay.power(volts, t.change.amps)
    return float(np.degrees(np.angle(power))) if power else None


def reactive_step(t: Transition) -> float | None:
    """The lasting change of reactive power, over the apparent power before; negative where a capacitor comes in."""
    later, before = t.at(3), t.before
    was, now = t.bay.power(before.volts, before.amps), t.bay.power(later.volts, later.amps)
    return (now - was).imag * float(np.sign(was.real)) / abs(was) if was else None


def step_share(t: Transition) -> float:
    """How much of the change over the first six cycles was there at once. A swing or a ramp builds up."""
    amps = t.bay.currents.phasors[:, t.frames(0, min(max(t.cycles_to(t.current_end.stop) - 1, 0), 5))]
    return t.change.largest_a / max(float(np.abs(amps - t.before.amps[:, None]).max()), t.change.largest_a, 1e-30)


def current_drift(t: Transition) -> float | None:
    """How far the impedance, or without voltages the current, wanders while it lasts. A fault's stands still."""
    bay = t.bay
    frames, row = bay.grid.frames_within(t.start + round(2 * bay.period), t.current_end.stop), t.rows[0]
    amps = bay.currents.phasors[row, frames]
    if len(amps) < bay.cycle or not t.during.amps[row]:
        return None
    if row in bay.shared_rows[0]:
        volts = bay.phase_volts(bay.voltages.phasors[:, frames])[bay.shared_rows[1][bay.shared_rows[0].index(row)]]
        shares = volts / np.where(amps == 0, 1e-30, amps) * abs(t.during.amps[row]) / bay.normal_volts
    else:
        shares = np.abs(amps) / (2 * abs(t.during.amps[row]))
    # Means over a few cycles pass over the subsynchronous ringing of a series capacitor.
    span = min(4 * bay.cycle, len(amps) // 2)
    means = shares[: len(amps) // span * span].reshape(-1, span).mean(axis=1)
    return float(np.abs(means - means[0]).max())


def current_fade(t: Transition) -> float | None:
    """The share of the added current that has ebbed away, with no step, before it ends or the record does."""
    level = t.bay.currents.level[t.bay.grid.frames_within(t.start + round(t.bay.period), t.current_end.stop)]
    if len(level) < 3 * t.bay.cycle:
        return None
    first, last = float(np.median(level[: 2 * t.bay.cycle])), float(level[-t.bay.cycle])
    if t.current_end.stop < t.bay.grid.length and not t.current_end.abrupt:
        last = min(last, t.at(t.cycles_to(t.current_end.stop) + 3).largest_a)
    return (first - last) / max(first - t.before.largest_a, 0.2 * first, 1e-30)


def over_first_load(t: Transition, bays: Sequence[Bay]) -> float:
    """The current over what the circuit carried as the record opened, which a good reclosure restores."""
    first = next(bay.currents for bay in bays if bay.group is t.bay.group)
    return t.during.largest_a / max(float(first.level[0]), 3 * first.noise)


def over_any_load(t: Transition) -> float | None:
    """The added current over the heaviest load that a line is built for. An idle circuit has no other measure."""
    group = t.bay.group
    return t.change.largest_a / _HEAVIEST_LOAD_A if group.unit == "A" and not group.secondary else None


def taken_over(t: Transition, bays: Sequence[Bay]) -> float:
    """The largest opposite change on another bay, over this one's: near 1 where a load moves between them."""
    time_s, cycle_s = t.bay.grid.time_at(t.start), 1 / t.bay.grid.frequency_hz

    def change(bay: Bay) -> float:
        first, last = (bay.grid.sample_at(time_s + way * _TRANSFER_CYCLES * cycle_s) for way in (-0.75, 1))
        return bay.frame(bay.frame_from(last)).largest_a - bay.frame(bay.frame_before(first)).largest_a

    own = change(t.bay)
    others = [-change(bay) / own for bay in bays if own and bay.currents and bay.group is not t.bay.group]
    return max(others, default=0.0)
