"""The HTML report: one page for a record, or an index and a page each for a batch."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import IO, TYPE_CHECKING, Any

from msgspec import Struct

from gridsig.core.document import Entry
from gridsig.core.version import VERSION
from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Block, Headline
from gridsig.reports.page import folding, itic
from gridsig.reports.page.index import Row, record_row
from gridsig.reports.page.scripts import script
from gridsig.reports.safe_text import printable
from gridsig.reports.sections import timeline
from gridsig.reports.sections.batch import Totals
from gridsig.reports.sections.technical import record_blocks, verdict_text
from gridsig.reports.wording import Wording

if TYPE_CHECKING:
    from jinja2 import Environment

MOST_IN_ONE_FILE = 40


class Sheet(Struct, frozen=True):
    """One record or incident: the template and values of its page, and its row in an index."""

    template: str
    values: dict[str, Any]
    row: Row


class Listing(Struct, frozen=True):
    columns: list[str]
    """The index's headings after the file, station, date and cause."""
    summed: Callable[[], tuple[str, Iterable[Block]]]
    """Gives its title and its totals, once the last sheet is made."""


class HtmlReport:
    description = "The technical report with a waveform viewer, self-contained; an index for a batch"
    suffixes = (".html", ".htm")
    with_figures = True

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        say = Wording(options.language)
        totals = Totals(say)

        def sheets() -> Iterator[Sheet]:
            for entry in entries:
                totals.add(entry)
                yield Sheet("record.html", _record(entry, options), record_row(entry, say))

        columns = say.each("Certainty", "Verdict", "Distance", "Lowest pu", "Current", "Duration")
        return document(sheets(), Listing(columns, lambda: (totals.heading, totals.details())), options)


def document(sheets: Iterator[Sheet], listing: Listing, options: ReportOptions) -> Iterator[str]:
    """One sheet as a page, or any other number under an index."""
    first = list(islice(sheets, MOST_IN_ONE_FILE + 1))
    if len(first) == 1:
        yield _page(first[0], options)
    else:
        yield from _indexed(chain(first, sheets), listing, options, apart=len(first) > MOST_IN_ONE_FILE)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("gridsig.reports"), autoescape=True, undefined=StrictUndefined, trim_blocks=True,
        lstrip_blocks=True,
    )  # fmt: skip
    environment.filters |= {"text": printable, "kind": lambda block: type(block).__name__}
    environment.globals["itic"] = itic
    return environment


def filled(template: str, options: ReportOptions, **values: Any) -> Iterator[str]:
    common = {"say": Wording(options.language), "language": options.language, "version": VERSION}
    return _environment().get_template(template).generate(common | values)


def _record(entry: Entry, options: ReportOptions) -> dict[str, Any]:
    say = Wording(options.language).of(entry)
    blocks = list(record_blocks(entry, say, options.verbose))
    in_full = [] if options.verbose or entry["error"] else list(record_blocks(entry, say, True))
    record = entry["record"] or {}
    source = [record.get("station"), (record.get("start") or "")[:19].replace("T", " "), _file_name(entry["file"])]
    return {
        "entry": entry,
        "kind": entry["verdict"]["type"] if entry["verdict"] else "error",
        "title": f"{_file_name(entry['file'])}: {verdict_text(entry, say)}",
        "source": " · ".join(filter(None, source)) if record else "",
        "verbose": options.verbose,
        "headline": [block for block in blocks[:1] if isinstance(block, Headline)],
        "blocks": folding.main_part(blocks, say, options.verbose),
        "further": folding.further(blocks, in_full, say),
        "timeline": list(folding.capped([timeline.table(entry, say)], say)) if entry["timeline"] else [],
        "dots": itic.dots(entry["events"]),
    }


def _page(sheet: Sheet, options: ReportOptions) -> str:
    return "".join(filled("page.html", options, script=script("page.js"), body=sheet.template, **sheet.values))


def _indexed(sheets: Iterable[Sheet], listing: Listing, options: ReportOptions, *, apart: bool) -> Iterator[str]:
    """The totals come first but are known last, so rows and pages wait in temporary files."""
    say, keep_page = Wording(options.language), options.keep_page if apart else None
    causes, plotted, graded = Counter[str](), False, False
    with (
        TemporaryFile("w+", encoding="utf-8", errors="replace") as rows,
        TemporaryFile("w+", encoding="utf-8", errors="replace") as pages,
    ):
        for number, sheet in enumerate(sheets, 1):
            causes[sheet.row.cause] += 1
            plotted, graded = plotted or bool(sheet.row.dots), graded or bool(sheet.row.certainty)
            if keep_page:
                link = keep_page(_page_name(sheet.row.file), _page(sheet, options))
            else:
                link = f"#{sheet.template.removesuffix('.html')}-{number}"
                pages.writelines(filled(sheet.template, options, anchor=link[1:], **sheet.values))
            rows.write(sheet.row.markup(link, say))
        heading, closing = listing.summed()
        yield from filled(
            "index.html", options, script=script("index.js") if keep_page else script("index.js", "page.js"),
            heading=heading, closing=closing, columns=listing.columns, causes=causes, plotted=plotted, graded=graded,
            rows=_reread(rows), pages=_reread(pages),
        )  # fmt: skip


def _file_name(file: str) -> str:
    return re.split(r"[/\\]", file)[-1]


def _page_name(file: str) -> str:
    """The same on every run, so that the links of an earlier index stay right while a new one is being made."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", _file_name(file)).strip("-")[:40]
    return f"{stem}-{hashlib.sha256(ascii(file).encode()).hexdigest()[:12]}.html"


def _reread(file: IO[str]) -> Iterator[str]:
    file.seek(0)
    return iter(lambda: file.read(1 << 16), "")
