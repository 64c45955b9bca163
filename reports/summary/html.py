"""The summary as one page, with each period's events by duration and by date."""

from calendar import monthrange
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta

from msgspec import Struct

from gridsig.reports.base import ReportOptions
from gridsig.reports.html import filled
from gridsig.reports.page import itic
from gridsig.reports.summary import blocks
from gridsig.reports.wording import Wording
from gridsig.signals.summary_entry import CountedEventEntry, SiteEntry, SummaryDocument

_MOST_PERIODS = 600
_TICKS = 4


class DatePlot(Struct, frozen=True):
    dots: list[itic.Dot]
    ticks: list[tuple[int, str]]


def summary_page(summary: SummaryDocument, options: ReportOptions) -> Iterator[str]:
    say, brief = Wording(options.language), []

    def periods(site: SiteEntry) -> Iterator[dict[str, object]]:
        if not options.verbose and summary["site_count"] * len(site["periods"]) > _MOST_PERIODS:
            brief.append(site["station"])
            return
        for period in (period for period in site["periods"] if period["count"]):
            events = [event for event in period["events"] if event["itic"]]
            yield {
                "heading": blocks.period_heading(site, period, say).text,
                "blocks": blocks.period_blocks(period, say),
                "grids": list(blocks.grid_tables(period, say, whole=True)),
                "dots": _dots((itic.place(e["duration_s"], e["magnitude_pu"]), e) for e in events),
                "timeline": _timeline(summary["by"], events),
            }

    def closing() -> Iterator[object]:
        yield from blocks.closing(summary | {"assumptions": []}, say, brief=bool(brief), verbose=True)

    title, assumptions = blocks.headline(summary, say).text, say.each(*summary["assumptions"])
    sites = ((blocks.site_blocks(site, say), periods(site)) for site in summary["sites"])
    return filled("summary.html", options, title=title, assumptions=assumptions, sites=sites, closing=closing())


def _dots(placed: Iterable[tuple[tuple[int, int], CountedEventEntry]]) -> list[itic.Dot]:
    """One for each place."""
    return list({at: itic.Dot(*at, event["itic"] == "within", 0, 0) for at, event in placed}.values())


def _timeline(by: str, events: list[CountedEventEntry]) -> DatePlot | None:
    dated = [(datetime.fromisoformat(event["start"]), event) for event in events if event["start"]]
    if not dated:
        return None
    first, days = _extent(by, dated[0][0].date(), dated[-1][0].date())
    origin = datetime.combine(first, datetime.min.time())

    def across(elapsed: timedelta) -> int:
        return round(itic.WIDTH * elapsed / timedelta(days=days))

    if days == 1:
        ticks = [(across(timedelta(hours=hour)), f"{hour:02}:00") for hour in range(0, 24, 24 // _TICKS)]
    else:
        steps = [timedelta(days=day) for day in range(0, days, -(-days // _TICKS))]
        ticks = [(across(step), (first + step).isoformat()) for step in steps]
    placed = (((across(start - origin), itic.place(1, event["magnitude_pu"])[1]), event) for start, event in dated)
    return DatePlot(_dots(placed), ticks)


def _extent(by: str, first: date, last: date) -> tuple[date, int]:
    """The first day and the length in days of the period that holds these two."""
    if by == "week":
        return first - timedelta(days=first.weekday()), 7
    if by == "month":
        return first.replace(day=1), monthrange(first.year, first.month)[1]
    if by == "year":
        first, last = date(first.year, 1, 1), date(first.year, 12, 31)
    return first, (last - first).days + 1
