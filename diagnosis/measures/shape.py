"""The shape of the current that a transition adds: its spikes, harmonics and offset."""

from math import sqrt

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.diagnosis.transition import Transition
from gridsig.signals.decaying import fit_with_offset
from gridsig.signals.phasors import fit_phasor, turns_and_images
from gridsig.signals.resample import delayed

_INRUSH_CYCLES = (1, 3, 5)  # A saturating current transformer has a second harmonic too, but not for as long.
_LINGERS, _FADED = 0.1, 0.15
_WANES_TO = 0.7
_LOPSIDED = 0.25
_ARC_CYCLES = 10


def current_spike(t: Transition) -> float | None:
    """The largest added sample in the first cycle, over the crest of the load, or of a dead circuit's former one."""
    added, load_a = t.added_amps(0, 1), max(t.load_a, t.bay.currents.level[0] / 2)
    return None if added is None else float(np.abs(added).max() / (sqrt(2) * load_a))


def current_contrast(t: Transition) -> float | None:
    """What is added in the second cycle, over the change from cycle to cycle before the onset."""
    added, bay = t.added_amps(1, 1), t.bay
    last = max(bay.frame_before(t.start - bay.period / 2), 0)
    unrest = float(bay.currents.departures[max(last - bay.cycle, 0) : last + 1].max())
    return None if added is None else _peak(added) / max(unrest, 2 * bay.currents.noise)


def spike_left(t: Transition) -> float | None:
    """What is still added in the fourth cycle, over that in the first: near 0 where a strike has cleared itself."""
    first, later = t.added_amps(0, 1), t.added_amps(3, 1)
    return None if first is None or later is None else float(np.ptp(later, axis=1).max() / 2 / _peak(first))


def pulses_left(t: Transition) -> float | None:
    """As `spike_left`, but in RMS, which a switching spike hardly raises."""
    first, later = t.added_amps(0, 1), t.added_amps(3, 1)
    if first is None or later is None:
        return None
    return float(later.std(axis=1).max() / max(first.std(axis=1).max(), 1e-30))


def offset(t: Transition) -> float | None:
    """The direct current in the second cycle, over the added crest. Only an inductive circuit keeps it so long."""
    added = t.added_amps(1, 1)
    return None if added is None else float(np.abs(added.mean(axis=-1)).max() / _peak(added))


def direct_current(t: Transition) -> float | None:
    """The direct current in the third cycle, over the load's crest."""
    added = t.added_amps(2, 1)
    return None if added is None else float(np.abs(added.mean(axis=-1)).max() / (sqrt(2) * t.load_a))


def second_harmonic(t: Transition) -> float | None:
    """The second harmonic over the fundamental of one-sided added pulses; less if it wanes within five cycles."""
    cycles = [added for cycle in _INRUSH_CYCLES if (added := t.added_amps(cycle, 1)) is not None]
    # Pulses that a breaker cuts short are judged on the cycles that they had.
    least = max(_LINGERS * _peak(cycles[0]), 12 * t.bay.currents.noise) if cycles else 0
    cycles = [added for added in cycles if _peak(added) > least]
    if len(cycles) < 2 and (not cycles or t.added_amps(3, 1) is not None):
        return None if not cycles else 0.0
    first = pulse_harmonic(cycles[0], t.bay.period)
    later = (pulse_harmonic(added, t.bay.period) for added in cycles[1:])
    return first and min(first, min(later, default=first) / _WANES_TO)


def pulse_harmonic(added: FloatArray, period: float) -> float:
    """The largest share of second harmonic among the phases that count, or 0 if these are not one-sided pulses."""
    fit, peak = fit_with_offset(added, period), _peak(added)
    sizes, seconds = np.abs(fit.phasors).tolist(), fit.second_harmonic.tolist()
    if not (strongest := max(sizes)) > 0.08 * peak:
        return 0.0
    share: float = max(second / size for second, size in zip(seconds, sizes, strict=True) if size > 0.4 * strongest)
    if share > 0.45:  # A series capacitor takes the offset out.
        return share
    return share if np.abs(added.max(axis=1) + added.min(axis=1)).max() > _LOPSIDED * peak else 0.0


def distortion(t: Transition) -> float | None:
    """The added current's RMS distortion over its fundamental: the median of the cycles from the third on."""
    rows = _lasting_cycles(t)
    if rows is None:
        return None
    fits = [fit_phasor(x - x.mean(), t.bay.period) for x in rows]
    return float(np.median([sqrt(2) * rest.std() / max(abs(phasor), 1e-30) for phasor, rest in fits]))


def flicker(t: Transition) -> float | None:
    """How much the added current's size varies at random from cycle to cycle, as an arc's does."""
    rows = _lasting_cycles(t)
    if rows is None or len(rows) < 4:
        return None
    sizes = rows.std(axis=-1)
    return float(np.median(np.abs(np.diff(sizes, 2))) / max(sizes.mean(), 1e-30))


def _lasting_cycles(t: Transition) -> FloatArray | None:
    """The added current of the phase that changes most, a row for each cycle after the first two."""
    cycles, length = int(min(t.cycles_to(t.current_end.stop) - 2.2, _ARC_CYCLES)), round(t.bay.period)
    added = t.added_amps(2, cycles + 0.1) if cycles > 0 else None
    if added is None:
        return None
    x = added[int(np.abs(t.change.amps).argmax())]
    return x[: len(x) // length * length].reshape(-1, length) if len(x) >= length else None


def off_frequency(t: Transition) -> float:
    """What a sinusoid and an offset leave unexplained in the first three cycles, over the current itself."""
    start, period = t.window[0], t.bay.period
    end = t.current_end.first_stop if t.current_end.interrupted else t.current_end.stop
    stop = max(min(start + round(3 * period), end), t.window[1])
    x = t.bay.currents.samples[int(np.abs(t.change.amps).argmax()), start:stop]
    turns = turns_and_images(period, len(x))[0]
    basis = np.array([turns.real, turns.imag, np.arange(len(x)) / len(x) - 0.5, np.ones(len(x))]).T
    terms = np.linalg.lstsq(basis, x)[0]
    return float(sqrt(2) * (x - basis @ terms).std() / max(np.hypot(*terms[:2]), 1e-30))


def pulses_stop(t: Transition, row: int) -> int:
    """The sample at which one-sided pulses have faded, seen in x(n) + x(n - half a cycle), where a load cancels."""
    length, x = round(t.bay.period), t.bay.currents.samples[row]
    onset = max(t.start, length)
    pulses = x[onset:] + delayed(x, t.bay.period / 2, onset, len(x))
    peaks = np.ptp(pulses[: len(pulses) // length * length].reshape(-1, length), axis=1)
    last = int(np.flatnonzero(peaks >= _FADED * peaks[1:].max(initial=0))[-1]) + 1 if len(peaks) else 0
    return len(x) if last == len(peaks) else onset + last * length


def _peak(added: FloatArray) -> float:
    return max(float(np.abs(added).max()), 1e-30)
