"""The rows of a data (.dat) file, before scaling."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import FloatArray
from gridsig.core.record import StatusChannel


@dataclass(frozen=True)
class Table:
    numbers: NDArray[Any]
    stamps: FloatArray
    """NaN where absent."""
    analog: NDArray[Any]
    """One row for each sample, in the file's own type."""
    status: tuple[StatusChannel, ...]
    data_type: str


def status_channel(name: str, states: NDArray[Any]) -> StatusChannel:
    on = np.abs(states) > 0
    return StatusChannel(name, bool(on[0]), np.flatnonzero(on[1:] != on[:-1]) + 1)
