"""The default COMTRADE reader: a .cfg with its .dat, or a .cff."""

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.companions.beside import statements
from gridsig.readers.comtrade.binary_data import VALUE_TYPES, from_base64, read_binary
from gridsig.readers.comtrade.config import COUNTS_LINE, COUNTS_WITHIN, Config, ConfigParser
from gridsig.readers.comtrade.files import Files, gather, is_text
from gridsig.readers.comtrade.timing import timeline
from gridsig.readers.comtrade.values import RawSamples, analog_channels
from gridsig.readers.dates import Timestamp, parse_moment, utc_offset_s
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
        config = ConfigParser(decoded.text, source, notices).parse()
        # Each form of the samples is let go once the next is made, as a long record has no room for three.
        raw = _raw_samples(data, files, config, notices)
        del data
        analog = analog_channels(raw, config, notices)
        raw = replace(raw, analog=np.empty(0))
        time_s, stretches = timeline(raw, config, analog, files.data_source, notices)
        start = parse_moment(config.start, month_first=config.revision == 1991, notices=notices)
        trigger_s = _trigger_s(config, start, time_s[-1], notices)
        offset_s = start.utc_offset_s if start and start.utc_offset_s is not None else utc_offset_s(config.time_code)
        stated = statements(files.beside, [channel.name for channel in analog], decoded.encoding)
        record = Record(
            source.name, "comtrade", time_s, analog, raw.status, config.station, config.device,
            start=start.time if start else None, start_remainder_s=start.remainder_s if start else 0.0,
            trigger_s=trigger_s, utc_offset_s=offset_s, clock_quality=config.clock_quality,
            declared_hz=config.line_hz, header=_header_text(files, decoded), stretches=stretches,
            notices=tuple(notices), details=_details(config, raw.data_type, decoded),
            lines=stated.lines, relay_answers=stated.answers,
        )  # fmt: skip
        return [record]


def _header_text(files: Files, config_text: Decoded) -> str:
    if ".hdr" not in files.beside:
        return ""
    _name, header = files.beside[".hdr"]
    text = decode(header[:_HEADER_BYTES], config_text.encoding if config_text.guessed else files.encoding).text
    return "\n".join(map(str.rstrip, lines_of(text))).strip("\x1a\x00\n ")


def _details(config: Config, data_type: str, config_text: Decoded) -> dict[str, str]:
    details = {"revision": str(config.revision), "data_type": data_type, "encoding": config_text.encoding}
    return details | ({"time_code": config.time_code} if config.time_code else {})


def _trigger_s(config: Config, start: Timestamp | None, duration_s: float, notices: list[Notice]) -> float | None:
    trigger = parse_moment(config.trigger, month_first=config.revision == 1991)
    trigger_s = trigger.seconds_after(start) if start and trigger and start.has_seconds else None
    if trigger_s is None or 0 <= trigger_s <= duration_s:
        return trigger_s
    notices.append(Notice("trigger-outside", _("The trigger time lies outside the record and was not used.")))
    return None


def _raw_samples(data: bytes, files: Files, config: Config, notices: list[Notice]) -> RawSamples:
    source = files.data_source
    if files.base64 and config.data_type in VALUE_TYPES:
        data = from_base64(data, config.data_type, config, source, notices)
    if not data:
        raise source.refusal("no-samples", _("the data are empty"))
    if is_text(data):
        from gridsig.readers.comtrade.ascii_data import read_ascii

        raw = read_ascii(data, config, source, notices)
    else:
        raw = read_binary(data, config, source, notices)
    if raw.data_type != config.data_type:
        message = _(
            "{file} is declared {declared} but was read as {actual}.",
            file=source.name,
            declared=config.data_type or "-",
            actual=raw.data_type,
        )
        notices.append(Notice("data-type", message))
    return raw
