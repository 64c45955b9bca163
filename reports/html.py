"""The HTML report: one page for a record, or an index and a page each for a batch."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import IO, TYPE_CHECKING

from msgspec import Struct

from gridsig.core.entry import Entry
from gridsig.core.version import VERSION
from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Block, Headline
from gridsig.reports.page import folding, itic
from gridsig.reports.page.index import IndexRow, record_row
from gridsig.reports.page.scripts import digest, script
from gridsig.reports.safe_text import printable
from gridsig.reports.sections import timeline
from gridsig.reports.sections.batch import Totals
from gridsig.reports.sections.technical import record_blocks, verdict_text
from gridsig.reports.wording import Wording

if TYPE_CHECKING:
    from jinja2 import Environment

MOST_IN_ONE_FILE = 40
Closing = Callable[[], tuple[str, Iterable[Block]]]
"""Gives an index's title and its totals, once the last article is made."""


class Article(Struct, frozen=True):
    """One record or incident: the template and values of its page, and its row in an index."""

    template: str
    values: Mapping[str, object]
    row: IndexRow


class HtmlReport:
    description = "The technical report with a waveform viewer, self-contained; an index for a batch"
    suffixes = (".html", ".htm")
    with_figures = True

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        say = Wording(options.language)
        totals = Totals(say)

        def articles() -> Iterator[Article]:
            for entry in entries:
                totals.add(entry)
                yield Article("record.html", _record(entry, options), record_row(entry, say))

        columns = say.each("Certainty", "Verdict", "Distance", "Lowest pu", "Current", "Duration")
        return document(articles(), columns, lambda: (totals.heading, totals.details()), options)


def document(articles: Iterator[Article], columns: list[str], totals: Closing, options: ReportOptions) -> Iterator[str]:
    """One article as a page, or any other number under an index, with `columns` after file, station, date and cause."""
    first = list(islice(articles, MOST_IN_ONE_FILE + 1))
    if len(first) == 1:
        yield _page(first[0], options)
        return
    say, keep_page = Wording(options.language), options.keep_page if len(first) > MOST_IN_ONE_FILE else None
    causes, plotted, graded = Counter[str](), False, False
    # The totals come first but are known last, so rows and pages wait in temporary files.
    with (
        TemporaryFile("w+", encoding="utf-8", errors="replace") as rows,
        TemporaryFile("w+", encoding="utf-8", errors="replace") as pages,
    ):
        for number, article in enumerate(chain(first, articles), 1):
            causes[article.row.cause] += 1
            plotted, graded = plotted or bool(article.row.dots), graded or bool(article.row.certainty)
            if keep_page:
                link = keep_page(_page_name(article.row.file), _page(article, options))
            else:
                link = f"#{article.template.removesuffix('.html')}-{number}"
                pages.writelines(filled(article.template, options, anchor=link[1:], **article.values))
            rows.write(article.row.markup(link, say))
        heading, closing = totals()
        yield from filled(
            "index.html", options, script=script("index.js") if keep_page else script("index.js", "page.js"),
            heading=heading, closing=closing, columns=columns, causes=causes, plotted=plotted, graded=graded,
            rows=_reread(rows), pages=_reread(pages),
        )  # fmt: skip


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("gridsig.reports"), autoescape=True, undefined=StrictUndefined, trim_blocks=True,
        lstrip_blocks=True,
    )  # fmt: skip
    environment.filters |= {"text": printable, "digest": digest, "kind": lambda block: type(block).__name__}
    environment.globals["itic"] = itic
    return environment


def filled(template: str, options: ReportOptions, **values: object) -> Iterator[str]:
    common = {"say": Wording(options.language), "language": options.language, "version": VERSION}
    return _environment().get_template(template).generate(common | values)


def _record(entry: Entry, options: ReportOptions) -> Mapping[str, object]:
    say = Wording(options.language).of(entry)
    blocks = list(record_blocks(entry, say, options.verbose))
    in_full = [] if options.verbose or entry["error"] else list(record_blocks(entry, say, True))
    source = []
    if record := entry["record"]:
        source = [record["station"], (record["start"] or "")[:19].replace("T", " "), _file_name(entry["file"])]
    return {
        "entry": entry,
        "kind": entry["verdict"]["type"] if entry["verdict"] else "error",
        "title": f"{_file_name(entry['file'])}: {verdict_text(entry, say)}",
        "source": " · ".join(filter(None, source)),
        "verbose": options.verbose,
        "headline": [block for block in (in_full or blocks)[:1] if isinstance(block, Headline)],
        "blocks": folding.main_part(blocks, say, options.verbose),
        "further": folding.further(blocks, in_full, say),
        "timeline": list(folding.capped([timeline.table(entry, say)], say)) if entry["timeline"] else [],
        "dots": itic.dots(entry["events"]),
    }


def _page(article: Article, options: ReportOptions) -> str:
    return "".join(filled("page.html", options, script=script("page.js"), body=article.template, **article.values))


def _file_name(file: str) -> str:
    return re.split(r"[/\\]", file)[-1]


def _page_name(file: str) -> str:
    """The same on every run, so that the links of an earlier index stay right while a new one is being made."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", _file_name(file)).strip("-")[:40]
    return f"{stem}-{hashlib.sha256(ascii(file).encode()).hexdigest()[:12]}.html"


def _reread(file: IO[str]) -> Iterator[str]:
    file.seek(0)
    return iter(lambda: file.read(1 << 16), "")
