"""The HTML report: one page for a record, or an index and a page each for a batch."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import IO, TYPE_CHECKING, Any

from gridsig.core.document import Entry
from gridsig.core.version import VERSION
from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Headline
from gridsig.reports.page import folding, itic
from gridsig.reports.page.index import cause_of, index_row
from gridsig.reports.page.scripts import script
from gridsig.reports.safe_text import printable
from gridsig.reports.sections import timeline
from gridsig.reports.sections.batch import Totals
from gridsig.reports.sections.technical import record_blocks, verdict_text
from gridsig.reports.wording import Wording

if TYPE_CHECKING:
    from jinja2 import Environment

MOST_IN_ONE_FILE = 40


class HtmlReport:
    description = "The technical report with a waveform viewer, self-contained; an index for a batch"
    suffixes = (".html", ".htm")
    with_figures = True

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        rest = iter(entries)
        first = list(islice(rest, MOST_IN_ONE_FILE + 1))
        if len(first) == 1:
            yield _page(first[0], options)
        else:
            yield from _batch(chain(first, rest), options, apart=len(first) > MOST_IN_ONE_FILE)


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
        "verdict": verdict_text(entry, say),
        "source": " · ".join(filter(None, source)) if record else "",
        "verbose": options.verbose,
        "headline": [block for block in blocks[:1] if isinstance(block, Headline)],
        "blocks": folding.main_part(blocks, say, options.verbose),
        "further": folding.further(blocks, in_full, say),
        "timeline": list(folding.capped([timeline.table(entry, say)], say)) if entry["timeline"] else [],
        "dots": itic.dots(entry["events"]),
    }


def _page(entry: Entry, options: ReportOptions) -> str:
    return "".join(filled("page.html", options, script=script("page.js"), **_record(entry, options)))


def _batch(entries: Iterable[Entry], options: ReportOptions, *, apart: bool) -> Iterator[str]:
    """The totals come first but are known last, so rows and pages wait in temporary files."""
    say, keep_page = Wording(options.language), options.keep_page if apart else None
    totals, causes, plotted = Totals(say), Counter[str](), False
    with (
        TemporaryFile("w+", encoding="utf-8", errors="replace") as rows,
        TemporaryFile("w+", encoding="utf-8", errors="replace") as pages,
    ):
        for number, entry in enumerate(entries, 1):
            totals.add(entry)
            causes[cause_of(entry)] += 1
            plotted = plotted or any(map(itic.rated, entry["events"]))
            if keep_page:
                link = keep_page(_page_name(entry["file"]), _page(entry, options))
            else:
                link = f"#record-{number}"
                pages.writelines(filled("record.html", options, anchor=link[1:], **_record(entry, options)))
            rows.write(index_row(entry, link, say))
        yield from filled(
            "index.html", options, script=script("index.js") if keep_page else script("index.js", "page.js"),
            totals=totals, causes=causes, plotted=plotted, rows=_reread(rows), pages=_reread(pages),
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
