"""The default COMTRADE reader: a .cfg with its .dat, or a .cff."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import replace

from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import Notice, Record
from gridsig.core.sections import ReadSettings
from gridsig.readers.comtrade.binary_data import VALUE_TYPES, read_binary, row_type
from gridsig.readers.comtrade.combined import SEPARATOR, from_base64, split_sections
from gridsig.readers.comtrade.config import COUNTS_LINE, Config, parse_config
from gridsig.readers.comtrade.table import Table
from gridsig.readers.comtrade.timing import timeline
from gridsig.readers.comtrade.values import analog_channels
from gridsig.readers.dates import parse_moment, utc_offset_s
from gridsig.readers.padding import PADDING, unpadded
from gridsig.readers.parts import data_files
from gridsig.readers.source import Source
from gridsig.readers.text import decode, guessed_encoding, lines_of, narrowed, wide_encoding

_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_HEADER_BYTES = 4000  # Relays append their whole settings to the header; the summary comes first.
_COMPANION_BYTES = 2 << 20


class ComtradeReader:
    description = "COMTRADE 1991, 1999 and 2013: .cfg with .dat, or .cff"

    def claims(self, source: Source, head: bytes) -> bool:
        return any(COUNTS_LINE.match(line) for line in lines_of(narrowed(head).decode("latin-1"))[:20])

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        notices: list[Notice] = []
        raw = unpadded(source, notices)
        sections, encoding = None, settings.encoding
        if source.suffix == ".cff" or SEPARATOR.search(narrowed(raw[:400])):
            sections = split_sections(raw, source)
            encoding = "utf-8" if wide_encoding(raw) or raw.startswith(codecs.BOM_UTF8) else encoding
            raw, header, data, data_source = sections.config, sections.header, sections.data, source
            beside = {".hdr": (source.name, header), ".inf": (source.name, sections.information)}
        else:
            parts = data_files(source)
            if not parts:
                raise source.refusal("no-data", _("there is no .dat file of the same name beside it"))
            beside = dict(_companions(source, notices))
            header = beside[".hdr"][1] if ".hdr" in beside else b""
            data, data_source = _joined(parts, notices), parts[0]

        decoded = decode(raw, encoding)
        if decoded.guessed:
            notices.append(guessed_encoding(decoded))
        config = parse_config(decoded.text, source, notices)
        if sections and sections.base64 and config.data_type in VALUE_TYPES:
            row = row_type(config.data_type, len(config.analog), len(config.status))
            data = from_base64(data, row, len(config.status), source, notices)
        table = _read_table(data, config, data_source, notices)
        del data, sections
        analog = analog_channels(table, config, notices)
        time_s, stretches = timeline(table, config, analog, data_source, notices)

        start = parse_moment(config.start, month_first=config.revision == 1991, notices=notices)
        trigger = parse_moment(config.trigger, month_first=config.revision == 1991)
        trigger_s = trigger.seconds_after(start) if start and trigger and start.has_seconds else None
        offset_s = start.utc_offset_s if start and start.utc_offset_s is not None else utc_offset_s(config.time_code)
        if trigger_s is not None and not 0 <= trigger_s <= time_s[-1]:
            notices.append(Notice("trigger-outside", _("The trigger time lies outside the record and was not used.")))
            trigger_s = None
        header_text = decode(header[:_HEADER_BYTES], decoded.encoding if decoded.guessed else encoding).text
        details = {"revision": str(config.revision), "data_type": table.data_type, "encoding": decoded.encoding}
        record = Record(
            file=source.name,
            format="comtrade",
            time_s=time_s,
            analog=analog,
            status=tuple(
                replace(c, active_low=True) if on and c.initial else c
                for c, on in zip(table.status, config.normally_on, strict=False)
            ),
            station=config.station,
            device=config.device,
            start=start.time if start else None,
            trigger_s=trigger_s,
            declared_hz=config.line_hz,
            header="\n".join(line.rstrip() for line in lines_of(header_text)).strip("\x1a\x00\n "),
            stretches=stretches,
            notices=tuple(notices),
            details=details | ({"time_code": config.time_code} if config.time_code else {}),
            utc_offset_s=offset_s,
            clock_quality=config.clock_quality,
            start_remainder_s=start.remainder_s if start else 0.0,
        )
        if any(content for _name, content in beside.values()):
            from gridsig.readers.companions.beside import with_statements

            record = with_statements(record, beside)
        return [record]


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
    if len(pieces) > 1 and _is_text(pieces[0]):
        pieces = [narrowed(piece).rstrip(b"\x1a\0") for piece in pieces]
    return b"".join(pieces)


def _read_table(data: bytes, config: Config, source: Source, notices: list[Notice]) -> Table:
    if not data:
        raise source.refusal("no-samples", _("the data are empty"))
    if text := _is_text(data):
        from gridsig.readers.comtrade.ascii_data import read_ascii

        table = read_ascii(data, config, source, notices)
    else:
        table = read_binary(data, config, source, notices)
    if config.data_type is None or text != (config.data_type == "ASCII"):
        message = _(
            "{file} is declared {declared} but was read as {actual}.",
            file=source.name,
            declared=config.data_type or "-",
            actual=table.data_type,
        )
        notices.append(Notice("data-type", message))
    return table


def _is_text(data: bytes) -> bool:
    return not _CONTROL.search(narrowed(data[:2048]).rstrip(PADDING))
