"""Raw values to channels: scaling, and the marks that stand for a missing sample."""

from typing import Any

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.core.messages import ngettext
from gridsig.core.record import AnalogChannel, Notice, StatusChannel
from gridsig.readers.comtrade.config import AnalogLine, Config

_MARKS = {"BINARY": (-32768,), "BINARY32": (-(2**31),), "ASCII": (99999, 999999, -32768, -99999), "FLOAT32": ()}
NO_MEASUREMENT = 1e30  # FLOAT32 marks a missing sample with the most negative float, and instruments write 9.9e37.


class RawSamples(Struct, frozen=True):
    numbers: NDArray[Any]
    stamps: NDArray[Any]
    """As floats with NaN, if any are absent."""
    analog: NDArray[Any]
    """One row for each channel, in the file's own type."""
    status: tuple[StatusChannel, ...]
    data_type: str


def analog_channels(raw: RawSamples, config: Config, notices: list[Notice]) -> tuple[AnalogChannel, ...]:
    channels, missing = [], []
    with np.errstate(all="ignore"):
        block = raw.analog.astype(np.float64, order="C")
        extremes = zip(raw.analog.min(axis=1).tolist(), raw.analog.max(axis=1).tolist(), strict=True)
        integers = raw.analog.dtype.kind == "i"
        for values, ends, line in zip(block, extremes, config.analog, strict=True):
            if lost := _blank_missing(values, ends, line, raw.data_type, config.revision):
                missing.append((line.name, lost))
            channels.append(_scaled(values, line, integers=integers))
    if missing:
        notices.append(missing_samples(missing))
    return tuple(channels)


def _scaled(values: FloatArray, line: AnalogLine, *, integers: bool) -> AnalogChannel:
    """Scales `values` in place to a·x + b. `integers` says that the file stores them as whole numbers."""
    step = abs(line.multiplier) if integers or _is_whole(values) else 0.0
    values *= line.multiplier
    if line.offset or not (integers and line.multiplier > 0):  # Adding 0 makes a negative zero plain.
        values += line.offset
    if abs(line.multiplier) > 1e12 or abs(line.offset) > 1e12:
        step = 0.0
        values[~(np.abs(values) < NO_MEASUREMENT)] = np.nan
    return AnalogChannel(
        line.name, line.unit, values, line.phase, line.circuit, line.ratio, line.secondary,
        line.skew_s if abs(line.skew_s) < 0.1 else 0.0, step, transformer_ratio=line.transformer_ratio,
    )  # fmt: skip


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


def _is_whole(values: FloatArray) -> bool:
    some = values[:: len(values) // 50 + 1]
    return not np.any(np.abs(some - np.round(some)) > 0)


def _blank_missing(
    values: FloatArray, extremes: tuple[float, float], line: AnalogLine, data_type: str, revision: int
) -> int:
    """Returns how many samples are missing."""
    lost = 0
    if not (extremes[0] > -NO_MEASUREMENT and extremes[1] < NO_MEASUREMENT):
        marked = ~(np.abs(values) < NO_MEASUREMENT)
        np.putmask(values, marked, np.nan)
        lost = int(np.count_nonzero(marked))
    for mark in _MARKS[data_type]:
        if not lost and mark not in extremes:
            continue
        standard = data_type != "ASCII" or mark == {1991: 999999, 1999: 99999}.get(revision)
        # Vendors borrow each other's marks, which stand out by lying far beyond the declared range.
        if standard or abs(mark) > 1.2 * max(abs(line.low or 0), abs(line.high or 0)):
            marked = values == mark
            count = int(np.count_nonzero(marked))
            if not (0 < count <= len(values) / 2 and _is_clipping(values, marked, mark)):
                np.putmask(values, marked, np.nan)
                lost += count
    return lost


def _is_clipping(values: FloatArray, marked: BoolArray, mark: int) -> bool:
    """A clipped waveform takes the mark's value too, but the samples beside those are near that value."""
    borders = np.flatnonzero(marked[1:] != marked[:-1])
    neighbours = np.where(marked[borders], values[borders + 1], values[borders])
    near = int(np.count_nonzero(np.abs(neighbours / mark - 1) < 0.35))
    return near > len(borders) / 2 or (near > 0 and bool(np.nanmax(values) > -0.99 * mark > 0))


def status_channel(name: str, states: NDArray[Any], normally_on: bool = False) -> StatusChannel:
    on = np.abs(states) > 0
    initial, changes = bool(on[0]), np.flatnonzero(on[1:] != on[:-1]) + 1
    return StatusChannel(name, initial, changes, active_low=initial and normally_on)
