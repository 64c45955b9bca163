"""The sections of a combined (.cff) file."""

import base64
import re
from typing import Any

import numpy as np
from msgspec import Struct

from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.readers.source import Source
from gridsig.readers.text import narrowed

SEPARATOR = re.compile(
    rb"(?:^|(?<=\r))[ \t\"']*-+[ \t\xc2\xa0]*file[ \t\xc2\xa0]*type[ \t\xc2\xa0:]*"
    rb"(CFG|INF|HDR|DAT)([^\r\n]*)(?:\r\n|\n|\r|\Z)",
    re.I | re.M,
)


class Sections(Struct, frozen=True):
    config: bytes
    header: bytes
    data: bytes
    base64: bool
    information: bytes


def split_sections(raw: bytes, source: Source) -> Sections:
    raw = narrowed(raw)
    texts: dict[bytes, bytes] = {}
    kind, start = b"CFG", 0
    for found in SEPARATOR.finditer(raw):
        texts[kind] = raw[start : found.start()]
        kind, start = found[1].upper(), found.end()
        if kind == b"DAT":  # Binary data may hold anything, so the search stops here.
            header, information = texts.get(b"HDR", b""), texts.get(b"INF", b"")
            return Sections(texts[b"CFG"], header, raw[start:], b"base64" in found[2].lower(), information)
    raise source.refusal("no-data", _("the file ends before its DAT section"), offset=len(raw))


def from_base64(data: bytes, row: np.dtype[Any], status: int, source: Source, notices: list[Notice]) -> bytes:
    """Either one stream, or a string for each row, which may be longer than the standard's."""
    words = [word.strip(b'"\x1a\0,;') for word in data.split()]
    try:
        lines = [base64.b64decode(word) for word in words] if b'"' in data or b"=" in b"".join(words[:-1]) else []
        decoded = b"".join(line[: row.itemsize] for line in lines) or base64.b64decode(b"".join(words))
    except ValueError as error:
        raise source.refusal("bad-data", _("the DAT section is not valid base64 ({error})", error=str(error))) from None
    notices.append(Notice("base64-data", _("The data are in base64, which is not standard; they were decoded.")))
    if not (status and lines and len(lines[0]) > row.itemsize):
        return decoded
    rows = np.frombuffer(decoded, row, len(decoded) // row.itemsize).copy()
    bits = rows["status"]
    lowest = 16 - 4 * -(-status // 4)
    if status <= 12 and np.any(bits >> status) and not np.any(bits & ~np.uint16((1 << status) - 1 << lowest)):
        # One writer puts the first channel in the highest bit of a number, and that number at the top of the word.
        bits[:] = sum((bits >> lowest + status - 1 - k & 1) << k for k in range(status))
        message = _("The status bits stand in reverse at the top of their word; they were read so.")
        notices.append(Notice("status-bits", message))
    elif status > 12 or np.any(bits >> status):
        notices.append(
            Notice("status-bits", _("The rows are longer than the standard's; status bits may be misplaced."))
        )
    return rows.tobytes()
