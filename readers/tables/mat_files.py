"""The real arrays in a MAT file of level 4 or 5.

scipy's reader refuses the level 4 files of ATP's converters, and puts no bound on what it inflates.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsig.core.messages import _
from gridsig.readers.source import Source

_LEVEL4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_LEVEL5_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_HEADER_BYTES = 128
Matrix = NDArray[Any] | None
"""Rows by columns. None for text, structures, cells, and sparse, complex or many-dimensional arrays."""


def level(head: bytes) -> int | None:
    """4, 5, or 7 for the HDF5 files of version 7.3."""
    if head[126:128] in (b"IM", b"MI") and 0 not in head[:4]:
        return {b"\0\1IM": 5, b"\1\0MI": 5, b"\0\2IM": 7, b"\2\0MI": 7}.get(head[124:128])
    return 4 if _level4_header(head, 0) else None


def variables(source: Source) -> dict[str, Matrix]:
    data = source.read_bytes()
    found = level(data[:512])
    if found == 7:
        raise source.refusal("unsupported", _("MAT version 7.3 is not read; save the file with -v7"))
    if found is None:
        raise source.refusal("not-a-record", _("not a MAT file of level 4 or 5"))
    try:
        stored = _level4(data) if found == 4 else _level5(memoryview(data), source)
        return {name: values for name, values in stored if name}
    except (ValueError, KeyError, IndexError, OverflowError, struct.error, zlib.error):
        raise source.refusal("bad-data", _("the MAT file is damaged or cut short")) from None


def _level4_header(data: bytes, at: int) -> tuple[str, int, int, int, int, int] | None:
    """Byte order, type word, rows, columns, whether complex, and the length of the name."""
    for order, machine in (("<", 0), (">", 1)):
        if len(data) >= at + 22:
            word, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", data, at)
            known = word // 1000 == machine and word // 100 % 10 < 2 and word // 10 % 10 < 6 and word % 10 < 3
            if known and imaginary < 2 and 1 < length < 256 and data[at + 20 : at + 21].isalpha():
                return order, word, rows, columns, imaginary, length
    return None


def _level4(data: bytes) -> Iterator[tuple[str, Matrix]]:
    at = 0
    while at < len(data):
        header = _level4_header(data, at)
        if header is None:
            if not data[at:].strip(b"\0\x1a"):
                return
            raise ValueError
        order, word, rows, columns, imaginary, length = header
        name = data[at + 20 : at + 20 + length].partition(b"\0")[0].decode("latin-1")
        by_rows, dtype, is_numeric = word // 100 % 10, order + _LEVEL4_TYPES[word // 10 % 10], word % 10 == 0
        flat = np.frombuffer(data, dtype, rows * columns * (1 + imaginary), at + 20 + length)
        at += 20 + length + flat.nbytes
        is_real = is_numeric and not imaginary
        yield name, flat.reshape(rows, columns, order="C" if by_rows else "F") if is_real else None


def _level5(data: memoryview, source: Source) -> Iterator[tuple[str, Matrix]]:
    order = "<" if bytes(data[126:128]) == b"IM" else ">"
    inflated = 0
    for kind, body in _elements(data[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            kind, size = struct.unpack(f"{order}2I", inflater.decompress(body, 8))
            source.check_unpacked(inflated := inflated + size)
            body = memoryview(inflater.decompress(inflater.unconsumed_tail, size + 1))
            if len(body) != size or not inflater.eof:
                raise ValueError
        if kind == _MATRIX and len(body):
            yield _matrix(body, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, at)
        if kind >> 16:  # A small element, whose data share its tag.
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if not kind:
            return
        if at + 8 + size > len(data):
            raise ValueError
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _matrix(body: memoryview, order: str) -> tuple[str, Matrix]:
    parts = list(islice(_elements(body, order), 4))
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    if flags & 0xFF > _NUMERIC_CLASSES[-1]:  # An object, such as a table, has no dimensions before its name.
        return bytes(parts[1 if flags & 0xFF == 17 else 2][1]).decode("latin-1"), None
    name = bytes(parts[2][1]).decode("latin-1")
    shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
    if flags & 0xFF not in _NUMERIC_CLASSES or flags & _COMPLEX_FLAG or len(shape) != 2 or not math.prod(shape):
        return name, None
    return name, np.frombuffer(parts[3][1], order + _LEVEL5_TYPES[parts[3][0]]).reshape(shape, order="F")
