"""The sets of phases that hold waves. A wave recorder's channels often have no unit, and so are in no group."""

from collections.abc import Iterator, Mapping

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.record import PHASES, Quantity, Record, Stretch


class WaveChannels(Struct, frozen=True):
    name: str
    quantity: Quantity
    unit: str
    channels: Mapping[str, int]
    scales: Mapping[str, float]
    voltage_group: str | None = None

    def samples(self, record: Record, stretch: Stretch) -> FloatArray:
        """A missing sample holds the one before it, so that it makes no front."""
        rows = [record.analog[k].values[stretch.start : stretch.stop] for k in self.channels.values()]
        return np.array([_held(row) * self.scales[phase] for phase, row in zip(self.channels, rows, strict=True)])

    def resolution(self, record: Record) -> float:
        return max(abs(record.analog[k].resolution * self.scales[phase]) for phase, k in self.channels.items())


def wave_channels(record: Record) -> list[WaveChannels]:
    buses = [group.name for group in record.groups if group.quantity == "voltage"]
    only = buses[0] if len(buses) == 1 else None
    grouped = [
        WaveChannels(g.name, g.quantity, g.unit, dict(sorted(g.channels.items())), g.scales, g.voltage_group or only)
        for g in record.groups
        if not g.remote
    ]
    return grouped or list(_by_letter(record))


def _by_letter(record: Record) -> Iterator[WaveChannels]:
    """Channels whose names differ only in the letter of their phase."""
    sets: dict[tuple[str, str], dict[str, int]] = {}
    for k, channel in enumerate(record.analog):
        phase = channel.phase_field.strip().upper() or channel.name[-1:].upper()
        if phase in PHASES and channel.reason != "ignored by the settings":
            head, letter, tail = channel.name.upper().rpartition(phase)
            name = channel.name[: len(head)] + channel.name[len(channel.name) - len(tail) :] if letter else ""
            sets.setdefault((name.strip(" _-") or channel.circuit or "TW", channel.unit), {}).setdefault(phase, k)
    for (name, unit), channels in sets.items():
        yield WaveChannels(name, "other", unit, dict(sorted(channels.items())), dict.fromkeys(channels, 1.0))


def _held(values: FloatArray) -> FloatArray:
    known = np.isfinite(values)
    if known.all() or not known.any():
        return np.where(known, values, 0.0)
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]
