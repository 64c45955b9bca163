"""The sections of a combined (.cff) file."""

import base64
import re
from dataclasses import dataclass

from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.readers.source import Source
from gridsig.readers.text import narrowed

SEPARATOR = re.compile(
    rb"(?:^|(?<=\r))[ \t]*-+[ \t]*file[ \t]*type[ \t:]*(CFG|INF|HDR|DAT)([^\r\n]*)(?:\r\n|\n|\r|\Z)", re.I | re.M
)


@dataclass(frozen=True)
class Sections:
    config: bytes
    header: bytes
    data: bytes
    base64: bool


def split_sections(raw: bytes, source: Source) -> Sections:
    raw = narrowed(raw)
    texts: dict[bytes, bytes] = {}
    kind, start = b"CFG", 0
    for found in SEPARATOR.finditer(raw):
        texts[kind] = raw[start : found.start()]
        kind, start = found[1].upper(), found.end()
        if kind == b"DAT":  # Binary data may hold anything, so the search stops here.
            return Sections(texts[b"CFG"], texts.get(b"HDR", b""), raw[start:], b"base64" in found[2].lower())
    raise source.refusal("no-data", _("the file ends before its DAT section"), offset=len(raw))


def from_base64(data: bytes, row_bytes: int, source: Source, notices: list[Notice]) -> bytes:
    """Either one stream, or a quoted string for each row, which may be padded."""
    try:
        lines = [base64.b64decode(line.strip(b'"\x1a')) for line in data.split()]
    except ValueError as error:
        raise source.refusal("bad-data", _("the DAT section is not valid base64 ({error})", error=str(error))) from None
    message = _("The data are in base64, which is not standard; they were decoded, but status bits may be misplaced.")
    notices.append(Notice("base64-data", message))
    return b"".join(line[:row_bytes] for line in lines) if data.lstrip().startswith(b'"') else b"".join(lines)
