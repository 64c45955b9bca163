"""The ITIC (CBEMA) tolerance curve, as (seconds, pu). It is defined for 120 V equipment."""

from bisect import bisect
from collections.abc import Sequence
from math import inf, log

import numpy as np

UPPER = ((1 / 6000, 5.0), (1e-3, 2.0), (3e-3, 1.4), (3e-3, 1.2), (0.5, 1.2), (0.5, 1.1))
LOWER = ((0.02, 0.0), (0.02, 0.7), (0.5, 0.7), (0.5, 0.8), (10.0, 0.8), (10.0, 0.9))
RINGING = ((200.0, 1.4), (5000.0, 2.0))
"""The peak allowed to a decaying ringing, as (hertz, pu); linear between the two."""


def rated_duration_s(duration_s: float, ringing_hz: float | None) -> float:
    """Where on the curve a transient is rated.

    A ringing stands where the curve is as high as its own limit. Outside the frequencies for which that is given,
    it is at its peak for half of its own period, not for its whole length.
    """
    hertz, limits_pu = zip(*RINGING, strict=True)
    if not ringing_hz or not hertz[0] <= ringing_hz <= hertz[-1]:
        return min(duration_s, 0.5 / ringing_hz) if ringing_hz else duration_s
    (shortest_s, highest_pu), (longest_s, lowest_pu) = UPPER[1:3]
    log_durations = np.log([0.999 * longest_s, shortest_s])  # The curve steps down at the longest.
    return float(np.exp(np.interp(np.interp(ringing_hz, hertz, limits_pu), [lowest_pu, highest_pu], log_durations)))


def ringing_position(peak_pu: float, duration_s: float, ringing_hz: float | None) -> str:
    return itic_position(max(peak_pu, 1), rated_duration_s(duration_s, ringing_hz))


def itic_position(magnitude_pu: float, duration_s: float) -> str:
    """`within` the curve, `below` it (equipment may stop) or `above` it (equipment may be damaged)."""
    lowest, highest = _level_pu(LOWER, duration_s), _level_pu(UPPER, duration_s)
    return "below" if magnitude_pu < lowest else "above" if magnitude_pu > highest else "within"


def _level_pu(curve: Sequence[tuple[float, float]], duration_s: float) -> float:
    """Straight between the corners, on a logarithmic time axis; at a step, the level after it."""
    passed = bisect(curve, (duration_s, inf))
    if not 0 < passed < len(curve):
        return curve[-1 if passed else 0][1]
    (from_s, from_pu), (to_s, to_pu) = curve[passed - 1 : passed + 1]
    return from_pu + (to_pu - from_pu) * log(duration_s / from_s) / log(to_s / from_s)
