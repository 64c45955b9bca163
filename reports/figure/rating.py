"""Where voltage events stand on the ITIC curve."""

from collections.abc import Iterable, Iterator
from typing import TypeGuard

from msgspec import Struct

from gridsig.core.entry.events import EventEntry, VoltageEventEntry, is_transient, is_voltage_event
from gridsig.signals.itic import rated_duration_s

_NOT_RATED = ("swing", "oscillation", "disconnection")


class Rating(Struct, frozen=True):
    event: EventEntry
    duration_s: float
    level_pu: float
    within: bool
    cut_short: bool


def is_disturbance(event: EventEntry) -> TypeGuard[VoltageEventEntry]:
    """A voltage event other than a swing's envelope or a line that is switched off."""
    return is_voltage_event(event) and not event["disconnected"] and event["cause"] not in _NOT_RATED


def ratings(events: Iterable[EventEntry]) -> Iterator[Rating]:
    for event in filter(is_disturbance, events):
        level_pu, within = event["magnitude_pu"], event["itic"] in ("within", None)
        duration_s = rated_duration_s(event["duration_s"], event["frequency_hz"] if is_transient(event) else None)
        if is_transient(event):  # It is rated by its peak, and one that stays under the crest does not count.
            level_pu = max(level_pu, 1)
        yield Rating(event, duration_s, level_pu, within, event["open_start"] or event["open_end"])
