"""The ITIC (CBEMA) tolerance curve, as (seconds, pu). It is defined for 120 V equipment."""

import numpy as np

UPPER = ((1 / 6000, 5.0), (1e-3, 2.0), (3e-3, 1.4), (3e-3, 1.2), (0.5, 1.2), (0.5, 1.1))
LOWER = ((0.02, 0.0), (0.02, 0.7), (0.5, 0.7), (0.5, 0.8), (10.0, 0.8), (10.0, 0.9))


def rated_duration_s(duration_s: float, ringing_hz: float | None) -> float:
    """An oscillation is at its peak for half of its own period, not for its whole length."""
    return min(duration_s, 0.5 / ringing_hz) if ringing_hz else duration_s


def itic_position(magnitude_pu: float, duration_s: float) -> str:
    """`within` the curve, `below` it (equipment may stop) or `above` it (equipment may be damaged)."""
    log_duration = np.log(max(duration_s, 1e-12))
    lowest, highest = (
        np.interp(log_duration, np.log([s for s, _ in curve]), [pu for _, pu in curve]) for curve in (LOWER, UPPER)
    )
    return "below" if magnitude_pu < lowest else "above" if magnitude_pu > highest else "within"
