"""A record's entry in the JSON report, from which every report, incident and summary is made.

Test `entry["status"] == "ok"` to tell an analysis from an error.
"""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NotRequired, TypedDict, TypeGuard

from gridsig.core.entry.events import EventEntry, FaultEntry, Kind, is_fault
from gridsig.core.entry.record import ImpedanceEntry, RecordEntry
from gridsig.core.entry.results import (
    FlickerGroupEntry,
    FrequencyGroupEntry,
    HarmonicsGroupEntry,
    PqGroupEntry,
    ResultEntry,
    SwingGroupEntry,
)


class OperationEntry(TypedDict):
    """One opening or closing of a breaker, with the instant of each pole."""

    group: str
    closes: bool
    poles_s: dict[str, float]
    first_pole_s: float
    last_pole_s: float
    in_gap: bool


class JudgementEntry(TypedDict):
    """A cause in words and with its reasons. `event` is the place in `events` of the one that `text` describes."""

    cause: str
    fault_type: str | None
    certainty: Literal["sure", "likely", "unsure"]
    reasons: list[str]
    event: int | None
    text: str
    clauses: list[list[str]]


class EpisodeEntry(JudgementEntry):
    """One thing that happened. The bay that shows it best is the first of `groups`."""

    start_s: float
    end_s: float
    open_start: bool
    open_end: bool
    groups: list[str]
    operations: list[OperationEntry]


class VerdictEntry(JudgementEntry):
    """The record's headline. `episode` is the place in `episodes` of the leading one."""

    type: str
    episode: int | None


class TimelineEntry(TypedDict):
    """Something that is on or off from its time. That of a finding gives its place in `events`."""

    time_s: float
    source: Literal["event", "switch", "trip", "breaker", "status"]
    name: str
    on: bool
    event: NotRequired[int]


class NoticeEntry(TypedDict):
    """A notice or an error."""

    code: str
    message: str


class MessageEntry(TypedDict):
    """What it takes to translate a sentence. A value that is a sentence itself is {"message": its English}."""

    template: str
    values: dict[str, str | float | dict[str, str]]


class LineDataEntry(TypedDict):
    """The line data in force, once for the current groups that share them."""

    groups: list[str]
    z1_ohm: ImpedanceEntry | None
    z0_ohm: ImpedanceEntry | None
    length_km: float | None
    source_z1_ohm: ImpedanceEntry | None
    remote_z1_ohm: ImpedanceEntry | None
    sources: list[str]


class PeakEntry(TypedDict):
    """The highest voltage of a group. Only a simulation has them."""

    group: str
    phase: str
    time_s: float
    peak_v: float
    peak_pu: float | None
    base_v: float | None
    base_source: str | None
    unit: str
    line_to_line: bool


class FileEntry(TypedDict):
    """The keys of every entry."""

    file: str
    notices: list[NoticeEntry]
    messages: dict[str, MessageEntry]


class InfoEntry(FileEntry):
    """A record as `gridsig info` describes it."""

    status: Literal["ok"]
    error: None
    record: RecordEntry


class InfoErrorEntry(FileEntry):
    """A file that `gridsig info` could not read."""

    status: Literal["error"]
    error: NoticeEntry
    record: None


class FindingsEntry(TypedDict):
    """These are empty where the file could not be read."""

    episodes: list[EpisodeEntry]
    events: list[EventEntry]
    timeline: list[TimelineEntry]
    results: dict[str, ResultEntry]


class AnalysisEntry(InfoEntry, FindingsEntry):
    """A record that `gridsig analyze` has analysed."""

    verdict: VerdictEntry
    line_data: list[LineDataEntry]
    peaks: NotRequired[list[PeakEntry]]
    upgraded_from: NotRequired[Literal["0.1.0", "0.2.0"]]  # Only in a stored entry of such a release, once read.
    figures: NotRequired[object]  # What the HTML page draws. No JSON report has it.


class ErrorEntry(InfoErrorEntry, FindingsEntry):
    """A file that `gridsig analyze` could not read."""

    verdict: None


Entry = AnalysisEntry | ErrorEntry
"""Of `gridsig analyze`."""
AnyEntry = InfoEntry | InfoErrorEntry
"""Of `gridsig info`. An `Entry` has these keys too, and so is one."""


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


def short_circuit_or_main_event(entry: AnalysisEntry) -> EventEntry | None:
    """The main event; but where another cause leads, the first short circuit that follows it."""
    episodes = filter(None, (leading_episode(entry), *entry["episodes"]))
    place = next((episode["event"] for episode in episodes if episode["cause"] == "short_circuit"), None)
    return main_event(entry) if place is None else entry["events"][place]


def episode_of(entry: FindingsEntry, event: EventEntry) -> EpisodeEntry | None:
    return None if event["episode"] is None else entry["episodes"][event["episode"]]


def cause_of(entry: FindingsEntry, event: EventEntry) -> str:
    episode = episode_of(entry, event)
    return episode["cause"] if episode else "unknown"


def failed_analyzers(entry: FindingsEntry) -> dict[str, str]:
    """The reason for each. An entry of `gridsig info` has none."""
    return {name: result["reason"] for name, result in entry.get("results", {}).items() if result["status"] == "failed"}


def _groups(entry: FindingsEntry, analyzer: str) -> list[Any]:
    """An analyzer that did not run has none."""
    result: Mapping[str, Any] = entry["results"].get(analyzer) or {}
    return list(result.get("groups", ()))


def pq_groups(entry: FindingsEntry) -> list[PqGroupEntry]:
    return _groups(entry, "pq")


def frequency_groups(entry: FindingsEntry) -> list[FrequencyGroupEntry]:
    return _groups(entry, "frequency")


def swing_groups(entry: FindingsEntry) -> list[SwingGroupEntry]:
    return _groups(entry, "swing")


def harmonics_groups(entry: FindingsEntry) -> list[HarmonicsGroupEntry]:
    return _groups(entry, "harmonics")


def flicker_groups(entry: FindingsEntry) -> list[FlickerGroupEntry]:
    return _groups(entry, "flicker")
