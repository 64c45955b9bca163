"""The parts of a compressed event report: lines of quoted CSV, each ending in its checksum, and then the settings."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence

from msgspec import Struct

from gridsig.core.messages import _
from gridsig.readers.source import Source
from gridsig.readers.text import decode, narrowed, utf8_or

OPENING = re.compile(rb'(?:^|(?<=[\r\n\x02]))"FID",')
_CHECKSUM = re.compile(rb'"([0-9A-Fa-f]{4})"[ \t,]*$')
_SETTINGS_END = re.compile(rb'","[0-9A-Fa-f]{4}"')
_FRAMING = b"\x00\x02\x03\x11\x13\x1a"  # What a serial link and a file transfer add.


class EventReport(Struct, frozen=True):
    facts: Mapping[str, str]
    """The identity, the date and the summary, by name: their keys and order vary with the relay."""
    labels: Sequence[str]
    bit_names: Sequence[str]
    rows: Sequence[Sequence[str]]
    """The analog values, the mark and the bits, and perhaps the checksum. A damaged row is empty."""
    settings: str
    bad_lines: Sequence[int]
    """Those whose checksum fails, counted from the report's first."""


def reports(source: Source, encoding: str | None) -> Iterator[EventReport]:
    """A terminal's capture may hold several reports, with commands between them."""
    texts = OPENING.split(narrowed(source.read_bytes()))[1:]
    found = [text for text in texts if b'"TRIG"' in text]
    if not found:
        cause = _("no compressed SEL event report is in it; plain ones are not supported")
        raise source.refusal("not-a-record", cause)
    for text in found:
        yield _report(source, b'"FID",' + text.translate(None, _FRAMING), encoding)


def _report(source: Source, text: bytes, encoding: str | None) -> EventReport:
    body, _found, tail = text.replace(b"\r\r\n", b"\n").partition(b'"SETTINGS"')
    numbered = [(number, line) for number, line in enumerate(body.splitlines(), 1) if b"," in line]
    bad_lines = [number for number, line in numbered if not _adds_up(line)]
    lines = [line for _number, line in numbered]
    heading = next((k for k, line in enumerate(lines) if b'"TRIG"' in line), None)
    if heading is None:
        raise source.refusal("no-samples", _("the record holds no samples"))
    try:
        head = [_fields(line, encoding) for line in lines[: heading + 1]]
        labels, bits = head[-1][: head[-1].index("TRIG")], head[-1][head[-1].index("TRIG") + 1 :]
    except (csv.Error, ValueError):
        raise source.refusal("bad-header", _("the report's heading is damaged")) from None
    facts: dict[str, str] = {}
    for names, values in zip(head[:-1:2], head[1:-1:2], strict=False):
        facts = dict(zip(names, values, strict=False)) | facts
    settings = b"\r\n".join(tail.splitlines()[1:])
    if end := _SETTINGS_END.search(settings):
        settings = settings[: end.end()]
        if not any(_adds_up(settings.replace(b"\r\n", line_end)) for line_end in (b"\r\n", b"\r", b"\n")):
            bad_lines.append(len(body.splitlines()) + 2)
        settings = settings[: end.start()]
    rows = [_row(line, len(labels)) for line in lines[heading + 1 :]]
    while rows and not rows[-1]:
        rows.pop()
    return EventReport(facts, labels, " ".join(bits).split(), rows, _text(settings, encoding).lstrip('"'), bad_lines)


def _row(line: bytes, analog: int) -> list[str]:
    fields = line.replace(b'"', b"").decode("latin-1").split(",")
    return fields if analog < len(fields) <= analog + 4 and fields[analog].strip() in ">*>" else []


def _adds_up(line: bytes) -> bool:
    """The checksum is the sum of the bytes up to and including the last comma."""
    found = _CHECKSUM.search(line, max(len(line) - 40, 0))
    return found is not None and sum(line[: found.start()]) % 0x10000 == int(found[1], 16)


def _fields(line: bytes, encoding: str | None) -> list[str]:
    return [field.strip() for field in next(csv.reader([_text(_CHECKSUM.sub(b"", line), encoding)]), [])]


def _text(raw: bytes, encoding: str | None) -> str:
    """Relays write Latin-1, but an editor may have saved the report again."""
    return decode(raw, encoding).text if encoding else utf8_or("latin-1", raw)
