"""One element of a report's `records`. Test `entry["status"] == "ok"` to tell an analysis from an error."""

from typing import Literal, NotRequired, TypedDict

from gridsig.core.entry.events import EventEntry
from gridsig.core.entry.record import ImpedanceEntry, RecordEntry
from gridsig.core.entry.results import ResultEntry
from gridsig.core.entry.story import EpisodeEntry, TimelineEntry, VerdictEntry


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
