"""Values between samples."""

from functools import cache, lru_cache
from math import floor

import numpy as np

from gridsig.core.arrays import FloatArray

_TAPS = 6  # At 12 samples a cycle a six-point polynomial is within 0.01 % of a sinusoid.
_NEIGHBOURS = np.arange(_TAPS)[:, None]
_BLOCK = 1 << 15


@cache
def _lagrange_matrix(taps: int) -> FloatArray:
    nodes = np.arange(taps) - (taps - 1) / 2
    return np.asarray(np.linalg.inv(np.vander(nodes, increasing=True)), dtype=np.float64)


def _weights(offsets: FloatArray, taps: int) -> FloatArray:
    """For each of `taps` samples, its weight at each offset from the first of them."""
    powers = np.empty((taps, len(offsets)))
    powers[0], powers[1:] = 1, offsets - (taps - 1) / 2
    return _lagrange_matrix(taps).T @ np.multiply.accumulate(powers, out=powers)


@lru_cache(maxsize=256)
def _weights_at(offset: float) -> FloatArray:
    return np.ascontiguousarray(_weights(np.array([offset]), _TAPS)[:, 0])


def interpolate(x: FloatArray, positions: FloatArray) -> FloatArray:
    """Lagrange interpolation at fractional sample numbers, along the last axis."""
    if len(positions) > _BLOCK:
        blocks = [interpolate(x, positions[k : k + _BLOCK]) for k in range(0, len(positions), _BLOCK)]
        return np.concatenate(blocks, axis=-1)
    taps = min(_TAPS, x.shape[-1])
    first = np.minimum(np.maximum(positions.astype(np.intp) - (taps // 2 - 1), 0), x.shape[-1] - taps)
    neighbours = x.take(first + _NEIGHBOURS[:taps], axis=-1)
    values: FloatArray = np.add.reduce(neighbours * _weights(positions - first, taps), axis=-2)
    return values


def delayed(x: FloatArray, delay: float, start: int, stop: int) -> FloatArray:
    """x(n - delay) for n from `start` to `stop`. The caller keeps n - delay inside `x`."""
    if stop <= start:
        return np.empty(0)
    origin = start - delay
    first = floor(origin) - (_TAPS // 2 - 1)
    last = first + stop - start + _TAPS - 1
    if first >= 0 and last <= len(x):
        return np.correlate(x[first:last], _weights_at(round(origin - first, 11)))
    head, tail = min(max(-first, 0), stop - start), max(last - len(x), 0)
    tail = min(tail, stop - start - head)
    ends = interpolate(x, origin + np.concatenate([np.arange(head), np.arange(stop - start - tail, stop - start)]))
    return np.concatenate([ends[:head], delayed(x, delay, start + head, stop - tail), ends[head:]])
