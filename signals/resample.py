"""Values between samples."""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from itertools import pairwise
from math import ceil

import numpy as np

from gridsig.core.arrays import FloatArray, IntArray
from gridsig.signals.lazy import Rows, Signal

Resampler = Callable[[Signal | Rows], FloatArray]
_TAPS = 6  # At 12 samples a cycle a six-point polynomial is within 0.01 % of a sinusoid.
_NEIGHBOURS = np.arange(_TAPS)[:, None]
_LEAD, _ONES = _TAPS // 2 - 1, np.ones(_TAPS)
_BLOCK = 1 << 13


@cache
def _lagrange_matrix(taps: int) -> FloatArray:
    nodes = np.arange(taps) - (taps - 1) / 2
    return np.asarray(np.linalg.inv(np.vander(nodes, increasing=True)), dtype=np.float64)


def _weights(offsets: FloatArray, taps: int) -> FloatArray:
    """For each of `taps` samples, its weight at each offset from the first of them."""
    powers, centred = np.empty((taps, len(offsets))), offsets - (taps - 1) / 2
    powers[0] = 1
    for lower, higher in pairwise(powers):
        np.multiply(lower, centred, higher)
    return _lagrange_matrix(taps).T @ powers


@lru_cache(maxsize=256)
def _weights_at(offset: float) -> FloatArray:
    return _weights(np.array([offset]), _TAPS).ravel()


@lru_cache(maxsize=16)
def _continuation(count: int) -> FloatArray:
    """Weights that extrapolate the polynomial through the first samples to `count` samples before them."""
    return _weights(np.arange(-count, 0, dtype=np.float64), _TAPS)


def _stencil(positions: FloatArray, first: IntArray, taps: int) -> tuple[IntArray, FloatArray]:
    """The samples around each position, and their weights."""
    return first + _NEIGHBOURS[:taps], _weights(positions - first, taps)


def interpolate(x: Signal | Rows, positions: FloatArray) -> FloatArray:
    """Lagrange interpolation at fractional sample numbers, along the last axis."""
    return resampler(positions, x.shape[-1])(x)


def resampler(positions: FloatArray, length: int) -> Resampler:
    """`interpolate` for any signals of one length. The weights are computed once, unless there are very many."""
    if len(positions) > _BLOCK:
        starts = range(0, len(positions), _BLOCK)
        return lambda x: np.concatenate([interpolate(x, positions[k : k + _BLOCK]) for k in starts], axis=-1)
    taps = min(_TAPS, length)
    first = np.minimum(np.maximum(positions.astype(np.intp) - (taps // 2 - 1), 0), length - taps)
    return partial(_weighted, *_stencil(positions, first, taps))


def _weighted(neighbours: IntArray, weights: FloatArray, x: Signal | Rows) -> FloatArray:
    if not isinstance(x, np.ndarray):
        x, neighbours = x[..., neighbours.min() : neighbours.max() + 1], neighbours - neighbours.min()
    # Four times as fast as indexing and summing. No index is out of range, and `wrap` skips the check.
    values: FloatArray = np.einsum("...kn,kn->...n", x.take(neighbours, axis=-1, mode="wrap"), weights)
    return values


@lru_cache(maxsize=8)
def _even_stencil(step: float, count: int) -> tuple[IntArray, FloatArray]:
    positions = np.arange(count) * step
    return _stencil(positions + _LEAD, positions.astype(np.intp), _TAPS)


def evenly_from(x: Signal, start: float, step: float, count: int) -> FloatArray:
    """`count` values, `step` samples apart. Past its end `x` keeps its last value."""
    if start % 1 or start < _LEAD or start + count * step > len(x) - _TAPS:
        return interpolate(x, np.minimum(start + np.arange(count) * step, len(x) - 1))
    around = x[int(start) - _LEAD : int(start + count * step) + _TAPS]
    neighbours, weights = _even_stencil(step, count)
    values: FloatArray = _ONES.dot(around.take(neighbours, mode="wrap") * weights)
    return values


def delayed(x: Signal, delay: float, start: int, stop: int) -> FloatArray:
    """x(n - delay) for n from `start` to `stop`. The caller keeps n - delay inside `x`."""
    if stop <= start:
        return np.empty(0)
    if len(x) < _TAPS:
        return interpolate(x, np.arange(start, stop, dtype=np.float64) - delay)
    first = start - ceil(delay) - _LEAD
    last = first + stop - start + _TAPS - 1
    around = x[max(first, 0) : last]
    if first < 0:
        around = np.concatenate((x[:_TAPS].dot(_continuation(-first)), around))
    if last > len(x):
        around = np.concatenate((around, x[-_TAPS:][::-1].dot(_continuation(last - len(x)))[::-1]))
    return np.correlate(around, _weights_at(_LEAD + (ceil(delay) - delay)))
