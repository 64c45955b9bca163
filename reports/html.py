"""The HTML report: one page for a record, or an index and a page each for a batch."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import IO, TYPE_CHECKING, Any

from gridsig.core.document import Entry
from gridsig.core.version import VERSION
from gridsig.reports.base import ReportOptions
from gridsig.reports.safe_text import printable
from gridsig.reports.sections.batch import Totals
from gridsig.reports.sections.technical import record_blocks, verdict_text
from gridsig.reports.wording import Wording

if TYPE_CHECKING:
    from jinja2 import Environment

MOST_IN_ONE_FILE = 40


class HtmlReport:
    description = "The technical report with plots, self-contained; an index for a batch"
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
    return environment


def _filled(template: str, options: ReportOptions, **values: Any) -> Iterator[str]:
    common = {"say": Wording(options.language), "language": options.language, "version": VERSION}
    return _environment().get_template(template).generate(common | values)


def _record(entry: Entry, options: ReportOptions) -> dict[str, Any]:
    say = Wording(options.language)
    return {
        "entry": entry,
        "kind": entry["verdict"]["type"] if entry["verdict"] else "error",
        "verdict": verdict_text(entry, say),
        "blocks": record_blocks(entry, say, options.verbose),
    }


def _page(entry: Entry, options: ReportOptions) -> str:
    return "".join(_filled("page.html", options, **_record(entry, options)))


def _batch(entries: Iterable[Entry], options: ReportOptions, *, apart: bool) -> Iterator[str]:
    """The totals come first but are known last, so rows and pages wait in temporary files."""
    from gridsig.reports.plots.figures import inline_archive_figure
    from gridsig.reports.plots.tolerance import Points

    say = Wording(options.language)
    totals, points = Totals(say), Points()
    with (
        TemporaryFile("w+", encoding="utf-8", errors="replace") as rows,
        TemporaryFile("w+", encoding="utf-8", errors="replace") as pages,
    ):
        for number, entry in enumerate(entries, 1):
            totals.add(entry)
            points.add(entry["events"])
            if apart and options.keep_page:
                link = options.keep_page(_page_name(entry["file"]), _page(entry, options))
            else:
                link = f"#record-{number}"
                pages.writelines(_filled("record.html", options, anchor=link[1:], **_record(entry, options)))
            rows.writelines(_filled("row.html", options, link=link, **_figures(entry), **_record(entry, options)))
        figure = inline_archive_figure(points, say) if points.cells else None
        yield from _filled(
            "index.html", options, totals=totals, figure=figure, rows=_reread(rows), pages=_reread(pages)
        )


def _figures(entry: Entry) -> dict[str, float | None]:
    """What the index sorts by."""
    events = [event for event in entry["events"] if event["analyzer"] in ("pq", "fault")]
    faults = [e for e in events if e["type"] == "fault" and e["unit"] == "A" and not e["secondary"]]
    dips = [e for e in events if e["analyzer"] == "pq" and "deviation_pu" not in e and not e["disconnected"]]
    fault = max(faults, key=lambda event: event["current_rms_a"], default=None)
    dip = min((event for event in dips if event["magnitude_pu"] < 1), key=lambda e: e["magnitude_pu"], default=None)
    named = (e for e in entry["events"] if e["type"] == entry["verdict"]["type"] and e.get("principal", True))
    main = fault or next((e for e in named if e["analyzer"] != "pq"), dip)
    return {
        "lowest_pu": dip["magnitude_pu"] if dip else None,
        "current_a": fault["current_rms_a"] if fault else None,
        "duration_s": main["duration_s"] if main else None,
    }


def _page_name(file: str) -> str:
    """The same on every run, so that the links of an earlier index stay right while a new one is being made."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", re.split(r"[/\\]", file)[-1]).strip("-")[:40]
    return f"{stem}-{hashlib.sha256(ascii(file).encode()).hexdigest()[:12]}.html"


def _reread(file: IO[str]) -> Iterator[str]:
    file.seek(0)
    return iter(lambda: file.read(1 << 16), "")
