"""The story of a record as it is published: its episodes, and what the breakers did in each."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Certainty = Literal["sure", "likely", "unsure"]
FAULT_CAUSES = ("short_circuit", "remote_fault", "earth_fault", "arcing_fault")


@dataclass(frozen=True)
class BreakerOperation:
    """One opening or closing on one circuit, as its currents show it."""

    group: str
    closes: bool
    poles_s: Mapping[str, float]
    """When the current of each phase stopped or started, the earliest first."""
    first_pole_s: float
    last_pole_s: float
    in_gap: bool = False
    """It happened while nothing was recorded, and the times are where the record resumes."""


@dataclass(frozen=True)
class Episode:
    """One thing that happened, as all the bays saw it. Times are in seconds from the record's first sample."""

    cause: str
    fault_type: str | None
    certainty: Certainty
    reasons: Sequence[str]
    start_s: float
    end_s: float
    open_start: bool
    open_end: bool
    groups: Sequence[str]
    """The bay that shows it best comes first."""
    operations: Sequence[BreakerOperation]
    event: int | None
    """The place of its main event among the record's events."""
    clauses: Sequence[Sequence[str]]

    @property
    def text(self) -> str:
        return sentence(self.clauses)


def sentence(clauses: Iterable[Iterable[str]]) -> str:
    text = "; ".join(", ".join(phrases) for phrases in clauses)
    return text[:1].upper() + text[1:]
