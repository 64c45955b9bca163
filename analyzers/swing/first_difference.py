"""The thesis's detector and classifier, on voltages in per unit."""

import numpy as np

from gridsig.core.arrays import BoolArray, FloatArray, IntArray
from gridsig.signals.filters import running_sums
from gridsig.signals.lazy import Rows, Signal, blocks
from gridsig.signals.runs import first_true, true_runs

SIGMAS = 1.2
_RIPPLE_MARGIN = 1.05
_NOISE_MARGIN = 1.5
_FIRST_CHUNK_CYCLES, _LONGEST_CHUNK_CYCLES = 2, 32
_ROUNDING = 1e-9


def distances(v: FloatArray) -> FloatArray:
    """√((d(n) - d(n-1))² + d(n)²), with d(n) = v(n) - v(n-1): equations 5 to 7. Element k is sample k + 2."""
    d = np.diff(v)
    distance: FloatArray = np.sqrt(np.diff(d) ** 2 + d[..., 1:] ** 2)
    return distance


def over_printed(distance: FloatArray, cycle: int) -> BoolArray:
    """Equations 8 to 13: over the mean plus 1.2 standard deviations of the last cycle, the present sample included."""
    sums, squares = running_sums(np.array([distance, distance**2]))
    mean = (sums[:, cycle:] - sums[:, :-cycle]) / cycle
    variance = (squares[:, cycle:] - squares[:, :-cycle] - cycle * mean**2) / (cycle - 1)
    over = np.zeros(distance.shape[1], dtype=np.bool_)
    over[cycle - 1 :] = (distance[:, cycle - 1 :] > mean + SIGMAS * np.sqrt(np.maximum(variance, 0))).any(axis=0)
    return over


def _over_ripple(distance: FloatArray, cycle: int) -> BoolArray:
    """Over the largest distance of the two cycles before, with a margin for the noise that they show."""
    count = distance.shape[1] // cycle
    over = np.zeros(distance.shape[1], dtype=np.bool_)
    if count > 2:
        cycles = distance[:, : count * cycle].reshape(len(distance), count, cycle)
        peaks, unrest = cycles.max(axis=2), np.abs(cycles[:, 1:-1] - cycles[:, :-2]).max(axis=0).max(axis=1)
        limit = _RIPPLE_MARGIN * np.maximum(peaks[:, :-2], peaks[:, 1:-1]) + _NOISE_MARGIN * unrest
        over[2 * cycle : count * cycle] = (cycles[:, 2:] > limit[:, :, None]).any(axis=0).ravel()
    return over


def transients(v: Rows, cycle: int) -> IntArray:
    """Every sample whose distance clears the steady ripple and the noise."""
    found = [
        np.flatnonzero(_over_ripple(distances(v[:, start : stop + 2 * cycle + 2]), cycle)) + start + 2
        for start, stop in blocks(0, v.shape[1], cycle)
    ]
    return np.concatenate(found)


def detect(v: Rows, cycle: int, *, as_printed: bool) -> int | None:
    """The sample at which a transient is first declared."""
    # The method stops at its first detection, which is mostly early, so the record is taken in growing pieces.
    start = 0
    over, cycles = (over_printed, _FIRST_CHUNK_CYCLES) if as_printed else (_over_ripple, _LONGEST_CHUNK_CYCLES)
    while start < v.shape[1]:
        distance = distances(v[:, start : start + (cycles + 3) * cycle + 2])
        if distance.shape[1] > cycle and (first := first_true(over(distance, cycle))) is not None:
            return start + first + 2
        start, cycles = start + cycles * cycle, min(4 * cycles, _LONGEST_CHUNK_CYCLES)
    return None


def classify(v: Signal, detected: int, cycle: int) -> int | None:
    """The sample at which P = d + jv has stayed for a quarter cycle under its earlier maxima: equations 14 to 19.

    The angle is that of the complex number. Equation 16's arctangent, kept within ±90°, would peak at every crest.
    """
    x = v[: detected + 2 * cycle + 1]
    # A sample on the falling zero is at +180°; rounding must not put it at -180°.
    x = np.where(np.abs(x) < _ROUNDING * np.abs(x).max(), 0.0, x)
    d = np.diff(x)
    size, angle = np.hypot(d, x[1:]), np.arctan2(x[1:], d)
    under = (size[detected:] < size[: detected - 1].max()) & (angle[detected:] < angle[: detected - 1].max())
    quarter = max(round(cycle / 4), 1)
    runs = true_runs(under, shortest=quarter)
    return detected + runs[0][0] + quarter if runs else None
