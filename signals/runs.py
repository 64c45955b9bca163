"""Runs of true values, and order statistics without numpy's per-call overhead."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import BoolArray, ComplexArray, FloatArray

Number = TypeVar("Number", np.float64, np.complex128)


def true_runs(mask: BoolArray, *, bridge: int = 0, shortest: int = 1) -> list[tuple[int, int]]:
    """Start and exclusive stop of each run of True, after joining runs that lie at most `bridge` apart."""
    # A search of the bytes goes from edge to edge, and is several times as fast as the array calls that it takes.
    flags, runs, stop = mask.tobytes(), [], 0
    opening, gap = b"\1" * (1 if bridge else max(shortest, 1)), bytes(bridge + 1)
    while (start := flags.find(opening, stop)) >= 0:
        if (stop := flags.find(gap, start)) < 0:
            stop = flags.rfind(1) + 1
        if stop - start >= shortest:
            runs.append((start, stop))
    return runs


def latched_runs(enter: BoolArray, stay: BoolArray) -> list[tuple[int, int]]:
    """Runs that open where `enter` holds and last while `stay` does: a threshold with hysteresis."""
    if not np.count_nonzero(enter):
        return []
    return [(a + int(enter[a:b].argmax()), b) for a, b in true_runs(stay | enter) if enter[a:b].any()]


def widened(mask: BoolArray, before: int, after: int) -> BoolArray:
    """The mask with each True spread over `before` earlier and `after` later places."""
    spread = np.zeros(len(mask), dtype=np.bool_)
    for start, stop in true_runs(mask, bridge=before + after):
        spread[max(start - before, 0) : stop + after] = True
    return spread


def largest(values: FloatArray) -> float:
    """As `values.max()`, in a third of the time for the few hundred values that are usual here."""
    found: float = values.flat[values.argmax()]
    return found


def smallest(values: FloatArray) -> float:
    found: float = values.flat[values.argmin()]
    return found


def largest_size(values: FloatArray | ComplexArray) -> float:
    return largest(np.abs(values))


def quantile(values: FloatArray, share: float) -> float:
    """The value of nearest rank."""
    rank = round(share * (values.size - 1))
    ordered = values.flatten()
    ordered.partition(rank)
    return float(ordered[rank])


def median(values: FloatArray) -> float:
    return quantile(values, 0.5)


def exact_median(values: FloatArray) -> float:
    """As `np.median`, whose first call imports `numpy.ma` and so costs half as much as a record's analysis."""
    ordered = np.sort(values, axis=None)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2 if values.size else np.nan


def moving_mean(values: FloatArray, width: int) -> FloatArray:
    """Centred mean over `width` places, with the end values repeated outwards."""
    padded = np.concatenate([np.full(width // 2, values[0]), values, np.full((width - 1) // 2, values[-1])])
    return np.convolve(padded, np.full(width, 1 / width), "valid")


def running_sums(values: NDArray[Number]) -> NDArray[Number]:
    """Along the last axis and from zero, so that the difference of two is the sum between them."""
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1), values.dtype)
    np.add.accumulate(values, axis=-1, out=sums[..., 1:])
    return sums


def mean(values: NDArray[Number], axis: int = -1) -> NDArray[Number]:
    """As `values.mean(axis)`, without its checks, which take longer than the sum."""
    found: NDArray[Number] = np.add.reduce(values, axis) / values.shape[axis]
    return found


def deviation(values: FloatArray) -> FloatArray:
    """The standard deviation along the last axis."""
    centred = values - mean(values)[..., None]
    found: FloatArray = np.sqrt(np.vecdot(centred, centred) / values.shape[-1])
    return found


def spread(values: FloatArray) -> float:
    return largest(values) - smallest(values)
