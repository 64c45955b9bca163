"""A record's parts as bytes, whether they are files side by side or the sections of a .cff."""

import codecs
import re
from collections.abc import Iterator, Mapping

from msgspec import Struct

from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.readers.padding import PADDING, unpadded
from gridsig.readers.parts import data_files
from gridsig.readers.source import Source
from gridsig.readers.text import narrowed, wide_encoding

_SECTION = (
    rb"(?im)(?:^|(?<=\r))[ \t\"']*-+[ \t\xc2\xa0]*file[ \t\xc2\xa0]*type[ \t\xc2\xa0:]*"
    rb"(CFG|INF|HDR|DAT)([^\r\n]*)(?:\r\n|\n|\r|\Z)"
)
_CONTROL = bytes([*range(0x09), *range(0x0E, 0x1A)])
_COMPANION_BYTES = 2 << 20


class Files(Struct, frozen=True):
    config: bytes
    encoding: str | None
    """Of the text, where it is known."""
    beside: Mapping[str, tuple[str, bytes]]
    """The name and content of the .hdr, the .inf and the .dmf, under their extensions."""
    data_source: Source
    base64: bool = False


def gather(source: Source, encoding: str | None, notices: list[Notice]) -> tuple[Files, bytes]:
    """The data are returned separately, so that the caller can free them once they are parsed."""
    raw = unpadded(source, notices)
    head = narrowed(raw[:400])
    if source.suffix == ".cff" or (b"type" in head.lower() and re.search(_SECTION, head)):
        is_unicode = wide_encoding(raw) or raw.startswith(codecs.BOM_UTF8)
        return _sections(narrowed(raw), "utf-8" if is_unicode else encoding, source)
    parts = data_files(source)
    if not parts:
        raise source.refusal("no-data", _("there is no .dat file of the same name beside it"))
    return Files(raw, encoding, dict(_companions(source, notices)), parts[0]), _joined(parts, notices)


def is_text(data: bytes) -> bool:
    head = narrowed(data[:2048]).rstrip(PADDING)
    return len(head.translate(None, _CONTROL)) == len(head)


def _sections(raw: bytes, encoding: str | None, source: Source) -> tuple[Files, bytes]:
    texts = {b"HDR": b"", b"INF": b""}
    kind, start = b"CFG", 0
    for found in re.finditer(_SECTION, raw):
        texts[kind] = raw[start : found.start()]
        kind, start = found[1].upper(), found.end()
        if kind == b"DAT":  # Binary data may hold anything, so the search stops here.
            beside = {".hdr": (source.name, texts[b"HDR"]), ".inf": (source.name, texts[b"INF"])}
            return Files(texts[b"CFG"], encoding, beside, source, b"base64" in found[2].lower()), raw[start:]
    raise source.refusal("no-data", _("the file ends before its DAT section"), offset=len(raw))


def _companions(source: Source, notices: list[Notice]) -> Iterator[tuple[str, tuple[str, bytes]]]:
    """The name and content of each optional file. The record can be read without them."""
    for suffix in (".hdr", ".inf", ".dmf"):
        try:
            if companion := source.companion(suffix):
                yield suffix, (companion.name, companion.head(_COMPANION_BYTES))
        except ReadError as error:
            notices.append(Notice("companion-unreadable", _("{cause}. It was left out.", cause=error.message)))


def _joined(parts: list[Source], notices: list[Notice]) -> bytes:
    pieces = [unpadded(part, notices) for part in parts]
    if len(pieces) > 1 and is_text(pieces[0]):
        pieces = [narrowed(piece).rstrip(b"\x1a\0") for piece in pieces]
    return b"".join(pieces)
