"""The three published estimators. Each gives hertz for every sample, and NaN until it has the samples it needs.

The default orders are those that did best in the dissertation.
"""

from math import comb

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gridsig.core.arrays import ComplexArray, FloatArray

_SINGULAR = 1e-10  # Of the largest singular value.
_BLOCK = 1 << 16


def clarke(abc: FloatArray) -> ComplexArray:
    """u = Vα + jVβ from three phases along the first axis; its size is the phases' peak."""
    a, b, c = abc
    u: ComplexArray = (2 * a - b - c) / 3 + 1j * (b - c) / np.sqrt(3)
    return u


def phase_advance_hz(u: ComplexArray, predicted: ComplexArray, rate_hz: float) -> FloatArray:
    """f = fs/2π · angle(û · conj u), from each Clarke sample u and its one-step prediction û."""
    hertz: FloatArray = np.angle(predicted * u.conj()) * rate_hz / (2 * np.pi)
    return hertz


def derivative(u: ComplexArray, rate_hz: float, order: int = 4) -> FloatArray:
    """EDCC: û(n+1) = Σ (-1)^(i+1) C(k, i) u(n+1-i), which sets the difference of order k to zero."""
    weights = [(-1) ** (i + 1) * comb(order, i) for i in range(1, order + 1)]
    predicted = np.convolve(u, weights)[: len(u)].astype(np.complex128)
    predicted[: order - 1] = np.nan
    return phase_advance_hz(u, predicted, rate_hz)


def newton(u: ComplexArray, rate_hz: float, degree: int = 2) -> FloatArray:
    """EIPCC: the printed polynomial of degree k is evaluated k samples back, so it gives the advance over k samples."""
    earlier = np.concatenate([np.full(degree, np.nan), u])[: len(u)]
    return phase_advance_hz(earlier, u, rate_hz) / degree


def linear_prediction(u: ComplexArray, rate_hz: float, order: int = 2) -> FloatArray:
    """EPLCC: for α and β apart, p coefficients from p equations on the last 2p samples predict the next sample."""
    predicted = np.full(len(u), np.nan, dtype=np.complex128)
    for start in range(0, len(u) - 2 * order + 1, _BLOCK):
        part = u[start : start + _BLOCK + 2 * order - 1]
        predicted[start + 2 * order - 1 :][:_BLOCK] = _predict(part.real, order) + 1j * _predict(part.imag, order)
    return phase_advance_hz(u, predicted, rate_hz)


def _predict(x: FloatArray, order: int) -> FloatArray:
    newest_first = sliding_window_view(x, 2 * order)[:, ::-1]
    equations = sliding_window_view(newest_first[:, 1:], order, axis=1)
    # Above order 2 a pure sinusoid makes the equations singular, so take the solution of least norm.
    coefficients = np.linalg.pinv(equations, _SINGULAR) @ newest_first[:, :order, None]
    predicted: FloatArray = np.einsum("ni,ni->n", coefficients[:, :, 0], newest_first[:, :order])
    return predicted
