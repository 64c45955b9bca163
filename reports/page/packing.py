"""Arrays as compact text for a page; `scripts/unpack.js` is the other half."""

import base64
import zlib
from typing import TypedDict

import numpy as np

from gridsig.core.arrays import FloatArray, IntArray

_LEVELS = 2**16 - 1
_TICKS = 2**28


class Packed(TypedDict):
    """Where an array lies in the bytes. A value is `base + step * count`, the counts differenced `order` times."""

    at: int
    length: int
    base: float
    step: float
    order: int
    planes: int


class Packer:
    def __init__(self) -> None:
        self._bytes = bytearray()

    def values(self, x: FloatArray, resolution: float = 0.0) -> Packed:
        """To the converter's own step, or to 16 bits of the range where that is coarser."""
        known = np.isfinite(x)
        low, high = float(x.min(where=known, initial=np.inf)), float(x.max(where=known, initial=-np.inf))
        if not 0 < high - low < np.inf:
            return self._counts(np.where(known, 0.0, np.nan), low if low == high else 0.0, 1.0)
        step = max(resolution, (high - low) / _LEVELS, 1e-300)
        return self._counts((x - low) / step, low, step)

    def times(self, time_s: FloatArray) -> Packed:
        """To a nanosecond, unless that would overflow on the longest step."""
        step = max(1e-9, float(np.abs(np.diff(time_s, prepend=0.0)).max(initial=0)) / _TICKS)
        return self._counts(time_s / step, 0.0, step)

    def _counts(self, scaled: FloatArray, base: float, step: float) -> Packed:
        """Small differences, a byte plane at a time, deflate far better than samples do. Code 0 is a missing value."""
        known = np.isfinite(scaled)
        counts: IntArray = np.rint(scaled[known]).astype(np.int64)
        first: IntArray = np.diff(counts, prepend=0)
        second: IntArray = np.diff(first, prepend=0)
        order = 2 if np.abs(second).sum() < np.abs(first).sum() else 1
        steps = second if order == 2 else first
        codes = np.zeros(len(scaled), "<u4")
        codes[known] = ((steps << 1) ^ (steps >> 63)) + 1
        planes = (int(codes.max(initial=0)).bit_length() + 7) // 8
        packed = Packed(at=len(self._bytes), length=len(scaled), base=base, step=step, order=order, planes=planes)
        self._bytes += codes.view(np.uint8).reshape(-1, 4)[:, :planes].T.tobytes()
        return packed

    def text(self) -> str:
        # Differences are noise with runs of zeros, in which a search for longer matches only costs time.
        deflate = zlib.compressobj(1, memLevel=6, strategy=zlib.Z_RLE)
        return base64.b64encode(deflate.compress(self._bytes) + deflate.flush()).decode()
