"""The part of an entry that says what happened: the episodes, the verdict and the sequence of events."""

from typing import Literal, NotRequired, TypedDict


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
