"""The dissertation's six performance indices. `error_hz` is estimate less truth for each sample from time 0.

All are NaN for an estimator that never converges.
"""

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.signals.runs import true_runs

# The dissertation's test of convergence: within 0.05 Hz for three cycles of 60 Hz.
TOLERANCE_HZ = 0.05
HOLD_S = 3 / 60


class _Split(Struct, frozen=True, eq=False):
    time_s: float
    before: FloatArray
    after: FloatArray


def _split(error_hz: FloatArray, rate_hz: float, onset_s: float, hold_s: float) -> _Split:
    onset, hold = round(onset_s * rate_hz), round(hold_s * rate_hz)
    size = np.abs(error_hz[onset:])
    runs = true_runs(size[1:] < TOLERANCE_HZ, shortest=hold)
    if not runs:
        return _Split(np.nan, np.array([np.nan]), np.array([np.nan]))
    end = 1 + runs[0][0] + hold
    return _Split((onset + end) / rate_hz, size[:end], np.append(size[end:], np.nan))


def convergence_time_s(error_hz: FloatArray, rate_hz: float, onset_s: float, hold_s: float = HOLD_S) -> float:
    """TC: the end of the first `hold_s` after the onset in which the error stays under 0.05 Hz."""
    return _split(error_hz, rate_hz, onset_s, hold_s).time_s


def convergence_interval_s(error_hz: FloatArray, rate_hz: float, onset_s: float, hold_s: float = HOLD_S) -> float:
    """IC: from the onset to TC."""
    return convergence_time_s(error_hz, rate_hz, onset_s, hold_s) - onset_s


def largest_error_before_hz(error_hz: FloatArray, rate_hz: float, onset_s: float, hold_s: float = HOLD_S) -> float:
    """EAAC max: between the onset and TC."""
    return float(np.fmax.reduce(_split(error_hz, rate_hz, onset_s, hold_s).before))


def smallest_error_before_hz(error_hz: FloatArray, rate_hz: float, onset_s: float, hold_s: float = HOLD_S) -> float:
    """EAAC min: between the onset and TC."""
    return float(np.fmin.reduce(_split(error_hz, rate_hz, onset_s, hold_s).before))


def largest_error_after_hz(error_hz: FloatArray, rate_hz: float, onset_s: float, hold_s: float = HOLD_S) -> float:
    """EADC max: from TC to the end."""
    return float(np.fmax.reduce(_split(error_hz, rate_hz, onset_s, hold_s).after))


def smallest_error_after_hz(error_hz: FloatArray, rate_hz: float, onset_s: float, hold_s: float = HOLD_S) -> float:
    """EADC min: from TC to the end."""
    return float(np.fmin.reduce(_split(error_hz, rate_hz, onset_s, hold_s).after))
