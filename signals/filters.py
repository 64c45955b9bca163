"""Filters over sliding windows."""

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.signals.lazy import Rows

_BLOCK = 1 << 13


def sliding_dot(x: Rows, kernels: FloatArray, hop: int, *, squared: bool = False) -> FloatArray:
    """Dot product of each column of `kernels` with the windows that start every `hop` samples along the last axis.

    In place of that axis, the result has a row for each whole window. With `squared`, the windows are of x².
    """
    length, columns = kernels.shape
    count = max((x.shape[-1] - length) // hop + 1, 0)
    result = np.empty((*x.shape[:-1], count, columns))
    # Cut into pieces of a hop, the windows do not overlap, and one product gives every piece's share of every window.
    pieces = -(-length // hop)
    batch = max(_BLOCK // hop, 8 * pieces)
    cut = np.zeros((pieces * hop, columns))
    cut[:length] = kernels
    cut = cut.reshape(pieces, hop, columns).transpose(0, 2, 1).reshape(-1, hop)
    for first in range(0, count, batch):
        windows = min(batch, count - first)
        wanted = (windows + pieces - 1) * hop
        part = x[..., first * hop : first * hop + wanted]
        if part.shape[-1] < wanted:  # The last piece of the last window is short, and the rest of it has no weight.
            part = np.concatenate((part, np.zeros((*x.shape[:-1], wanted - part.shape[-1]))), axis=-1)
        shares = cut @ (part * part if squared else part).reshape(*x.shape[:-1], -1, hop).swapaxes(-1, -2)
        *outer, row, item = shares.strides
        shape, strides = (*x.shape[:-1], pieces, columns, windows), (*outer, columns * row + item, row, item)
        aligned = np.ndarray(shape, np.float64, shares, 0, strides)
        result[..., first : first + windows, :] = np.add.reduce(aligned, axis=-3).swapaxes(-1, -2)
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
