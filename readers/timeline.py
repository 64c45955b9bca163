"""Cut a time axis into stretches of one rate with no gap."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.record import Stretch

_RATE_CHANGE = 0.3  # Frequency-tracking recorders change their step by less than this from one sample to the next.
_EVEN_WITHIN_STEPS = 0.02


def find_stretches(time_s: FloatArray, tick_s: float = 0.0, breaks: Iterable[int] = ()) -> tuple[Stretch, ...]:
    """`tick_s` is how coarsely the times were written; `breaks` are samples known to start a new stretch."""
    steps = np.diff(time_s)
    allowed = _RATE_CHANGE * np.minimum(steps[1:], steps[:-1]) + 1.5 * tick_s
    turns = np.flatnonzero(np.abs(np.diff(steps)) > allowed) + 1
    # Step k leads from sample k to k + 1. An odd step on its own is a gap, and its sample ends the earlier stretch.
    lone = np.append(np.diff(turns) == 1, False)[: len(turns)]
    starts = {0, len(time_s), *turns[~lone].tolist(), *breaks}
    if len(steps) > 1 and len(time_s) - 2 in starts and steps[-1] > steps[-2]:
        starts = (starts - {len(time_s) - 2}) | {len(time_s) - 1}
    bounds = sorted(starts)
    return tuple(_stretch(time_s, start, stop, tick_s) for start, stop in pairwise(bounds))


def _stretch(time_s: FloatArray, start: int, stop: int, tick_s: float) -> Stretch:
    times = time_s[start:stop]
    span = float(times[-1] - times[0])
    if not span > 1e-15:
        return Stretch(start, stop, 0.0, waveform=False)
    step = span / (len(times) - 1)
    wander = np.abs(times - times[0] - step * np.arange(len(times))).max()
    if wander <= max(_EVEN_WITHIN_STEPS * step, 1.5 * tick_s):
        return Stretch(start, stop, 1 / step)
    return Stretch(start, stop, 1 / step, even=False)
