"""The summary for reading, as blocks that text and HTML share."""

from collections.abc import Iterator, Mapping
from typing import Literal

from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Facts, Heading, Headline, Paragraph, Table
from gridsig.reports.sections.peaks import case_blocks
from gridsig.reports.wording import UNKNOWN, Wording
from gridsig.signals.sag_tables import GRIDS
from gridsig.signals.summary_entry import CountedEventEntry, PeriodEntry, SiteEntry, SummaryDocument

GRID_TITLES: dict[Literal["prodist", "en_50160_dips", "en_50160_swells"], str] = {
    "prodist": "PRODIST, pu",
    "en_50160_dips": _("EN 50160 dips, %"),
    "en_50160_swells": _("EN 50160 swells, %"),
}
_PERIOD_NAMES = {"all": _("all dates"), "undated": _("no date")}
_MOST_CASES = 20


def period_name(period: PeriodEntry, say: Wording) -> str:
    return say(_PERIOD_NAMES.get(period["period"], "")) or period["period"]


def row_name(label: str, say: Wording) -> str:
    return label.replace(".", ",") if say.language == "pt" else label


def headline(summary: SummaryDocument, say: Wording) -> Headline:
    parts = [say(ngettext("Summary of {count} record", "Summary of {count} records", summary["record_count"]))]
    parts += [say(ngettext("{count} site", "{count} sites", summary["site_count"]))] if summary["site_count"] else []
    parts += [say(_("from {day}", day=summary["from"]))] if summary["from"] else []
    parts += [say(_("to {day}", day=summary["to"]))] if summary["to"] else []
    return Headline(", ".join(parts))


def site_blocks(site: SiteEntry, say: Wording) -> Iterator[Block]:
    level = f" ({say.number(site['nominal_kv'], 'g', 'kV')})" if site["nominal_kv"] else ""
    yield Heading(f"{site['station'] or UNKNOWN}: {site['group']}{level}")
    rows = [
        [
            period_name(period, say),
            *(str(count) for count in (period["records"], period["count"], *period["sarfi"].values())),
            say.number(period["impact_factor"], ".2f"),
        ]
        for period in site["periods"]
    ]
    columns = [*say.each("Period", "Records", "Events"), "SARFI-90", "-80", "-70", "-50", "-10", "-ITIC", "-SEMI"]
    yield Table([*columns, say("Impact factor")], rows, "=" + ">" * 10)
    if site["impact_reason"]:
        yield Paragraph(say(site["impact_reason"]), "note")


def period_heading(site: SiteEntry, period: PeriodEntry, say: Wording) -> Heading:
    return Heading(f"{site['station'] or UNKNOWN}: {site['group']}, {period_name(period, say)}")


def period_blocks(period: PeriodEntry, say: Wording) -> Iterator[Block]:
    yield Facts(list(_counts(period, say)))
    if period["worst"]:
        yield _worst(period["worst"], say)


def grid_tables(period: PeriodEntry, say: Wording, *, whole: bool) -> Iterator[Table]:
    """Unless `whole`, the tables have only the rows that hold an event."""
    for name, title in GRID_TITLES.items():
        rows = [
            [row_name(label, say), *(str(count or "·") for count in counts)]
            for label, counts in zip(GRIDS[name].rows, period[name], strict=True)
            if whole or any(counts)
        ]
        if rows:
            edges = [f"≤{edge}" for edge in GRIDS[name].columns]
            yield Table([say(title), *edges], rows, "=" + ">" * len(edges))


def _counts(period: PeriodEntry, say: Wording) -> Iterator[tuple[str, str]]:
    def listed(counts: Mapping[str, int]) -> str:
        return "; ".join(f"{say.term(key)} {count}" for key, count in counts.items())

    yield say("By class"), listed(period["by_class"])
    yield say("By cause"), listed(period["by_cause"])
    if regions := "; ".join(f"{region} {count}" for region, count in period["prodist_regions"].items() if count):
        yield say("PRODIST regions"), regions
    apart = [_("aggregated into others {count}", count=period["merged"])] * bool(period["merged"])
    apart += [_("disconnections {count}", count=period["disconnections"])] * bool(period["disconnections"])
    if words := say.each(*apart):
        yield say("Not counted"), "; ".join(words)
    if period["cut_short"]:
        yield say("Cut short"), say(_("{count}, counted at the duration that was recorded", count=period["cut_short"]))


def _worst(events: list[CountedEventEntry], say: Wording) -> Table:
    rows = [
        [
            (event["start"] or UNKNOWN)[:19].replace("T", " "),
            say.term(event["type"]),
            say.number(event["magnitude_pu"], ".3f"),
            ">" * event["cut_short"] + say.number(event["duration_s"], ".3f", "s"),
            say.number(event["severity"], ".2f"),
            event["files"][0],
            "+".join(event["phases"]),
            say.term(event["cause"]),
            event["sag_type"] or UNKNOWN,
            say.term(event["source"]),
        ]
        for event in events
    ]
    columns = say.each("Worst events", "Event", "pu", "Duration", "Severity", "File", "Phases", "Cause", "Type", "Side")
    return Table(columns, rows, "==>>r=llll")


def closing(summary: SummaryDocument, say: Wording, *, brief: bool, verbose: bool) -> Iterator[Block]:
    if brief:
        yield Paragraph(say("Each period's tables and worst events are given with --verbose, and in Excel."), "note")
    yield from case_blocks(summary["cases"], say, None if verbose else _MOST_CASES)
    if summary["assumptions"]:
        yield Heading(say("Assumptions"))
        yield from (Paragraph(say(text), "notice") for text in summary["assumptions"])
    if summary["notices"]:
        yield Heading(say("Notices"))
        yield from (Paragraph(say(notice["message"]), "notice") for notice in summary["notices"])
