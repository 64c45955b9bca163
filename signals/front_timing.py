"""A wave front as one record shows it, and the time between two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

CLEAR_OF_NOISE = 8.0
LEVELS = (0.05, 0.1, 0.2, 0.3, 0.5)
"""Shares of a front's height at which it is timed."""
_LEVELS_COMPARED = 3
_UNTIMED_S = 3e-6


@dataclass(frozen=True, slots=True)
class Front:
    time_s: float
    """When it first stood clear of what went before."""
    size: float
    """Its steepness, over that of the steepest in the record."""
    likeness: float
    """1 if it has the first wave's phases and polarity, -1 if the opposite polarity."""
    crossings_s: Sequence[float | None]
    """When it reached each of `LEVELS`; None for one that is lost in the noise."""


def lag_s(early: Front, late: Front) -> tuple[float, float]:
    """How much later one front is than the other, and the uncertainty of that, in seconds.

    They are compared low down, since the line and the transformers round a front's top more than its foot.
    """
    lags = [b - a for a, b in zip(early.crossings_s, late.crossings_s, strict=True) if a and b]
    low = lags[:_LEVELS_COMPARED] or [late.time_s - early.time_s]
    if len(lags) >= _LEVELS_COMPARED:
        return float(np.median(low)), max(max(low) - min(low), (max(lags) - min(lags)) / 2)
    # With few levels there is no spread to judge by, and the climb above the foot stands in for it.
    climbs = (max(filter(None, front.crossings_s), default=front.time_s) - front.time_s for front in (early, late))
    return float(np.median(low)), max(*climbs, max(low) - min(low), _UNTIMED_S)
