"""Phasors of signals that carry a decaying offset, as fault currents do."""

from functools import lru_cache
from math import sqrt

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.frozen import frozen
from gridsig.signals.phasors import harmonic_basis

_TIME_CONSTANTS_CYCLES = 1 / np.linspace(2.5, 0.02, 40)
_USUAL_CYCLES = 2.1
_RIDGE = 1e-9 * np.eye(6)


@frozen
class Fit:
    """A figure for each signal."""

    phasors: ComplexArray
    """RMS, with the angle at the centre of the window."""
    second_harmonic: FloatArray
    third_harmonic: FloatArray


def fit_with_offset(signals: FloatArray, period: float) -> Fit:
    """Least squares on each row for a sinusoid and an exponential, whose time constant is the best of a grid.

    From one cycle on, the second and third harmonics are fitted too, so that they do not pass for an offset.
    """
    solver, waves, borrowed, shapes, energy = _design(signals.shape[1], period)
    own = solver @ signals.T
    sizes = (signals - (waves @ own).T) @ shapes / energy
    best = (sizes**2 * energy).argmax(axis=1)
    terms = np.zeros((len(signals), 6))
    terms[:, : len(solver)] = (own - borrowed.take(best, axis=1) * sizes.take(best, axis=1).diagonal()).T
    rms = terms.view(np.complex128) / sqrt(2)
    size = np.abs(rms)
    return Fit(rms[:, 0], size[:, 1], size[:, 2])


@lru_cache(maxsize=8)
def _design(length: int, period: float) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray]:
    """With the sinusoids projected out of the signals and the decays, each time constant is a fit of one unknown."""
    orders = 3 if length >= max(period - 1, 14) else 2 if length >= max(period - 1, 8) else 1
    waves = harmonic_basis(length, period, orders)[:, :-1]
    decays = _decays(period, max(length, round(_USUAL_CYCLES * period)))[:length]
    solver = np.asarray(np.linalg.inv(waves.T @ waves + _RIDGE[: 2 * orders, : 2 * orders]) @ waves.T, np.float64)
    borrowed = solver @ decays
    shapes = decays - waves @ borrowed
    return solver, waves, borrowed, shapes, np.einsum("ij,ij->j", shapes, shapes) + 1e-12


@lru_cache(maxsize=4)
def _decays(period: float, length: int) -> FloatArray:
    return np.exp(-np.arange(length)[:, None] / (period * _TIME_CONSTANTS_CYCLES))
