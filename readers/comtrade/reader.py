"""The default COMTRADE reader: a .cfg with its .dat, or a .cff."""

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import Notice, Record, StatusChannel
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.comtrade.binary_data import VALUE_TYPES, read_binary, row_type
from gridsig.readers.comtrade.config import COUNTS_LINE, COUNTS_WITHIN, Config, parse_config
from gridsig.readers.comtrade.files import Files, gather, is_text
from gridsig.readers.comtrade.table import RawSamples
from gridsig.readers.comtrade.timing import timeline
from gridsig.readers.comtrade.values import analog_channels
from gridsig.readers.dates import parse_moment, utc_offset_s
from gridsig.readers.source import Source
from gridsig.readers.text import Decoded, decode, guessed_encoding, lines_of, narrowed

_HEADER_BYTES = 4000  # Relays append their whole settings to the header; the summary comes first.


class ComtradeReader:
    description = "COMTRADE 1991, 1999 and 2013: .cfg with .dat, or .cff"

    def claims(self, source: Source, head: bytes) -> bool:
        top = b"\n".join(narrowed(head).split(b"\n", COUNTS_WITHIN)[:COUNTS_WITHIN]).decode("latin-1")
        return any(map(COUNTS_LINE.match, lines_of(top)[:COUNTS_WITHIN]))

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        notices: list[Notice] = []
        files, data = gather(source, settings.encoding, notices)
        decoded = decode(files.config, files.encoding)
        if decoded.guessed:
            notices.append(guessed_encoding(decoded))
        config = parse_config(decoded.text, source, notices)
        # Each form of the samples is let go once the next is made, as a long record has no room for three.
        table = _read_table(data, files, config, notices)
        del data
        analog = analog_channels(table, config, notices)
        counters, status, data_type = table.counters, _with_polarity(table.status, config), table.data_type
        del table
        time_s, stretches = timeline(counters, config, analog, files.data_source, notices)
        record = Record(
            source.name, "comtrade", time_s, analog, status, config.station, config.device,
            declared_hz=config.line_hz, header=_header_text(files, decoded), stretches=stretches,
            notices=tuple(notices), details=_details(config, data_type, decoded),
        )  # fmt: skip
        return [_with_statements(_dated(record, config), files)]


def _with_polarity(status: tuple[StatusChannel, ...], config: Config) -> tuple[StatusChannel, ...]:
    if not any(config.normally_on):
        return status
    pairs = zip(status, config.normally_on, strict=False)
    return tuple(replace(channel, active_low=True) if on and channel.initial else channel for channel, on in pairs)


def _header_text(files: Files, config_text: Decoded) -> str:
    if not files.header:
        return ""
    text = decode(files.header[:_HEADER_BYTES], config_text.encoding if config_text.guessed else files.encoding).text
    return "\n".join(map(str.rstrip, lines_of(text))).strip("\x1a\x00\n ")


def _details(config: Config, data_type: str, config_text: Decoded) -> dict[str, str]:
    details = {"revision": str(config.revision), "data_type": data_type, "encoding": config_text.encoding}
    return details | ({"time_code": config.time_code} if config.time_code else {})


def _dated(record: Record, config: Config) -> Record:
    """With its start, its trigger and what is known of its clock."""
    notices = list(record.notices)
    start = parse_moment(config.start, month_first=config.revision == 1991, notices=notices)
    trigger = parse_moment(config.trigger, month_first=config.revision == 1991)
    trigger_s = trigger.seconds_after(start) if start and trigger and start.has_seconds else None
    if trigger_s is not None and not 0 <= trigger_s <= record.time_s[-1]:
        notices.append(Notice("trigger-outside", _("The trigger time lies outside the record and was not used.")))
        trigger_s = None
    return replace(
        record,
        start=start.time if start else None,
        start_remainder_s=start.remainder_s if start else 0.0,
        trigger_s=trigger_s,
        utc_offset_s=start.utc_offset_s if start and start.utc_offset_s is not None else utc_offset_s(config.time_code),
        clock_quality=config.clock_quality,
        notices=tuple(notices),
    )


def _with_statements(record: Record, files: Files) -> Record:
    if not any(content for _name, content in files.beside.values()):
        return record
    from gridsig.readers.companions.beside import with_statements

    return with_statements(record, files.beside)


def _read_table(data: bytes, files: Files, config: Config, notices: list[Notice]) -> RawSamples:
    source = files.data_source
    if files.base64 and config.data_type in VALUE_TYPES:
        from gridsig.readers.comtrade.combined import from_base64

        row = row_type(config.data_type, len(config.analog), len(config.status))
        data = from_base64(data, row, len(config.status), source, notices)
    if not data:
        raise source.refusal("no-samples", _("the data are empty"))
    if text := is_text(data):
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
