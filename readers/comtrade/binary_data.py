"""BINARY, BINARY32 and FLOAT32 data."""

from binascii import a2b_base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import BoolArray
from gridsig.core.messages import _
from gridsig.core.record import Notice, StatusChannel
from gridsig.readers.comtrade.config import Config, channel_counts
from gridsig.readers.comtrade.values import RawSamples
from gridsig.readers.source import Source

VALUE_TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
_NO_STAMP = 0xFFFFFFFF
_FILLERS = b"\x1a\x00\xff \r\n"
_RUN = 4  # Rows numbered one by one that prove where rows start.
_LONGEST_SKIP = 64
_SEARCHED_BYTES = 1 << 16
_MOST_SLIPS = 20


def _row_type(data_type: str, config: Config) -> np.dtype[Any]:
    words = (len(config.status) + 15) // 16
    fields = [("analog", VALUE_TYPES[data_type], (len(config.analog),)), ("status", "<u2", (words,))]
    return np.dtype([("number", "<u4"), ("stamp", "<u4"), *fields])


def read_binary(data: bytes, config: Config, source: Source, notices: list[Notice]) -> RawSamples:
    declared = config.data_type if config.data_type in VALUE_TYPES else "BINARY"
    data = _without_stray_bytes(data, _row_type(declared, config), source, notices)
    data_type, rows = _rows(data, declared, config, source)
    rows = _without_padding(rows)
    if not len(rows):
        raise source.refusal("no-samples", _("the data hold no whole sample"))
    source.check_size(0, len(rows) * len(config.analog))
    if data[rows.nbytes :].strip(_FILLERS):
        message = _(
            "{file} ends inside a row at offset {offset}; that row was left out.", file=source.name, offset=rows.nbytes
        )
        notices.append(Notice("partial-row", message))
    # Copies let the file's bytes go before the samples are widened, and are quicker to work through.
    numbers, analog = rows["number"].copy(), rows["analog"].T.copy()
    return RawSamples(numbers, _stamps(rows), analog, _status(rows["status"], config), data_type)


def _stamps(rows: NDArray[Any]) -> NDArray[Any]:
    stamps = rows["stamp"].copy()
    absent = stamps == _NO_STAMP
    return np.where(absent, np.nan, stamps) if np.count_nonzero(absent) > 1 else stamps


def _without_stray_bytes(data: bytes, dtype: np.dtype[Any], source: Source, notices: list[Notice]) -> bytes:
    """Stray bytes before or among the rows would shift every channel. The sample numbers show them."""
    size = dtype.itemsize
    numbers = _without_padding(np.frombuffer(data, dtype, len(data) // size))["number"]
    if len(numbers) < 2 * _RUN or (
        int(numbers[-1]) - int(numbers[0]) == len(numbers) - 1 and not _is_before_first(data, 0, size)
    ):
        return data
    at = _next_run(data, 0, size)
    if at is None or (at % size == 0 and int.from_bytes(data[at : at + 4], "little") > 1):
        at = 0
        if not _is_numbered(np.frombuffer(data, dtype, _RUN)):
            return data  # Another layout, or a writer that does not number its rows.
    at += size * _is_before_first(data, at, size)
    pieces, strays = [], [0] * bool(at)
    while True:
        steps = np.diff(np.frombuffer(data, dtype, (len(data) - at) // size, at)["number"].astype(np.int64))
        astray = (steps <= 0) | (steps > _LONGEST_SKIP)
        lost = np.flatnonzero(astray[:-2] & astray[1:-1] & astray[2:])
        stop = at + int(lost[0]) * size if len(lost) else len(data)  # The row before the slip may hold the stray bytes.
        resumed = _next_run(data, stop + 1, size) if len(lost) else None
        pieces.append(data[at:] if resumed is None else data[at:stop])
        if resumed is None:
            break
        strays.append(stop)
        at = resumed
        if len(strays) > _MOST_SLIPS:
            cause = _("bytes were added or lost all through the rows, as by a transfer in text mode")
            raise source.refusal("shifted-columns", cause, offset=strays[0])
    if strays:
        message = _(
            "{file} has stray or lost bytes, first at offset {offset}; the rows were found again by their numbers.",
            file=source.name, offset=strays[0],
        )  # fmt: skip
        notices.append(Notice("stray-bytes", message))
    return b"".join(pieces)


def _is_before_first(data: bytes, at: int, size: int) -> bool:
    """Is the row at `at` only leading zeros? It looks like sample 0, but the next row's time stamp is 0 as well."""
    return (
        not any(data[at : at + size])
        and not any(data[at + size + 4 : at + size + 8])
        and any(data[at + 2 * size + 4 : at + 2 * size + 8])
    )


def _next_run(data: bytes, start: int, size: int) -> int | None:
    """The first offset from which rows of this size are numbered one by one."""
    count = min(_SEARCHED_BYTES, len(data) - start - (_RUN - 1) * size - 3)
    if count <= 0:
        return None
    numbers = np.ndarray((_RUN, count), "<u4", data, start, (size, 1))
    found = np.flatnonzero((np.diff(numbers, axis=0) == 1).all(axis=0))
    return start + int(found[0]) if len(found) else None


def _rows(data: bytes, declared: str, config: Config, source: Source) -> tuple[str, NDArray[Any]]:
    """The rows in the declared layout, or in another of the standard's if only that gives rising sample numbers."""
    layouts = {}
    for data_type in dict.fromkeys([declared, "BINARY", "BINARY32"]):
        dtype = _row_type(data_type, config)
        layouts[data_type] = rows = np.frombuffer(data, dtype, len(data) // dtype.itemsize)
        if _is_numbered(_without_padding(rows)) or (data_type == declared and len(rows) < 2):
            if data_type == "BINARY32" != declared and _looks_like_floats(rows["analog"][:200]):
                return "FLOAT32", rows.view(_row_type("FLOAT32", config))
            return data_type, rows
    rows = layouts[declared]
    fits = len(rows) == (config.rates[-1][1] if config.rates else 0)
    if fits or len(np.unique(rows["number"][:200])) == 1:
        return declared, rows
    vendor = next((_(" (the configuration says {line})", line=line) for line in config.extra_lines if "=" in line), "")
    cause = _(
        "rows are not numbered as {declared} data of {channels} would be; the "
        "layout is proprietary{vendor} or the files are no pair",
        declared=declared,
        channels=channel_counts(len(config.analog), len(config.status)),
        vendor=vendor,
    )
    raise source.refusal("unknown-layout", cause, offset=rows.itemsize)


def _is_numbered(rows: NDArray[Any]) -> bool:
    steps = np.diff(rows["number"][:200].astype(np.int64))
    return len(steps) > 0 and int(np.count_nonzero((steps > 0) & (steps <= _LONGEST_SKIP))) >= 0.8 * len(steps)


def _looks_like_floats(words: NDArray[Any]) -> bool:
    exponents = (words[words != 0] >> 23) & 0xFF
    return len(exponents) > 0 and bool(np.all((exponents > 80) & (exponents < 160)))


def _without_padding(rows: NDArray[Any]) -> NDArray[Any]:
    """Trailing rows made only of 0x1A, NUL, blanks or 0xFF are padding, and would read as an interruption."""
    if len(rows) < 2 or rows[-1:].tobytes().strip(_FILLERS):
        return rows
    octets = rows.view(np.uint8).reshape(len(rows), -1)
    real = np.flatnonzero(np.isin(octets, list(_FILLERS), invert=True).any(axis=1))
    return rows[: real[-1] + 1 if len(real) else 0]


def _status(words: NDArray[Any], config: Config) -> tuple[StatusChannel, ...]:
    if not (idle := config.status):
        return ()
    words = words.view(f"V{words[0].nbytes}").copy().view(words.dtype)  # Copied by rows, and not word by word.
    flips = (words[1:] ^ words[:-1]).ravel()
    # A relay has hundreds of channels and few changes, so only the words that change are taken apart.
    changed = np.flatnonzero(flips != 0)
    which, bit = np.divmod(np.flatnonzero(_bits(flips[changed])), 16)
    row, word = np.divmod(changed[which], words.shape[1])
    channel = 16 * word + bit
    samples = row[channel.argsort(kind="stable")] + 1
    counts, initial = np.bincount(channel, minlength=len(idle))[: len(idle)], _bits(words[0])[: len(idle)]
    channels, start, active = list(idle), 0, np.flatnonzero(np.logical_or(counts, initial))
    for k, on, stop in zip(active.tolist(), initial[active].tolist(), counts[active].cumsum().tolist(), strict=True):
        channels[k] = StatusChannel(idle[k].name, on, samples[start:stop], active_low=on and config.normally_on[k])
        start = stop
    return tuple(channels)


def _bits(words: NDArray[Any]) -> BoolArray:
    return np.unpackbits(words.view(np.uint8), bitorder="little").view(np.bool_)


def from_base64(data: bytes, data_type: str, config: Config, source: Source, notices: list[Notice]) -> bytes:
    """Either one stream, or a string for each row, which may be longer than the standard's."""
    row, status = _row_type(data_type, config), len(config.status)
    words = [word.strip(b'"\x1a\0,;') for word in data.split()]
    try:
        lines = [a2b_base64(word) for word in words] if b'"' in data or b"=" in b"".join(words[:-1]) else []
        decoded = b"".join(line[: row.itemsize] for line in lines) or a2b_base64(b"".join(words))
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
