"""What a report-format plug-in provides."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from msgspec import Struct

from gridsig.core.entry import Entry


class ReportOptions(Struct, frozen=True):
    language: str = "en"
    verbose: bool = False
    header: bool = True
    excel: bool = False
    """CSV with semicolons, decimal commas and a byte-order mark."""
    width: int = 100
    colour: bool = False
    keep_page: Callable[[str, str], str] | None = None
    """Stores a named page beside the report and gives the link to it; None when the report goes to a pipe."""


class Report(Protocol):
    description: str
    suffixes: tuple[str, ...]
    """File extensions from which `-o` infers this format."""

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str | bytes]:
        """The report in pieces, taking the entries one at a time."""
