"""Phasors of signals that carry a decaying offset, as fault currents do."""

from functools import lru_cache

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.frozen import frozen
from gridsig.signals.phasors import harmonic_basis

_TIME_CONSTANTS_CYCLES = 1 / np.linspace(2.5, 0.02, 40)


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
    own, orders = solver @ signals.T, len(solver) // 2
    sizes = (signals - (waves @ own).T) @ shapes / energy
    best = (sizes**2 * energy).argmax(axis=1)
    size = sizes[np.arange(len(signals)), best]
    terms = own - borrowed[:, best] * size
    rms = np.zeros((3, len(signals)), dtype=np.complex128)
    rms[:orders] = (terms[::2] + 1j * terms[1::2]) / np.sqrt(2)
    return Fit(rms[0], np.abs(rms[1]), np.abs(rms[2]))


@lru_cache(maxsize=8)
def _design(length: int, period: float) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray]:
    """With the sinusoids projected out of the signals and the decays, each time constant is a fit of one unknown."""
    orders = 3 if length >= max(period - 1, 14) else 2 if length >= max(period - 1, 8) else 1
    waves = harmonic_basis(length, period, orders)[:, :-1]
    decays = np.exp(-np.arange(length)[:, None] / (period * _TIME_CONSTANTS_CYCLES))
    solver = np.asarray(np.linalg.solve(waves.T @ waves + 1e-9 * np.eye(2 * orders), waves.T), dtype=np.float64)
    borrowed = solver @ decays
    shapes = decays - waves @ borrowed
    return solver, waves, borrowed, shapes, np.einsum("ij,ij->j", shapes, shapes) + 1e-12
