"""Frequency figures and events."""

from collections.abc import Iterator

from gridsig.core.entry import AnalysisEntry, cause_of, events_of, frequency_groups
from gridsig.core.entry.events import FrequencyEventEntry, is_frequency_event
from gridsig.core.entry.results import FrequencyGroupEntry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Heading, Paragraph, Table, span_of
from gridsig.reports.focus import sidelined
from gridsig.reports.sections.record import first_rows
from gridsig.reports.wording import Wording

_MOST_GROUPS, _MOST_EVENTS, _MOST_BLANKS = 2, 4, 2


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    groups, events = frequency_groups(entry), events_of(entry, is_frequency_event)
    listed = [event for event in events if verbose or cause_of(entry, event) != "swing"]
    if not (verbose or listed) and sidelined(entry, "frequency"):
        return
    yield Heading(say("Frequency"))
    titles = say.each("Group", "Before Hz", "Lowest", "at s", "Highest", "Mean", "ROCOF Hz/s")
    rows = [_group_row(group, say) for group in groups]
    yield from first_rows(Table(titles, rows, "<>>>>>>"), _MOST_GROUPS, say, verbose)
    for group in groups if verbose else groups[:1]:
        yield from _remarks(group, say, verbose)
    if rows := [_event_row(event, say) for event in listed]:
        titles = say.each("Event", "Group", "Start s", "End s", "Duration", "Extreme")
        yield from first_rows(Table(titles, rows, "<<>>>>", list(map(span_of, listed))), _MOST_EVENTS, say, verbose)
    if len(listed) < len(events):
        note = ngettext(
            "{count} frequency excursion belongs to the power swing.",
            "{count} frequency excursions belong to the power swing.",
            len(events) - len(listed),
        )
        yield Paragraph(say(note), "note")


def _group_row(group: FrequencyGroupEntry, say: Wording) -> list[str]:
    figures = group["pre_event_hz"], group["lowest_hz"], group["nadir_s"], group["highest_hz"], group["mean_hz"]
    rocof = say.number(group["largest_rocof_hz_s"], "+.2f")
    return [group["group"], *(say.number(value, ".3f") for value in figures), rocof]


def _remarks(group: FrequencyGroupEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    blanks = [
        f"{say.number(blank['start_s'], '.2f')}-{say.number(blank['end_s'], '.2f', 's')} ({say.term(blank['reason'])})"
        for blank in group["blanks"]
    ]
    if blanks or group["reason"]:
        kept = blanks if verbose or len(blanks) <= _MOST_BLANKS else [*blanks[:_MOST_BLANKS], "..."]
        yield Paragraph(f"{say('No value')}, {group['group']}: {'; '.join(kept) or say(group['reason'] or '')}", "note")
    for limit in group["prodist"] or ():
        if limit["beyond_s"] >= 0.005 or limit["exceeded"]:
            text = _(
                "PRODIST: {beyond:.2f} s beyond {limit:g} Hz, where {allowed:g} s are allowed",
                beyond=limit["beyond_s"],
                limit=limit["limit_hz"],
                allowed=limit["allowed_s"],
            )
            yield Paragraph(say(text), "notice" if limit["exceeded"] else "note")


def _event_row(event: FrequencyEventEntry, say: Wording) -> list[str]:
    if "rocof_hz_s" in event:
        extreme = say.number(event["rocof_hz_s"], "+.2f", "Hz/s")
    elif "volts_per_hertz_pu" in event:
        extreme = say.number(event["volts_per_hertz_pu"], ".3f", "pu")
    else:
        extreme = say.number(event["frequency_hz"], ".3f", "Hz")
    times = say.instant(event["start_s"]), say.instant(event["end_s"]), say.duration_of(event)
    return [say.term(event["type"]), event["group"] or "", *times, extreme]
