"""The physical layer: a chain of records, each a tree of tagged collections, scalars and vectors."""

import struct
import zlib
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _
from gridsig.readers.pqdif.tags import SIGNATURE, Tag
from gridsig.readers.source import Source

MAX_RECORD_BYTES, MAX_INFLATED_BYTES = 256 << 20, 2 << 30
_HEADER, _ENTRY, _COUNT = struct.Struct("<16s16s3I"), struct.Struct("<16s4B2I"), struct.Struct("<I")
_HEADER_BYTES = 64
_COLLECTION, _VECTOR = 1, 3
_TEXT, _WIDE_TEXT, _TIME, _GUID = 10, 11, 50, 60
_TYPES = {
    1: "u1", 2: "<u2", 3: "<u4", _TEXT: "u1", _WIDE_TEXT: "<u2", 20: "i1", 21: "<i2", 22: "<i4", 30: "u1", 31: "<u2",
    32: "<u4", 40: "<f4", 41: "<f8", 42: "<c8", 43: "<c16", _TIME: "<u4,<f8", _GUID: "V16",
}  # fmt: skip
_EPOCH = datetime(1899, 12, 30)
_BY_RECORD, _ZLIB = 2, 1


class Malformed(Exception):
    """Carries the cause, as a message."""


class _Body(Struct):
    data: bytes
    entries_left: int
    """Collections may point at one another, so that a small body would unfold without end."""


class Collection:
    """Elements are decoded only when asked for. One of an unexpected type counts as absent."""

    def __init__(self, body: _Body, offset: int) -> None:
        count = _count(body.data, offset)
        body.entries_left -= count + 1
        if offset + 4 + count * _ENTRY.size > len(body.data):
            raise Malformed(_("an element lies outside its record"))
        if body.entries_left < 0:
            raise Malformed(_("the links form a loop"))
        self._body = body
        self._places = range(offset + 4, offset + 4 + count * _ENTRY.size, _ENTRY.size)
        self._by_tag = {body.data[place : place + 16]: place for place in reversed(self._places)}

    @classmethod
    def of(cls, data: bytes) -> "Collection":
        return cls(_Body(data, len(data)), 0)

    def members(self, tag: bytes) -> list["Collection"]:
        """The collections in the collection with this tag."""
        outer = self._child(self._by_tag[tag]) if tag in self._by_tag else None
        return [inner for place in outer._places if (inner := outer._child(place))] if outer else []

    def numbers(self, tag: bytes) -> FloatArray | None:
        items = self._items(tag, *range(1, 4), *range(20, 42))
        if items is None:
            return None
        with np.errstate(invalid="ignore"):
            return items.astype(np.float64)

    def number(self, tag: bytes) -> float | None:
        items = self.numbers(tag)
        return float(items[0]) if items is not None and len(items) == 1 and np.isfinite(items[0]) else None

    def guid(self, tag: bytes) -> bytes:
        items = self._items(tag, _GUID)
        return b"" if items is None else items.tobytes()

    def text(self, tag: bytes) -> bytes:
        """Wide text is given as UTF-8; the code page of the rest is not stated."""
        if (wide := self._items(tag, _WIDE_TEXT)) is not None:
            return wide.tobytes().decode("utf-16-le", "replace").partition("\0")[0].encode()
        items = self._items(tag, _TEXT)
        return b"" if items is None else items.tobytes().partition(b"\0")[0]

    def moment(self, tag: bytes) -> datetime | None:
        items = self._items(tag, _TIME)
        try:
            return None if items is None else _EPOCH + timedelta(int(items[0][0]), float(items[0][1]))
        except (ValueError, OverflowError, IndexError):
            return None

    def seconds_since(self, tag: bytes, start: datetime | None) -> FloatArray | None:
        """A series of time stamps."""
        items = self._items(tag, _TIME)
        if items is None or start is None:
            return None
        since = start - _EPOCH
        days = items["f0"].astype(np.float64) - since.days
        seconds: FloatArray = days * 86400 + (items["f1"] - since.seconds - since.microseconds / 1e6)
        return seconds

    def _child(self, place: int) -> "Collection | None":
        _tag, kind, _type, _embedded, _spare, offset, _size = _ENTRY.unpack_from(self._body.data, place)
        return Collection(self._body, offset) if kind == _COLLECTION else None

    def _items(self, tag: bytes, *types: int) -> NDArray[Any] | None:
        if (place := self._by_tag.get(tag)) is None:
            return None
        data = self._body.data
        _tag, kind, physical, embedded, _spare, offset, _size = _ENTRY.unpack_from(data, place)
        if kind == _COLLECTION or physical not in types or physical not in _TYPES:
            return None
        offset = place + 20 if embedded else offset
        count, offset = (_count(data, offset), offset + 4) if kind == _VECTOR else (1, offset)
        stored = np.dtype(_TYPES[physical])
        if offset + count * stored.itemsize > len(data):
            raise Malformed(_("an element lies outside its record"))
        return np.frombuffer(data, stored, count, offset)


def _count(data: bytes, offset: int) -> int:
    if offset + 4 > len(data):
        raise Malformed(_("an element lies outside its record"))
    return int(_COUNT.unpack_from(data, offset)[0])


def _chain(source: Source) -> Iterator[tuple[bytes, int, memoryview]]:
    """Kind, offset and body of each record. The checksums are not tested: writers disagree on what they cover."""
    data, offset, seen = memoryview(source.read_bytes()), 0, set[int]()
    while offset + _HEADER_BYTES <= len(data):
        signature, kind, header, size, following = _HEADER.unpack_from(data, offset)
        if signature != SIGNATURE or header < _HEADER.size:
            raise source.refusal("bad-pqdif", _("no PQDIF record begins there"), offset=offset)
        if offset + header + size > len(data):
            break
        yield kind, offset, data[offset + header : offset + header + size]
        if not following:
            return
        seen.add(offset)
        if following in seen:
            raise source.refusal("bad-pqdif", _("the links form a loop"), offset=offset)
        offset = following
    raise source.refusal("bad-pqdif", _("a link leads out of the file, which may have been cut short"), offset=offset)


def bodies(source: Source) -> Iterator[tuple[bytes, int, bytes | None]]:
    """Kind, offset and inflated body of each record after the container. A damaged body is None."""
    (_kind, _offset, container), *records = _chain(source)
    settings = Collection.of(bytes(container))
    style = settings.number(Tag.COMPRESSION_STYLE)
    if style and (style, settings.number(Tag.COMPRESSION_ALGORITHM)) != (_BY_RECORD, _ZLIB):
        raise Malformed(_("only compression by record, with zlib, is supported"))
    left = MAX_INFLATED_BYTES
    for kind, offset, stored in records:
        limit, inflater = min(MAX_RECORD_BYTES, left), zlib.decompressobj()
        try:
            body = inflater.decompress(stored, limit + 1) if style else bytes(stored[: limit + 1])
        except zlib.error:
            left -= min(1032 * len(stored), limit)  # The most that zlib can have made of it before it failed.
            yield kind, offset, None
            continue
        if len(body) > limit:
            cause = _(
                "it inflates to over {record} MiB in one record or {whole} GiB in all",
                record=MAX_RECORD_BYTES >> 20,
                whole=MAX_INFLATED_BYTES >> 30,
            )
            raise source.refusal("too-large", cause)
        left -= len(body)
        yield kind, offset, body if inflater.eof or not style else None
