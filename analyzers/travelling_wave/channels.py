"""The sets of phases that hold waves. A wave recorder's channels often have no unit, and so are in no group."""

from collections.abc import Iterator

from gridsig.core.copying import replace
from gridsig.core.record import PHASES, Group, Record


def wave_groups(record: Record) -> list[Group]:
    buses = [group.name for group in record.groups if group.quantity == "voltage"]
    only = buses[0] if len(buses) == 1 else None
    grouped = [replace(group, voltage_group=group.voltage_group or only) for group in record.groups if not group.remote]
    return grouped or list(_by_letter(record))


def _by_letter(record: Record) -> Iterator[Group]:
    """Channels whose names differ only in the letter of their phase."""
    sets: dict[tuple[str, str], dict[str, int]] = {}
    for k, channel in enumerate(record.analog):
        phase = channel.phase_field.strip().upper() or channel.name[-1:].upper()
        if phase in PHASES and channel.reason != "ignored by the settings":
            head, letter, tail = channel.name.upper().rpartition(phase)
            name = channel.name[: len(head)] + channel.name[len(channel.name) - len(tail) :] if letter else ""
            sets.setdefault((name.strip(" _-") or channel.circuit or "TW", channel.unit), {}).setdefault(phase, k)
    for (name, unit), channels in sets.items():
        yield Group(name, "other", channels, dict.fromkeys(channels, 1.0), unit)
