"""The logical layer: an observation's series, each with its own times, as its data source defines them."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Quantity
from gridsig.readers.pqdif import tags
from gridsig.readers.pqdif.elements import Collection, Malformed
from gridsig.readers.pqdif.tags import Tag

_SCALED, _INCREMENTS = 2, 4
_CYCLES = 3  # A unit of time.
_LARGEST, _LONGEST_S = 1e30, 1e10
_QUANTITIES: dict[float | None, Quantity] = {1: "voltage", 2: "current"}


class Definition(Struct, frozen=True):
    name: str
    kind: str | None
    phase: str
    quantity: Quantity
    series: Sequence[Collection]

    @classmethod
    def of(cls, stored: Collection, decoded: Callable[[bytes], str]) -> "Definition":
        return cls(
            decoded(stored.text(Tag.CHANNEL_NAME)),
            tags.KINDS.get(stored.guid(Tag.QUANTITY_TYPE)),
            tags.PHASES.get(int(stored.number(Tag.PHASE) or 0), ""),
            _QUANTITIES.get(stored.number(Tag.MEASURED), "other"),
            stored.members(Tag.SERIES_DEFINITIONS),
        )

    def wants(self, series: Collection) -> bool:
        """A log holds harmonics, power and flicker too, of which only RMS values and the frequency are read."""
        if self.kind is None or series.guid(Tag.VALUE_TYPE) not in tags.VALUE_TYPES:
            return False
        rms = series.guid(Tag.CHARACTERISTIC) == tags.RMS and _unit(series) in ("V", "A", "pu")
        return self.kind != "trend" or rms or _unit(series) == "Hz"


class Series(Struct, frozen=True, eq=False):
    kind: str
    time_s: FloatArray
    """From the observation's start."""
    channel: AnalogChannel


class Observation:
    def __init__(self, stored: Collection, definitions: Sequence[Definition], nominal_hz: float | None) -> None:
        self.start: datetime | None = stored.moment(Tag.START)
        self._nominal_hz = nominal_hz
        self._channels: list[tuple[Definition, list[Collection]]] = []
        for channel in stored.members(Tag.CHANNELS):
            index = channel.number(Tag.DEFINITION_INDEX)
            if index is None or not 0 <= index < len(definitions):
                raise Malformed(_("a channel has no definition"))
            self._channels.append((definitions[int(index)], channel.members(Tag.SERIES)))

    def series(self) -> Iterator[Series]:
        for definition, instances in self._channels:
            pairs = list(zip(definition.series, instances, strict=False))
            clock = next((pair for pair in pairs if pair[0].guid(Tag.VALUE_TYPE) == tags.TIME), None)
            for defined, instance in pairs:
                if clock and definition.kind and definition.wants(defined):
                    values, step = self._values(defined, instance)
                    time_s = self._times(*clock, len(values))
                    if len(time_s):
                        channel = _channel(definition, defined, values[: len(time_s)], step)
                        yield Series(definition.kind, time_s, channel)

    def _holder(self, instance: Collection) -> Collection:
        """A series may borrow the values of another in the same observation."""
        channel, series = instance.number(Tag.SHARED_CHANNEL), instance.number(Tag.SHARED_SERIES)
        if channel is None or series is None:
            return instance
        if not (0 <= channel < len(self._channels) and 0 <= series < len(self._channels[int(channel)][1])):
            raise Malformed(_("a series shares the values of one that is not there"))
        return self._channels[int(channel)][1][int(series)]

    def _values(self, defined: Collection, instance: Collection, most: int = 0) -> tuple[FloatArray, float]:
        """The values, and one step of them where they are stored as counts. Increments give at most `most`."""
        holder, storage = self._holder(instance), int(defined.number(Tag.STORAGE) or 0)
        values = holder.numbers(Tag.VALUES)
        if values is None:
            raise Malformed(_("a series holds no numbers"))
        if storage & _INCREMENTS:
            values = _unrolled(values, most)
        step, scaling = 0.0, instance if instance.number(Tag.SCALE) is not None else holder
        if storage & _SCALED and (scale := scaling.number(Tag.SCALE)):
            step = abs(scale) if np.array_equal(values, values.round()) else 0.0
            values = values * scale + (scaling.number(Tag.OFFSET) or 0)
        return np.where(np.abs(values) < _LARGEST, values, np.nan), min(step, _LARGEST)

    def _times(self, defined: Collection, instance: Collection, count: int) -> FloatArray:
        time_s = self._holder(instance).seconds_since(Tag.VALUES, self.start)
        if time_s is None:
            time_s = self._values(defined, instance, count)[0]
            if defined.number(Tag.UNITS) == _CYCLES:
                time_s = time_s / (self._nominal_hz or np.nan)
        time_s = time_s[:count]
        if not ((np.abs(time_s) < _LONGEST_S).all() and (np.diff(time_s) >= 0).all()):
            raise Malformed(_("the times of a series do not rise"))
        return time_s


def _unrolled(stored: FloatArray, most: int) -> FloatArray:
    """The number of rates, and then a count and a step for each."""
    counts, steps = stored[1:-1:2], stored[2::2]
    if len(stored) < 3 or not 1 <= stored[0] <= len(steps) or not (counts[: int(stored[0])] >= 0).all():
        raise Malformed(_("a series holds no numbers"))
    counts, steps = counts[: int(stored[0])], steps[: int(stored[0])]
    kept = np.diff(np.minimum(np.cumsum(counts), most), prepend=0).astype(np.intp)
    if len(steps) == 1:
        return np.arange(kept[0]) * float(steps[0])
    increments = np.repeat(steps, kept)
    return np.cumsum(increments) - increments


def _unit(defined: Collection) -> str:
    return tags.UNITS.get(int(defined.number(Tag.UNITS) or 0), "")


def _channel(definition: Definition, defined: Collection, values: FloatArray, step: float) -> AnalogChannel:
    name, unit = f"{definition.name} {tags.VALUE_TYPES[defined.guid(Tag.VALUE_TYPE)]}".strip(), _unit(defined)
    quantity = definition.quantity if unit in ("", "pu", "%") else "other"  # Else the unit says it.
    return AnalogChannel(name, unit, values, definition.phase, resolution=step, quantity=quantity)
