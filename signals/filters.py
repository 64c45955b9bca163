"""Filters over sliding windows."""

import numpy as np

from gridsig.core.arrays import FloatArray

_BLOCK = 1 << 14


def sliding_dot(x: FloatArray, kernels: FloatArray, hop: int) -> FloatArray:
    """Dot product of each column of `kernels` with the windows of `x` that start every `hop` samples.

    The result has a row for each whole window. The work is a few matrix products, with no copy of the windows.
    """
    length, columns = kernels.shape
    count = max((len(x) - length) // hop + 1, 0)
    result = np.zeros((count, columns))
    x = np.ascontiguousarray(x)
    step = x.itemsize
    for first in range(0, count, _BLOCK):
        rows = result[first : first + _BLOCK]
        if hop * 4 < length and len(rows) * length <= 1 << 15:
            rows += np.ndarray((len(rows), length), x.dtype, x, first * hop * step, (hop * step, step)).copy() @ kernels
            continue
        # Slices no wider than the hop do not overlap, which lets BLAS take them as they lie.
        for offset in range(0, length, hop):
            part = kernels[offset : offset + hop]
            start = (first * hop + offset) * step
            rows += np.ndarray((len(rows), len(part)), x.dtype, x, start, (hop * step, step)) @ part
    return result


def butterworth(x: FloatArray, order: int, cutoff_hz: float, rate_hz: float) -> FloatArray:
    """Causal Butterworth low-pass along the last axis, started at the first sample's level."""
    from scipy import signal  # Slow to import, and needed only where the user asks for this filter.

    sections = signal.butter(order, cutoff_hz, fs=rate_hz, output="sos")
    first = x[..., :1]
    return np.asarray(signal.sosfilt(sections, x - first, axis=-1) + first, dtype=np.float64)


def quantise(x: FloatArray, bits: int, full_scale: float) -> FloatArray:
    """An ideal converter of `bits` bits that spans ±`full_scale`."""
    top = 1 << (bits - 1)
    step = full_scale / top
    counts: FloatArray = np.clip(np.round(x / step), -top, top - 1)
    return counts * step
