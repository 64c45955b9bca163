"""Values between samples."""

from functools import cache

import numpy as np

from gridsig.core.arrays import FloatArray

_TAPS = 6  # At 12 samples a cycle a six-point polynomial is within 0.01 % of a sinusoid.
_BLOCK = 1 << 17


@cache
def _lagrange_matrix(taps: int) -> FloatArray:
    nodes = np.arange(taps) - (taps - 1) / 2
    return np.asarray(np.linalg.inv(np.vander(nodes, increasing=True)), dtype=np.float64)


def _weights(offsets: FloatArray, taps: int) -> FloatArray:
    """For each offset from the first of `taps` samples, the weight of each of them."""
    return np.vander(offsets - (taps - 1) / 2, taps, increasing=True) @ _lagrange_matrix(taps)


def interpolate(x: FloatArray, positions: FloatArray) -> FloatArray:
    """Lagrange interpolation of `x` at fractional sample numbers."""
    if len(positions) > _BLOCK:
        return np.concatenate([interpolate(x, positions[k : k + _BLOCK]) for k in range(0, len(positions), _BLOCK)])
    taps = min(_TAPS, len(x))
    first = np.minimum(np.maximum(positions.astype(np.intp) - (taps // 2 - 1), 0), len(x) - taps)
    values: FloatArray = np.einsum("ij,ij->i", x[first[:, None] + np.arange(taps)], _weights(positions - first, taps))
    return values


def delayed(x: FloatArray, delay: float, start: int, stop: int) -> FloatArray:
    """x(n - delay) for n from `start` to `stop`. The caller keeps n - delay inside `x`."""
    if stop <= start:
        return np.empty(0)
    origin = start - delay
    first = int(np.floor(origin)) - (_TAPS // 2 - 1)
    last = first + stop - start + _TAPS - 1
    weights = _weights(np.array([origin - first]), _TAPS)[0]
    if first >= 0 and last <= len(x):
        return np.correlate(x[first:last], weights)
    head, tail = min(max(-first, 0), stop - start), max(last - len(x), 0)
    tail = min(tail, stop - start - head)
    ends = interpolate(x, origin + np.concatenate([np.arange(head), np.arange(stop - start - tail, stop - start)]))
    return np.concatenate([ends[:head], delayed(x, delay, start + head, stop - tail), ends[head:]])
