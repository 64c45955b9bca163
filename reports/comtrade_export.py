"""Write a record as COMTRADE."""

import io
from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import FloatArray
from gridsig.core.record import FILTERED_MARK, AnalogChannel, Record
from gridsig.reports.safe_text import printable

DataType = Literal["ASCII", "BINARY", "BINARY32", "FLOAT32"]
DATA_TYPES: dict[str, DataType] = {"comtrade": "BINARY32", "comtrade-16": "BINARY", "comtrade-ascii": "ASCII"}
"""By the name that the command line uses."""
# The largest count used, the mark for a missing sample, and the stored type.
_STORAGE: dict[str, tuple[int, float, str]] = {
    "ASCII": (99998, 99999, "<i4"),
    "BINARY": (32767, -32768, "<i2"),
    "BINARY32": (2**31 - 1, -(2**31), "<i4"),
    "FLOAT32": (0, float(np.finfo(np.float32).min), "<f4"),
}
_NO_DATE = datetime(1970, 1, 1)


def comtrade_files(record: Record, data_type: DataType = "BINARY32") -> tuple[bytes, bytes]:
    """The bytes of the .cfg and the .dat. The 32-bit types need revision 2013; the others are written as 1999."""
    revision = 2013 if data_type.endswith("32") else 1999
    scales = [_scale(channel.values, data_type) for channel in record.analog]
    (stretch, *others), count = record.stretches, record.samples
    steady = not others and stretch.even and stretch.rate_hz > 0
    # Without a rate the stamps carry the time, so they get the finest tick that 31 bits allow.
    tick_us = 10.0 ** np.ceil(np.log10(max(record.duration_s * 1e6 / 2**31, 1 if steady else 1e-3)))
    start = record.start or _NO_DATE
    lines = [
        f"{_field(record.station)},{_field(record.device)}{FILTERED_MARK * record.filtered},{revision}",
        f"{len(record.analog) + len(record.status)},{len(record.analog)}A,{len(record.status)}D",
        *(_analog_line(k, *pair, data_type) for k, pair in enumerate(zip(record.analog, scales, strict=True), 1)),
        *(f"{k},{_field(channel.name)},,,0" for k, channel in enumerate(record.status, 1)),
        f"{record.nominal_hz or record.declared_hz or 0:g}",
        *(["1", f"{stretch.rate_hz:.12g},{count}"] if steady else ["0", f"0,{count}"]),
        *(f"{moment:%d/%m/%Y,%H:%M:%S.%f}" for moment in (start, start + timedelta(seconds=record.trigger_s or 0))),
        data_type,
        f"{tick_us:g}",
        *(["0,0", "F,3"] if revision == 2013 else []),
    ]
    stamps = np.round(record.time_s * 1e6 / tick_us).astype(np.uint32)
    _, mark, storage = _STORAGE[data_type]
    analog = np.empty((count, len(scales)), dtype=storage)
    for k, (channel, scale) in enumerate(zip(record.analog, scales, strict=True)):
        raw = channel.values if data_type == "FLOAT32" else np.round(channel.values / scale)
        analog[:, k] = np.where(np.isnan(raw), mark, raw)
    status = np.array([channel.states(count) for channel in record.status], dtype=np.bool_).reshape(-1, count).T
    return "".join(f"{line}\r\n" for line in lines).encode(), _data(stamps, analog, status, data_type)


def _field(text: str) -> str:
    return printable(text).replace(",", " ").replace('"', "'")


def _scale(values: FloatArray, data_type: str) -> float:
    """The peak is kept a fifth under the converter's limit, so that it is not taken for clipping."""
    peak, top = float(np.fmax.reduce(np.abs(values))), _STORAGE[data_type][0]
    return float(f"{1.25 * peak / top:.6e}") if top and peak > 1e-250 else 1.0


def _analog_line(number: int, channel: AnalogChannel, scale: float, data_type: str) -> str:
    top = _STORAGE[data_type][0] or 3.4e38
    flag = "S" if channel.secondary or channel.ratio != 1 else "P"
    phase, circuit = channel.phase or channel.phase_field, channel.group or channel.circuit
    labels = ",".join(map(_field, (channel.name, phase, circuit, channel.unit)))
    return f"{number},{labels},{scale:.6e},0,{channel.skew_s * 1e6:.9g},{-top},{top},{channel.ratio:.12g},1,{flag}"


def _data(stamps: NDArray[np.uint32], analog: NDArray[Any], status: NDArray[np.bool_], data_type: str) -> bytes:
    numbers = np.arange(1, len(stamps) + 1, dtype="<u4")
    if data_type == "ASCII":
        text = io.BytesIO()
        np.savetxt(text, np.column_stack([numbers, stamps, analog, status]), "%d", ",", "\r\n")
        return text.getvalue()
    words = np.packbits(np.pad(status, ((0, 0), (0, -status.shape[1] % 16))), axis=1, bitorder="little")
    columns = (numbers[:, None], stamps.astype("<u4")[:, None], analog, words)
    return np.hstack([np.ascontiguousarray(column).view(np.uint8) for column in columns]).tobytes()
