"""Transformer inrush: one-sided pulses with a strong second harmonic and little effect on the voltage."""

from dataclasses import dataclass

import numpy as np

from gridsig.analyzers.fault.bay import Bay
from gridsig.analyzers.fault.settings import FaultSettings
from gridsig.core.arrays import FloatArray
from gridsig.signals.changes import cycle_difference
from gridsig.signals.decaying import fit_with_offset
from gridsig.signals.resample import delayed

_DEEPEST_SAG_PU = 0.7
_CYCLES = (1, 3, 5)  # A saturating current transformer has a second harmonic too, but not for as long.
_LINGERS, _FADED = 0.2, 0.15
_ONE_SIDED = 0.25
_OVER_UNREST = 5  # The pulses, over the largest change from cycle to cycle before them.


@dataclass(frozen=True)
class Inrush:
    start: int
    stop: int
    rows: list[int]
    peak_a: float
    second_harmonic: float


def find_inrush(bay: Bay, onset: int, settings: FaultSettings) -> Inrush | None:
    period, length = bay.period, round(bay.period)
    checked = [cycles for cycles in _CYCLES if onset + (cycles + 1) * period + 1 <= bay.currents.length]
    if len(checked) < 2 or onset < period + 1:
        return None
    first = _added(bay, onset, checked[0])
    peaks, share = np.abs(first).max(axis=1), _second_harmonic(first, period, settings)
    if share < settings.second_harmonic or peaks.max() < max(12 * bay.noise_a, _OVER_UNREST * _unrest(bay, onset)):
        return None
    for cycles in checked:
        added = _added(bay, onset, cycles)
        if (
            np.abs(added).max() < _LINGERS * peaks.max()
            or _second_harmonic(added, period, settings) < 0.7 * settings.second_harmonic
        ):
            return None
        frame = bay.frame_before(onset + round((cycles + 1) * period))
        if bay.voltages and bay.voltages.magnitudes[:, frame].min() < _DEEPEST_SAG_PU * bay.normal_volts:
            return None
    rows = np.flatnonzero(peaks > 0.2 * peaks.max()).tolist()
    peak_a = float(np.abs(bay.currents.samples[:, onset : onset + 3 * length]).max())
    return Inrush(onset, _faded(bay, onset, int(peaks.argmax())), rows, peak_a, share)


def _added(bay: Bay, onset: int, cycles: int) -> FloatArray:
    """One cycle, that many after the onset, less a cycle from before it, which takes the load out."""
    start, back = onset + round(cycles * bay.period), (cycles + 1 + (onset > 2 * bay.period + 1)) * bay.period
    return np.stack([cycle_difference(x, back, start, start + round(bay.period)) for x in bay.currents.samples])


def _second_harmonic(added: FloatArray, period: float, settings: FaultSettings) -> float:
    """The largest share among the phases that count, or 0 if these are not one-sided pulses."""
    fit, peak = fit_with_offset(added, period), np.abs(added).max()
    size = np.abs(fit.phasors)
    if not size.max() > 0.08 * peak:
        return 0.0
    strong = size > 0.4 * size.max()
    share = float((fit.second_harmonic[strong] / size[strong]).max())
    lopsided = np.abs(added.max(axis=1) + added.min(axis=1)).max() > _ONE_SIDED * peak
    return (
        share if lopsided or share > 3 * settings.second_harmonic else 0.0
    )  # A series capacitor takes the offset out.


def _unrest(bay: Bay, onset: int) -> float:
    """The largest change from cycle to cycle before the onset; at the very start of a piece, the current itself."""
    length = round(bay.period)
    start, stop = max(onset - 2 * length, length + 1), onset - 3 * length // 4
    if start >= stop:
        return float(np.abs(bay.currents.samples[:, : onset - length // 8]).max())
    return max(float(np.abs(cycle_difference(x, bay.period, start, stop)).max()) for x in bay.currents.samples)


def _faded(bay: Bay, onset: int, row: int) -> int:
    """Half a cycle on, a load current is its own negative, so the sum of the two leaves only the pulses."""
    length, x = round(bay.period), bay.currents.samples[row]
    pulses = x[onset:] + delayed(x, bay.period / 2, onset, len(x))
    peaks = np.ptp(pulses[: len(pulses) // length * length].reshape(-1, length), axis=1)
    last = int(np.flatnonzero(peaks >= _FADED * peaks[1:].max())[-1]) + 1
    return len(x) if last == len(peaks) else onset + last * length
