"""Raw values to channels: scaling, and the marks that stand for a missing sample."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.core.messages import ngettext
from gridsig.core.record import AnalogChannel, Notice
from gridsig.readers.comtrade.config import AnalogLine, Config
from gridsig.readers.comtrade.table import Table

_MARKS = {"BINARY": (-32768,), "BINARY32": (-(2**31),), "ASCII": (99999, 999999, -32768, -99999), "FLOAT32": ()}
_NO_MEASUREMENT = 1e30  # FLOAT32 marks a missing sample with the most negative float.


def analog_channels(table: Table, config: Config, notices: list[Notice]) -> tuple[AnalogChannel, ...]:
    with np.errstate(all="ignore"):
        block = np.empty(table.analog.shape[::-1])
        channels, missing = [], []
        for values, raw, line in zip(block, table.analog.T, config.analog, strict=True):
            values[:] = raw
            if lost := _blank_missing(values, line, table.data_type, config.revision):
                missing.append((line.name, lost))
            step = abs(line.multiplier) if _is_counted(table.analog, values) else 0.0
            values *= line.multiplier
            values += line.offset
            if max(abs(line.multiplier), abs(line.offset)) > 1e12:
                step = 0.0
                values[~(np.abs(values) < _NO_MEASUREMENT)] = np.nan
            channels.append(
                AnalogChannel(
                    line.name, line.unit, values, line.phase, line.circuit, line.ratio, line.secondary,
                    line.skew_s if abs(line.skew_s) < 0.1 else 0.0, step, transformer_ratio=line.transformer_ratio,
                )
            )  # fmt: skip
    if missing:
        notices.append(missing_samples(missing))
    return tuple(channels)


def missing_samples(missing: list[tuple[str, int]]) -> Notice:
    """From the name of each channel that lacks samples, and how many."""
    message = ngettext(
        "{count} sample is marked as missing, in {channels} ({name}); it was left out.",
        "{count} samples are marked as missing, in {channels} (first: {name}); they were left out.",
        sum(lost for _, lost in missing),
        channels=ngettext("{count} channel", "{count} channels", len(missing)),
        name=missing[0][0],
    )
    return Notice("missing-samples", message)


def _is_counted(raw: NDArray[Any], values: FloatArray) -> bool:
    if raw.dtype.kind == "i":
        return True
    some = values[:: len(values) // 50 + 1]
    return not np.any(np.abs(some - np.round(some)) > 0)


def _blank_missing(values: FloatArray, line: AnalogLine, data_type: str, revision: int) -> int:
    low, high = values.min(), values.max()
    whole = low > -_NO_MEASUREMENT and high < _NO_MEASUREMENT
    if not whole:
        values[~(np.abs(values) < _NO_MEASUREMENT)] = np.nan
    for mark in _MARKS[data_type]:
        if whole and mark not in (low, high):
            continue
        marked = values == mark
        standard = data_type != "ASCII" or mark == {1991: 999999, 1999: 99999}.get(revision)
        # Vendors borrow each other's marks, which stand out by lying far beyond the declared range.
        filler = abs(mark) > 1.2 * max(abs(line.low or 0), abs(line.high or 0))
        if marked.any() and (standard or filler) and not _is_clipping(values, marked, mark):
            values[marked] = np.nan
            whole = False
    return 0 if whole else int(np.isnan(values).sum())


def _is_clipping(values: FloatArray, marked: BoolArray, mark: int) -> bool:
    """A waveform that runs into the converter's limit takes the mark's value too, but it climbs there and leaves."""
    borders = np.flatnonzero(marked[1:] != marked[:-1])
    neighbours = np.where(marked[borders], values[borders + 1], values[borders])
    near = np.abs(neighbours / mark - 1) < 0.35
    if not len(near) or marked.mean() > 0.5:
        return False
    return bool(near.mean() > 0.5) or bool(np.nanmax(values) > -0.99 * mark > 0 and near.any())
