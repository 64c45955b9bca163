"""The sequence of events: status changes, the file's own markers and the findings, on one time line."""

from collections.abc import Iterator, Sequence

from gridsig.core.entry import TimelineEntry
from gridsig.core.findings import Event
from gridsig.core.record import Record

MOST_CHANGES = 100
"""For each status channel. One that chatters or carries a clock would drown the rest."""


def timeline(record: Record, events: Sequence[Event]) -> list[TimelineEntry]:
    """Each item is on or off from its time. That of a finding gives the finding's place in `events`."""
    return sorted(_items(record, events), key=lambda item: item["time_s"])


def _items(record: Record, events: Sequence[Event]) -> Iterator[TimelineEntry]:
    for number, event in enumerate(events):
        yield {"time_s": event.start_s, "source": "event", "name": event.type, "on": True, "event": number}
        if event.duration_s and not event.open_end and event.type != "reclose":
            yield {"time_s": event.end_s, "source": "event", "name": event.type, "on": False, "event": number}
    for marker in record.markers:
        yield {"time_s": marker.time_s, "source": "switch", "name": marker.name, "on": marker.closed}
    for channel in (channel for channel in record.status if len(channel.changes)):
        for count, sample in enumerate(channel.changes[:MOST_CHANGES].tolist()):
            on = (channel.initial == bool(count % 2)) != (channel.active_low and channel.role == "trip")
            yield {"time_s": record.time_s[sample], "source": channel.role or "status", "name": channel.name, "on": on}
