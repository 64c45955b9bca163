"""Text of any encoding and line end, as blocks of whole lines that numpy can parse."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain

from gridsig.core.messages import _
from gridsig.readers.source import Source
from gridsig.readers.text import plain_minus, utf8_or, wide_encoding

_LONGEST_LINE = 16 << 20


def line_blocks(chunks: Iterable[bytes], source: Source) -> Iterator[bytes]:
    """Each block ends with a line feed, but for the last. Lines are counted as `lines_of` counts them."""
    rest = b""
    for chunk in _narrowed(iter(chunks)):
        if b"\0" in chunk or b"\x1a" in chunk:
            chunk = chunk.rstrip(b"\0\x1a")
        text = rest + chunk
        body = text.rstrip(b"\r")  # A line feed may follow in the next chunk.
        held = text[len(body) :][:2]
        if b"\r" in body and (
            b"\r\r" in body[:4096] or body.count(b"\r", 0, 65536) > body.count(b"\n", 0, 65536) + 1 or b"\n" not in body
        ):
            body = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = body.rfind(b"\n") + 1
        rest = body[end:] + held
        if len(rest) > _LONGEST_LINE:
            if rest.strip():
                raise source.refusal("bad-data", _("a line is over {limit} MiB long", limit=_LONGEST_LINE >> 20))
            rest = b""
        if end:
            yield body[:end]
    if rest.strip():
        yield rest


def _narrowed(chunks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(chunks, b"")
    if wide := wide_encoding(first):
        return (text.encode() for text in codecs.iterdecode(chain([first], chunks), wide, "replace"))
    return chain([first.removeprefix(codecs.BOM_UTF8)], chunks)


def as_ascii(block: bytes) -> bytes:
    """Dashes become minus signs, and the blanks that only group digits become apostrophes."""
    if block.isascii():
        return block
    text = re.sub(r"(?<=\d)[’\xa0\u2009\u202f](?=\d{3}(?!\d))", "'", plain_minus(utf8_or("cp1252", block)))
    text = re.sub("[\ufeff\u200b-\u200f]", "", unicodedata.normalize("NFKC", text))
    return re.sub("[“”„]", '"', text).encode("ascii", "replace")
