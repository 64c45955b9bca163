"""CSV, TSV and blank-separated tables."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.dates import Timestamp, parse_moment
from gridsig.readers.delimited.blocks import line_blocks
from gridsig.readers.delimited.rows import RowFormat, read_columns
from gridsig.readers.parts import is_numbered_data, scope_files
from gridsig.readers.source import Source
from gridsig.readers.tables.assembly import is_plainly_waveform, table_record
from gridsig.readers.tables.heading import TableHeading, read_heading
from gridsig.readers.tables.shape import CLOCK, Shape, find_shape
from gridsig.readers.tables.titles import Title, is_time_title
from gridsig.readers.text import decode, guessed_encoding, narrowed

_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".prn", ".asc", ".out", ".dat")
_LINES_SURVEYED = 500
_CLAIM_BYTES = 1 << 18
_DAY_S = 86400


class TextTable(Struct, frozen=True):
    columns: list[AnalogChannel]
    heading: TableHeading
    start: Timestamp | None


class TableReader:
    description = "Tables of samples: CSV, TSV or blank-separated, also from oscilloscopes"

    def claims(self, source: Source, head: bytes) -> bool:
        if source.suffix not in _SUFFIXES or (source.suffix == ".dat" and is_numbered_data(head)):
            return False
        try:
            table = read_table(source, [], [source.head(_CLAIM_BYTES)], blocks=1)
            return is_plainly_waveform(table_record(table.columns, "table", source, [], table.heading.rate_hz))
        except ReadError as error:
            return error.code == "ambiguous-numbers" and _has_time_heading(head)

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        notices: list[Notice] = []
        table = read_table(source, notices)
        columns = table.columns + list(_other_channels(table, source, notices))
        record = table_record(columns, "table", source, notices, table.heading.rate_hz)
        device = table.heading.settings.get("model") or table.heading.settings.get("model number", "")
        record = replace(record, device=device, header=table.heading.text)
        if start := table.start:
            record = replace(
                record, start=start.time, start_remainder_s=start.remainder_s, utc_offset_s=start.utc_offset_s
            )
        return [record]


def read_table(
    source: Source, notices: list[Notice], chunks: Iterable[bytes] | None = None, blocks: int | None = None
) -> TextTable:
    """Of the whole file, or of the first `blocks` of lines in `chunks`."""
    encoding = _text_encoding(source)
    rest = islice(line_blocks(source.chunks() if chunks is None else chunks, source), blocks)
    first = next(rest, b"")
    decoded = decode(b"\n".join(first.split(b"\n", _LINES_SURVEYED)[:_LINES_SURVEYED]), encoding)
    shape = find_shape([line.strip("\r\ufeff\x1a") for line in decoded.text.split("\n")], source)
    heading = read_heading(shape, source)
    if decoded.guessed and not heading.text.isascii():
        notices.append(guessed_encoding(decoded))
    columns = _columns(chain([first], rest), shape, heading.titles, source, notices)
    return TextTable(columns, heading, _start(shape, notices) if "clock" in shape.kinds else None)


def _text_encoding(source: Source) -> str | None:
    """That of the blocks of lines, if it is known. Refuses a file that is plainly no table of samples."""
    head = source.head()
    if b"\0" in narrowed(head).rstrip(b"\0")[:2048]:
        raise source.refusal("not-a-record", _("not a known record or table"))
    if re.match(rb'"?file"?[,;\t]"?station"?[,;\t]', narrowed(head)):
        raise source.refusal("not-a-record", _("this is a report of gridsig's, not a record"))
    return "utf-8" if narrowed(head) != head else source.options.encoding


def _columns(
    blocks: Iterable[bytes], shape: Shape, titles: dict[int, Title], source: Source, notices: list[Notice]
) -> list[AnalogChannel]:
    kinds = dict(enumerate(shape.kinds))
    clocks = [k for k, kind in kinds.items() if kind == "clock"]
    worded = {k: title for k, title in titles.items() if kinds.get(k) == "text" and not clocks}
    for k, title in worded.items():
        if is_time_title(title) and not source.options.rate_hz:
            cause = _(
                "the times, such as '{value}', are not plain numbers; mend them or set read.rate_hz",
                value="".join(shape.rows[0][k : k + 1])[:40],
            )
            raise source.refusal("no-time", cause, line=len(shape.above) + 1)
    # A column that has a title but no values yet may get them further down.
    titled = [k for k, title in titles.items() if title.name and kinds.get(k) == "blank"]
    fields, converters = sorted({*shape.numeric, *titled} - {*clocks[1:]}), dict.fromkeys(clocks[:1], _clock_s)
    row_format = RowFormat(shape.separator, len(kinds), fields, len(shape.above), shape.wrapped, converters)
    columns = []
    for k, x in zip(fields, read_columns(blocks, row_format, source, notices, np.float64), strict=True):
        title = titles.get(k) or Title("")
        if k in clocks:
            x[1:] += _DAY_S * np.cumsum(np.diff(x) < -_DAY_S / 2)
            title = Title("time", "s")
        columns.append(replace(title, name=title.name or f"column {k + 1}").column(x))
    if worded:
        names = ", ".join(title.name for title in worded.values())
        message = _("These columns hold no numbers and were passed over: {names}.", names=names)
        notices.append(Notice("text-columns", message))
    return columns


def _clock_s(text: str) -> float:
    """Seconds since midnight."""
    found = re.search(CLOCK, text)
    if not found:
        return np.nan
    hour = int(found[1])
    if half := re.search(r"(?i)([ap])\.? ?m\b", text):
        hour = hour % 12 + 12 * (half[1] in "pP")
    return hour * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))


def _start(shape: Shape, notices: list[Notice]) -> Timestamp | None:
    """The date may share the clock's field or have the one before it."""
    row, clock = shape.rows[0], shape.kinds.index("clock")
    text = " ".join(
        row[k]
        for k in range(max(clock - 1, 0), min(clock + 2, len(row), len(shape.kinds)))
        if k == clock or re.fullmatch(r"\d+([/.-])\w+\1\d+|[AP]M", row[k])
    )
    has_date = re.search(r"\d[/.-]\w+[/.-]\d", text)
    return parse_moment(text, month_first=text.upper().endswith("M"), notices=notices) if has_date else None


def _has_time_heading(head: bytes) -> bool:
    return bool(re.search(rb"(?im)^\W*(?:t|time|tempo|zeit)(?![a-z]).*[,;\t]\W*[uvi][ _]?l?[a1r]\b", narrowed(head)))


def _other_channels(table: TextTable, source: Source, notices: list[Notice]) -> Iterator[AnalogChannel]:
    """Those that the oscilloscope saved in other files."""
    for other in scope_files(source):
        if other != source:
            time, *channels = read_table(other, notices).columns
            if np.array_equal(time.values, table.columns[0].values, equal_nan=True):
                yield from channels
            else:
                message = _("{file} has other times than {first} and was left out.", file=other.name, first=source.name)
                notices.append(Notice("part-left-out", message))
