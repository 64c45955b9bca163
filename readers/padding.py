"""Read a file of numbered rows only as far as it holds any, so that memory does not follow its padding."""

from contextlib import closing

import numpy as np

from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.readers.source import CHUNK_BYTES, Source

PADDING = b"\x1a\x00 \t\r\n"
_LONGEST_FILLER = 1024


def unpadded(source: Source, notices: list[Notice]) -> bytes:
    """Up to the first megabyte that only repeats a few bytes. The last of the rows may still be followed by padding."""
    kept: list[bytes] = []
    with closing(source.chunks()) as chunks:
        for chunk in chunks:
            if period := _filler_period(chunk):
                if kept and chunk[:period].strip(PADDING):
                    kept[-1] = _before_filler(kept[-1], chunk, period)
                message = _(
                    "{file} holds only padding at offset {offset}; nothing from there on was read.",
                    file=source.name,
                    offset=sum(map(len, kept)),
                )
                notices.append(Notice("padding", message))
                break
            kept.append(chunk)
    return b"".join(kept)


def _filler_period(chunk: bytes) -> int:
    if len(chunk) < CHUNK_BYTES:
        return 0
    period = chunk.find(chunk[:_LONGEST_FILLER], 1, 2 * _LONGEST_FILLER)
    if period > 0 and chunk[period:] == chunk[:-period]:
        return period
    return 0 if chunk.lstrip(PADDING) else 1


def _before_filler(previous: bytes, filler: bytes, period: int) -> bytes:
    octets = np.frombuffer(previous + filler[:period], np.uint8)
    differing = np.flatnonzero(octets[period:] != octets[:-period])
    # The last row may end as the filler does, so a little of that is left for the row to be whole.
    return previous[: (differing[-1] + 1 if len(differing) else 0) + period]
