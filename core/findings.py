"""What analyzers find, and the whole analysis of one record."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gridsig.core.record import Notice

LOW_VOLTAGE_TYPES = ("sag", "interruption", "undervoltage", "sustained_interruption")


@dataclass(frozen=True)
class Event:
    """Something that happened between two instants, in seconds from the record's first sample.

    `details` holds the fields peculiar to the type, with the unit in each key. They appear beside the others in JSON.
    """

    type: str
    start_s: float
    end_s: float
    group: str | None = None
    phase: str | None = None
    open_start: bool = False
    open_end: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)
    analyzer: str = ""

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def overlaps(self, start_s: float, end_s: float, margin_s: float = 0.0) -> bool:
        return self.start_s <= end_s + margin_s and self.end_s >= start_s - margin_s


@dataclass(frozen=True)
class Findings:
    """One analyzer's answer for one record. `results` holds what is not an event, such as steady-state figures."""

    events: Sequence[Event] = ()
    results: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[Notice] = ()


@dataclass(frozen=True)
class Verdict:
    """The record in one sentence. Each clause is a few phrases; the first is the main finding."""

    type: str
    clauses: Sequence[Sequence[str]]

    @property
    def text(self) -> str:
        return sentence(self.clauses)


def sentence(clauses: Iterable[Iterable[str]]) -> str:
    text = "; ".join(", ".join(phrases) for phrases in clauses)
    return text[:1].upper() + text[1:]
