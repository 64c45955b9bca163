"""The pieces that a readable report is made of. Their text is final: translated, with numbers formatted."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from gridsig.core.entry.events import EventEntry, VoltageStageEntry

Span = tuple[float, float]


def span_of(event: EventEntry | VoltageStageEntry) -> Span:
    return event["start_s"], event["end_s"]


class Headline(Struct, frozen=True):
    """The verdict, and under it the cause with its certainty and the reasons, and then the other episodes."""

    text: str
    cause: str = ""
    reasons: Sequence[str] = ()
    episodes: Sequence["Block"] = ()


class Heading(Struct, frozen=True):
    text: str
    span_s: Span | None = None
    """Where in the record a page goes when it is clicked."""


class Paragraph(Struct, frozen=True):
    text: str
    tone: Literal["plain", "error", "note", "notice", "more"] = "plain"
    """`more` says what --verbose would add, and is for the terminal alone."""


class Facts(Struct, frozen=True):
    pairs: Sequence[tuple[str, str]]


class Table(Struct, frozen=True):
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    """For each column: < left, > right, = left and never wrapped; l or r for one that a narrow terminal may drop."""
    spans_s: Sequence[Span] = ()
    """If given, where each row leads on a page."""

    @property
    def telling(self) -> list[int]:
        """The columns but for optional ones with nothing in them."""
        return [
            k for k, how in enumerate(self.align) if how not in "lr" or any(r[k] not in ("", "-") for r in self.rows)
        ]


class Spectrum(Struct, frozen=True):
    """Bars by harmonic order, for the page alone."""

    caption: str
    bars: Sequence[tuple[float, float, str]]
    """Order, size and label."""
    levels: Sequence[tuple[float, str]]
    """The lines of the grid, from zero up."""
    highest_order: int


Block = Headline | Heading | Paragraph | Facts | Table | Spectrum
