"""ASCII data."""

import re
from collections import Counter
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsig.core.messages import _
from gridsig.core.record import Notice, StatusChannel
from gridsig.readers.comtrade.columns import aligned, passed_over
from gridsig.readers.comtrade.config import Config
from gridsig.readers.comtrade.values import RawSamples, status_channel
from gridsig.readers.delimited.blocks import as_ascii, line_blocks
from gridsig.readers.delimited.fields import find_separator, is_number, split, unwrapped
from gridsig.readers.delimited.rows import RowFormat, read_columns
from gridsig.readers.padding import PADDING
from gridsig.readers.source import CHUNK_BYTES, Source
from gridsig.signals.filters import held

_MOST_HEADING_LINES = 200
_USUAL_ROWS = re.compile(rb"(?:(?: *+[-+\d.eE]*+ *+,)++ *+[-+\d.eE]++ *+\r?\n){3}")
_SAMPLE_LINES = 24
_NO_STATE = (99999, 999999)


def read_ascii(data: bytes, config: Config, source: Source, notices: list[Notice]) -> RawSamples:
    analog, status = len(config.analog), len(config.status)
    ended = data[-4096:].rstrip(b"\x1a\x00 \t")[-1:] in (b"\n", b"\r")
    blocks = line_blocks((data[at : at + CHUNK_BYTES] for at in range(0, len(data), CHUNK_BYTES)), source)
    first = next(blocks, b"")
    layout = _layout(as_ascii(first), 2 + analog + status, source, notices)
    columns = read_columns(chain([first], blocks), layout, source, notices)
    cut_short = config.rates and 1 < columns.shape[1] < config.rates[-1][1] - 1
    if cut_short and not ended and not status and all(notice.code != "partial-row" for notice in notices):
        columns = columns[:, :-1]  # The file was cut, perhaps in the middle of its last number.
    columns = aligned(columns, config, source, layout, notices)
    channels = _status(columns[2 + analog : 2 + analog + status], config, notices)
    return RawSamples(columns[0], columns[1].astype(np.float64), columns[2 : 2 + analog], channels, "ASCII")


def _layout(text: bytes, declared: int, source: Source, notices: list[Notice]) -> RowFormat:
    if (usual := _USUAL_ROWS.match(text)) and {line.count(b",") for line in usual[0].splitlines()} == {declared - 1}:
        return RowFormat(",", declared, range(declared))
    top = text.split(b"\n", _MOST_HEADING_LINES + _SAMPLE_LINES)[: _MOST_HEADING_LINES + _SAMPLE_LINES]
    skipped = next((k for k, line in enumerate(top) if _is_row(line, declared)), None)
    if skipped is None:
        raise source.refusal("no-samples", _("the data hold no row of numbers"))
    if b"".join(top[:skipped]).strip(PADDING + b',;"'):
        message = _("{file} starts with a heading, which was passed over.", file=source.name)
        notices.append(Notice("data-heading", message))
    written = [line for line in top[skipped : skipped + _SAMPLE_LINES] if line.strip()]
    lines = [unwrapped(line.decode()) for line in written]
    wrapped = lines[0] != written[0].decode()
    separator = find_separator(lines)
    rows = [split(line, separator) for line in lines]
    widths = Counter(len(row) for row in rows if any(row))
    width = declared if widths[declared] * 4 > len(rows) else max(widths, key=widths.__getitem__, default=declared)
    source.check_size(width - 2, 0)
    worded = [k for k in range(width) if all(k < len(row) and row[k] and not is_number(row[k]) for row in rows)]
    columns = [k for k in range(width) if k not in worded] if len(worded) <= width - declared else range(width)
    if len(columns) < width:
        notices.append(passed_over([k + 1 for k in worded], source))
    return RowFormat(separator, width, columns, skipped, wrapped)


def _is_row(line: bytes, declared: int) -> bool:
    """Only numbers, or nearly a whole row of them beside a label or a bad value."""
    words = re.findall(rb'[^\s,;|"]+', line)
    numbers = sum(not word.strip(b"0123456789+-.'eE") for word in words)
    return numbers == len(words) > 1 or numbers >= max(declared - 2, 3, len(words) - 3)


def _status(states: NDArray[Any], config: Config, notices: list[Notice]) -> tuple[StatusChannel, ...]:
    if states.size and not (states.min() >= 0 and states.max() <= 1):
        missing = np.isnan(states) | np.isin(states, _NO_STATE)
        if missing.any():
            message = _("Some status values are missing; each was taken as the one before it.")
            notices.append(Notice("missing-status", message))
            states = held(states, missing)
        if states.max() > 1 or states.min() < 0:
            message = _("Some status values are neither 0 nor 1; any but 0 was taken as 1.")
            notices.append(Notice("status-values", message))
    return tuple(map(status_channel, (channel.name for channel in config.status), states, config.normally_on))
