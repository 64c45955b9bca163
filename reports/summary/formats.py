"""Choose the summary's format, and write its text and JSON."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator

from gridsig.core.document import plain
from gridsig.core.entry import Entry
from gridsig.reports.base import ReportOptions
from gridsig.reports.json_report import dumps
from gridsig.reports.summary import blocks
from gridsig.reports.summary.csv_report import summary_csv
from gridsig.reports.terminal import lay_out
from gridsig.reports.wording import Wording
from gridsig.signals.summary_entry import SummaryDocument

FORMATS = ("text", "csv", "json", "html", "xlsx")
_MOST_PERIODS_IN_TEXT = 12


def render(
    name: str, counted: Iterable[Entry], document: Callable[[], SummaryDocument], options: ReportOptions
) -> Iterator[str | bytes]:
    """The document is complete once the entries that it counts have been taken."""
    if name == "xlsx":
        from gridsig.reports.excel.summary import summary_workbook

        yield from summary_workbook(counted, document, options)
        return
    deque(counted, maxlen=0)
    if name == "html":
        from gridsig.reports.summary.html import summary_page

        yield from summary_page(document(), options)
    else:
        yield from {"text": _text, "csv": summary_csv, "json": _json}[name](document(), options)


def _json(summary: SummaryDocument, options: ReportOptions) -> Iterator[str]:
    yield dumps(plain({**summary, "sites": []})).removesuffix("]}")
    for number, site in enumerate(summary["sites"]):
        yield (",\n" if number else "\n") + dumps(plain(site | {"periods": []})).removesuffix("]}")
        yield from (("," if k else "") + "\n " + dumps(plain(period)) for k, period in enumerate(site["periods"]))
        yield "]}"
    yield "\n]}\n"


def _text(summary: SummaryDocument, options: ReportOptions) -> Iterator[str]:
    """A few periods are given in full; of many, only the indices, unless all is asked for."""
    say, brief = Wording(options.language), False
    yield lay_out([blocks.headline(summary, say)], options).rstrip("\n") + "\n"
    for site in summary["sites"]:
        yield "\n" + lay_out(blocks.site_blocks(site, say), options)
        in_full = options.verbose or summary["site_count"] * len(site["periods"]) <= _MOST_PERIODS_IN_TEXT
        brief |= not in_full
        for period in (period for period in site["periods"] if period["count"] and in_full):
            heading = blocks.period_heading(site, period, say)
            grids = blocks.grid_tables(period, say, whole=options.verbose)
            yield "\n" + lay_out([heading, *blocks.period_blocks(period, say), *grids], options)
    yield "\n" + lay_out(blocks.closing(summary, say, brief=brief, verbose=options.verbose), options)
