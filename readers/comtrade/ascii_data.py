"""ASCII data."""

import io
import re
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _, ngettext
from gridsig.core.record import Notice
from gridsig.readers.comtrade.config import Config, number
from gridsig.readers.comtrade.table import Table, status_channel
from gridsig.readers.source import Source
from gridsig.readers.text import narrowed, plain_minus

_PADDING = b"\x1a\x00 \t\r\n"
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_THOUSANDS = re.compile(rb"\d\.\d{3}")
_ROW_START = re.compile(rb'^[ \t"]*[+-]?\d[\d.,eE+]*[ \t"]*[,;\t]', re.MULTILINE)


def is_text(data: bytes | memoryview) -> bool:
    return not _CONTROL.search(narrowed(bytes(data[:2048])).rstrip(_PADDING))


def read_ascii(data: bytes, config: Config, source: Source, notices: list[Notice]) -> Table:
    data = narrowed(data)
    ended = data[-4096:].rstrip(b"\x1a\x00 \t")[-1:] in (b"\n", b"\r")
    if data[-4096:].rstrip(b"\r\n") != data[-4096:].rstrip(_PADDING):
        data = data.rstrip(_PADDING)
    data, skipped = _plain(data, source, notices)
    analog, status = len(config.analog), len(config.status)
    rows = _regular_rows(data)
    if rows is None:
        rows = _ragged_rows(data, 2 + analog + status, skipped, source, notices)
    elif not ended and config.rates and 1 < len(rows) < config.rates[-1][1] - 1 and not status:
        rows = rows[:-1]  # The file was cut, perhaps in the middle of its last number.
    source.check_size(0, len(rows) * analog)
    if (surplus := rows.shape[1] - (2 + analog + status)) > 0:
        blank = np.flatnonzero(np.isnan(rows).all(axis=0))  # Trailing or doubled commas.
        rows = np.delete(rows, blank[-surplus:], axis=1) if len(blank) >= surplus else rows
    if rows.shape[1] == 1 + analog + status and np.any(np.diff(rows[:, 1]) < 0):
        notices.append(
            Notice(
                "column-count", _("{file} has no column of time stamps; the declared rate was used.", file=source.name)
            )
        )
        rows = np.insert(rows.astype(np.float64), 1, np.nan, axis=1)
    if rows.shape[1] < 2 + analog:
        cause = _(
            "{fields}, where {needed}",
            fields=ngettext("{count} field", "{count} fields", rows.shape[1]),
            needed=ngettext(
                "{count} analog channel needs {fields}",
                "{count} analog channels need {fields}",
                analog,
                fields=2 + analog,
            ),
        )
        raise source.refusal("bad-data", cause, line=skipped + 1)
    if rows.shape[1] != 2 + analog + status:
        message = _(
            "{file} has {columns} columns where {declared} are declared; they were matched to the channels from the "
            "left.",
            file=source.name,
            columns=rows.shape[1],
            declared=2 + analog + status,
        )
        notices.append(Notice("column-count", message))
    states = rows[:, 2 + analog : 2 + analog + status]
    if states.size and (states.max() > 1 or states.min() < 0):
        notices.append(Notice("status-values", _("Some status values are neither 0 nor 1; any but 0 was taken as 1.")))
    channels = tuple(status_channel(name, column) for name, column in zip(config.status, states.T, strict=False))
    return Table(rows[:, 0], rows[:, 1].astype(np.float64), rows[:, 2 : 2 + analog], channels, "ASCII")


def _plain(data: bytes, source: Source, notices: list[Notice]) -> tuple[bytes, int]:
    """Comma-separated ASCII from the first row of numbers on, and the number of lines before that row."""
    if b"\n" not in data[:1_000_000].rstrip() or b"\r\r" in data[:100_000]:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
        data = plain_minus(text).replace("\xa0", " ").encode("ascii", "replace")
    first = _ROW_START.search(data)
    if first is None:
        raise source.refusal("no-samples", _("the data hold no row of numbers"))
    if data[: first.start()].strip(_PADDING + b",;"):
        notices.append(
            Notice("data-heading", _("{file} starts with a heading, which was passed over.", file=source.name))
        )
    skipped, data = data.count(b"\n", 0, first.start()), data[first.start() :]
    line = data[:100_000].partition(b"\n")[0].strip()
    if b'"' in data[:100_000]:
        data = re.sub(rb'"([^"\r\n]*)"', _unquoted, data).replace(b'"', b"")
    if b";" in line.rstrip(b";"):
        if _THOUSANDS.search(data) and not re.search(rb"\d{4}|\.(?!\d{3})|(?<!\d)0\.", data):
            cause = _("the points may separate thousands or decimals; save the numbers without them")
            raise source.refusal("bad-data", cause, line=skipped + 1)
        data = data.replace(b",", b".").replace(b";", b",")
    elif b"\t" in line and not re.search(rb",\s|\s,", line):
        data = data.replace(b",", b".").replace(b"\t", b",")
    return data, skipped


def _unquoted(found: re.Match[bytes]) -> bytes:
    grouped = re.fullmatch(rb"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", found[1])
    return found[1].replace(b",", b"" if grouped else b".")


def _regular_rows(data: bytes) -> NDArray[Any] | None:
    """The table, if every row has the same fields and each is a number or blank."""
    for dtype in (np.int32, np.float64) if b"." not in data[:4096] else (np.float64,):
        if (rows := _load(data, dtype)) is not None:
            return rows
    data = re.sub(rb",[ \t]*(?=[,\r\n]|\Z)", b",nan", re.sub(rb"(?m)^[ \t,\r]*(?:\n|\Z)", b"", data))
    return _load(data, np.float64)


def _load(data: bytes, dtype: type) -> NDArray[Any] | None:
    try:
        return np.loadtxt(io.BytesIO(data), dtype=dtype, delimiter=",", comments=None, ndmin=2, encoding="ascii")
    except (ValueError, OverflowError):
        return None


def _ragged_rows(data: bytes, declared: int, skipped: int, source: Source, notices: list[Notice]) -> FloatArray:
    """Row by row, for damaged files: a row of the wrong length is missing, and so is a field that is no number."""
    lines = [
        (k, line.split(",")) for k, line in enumerate(data.decode().splitlines(), skipped + 1) if line.strip(" \t,")
    ]
    widths = Counter(len(fields) for _, fields in lines)
    width = declared if widths[declared] * 4 > len(lines) else widths.most_common(1)[0][0]
    if len(lines) > 1 and len(lines[-1][1]) < width:
        message = _("{file} ends inside line {line}; that row was left out.", file=source.name, line=lines.pop()[0])
        notices.append(Notice("partial-row", message))
    if len(lines) * width > 4 * len(data):
        raise source.refusal("bad-data", _("the rows do not agree on the number of fields"), line=skipped + 1)
    rows = np.full((len(lines), width), np.nan)
    damaged = []
    for row, (position, fields) in zip(rows, lines, strict=True):
        if len(fields) < width or "".join(fields[width:]).strip():
            damaged.append(position)
            continue
        values = [number(field) for field in fields[:width]]
        row[:] = [np.nan if value is None else value for value in values]
        if any(value is None and field.strip() for value, field in zip(values, fields, strict=False)):
            damaged.append(position)
    if len(damaged) * 2 > len(lines):
        raise source.refusal("bad-data", _("most rows are not {width} numbers", width=width), line=damaged[0])
    if damaged:
        message = ngettext(
            "{file} has {count} damaged row, on line {line}; what could not be read counts as missing.",
            "{file} has {count} damaged rows, the first on line {line}; what could not be read counts as missing.",
            len(damaged),
            file=source.name,
            line=damaged[0],
        )
        notices.append(Notice("damaged-rows", message))
    return rows
