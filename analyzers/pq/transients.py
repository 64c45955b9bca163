"""Short departures from the periodic waveform: on their own, or ringing after a change."""

from collections.abc import Sequence
from functools import partial
from math import ceil

import numpy as np

from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Burst, Segment, Span
from gridsig.core.arrays import FloatArray
from gridsig.signals.changes import cycle_difference
from gridsig.signals.lazy import Signal, blocks, worked_out
from gridsig.signals.phasors import fit_phasor, ringing_frequency_hz
from gridsig.signals.runs import true_runs

_RIPPLES = 2.5  # A transient stands this far above the record's usual change from cycle to cycle.
_TAIL = 0.1  # A burst lasts while it is over this share of its peak.
_LOBE = 0.15
_LONGEST_IMPULSE_CYCLES = 1 / 6


def stand_alone(trace: Trace, variations: Sequence[Span], settings: PqSettings) -> list[Span]:
    """Transients that belong to no variation."""
    if trace.waves.highest_harmonic:
        return []
    period, length = trace.period, ceil(trace.period)
    threshold = max(settings.transient_pu, _RIPPLES * trace.ripple)
    suspect = trace.departures > threshold
    if not len(cycles := np.flatnonzero(suspect)):
        return []
    quiet_until, quiet_from = int(cycles[0]) * length, (int(cycles[-1]) + 2) * length
    for span in variations:
        suspect[max(span.start // length - 1, 0) : (span.stop + round(period)) // length] = False
    if not suspect.any() or len(trace.x) < 3 * length + 2:
        return []
    reaches = [(span.start - period / 4, span.stop + period) for span in variations]
    # None starts after the last departure, or in a variation that lasts to the end, and each has a tail to measure.
    latest = min([quiet_from, *(ceil(start) for start, stop in reaches if stop >= len(trace.x))])
    end = min(latest + 3 * length, len(trace.x))
    # Nor does one start before the first departure, except in the first cycle, which has no cycle before it.
    if np.abs(cycle_difference(trace.x, -period, 0, length)).max() > threshold:
        quiet_until = 0
    residual = worked_out(end, partial(_aperiodic, trace.x, period, quiet_until))
    loud = np.concatenate([np.abs(residual[a:b]) > threshold for a, b in blocks(0, end)])
    spans: list[Span] = []
    for first, last in true_runs(loud, bridge=round(period / 2)):
        taken = any(first <= stop and last >= start for start, stop in reaches)
        if taken or (spans and first < spans[-1].stop):
            continue
        floor = max(_TAIL * np.abs(residual[first:last]).max(), 1.6 * trace.ripple)
        lead = max(first - round(period / 8), 0)
        extents = true_runs(
            np.abs(residual[lead : last + 3 * length]) > min(floor, threshold), bridge=round(period / 6)
        )
        extents = [(lead + a, lead + b) for a, b in extents if lead + b > first and lead + a < last]
        start, stop = extents[0][0], extents[-1][1]
        if trace.on_a_seam(start, stop):
            continue
        burst = _burst(residual[start:stop], trace)
        # With neighbours on one side only, a lasting change looks like a deviation that ends with the record.
        if burst.shape != "waveform_deviation" or length < start < stop < len(trace.x) - length:
            spans.append(Span((Segment(start, stop, burst),), 0))
    return spans


def ringing_after(trace: Trace, start: int, stop: int, settings: PqSettings) -> Segment | None:
    """The damped oscillation that opens the samples from `start` to `stop`, if there is one."""
    if trace.waves.highest_harmonic:
        return None
    period = trace.period
    room = stop - start - round(period) - 3
    if room >= period / 2:
        residual = cycle_difference(trace.x, -period, start, start + min(room, round(2 * period)))
        threshold = max(settings.transient_pu / 2, _RIPPLES * trace.ripple)
    else:  # No later cycle to compare with, so the harmonics stay in.
        residual, threshold = trace.x[start:stop], 1.5 * settings.transient_pu
    if np.abs(residual).max() < threshold:
        return None
    residual = fit_phasor(residual, period)[1]
    size = np.abs(residual)
    if (peak := size.max()) < threshold:
        return None
    opening, length = true_runs(size > max(_TAIL * peak, threshold / 2), bridge=round(period / 6))[0]
    damped = opening <= period / 4 and size[: length // 2 + 1].max() > 1.3 * size[length // 2 :].max()
    if not damped or (burst := _burst(residual[:length], trace)).shape != "oscillatory_transient":
        return None
    # Leave the level its own half cycle, however long the ringing lasts.
    length = min(length, stop - start - ceil(period / 2))
    return Segment(start, start + length, burst) if length > 1 else None


def _aperiodic(x: Signal, period: float, quiet_until: int, start: int, stop: int) -> FloatArray:
    """How far each sample lies outside the range of its two neighbours, a cycle before and after.

    Steps and drifts lie inside that range, and harmonics repeat, so only transients are left. Samples before
    `quiet_until` are of no interest, and are given as zero.
    """
    quiet = np.zeros(max(min(quiet_until, stop) - start, 0))
    start += len(quiet)
    first, last = min(max(ceil(period), start), stop), min(max(len(x) - ceil(period), start), stop)
    inner = _lesser(cycle_difference(x, period, first, last), cycle_difference(x, -period, first, last))
    return np.concatenate([quiet, _one_sided(x, -period, start, first), inner, _one_sided(x, period, last, stop)])


def _one_sided(x: Signal, period: float, start: int, stop: int) -> FloatArray:
    """In the first or last cycle, the second cycle inwards and its extrapolation stand in for the missing neighbour."""
    if stop == start:
        return np.empty(0)
    near, far = cycle_difference(x, period, start, stop), cycle_difference(x, 2 * period, start, stop)
    return _lesser(near, _lesser(far, near + near - far))


def _lesser(a: FloatArray, b: FloatArray) -> FloatArray:
    """The one nearer to zero, or zero where their signs differ."""
    lesser: FloatArray = np.minimum(np.maximum(np.minimum(a, b), 0.0), np.maximum(a, b))
    return lesser


def _burst(residual: FloatArray, trace: Trace) -> Burst:
    """The shape of a residual in pu: oscillatory with three or more lobes, else impulsive if it is brief."""
    size = np.abs(residual)
    peak = float(size.max())
    signs = np.signbit(residual[size >= min(max(_LOBE * peak, 1.3 * trace.ripple), peak)])
    lobes = 1 + int(np.count_nonzero(signs[1:] != signs[:-1]))
    if lobes >= 3 and len(residual) > 3:
        rate_hz = trace.waves.rate_hz
        frequency_hz = ringing_frequency_hz(residual, rate_hz, 0) or lobes / 2 / len(residual) * rate_hz
        if frequency_hz > 1.8 * trace.waves.frequency_hz:
            return Burst("oscillatory_transient", peak, frequency_hz)
    wide = np.flatnonzero(size > peak / 2)
    brief = not len(wide) or wide[-1] - wide[0] < _LONGEST_IMPULSE_CYCLES * trace.period
    return Burst("impulsive_transient" if brief else "waveform_deviation", peak)
