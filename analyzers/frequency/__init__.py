"""Frequency, its rate of change, and the events of ANSI 81 and 24."""

from gridsig.analyzers.frequency.estimators import clarke, derivative, linear_prediction, newton
from gridsig.analyzers.frequency.indices import (
    convergence_interval_s,
    convergence_time_s,
    largest_error_after_hz,
    largest_error_before_hz,
    smallest_error_after_hz,
    smallest_error_before_hz,
)

__all__ = [
    "clarke", "convergence_interval_s", "convergence_time_s", "derivative", "largest_error_after_hz",
    "largest_error_before_hz", "linear_prediction", "newton", "smallest_error_after_hz", "smallest_error_before_hz",
]  # fmt: skip
