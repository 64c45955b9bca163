"""Extremes, means and order statistics without numpy's overhead, which on a few hundred values is most of the time."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import ComplexArray, FloatArray

Number = TypeVar("Number", np.float64, np.complex128)
_SOONER_SORTED = 128


def largest(values: FloatArray) -> float:
    """As `values.max()`, NaN included."""
    found: float = (values if values.ndim == 1 else values.flat)[values.argmax()]
    return found


def smallest(values: FloatArray) -> float:
    found: float = (values if values.ndim == 1 else values.flat)[values.argmin()]
    return found


def largest_size(values: FloatArray | ComplexArray) -> float:
    return largest(np.abs(values))


def quantile(values: FloatArray, share: float) -> float:
    """The value of nearest rank."""
    rank = round(share * (values.size - 1))
    ordered = values.flatten()
    if values.size < _SOONER_SORTED:
        ordered.sort()
    else:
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
    found: NDArray[Number] = np.add.reduce(values, axis) / values.shape[axis]
    return found


def deviation(values: FloatArray) -> FloatArray:
    """The standard deviation along the last axis."""
    centred = values - mean(values)[..., None]
    found: FloatArray = np.sqrt(np.vecdot(centred, centred) / values.shape[-1])
    return found


def spread(values: FloatArray) -> float:
    """From the smallest to the largest."""
    return largest(values) - smallest(values)
