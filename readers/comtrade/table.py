"""The rows of a data (.dat) file, before scaling."""

from typing import Any

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from gridsig.core.arrays import BoolArray
from gridsig.core.record import StatusChannel


class Counters(Struct, frozen=True):
    """The two columns that say where each row lies in time."""

    numbers: NDArray[Any]
    stamps: NDArray[Any]
    """As floats with NaN, if any are absent."""


class RawSamples(Struct, frozen=True):
    counters: Counters
    analog: NDArray[Any]
    """One row for each channel, in the file's own type."""
    status: tuple[StatusChannel, ...]
    data_type: str


def held(states: NDArray[Any], missing: BoolArray) -> NDArray[Any]:
    """Each missing state takes the one before it in its row, or at the start the first that is known."""
    known = np.where(missing, missing.argmin(axis=-1, keepdims=True), np.arange(states.shape[-1]))
    return np.take_along_axis(np.where(missing, 0, states), np.maximum.accumulate(known, axis=-1), axis=-1)


def status_channel(name: str, states: NDArray[Any]) -> StatusChannel:
    on = np.abs(states) > 0
    return StatusChannel(name, bool(on[0]), np.flatnonzero(on[1:] != on[:-1]) + 1)
