"""Frequency figures and events."""

from collections.abc import Iterator

from gridsig.core.document import Entry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Heading, Paragraph, Table
from gridsig.reports.focus import sidelined, span_of
from gridsig.reports.sections.record import more
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_GROUPS, _MOST_EVENTS, _MOST_BLANKS = 2, 4, 2


def blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    groups = entry["results"]["frequency"]["groups"]
    events = [e for e in entry["events"] if e["analyzer"] == "frequency"]
    listed = [event for event in events if verbose or event.get("cause") != "swing"]
    if not (verbose or listed) and sidelined(entry, "frequency"):
        return
    shown = groups[: None if verbose else _MOST_GROUPS]
    yield Heading(say("Frequency"))
    columns = say.each("Group", "Before Hz", "Lowest", "at s", "Highest", "Mean", "ROCOF Hz/s")
    rows = [
        [
            group["group"],
            *(
                say.number(group[key], ".3f")
                for key in ("pre_event_hz", "lowest_hz", "nadir_s", "highest_hz", "mean_hz")
            ),
            say.number(group["largest_rocof_hz_s"], "+.2f"),
        ]
        for group in shown
    ]
    yield Table(columns, rows, "<>>>>>>")
    yield from more(len(groups) - len(shown), say)
    for group in groups if verbose else groups[:1]:
        yield from _remarks(group, say, verbose)
    if listed:
        rows = [_event_row(event, say) for event in listed[: None if verbose else _MOST_EVENTS]]
        yield Table(
            say.each("Event", "Group", "Start s", "End s", "Duration", "Extreme"),
            rows,
            "<<>>>>",
            list(map(span_of, listed)),
        )
        yield from more(len(listed) - len(rows), say)
    if len(listed) < len(events):
        note = ngettext(
            "{count} frequency excursion belongs to the power swing.",
            "{count} frequency excursions belong to the power swing.",
            len(events) - len(listed),
        )
        yield Paragraph(say(note), "note")


def _remarks(group: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    blanks = [
        f"{say.number(b['start_s'], '.2f')}-{say.number(b['end_s'], '.2f', 's')} ({say.term(b['reason'])})"
        for b in group["blanks"]
    ]
    if blanks or group["reason"]:
        kept = blanks if verbose or len(blanks) <= _MOST_BLANKS else [*blanks[:_MOST_BLANKS], "..."]
        yield Paragraph(f"{say('No value')}, {group['group']}: {'; '.join(kept) or say(group['reason'])}", "note")
    for limit in group["prodist"] or ():
        if limit["beyond_s"] >= 0.005 or limit["exceeded"]:
            text = _(
                "PRODIST: {beyond:.2f} s beyond {limit:g} Hz, where {allowed:g} s are allowed",
                beyond=limit["beyond_s"],
                limit=limit["limit_hz"],
                allowed=limit["allowed_s"],
            )
            yield Paragraph(say(text), "notice" if limit["exceeded"] else "note")


def _event_row(event: Entry, say: Wording) -> list[str]:
    forms = (("rocof_hz_s", "+.2f", "Hz/s"), ("volts_per_hertz_pu", ".3f", "pu"), ("frequency_hz", ".3f", "Hz"))
    return [
        say.term(event["type"]),
        event["group"],
        say.instant(event["start_s"]),
        say.instant(event["end_s"]),
        say.duration(event["duration_s"], at_least=event["open_start"] or event["open_end"]),
        next((say.number(event[key], spec, unit) for key, spec, unit in forms if key in event), UNKNOWN),
    ]
