"""CSV, TSV and blank-separated tables."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import Notice, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.dates import Timestamp, parse_moment
from gridsig.readers.delimited.blocks import line_blocks
from gridsig.readers.delimited.rows import RowFormat, read_columns
from gridsig.readers.parts import is_numbered_data, scope_files
from gridsig.readers.source import Source
from gridsig.readers.tables.assembly import is_plainly_waveform, table_record
from gridsig.readers.tables.heading import TableHeading, read_heading
from gridsig.readers.tables.shape import CLOCK, Shape, find_shape
from gridsig.readers.tables.titles import TableColumn, Title, names_time
from gridsig.readers.text import decode, guessed_encoding, narrowed, wide_encoding

_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".prn", ".asc", ".out", ".dat")
_LINES_SURVEYED = 500
_CLAIM_BYTES = 1 << 18
_DAY_S = 86400


class TextTable(Struct, frozen=True):
    columns: list[TableColumn]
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
        stated = table.heading.settings
        record = replace(
            record, device=stated.get("model") or stated.get("model number", ""), header=table.heading.text
        )
        if start := table.start:
            record = replace(
                record, start=start.time, start_remainder_s=start.remainder_s, utc_offset_s=start.utc_offset_s
            )
        return [record]


def read_table(
    source: Source, notices: list[Notice], chunks: Iterable[bytes] | None = None, blocks: int | None = None
) -> TextTable:
    """Of the whole file, or of the first `blocks` of lines in `chunks`."""
    head = source.head()
    if b"\0" in narrowed(head).rstrip(b"\0")[:2048]:
        raise source.refusal("not-a-record", _("not a known record or table"))
    if re.match(rb'"?file"?[,;\t]"?station"?[,;\t]', narrowed(head)):
        raise source.refusal("not-a-record", _("this is a report of gridsig's, not a record"))
    rest = islice(line_blocks(source.chunks() if chunks is None else chunks, source), blocks)
    first = next(rest, b"")
    sample = b"\n".join(first.split(b"\n", _LINES_SURVEYED)[:_LINES_SURVEYED])
    is_unicode = wide_encoding(head) or narrowed(head) != head
    decoded = decode(sample, "utf-8" if is_unicode else source.options.encoding)
    shape = find_shape([line.strip("\r\ufeff\x1a") for line in decoded.text.split("\n")], source)
    heading = read_heading(shape, source)
    if decoded.guessed and not heading.text.isascii():
        notices.append(guessed_encoding(decoded))
    # A column that has a title but no values yet may get them further down.
    titled = [k for k, title in heading.titles.items() if title.name and shape.kinds[k : k + 1] == ("blank",)]
    clocks = [k for k, kind in enumerate(shape.kinds) if kind == "clock"]
    fields = sorted({*shape.numeric, *titled} - {*clocks[1:]})
    layout = RowFormat(
        shape.separator, len(shape.kinds), fields, len(shape.above), shape.wrapped, dict.fromkeys(clocks[:1], _clock_s)
    )
    for k, title in heading.titles.items():
        if shape.kinds[k : k + 1] == ("text",) and names_time(title) and not (clocks or source.options.rate_hz):
            cause = _(
                "the times, such as '{value}', are not plain numbers; mend them or set read.rate_hz",
                value="".join(shape.rows[0][k : k + 1])[:40],
            )
            raise source.refusal("no-time", cause, line=len(shape.above) + 1)
    values = read_columns(chain([first], rest), layout, source, notices, np.float64)
    columns = []
    for k, x in zip(fields, values, strict=True):
        title = heading.titles.get(k) or Title("")
        if k in clocks:
            x[1:] += _DAY_S * np.cumsum(np.diff(x) < -_DAY_S / 2)
            title = Title("time", "s")
        columns.append(TableColumn(replace(title, name=title.name or f"column {k + 1}"), x))
    if words := [
        title.name for k, title in heading.titles.items() if shape.kinds[k : k + 1] == ("text",) and not clocks
    ]:
        notices.append(
            Notice(
                "text-columns",
                _("These columns hold no numbers and were passed over: {names}.", names=", ".join(words)),
            )
        )
    return TextTable(columns, heading, _start(shape, clocks[0], notices) if clocks else None)


def _clock_s(text: str) -> float:
    """Seconds since midnight."""
    found = re.search(CLOCK, text)
    if not found:
        return np.nan
    hour = int(found[1])
    if half := re.search(r"(?i)([ap])\.? ?m\b", text):
        hour = hour % 12 + 12 * (half[1] in "pP")
    return hour * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))


def _start(shape: Shape, clock: int, notices: list[Notice]) -> Timestamp | None:
    """The date may share the clock's field or have the one before it."""
    row = shape.rows[0]
    text = " ".join(
        row[k]
        for k in range(max(clock - 1, 0), min(clock + 2, len(row), len(shape.kinds)))
        if k == clock or re.fullmatch(r"\d+([/.-])\w+\1\d+|[AP]M", row[k])
    )
    return (
        parse_moment(text, month_first=text.upper().endswith("M"), notices=notices)
        if re.search(r"\d[/.-]\w+[/.-]\d", text)
        else None
    )


def _has_time_heading(head: bytes) -> bool:
    return bool(re.search(rb"(?im)^\W*(?:t|time|tempo|zeit)(?![a-z]).*[,;\t]\W*[uvi][ _]?l?[a1r]\b", narrowed(head)))


def _other_channels(table: TextTable, source: Source, notices: list[Notice]) -> Iterator[TableColumn]:
    """Those that the oscilloscope saved in other files."""
    for other in scope_files(source):
        if other != source:
            time, *channels = read_table(other, notices).columns
            if np.array_equal(time.values, table.columns[0].values, equal_nan=True):
                yield from channels
            else:
                message = _("{file} has other times than {first} and was left out.", file=other.name, first=source.name)
                notices.append(Notice("part-left-out", message))
