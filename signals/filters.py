"""Filters over sliding windows."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.signals.lazy import Rows

Number = TypeVar("Number", np.float64, np.complex128)
_BLOCK = 1 << 14


def sliding_dot(x: Rows, kernels: FloatArray, hop: int, *, squared: bool = False) -> FloatArray:
    """Dot product of each column of `kernels` with the windows that start every `hop` samples along the last axis.

    In place of that axis, the result has a row for each whole window. With `squared`, the windows are of x².
    """
    length, columns = kernels.shape
    count = max((x.shape[-1] - length) // hop + 1, 0)
    result = np.empty((*x.shape[:-1], count, columns))
    # BLAS takes no matrix whose rows overlap, so the windows are split into interleaved lanes in which they do not.
    # That is over twice as fast as a product with sliding_window_view.
    first, lanes = 0, -(-length // hop)
    batch = max(_BLOCK // hop, 8 * lanes)
    while first < count:
        lanes = min(lanes, count - first)
        depth = min(batch, count - first) // lanes
        part = x[..., first * hop : (first + batch) * hop + length]
        part = np.ascontiguousarray(part * part if squared else part, np.float64)
        strides = (*part.strides[:-1], hop * part.itemsize, lanes * hop * part.itemsize, part.itemsize)
        windows = np.ndarray((*x.shape[:-1], lanes, depth, length), np.float64, part, 0, strides)
        by_lane = result[..., first : first + lanes * depth, :].reshape(*x.shape[:-1], depth, lanes, columns)
        for column in range(columns):
            np.matmul(windows, kernels[:, column], out=by_lane[..., column].mT)
        first += lanes * depth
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


def moving_mean(values: FloatArray, width: int) -> FloatArray:
    """Centred mean over `width` places, with the end values repeated outwards."""
    padded = np.concatenate([np.full(width // 2, values[0]), values, np.full((width - 1) // 2, values[-1])])
    return np.convolve(padded, np.full(width, 1 / width), "valid")


def running_sums(values: NDArray[Number]) -> NDArray[Number]:
    """Cumulative sums along the last axis, starting with 0, so that sums[b] - sums[a] is the sum of values[a:b]."""
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1), values.dtype)
    values.cumsum(axis=-1, out=sums[..., 1:])
    return sums


def central_slope(values: FloatArray, time_s: FloatArray, lag: int, shortest_s: float = 0.0) -> FloatArray:
    """The change a second from `lag` places before each value to `lag` after it; NaN at the ends."""
    slope, span_s = np.full(len(values), np.nan), np.maximum(time_s[2 * lag :] - time_s[: -2 * lag], shortest_s)
    slope[lag:-lag] = (values[2 * lag :] - values[: -2 * lag]) / span_s
    return slope


def third_difference(x: NDArray[Number], lag: int) -> FloatArray:
    """|x(n) - 3x(n - lag) + 3x(n - 2 lag) - x(n - 3 lag)| from n = 3 lag on: a step shows, a smooth movement hardly."""
    size: FloatArray = np.abs(x[3 * lag :] - x[: -3 * lag] - 3 * (x[2 * lag : -lag] - x[lag : -2 * lag]))
    return size


def standing_out(sizes: FloatArray, times_median: float, least: float) -> float:
    """The limit above which a size stands out: a multiple of their median, or `least` if that is more."""
    mostly_small = 2 * np.count_nonzero(sizes > least / times_median) < len(sizes)  # Then the median cannot matter.
    return least if mostly_small else max(times_median * float(np.median(sizes)), least)


def held(values: NDArray[Any], missing: BoolArray) -> NDArray[Any]:
    """Each missing value takes the one before it in its row, or at the start the first that is known; else zero."""
    if not missing.any():
        return values
    known = np.where(missing, missing.argmin(axis=-1, keepdims=True), np.arange(values.shape[-1]))
    return np.take_along_axis(np.where(missing, 0, values), np.maximum.accumulate(known, axis=-1), axis=-1)
