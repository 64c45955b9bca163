"""Signals that are worked out only where they are read, so that a long record's samples are not held twice."""

from collections.abc import Callable, Iterator, Sequence
from types import EllipsisType
from typing import Any, overload

import numpy as np

from gridsig.core.arrays import FloatArray

LONG = 1 << 18
"""Samples. Up to this a plain array is small, and quicker to read."""
_BLOCK = 1 << 16


class LazySignal:
    """A signal whose slices are computed on demand, by `part(start, stop)`."""

    def __init__(self, length: int, part: Callable[[int, int], FloatArray]) -> None:
        self.shape, self._part = (length,), part

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: slice | tuple[EllipsisType, slice]) -> FloatArray:
        start, stop, step = (key if isinstance(key, slice) else key[1]).indices(len(self))
        assert step == 1
        return self._part(start, stop) if stop > start else np.empty(0)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> FloatArray:
        return np.asarray(self[:], dtype)


Signal = FloatArray | LazySignal


class LazyRows:
    """Signals of one length, indexed as the rows of an array are."""

    def __init__(self, rows: Sequence[Signal]) -> None:
        self.shape, self._rows = (len(rows), len(rows[0])), rows

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Signal]:
        return iter(self._rows)

    @overload
    def __getitem__(self, key: int) -> Signal: ...
    @overload
    def __getitem__(self, key: slice) -> "LazyRows": ...
    @overload
    def __getitem__(self, key: tuple[int | slice | EllipsisType | list[int], slice]) -> FloatArray: ...
    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, tuple):
            return LazyRows(self._rows[key]) if isinstance(key, slice) else self._rows[key]
        rows, samples = key
        if isinstance(rows, int):
            return self._rows[rows][samples]
        return np.array([self._rows[row][samples] for row in np.arange(len(self))[rows]])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> FloatArray:
        whole = np.empty(self.shape, dtype)
        for start, stop in blocks(0, self.shape[1]):
            whole[:, start:stop] = self[:, start:stop]
        return whole


Rows = FloatArray | LazyRows


def worked_out(length: int, part: Callable[[int, int], FloatArray]) -> Signal:
    """The signal that `part` computes: an array, or a lazy signal if it is longer than `LONG`."""
    return part(0, length) if length <= LONG else LazySignal(length, part)


def scaled(x: Signal, factor: float) -> Signal:
    return worked_out(len(x), lambda start, stop: np.multiply(x[start:stop], factor, dtype=np.float64))


def cut(x: Signal, first: int, last: int) -> Signal:
    """`x[first:last]`, lazy if `x` is. The range must lie within `x`."""
    return (
        x[first:last] if isinstance(x, np.ndarray) else LazySignal(last - first, lambda a, b: x[first + a : first + b])
    )


def blocks(start: int, stop: int, multiple: int = 1) -> Iterator[tuple[int, int]]:
    """Start and stop of pieces that are short enough to work on. All but the last are a multiple of some length."""
    size = max(_BLOCK // multiple, 1) * multiple
    return ((first, min(first + size, stop)) for first in range(start, stop, size))
