"""Phasors of signals that carry a decaying offset, as fault currents do."""

from cmath import rect
from functools import lru_cache
from math import sqrt

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray

_TIME_CONSTANTS_CYCLES = 1 / np.linspace(2.5, 0.02, 40)
_ORDERS = np.arange(1, 4)
_USUAL_CYCLES = 2.1
_RIDGE = 1e-9 * np.eye(6)


class Fit(Struct, frozen=True):
    """One value for each signal, in its unit."""

    phasors: ComplexArray
    """RMS, with the angle at the centre of the window."""
    second_harmonic: FloatArray
    third_harmonic: FloatArray


def fit_with_offset(signals: FloatArray, period: float) -> Fit:
    """Least squares on each row for A·cos(ωn + φ) + B·e^(-n/τ), with τ the best of a grid from 0.4 to 50 cycles.

    `period` is in samples a cycle. From one cycle on, the second and third harmonics are fitted too, so that they do
    not pass for an offset.
    """
    solver, waves, leakage, shapes, energy = _design(signals.shape[1], period)
    sinusoids = signals.dot(solver.T)
    along = (signals - sinusoids.dot(waves.T)).dot(shapes)
    best = (along**2 / energy).argmax(axis=1)
    offsets = along[np.arange(len(signals)), best] / energy[best]
    terms = np.zeros((len(signals), 6))
    terms[:, : len(solver)] = sinusoids - (leakage[:, best] * offsets).T
    rms = terms.view(np.complex128) * rect(sqrt(0.5), np.pi * (signals.shape[1] - 1) / period)
    size = np.abs(rms)
    return Fit(rms[:, 0], size[:, 1], size[:, 2])


@lru_cache(maxsize=8)
def _design(length: int, period: float) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray]:
    """With the sinusoids projected out of the signals and the decays, each time constant is a fit of one unknown."""
    terms = 6 if length >= max(period - 1, 14) else 4 if length >= max(period - 1, 8) else 2
    waves, decays = _waves_and_decays(period, max(length, round(_USUAL_CYCLES * period)))
    waves, decays = waves[:length, :terms], decays[:length]
    solver: FloatArray = np.linalg.inv(waves.T.dot(waves) + _RIDGE[:terms, :terms]).dot(waves.T)
    leakage = solver.dot(decays)
    shapes = decays - waves.dot(leakage)
    return solver, waves, leakage, shapes, np.einsum("ij,ij->j", shapes, shapes) + 1e-12


@lru_cache(maxsize=4)
def _waves_and_decays(period: float, length: int) -> tuple[FloatArray, FloatArray]:
    """Columns cos and -sin of three orders, and the decays. From sample 0, so that they serve shorter windows too."""
    cycles = np.arange(length)[:, None] / period
    return np.exp(-2j * np.pi * _ORDERS * cycles).view(np.float64), np.exp(-cycles / _TIME_CONSTANTS_CYCLES)
