"""The summary as a workbook: its indices, tables and plots, and then the records that it counts."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from gridsig.core.entry import Entry
from gridsig.core.messages import _
from gridsig.reports.base import ReportOptions
from gridsig.reports.excel import records as common
from gridsig.reports.excel.book import MOST_ROWS, Book, Column, Sheet, new_book
from gridsig.reports.excel.records import term
from gridsig.reports.summary.blocks import GRID_TITLES, period_name, row_name
from gridsig.reports.wording import moment
from gridsig.signals.sag_tables import GRIDS, REGION_WEIGHTS
from gridsig.signals.summary_entry import PeriodEntry, SiteEntry, SummaryDocument

_MOST_RECORDS = 3000
_FIRST_RECORDS = _(
    "The sheets of records, events and phases hold only the first {count} records; gridsig analyze lists them all.",
    count=_MOST_RECORDS,
)
_PLACE = (common.STATION, common.GROUP, Column(_("Period")))
_INDICES = (
    *_PLACE, Column(_("Nominal voltage (kV)"), 10), Column(_("Records"), 9), Column(_("Events"), 9),
    *(Column(f"SARFI-{name}", 9) for name in (90, 80, 70, 50, 10, "ITIC", "SEMI")),
    Column(_("Impact factor"), 10, "0.00"), *(Column(_("Region {name}", name=name), 8) for name in REGION_WEIGHTS),
    Column(_("Aggregated into others"), 10), Column(_("Disconnections"), 10), common.CUT_SHORT,
    Column(_("File of the worst"), 34), Column(_("Notices"), 50),
)  # fmt: skip
_COUNTED = (
    *_PLACE, common.START, common.MAGNITUDE, common.DURATION, common.EVENT, common.PHASES, common.CUT_SHORT,
    common.CAUSE, *common.CHARACTER, Column("ITIC"), Column(_("PRODIST region"), 9), Column(_("Stands for"), 9),
    common.FILE,
)  # fmt: skip
_COUNTS = (*_PLACE, Column(_("Counted by"), 12), Column(_("Name"), 30), Column(_("Events"), 9))
_GRID_SHEETS = {"prodist": "PRODIST", "en_50160_dips": _("EN 50160 dips"), "en_50160_swells": _("EN 50160 swells")}
_TITLES = (_("Indices"), _("Assumptions"), _("Counted events"), _("Plots"), _("Counts"))


def summary_workbook(
    counted: Iterable[Entry], document: Callable[[], SummaryDocument], options: ReportOptions
) -> Iterator[bytes]:
    with new_book(options.language) as book:
        rest = iter(counted)
        deque(chain(common.add_records(book, islice(rest, _MOST_RECORDS)), rest), maxlen=0)
        summary = document()
        notes = [*summary["assumptions"], *(notice["message"] for notice in summary["notices"])]
        notes += [_FIRST_RECORDS] * (summary["record_count"] > _MOST_RECORDS)
        for site in summary["sites"]:
            for period in site["periods"]:
                _add_period(book, site, period)
        for text in notes:
            book.sheet(_TITLES[1], [Column(_("Assumptions and notices"), 180)]).add(book.say(text))
        if summary["site_count"] and (events := book.sheet(_TITLES[2], _COUNTED)).rows:
            _add_plots(book, events)
        common.add_cases(book, summary["cases"])
        book.put_first(_TITLES[0], *common.CASE_SHEETS, *_TITLES[1:], *_GRID_SHEETS.values())
        yield from book.content()


def _add_period(book: Book, site: SiteEntry, period: PeriodEntry) -> None:
    say = book.say
    place = site["station"], site["group"], period_name(period, say)
    book.sheet(_TITLES[0], _INDICES).add(
        *place, site["nominal_kv"], period["records"], period["count"], *period["sarfi"].values(),
        period["impact_factor"], *period["prodist_regions"].values(), period["merged"], period["disconnections"],
        period["cut_short"], period["worst"][0]["files"][0] if period["worst"] else None,
        say(site["impact_reason"] or ""),
    )  # fmt: skip
    for e in period["events"]:
        book.sheet(_TITLES[2], _COUNTED).add(
            *place, moment(e["start"]), e["magnitude_pu"], e["duration_s"], term(e["type"], say), "+".join(e["phases"]),
            e["cut_short"], term(e["cause"], say), e["sag_type"], e["characteristic_voltage_pu"], e["energy_s"],
            e["severity"], term(e["source"], say), term(e["itic"], say), e["prodist_region"], e["stands_for"],
            "; ".join(e["files"]),
        )  # fmt: skip
    for title, tally in ((_("Class"), period["by_class"]), (_("Cause"), period["by_cause"])):
        for name, count in tally.items():
            book.sheet(_TITLES[4], _COUNTS).add(*place, say(title), say.term(name), count)
    for name, corner in GRID_TITLES.items():
        columns = (*_PLACE, Column(corner, 14), *(Column(f"≤{edge}", 10) for edge in GRIDS[name].columns))
        for label, counts in zip(GRIDS[name].rows, period[name], strict=True):
            book.sheet(_GRID_SHEETS[name], columns).add(*place, row_name(label, say), *counts)


def _add_plots(book: Book, events: Sheet) -> None:
    """They follow the filters of the events' sheet, and so show any site and period."""
    say, page = book.say, book.workbook.add_worksheet(book.say(_TITLES[3]))
    page.fit_to_pages(1, 1)
    page.write_string(0, 0, say("Filter the sheet of counted events to plot one site or period."))

    def cells(column: Column) -> list[object]:
        return [events.title, 1, _COUNTED.index(column), min(events.rows, MOST_ROWS), _COUNTED.index(column)]

    day = "dd/mm/yyyy" if say.language == "pt" else "yyyy-mm-dd"
    plots: tuple[tuple[str, Column, dict[str, object]], ...] = (
        (_("Magnitude and duration"), common.DURATION, {"log_base": 10, "num_format": "General"}),
        (_("Events against time"), common.START, {"num_format": day}),
    )
    for number, (title, across, axis) in enumerate(plots):
        chart = book.workbook.add_chart({"type": "scatter"})
        marker = {"type": "circle", "size": 6, "fill": {"color": "#0072B2"}, "border": {"none": True}}
        chart.add_series({"categories": cells(across), "values": cells(common.MAGNITUDE), "marker": marker})
        chart.set_title({"name": say(title), "name_font": {"size": 12}})
        chart.set_y_axis({"name": say(common.MAGNITUDE.title), "min": 0, "crossing": "min", "num_format": "0.0"})
        chart.set_x_axis({"name": say(across.title), "crossing": "min", **axis})
        chart.set_legend({"none": True})
        chart.set_size({"width": 860, "height": 380})
        page.insert_chart(2 + 20 * number, 0, chart)
