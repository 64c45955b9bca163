"""Typed access to the parts of an entry. An analyzer that did not run has no groups."""

from collections.abc import Callable, Mapping
from typing import Any, TypeGuard, TypeVar

from gridsig.core.entry.events import EventEntry, FaultEntry, is_fault
from gridsig.core.entry.results import (
    CircuitEntry,
    FlickerGroupEntry,
    FrequencyGroupEntry,
    HarmonicsGroupEntry,
    PqGroupEntry,
    SwingGroupEntry,
)
from gridsig.core.entry.story import EpisodeEntry
from gridsig.core.entry.whole import AnalysisEntry, FindingsEntry

Kind = TypeVar("Kind", bound=EventEntry)


def events_of(entry: FindingsEntry, is_kind: Callable[[EventEntry], TypeGuard[Kind]]) -> list[Kind]:
    """For instance `events_of(entry, is_swing)`."""
    return [event for event in entry["events"] if is_kind(event)]


def faults(entry: FindingsEntry) -> list[FaultEntry]:
    """The short circuits, as each bay sees them."""
    return events_of(entry, is_fault)


def main_event(entry: AnalysisEntry) -> EventEntry | None:
    """The event that the headline describes."""
    place = entry["verdict"]["event"]
    return None if place is None else entry["events"][place]


def leading_episode(entry: AnalysisEntry) -> EpisodeEntry | None:
    place = entry["verdict"]["episode"]
    return None if place is None else entry["episodes"][place]


def episode_of(entry: FindingsEntry, event: EventEntry) -> EpisodeEntry | None:
    return None if event["episode"] is None else entry["episodes"][event["episode"]]


def cause_of(entry: FindingsEntry, event: EventEntry) -> str:
    episode = episode_of(entry, event)
    return episode["cause"] if episode else "unknown"


def _groups(entry: FindingsEntry, analyzer: str) -> list[Any]:
    result: Mapping[str, Any] = entry["results"].get(analyzer) or {}
    return list(result.get("groups", ()))


def pq_groups(entry: FindingsEntry) -> list[PqGroupEntry]:
    return _groups(entry, "pq")


def frequency_groups(entry: FindingsEntry) -> list[FrequencyGroupEntry]:
    return _groups(entry, "frequency")


def fault_groups(entry: FindingsEntry) -> list[CircuitEntry]:
    return _groups(entry, "fault")


def swing_groups(entry: FindingsEntry) -> list[SwingGroupEntry]:
    return _groups(entry, "swing")


def harmonics_groups(entry: FindingsEntry) -> list[HarmonicsGroupEntry]:
    return _groups(entry, "harmonics")


def flicker_groups(entry: FindingsEntry) -> list[FlickerGroupEntry]:
    return _groups(entry, "flicker")
