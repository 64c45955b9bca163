"""An incident's account: the place, the ends, one time line, and the records with their clocks."""

import re
from collections.abc import Iterator
from os.path import commonprefix

from gridsig.core.incident_entry import (
    EndEntry,
    IncidentEntry,
    IncidentRecordEntry,
    IncidentsHead,
    LocationEntry,
    SequenceEventEntry,
)
from gridsig.core.messages import N_, _, fault_phases, ngettext
from gridsig.reports.blocks import Block, Facts, Heading, Headline, Paragraph, Table
from gridsig.reports.sections.record import more
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_EVENTS = 16
METHODS = {
    "two_ended": N_("phasors from both ends"),
    "one_ended": N_("phasors from one end"),
    "travelling_wave": N_("travelling waves"),
}
SEQUENCE_EVENTS = {
    "fault": N_("fault begins"),
    "fault_end": N_("fault current ends"),
    "trip": N_("trip"),
    "breaker_open": N_("pole opens"),
    "reclose": N_("recloses"),
}


def incident_text(incident: IncidentEntry, say: Wording) -> str:
    return say.of(incident).sentence(incident["clauses"])


def when(incident: IncidentEntry, say: Wording) -> str:
    return incident["start"][:23].replace("T", " ") if incident["start"] else say("no date")


def incident_blocks(incident: IncidentEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    say = say.of(incident)
    yield Headline(say.sentence(incident["clauses"]))
    yield Facts([(say("Date"), when(incident, say)), *_place(incident["location"], say)])
    yield from (Paragraph(say(notice["message"]), "notice") for notice in incident["notices"])
    if incident["location"] and any(end["current_rms_a"] or end["distance_km"] for end in incident["location"]["ends"]):
        yield Heading(say("Ends"))
        yield _ends(incident["location"]["ends"], say)
    if rows := _timeline_rows(incident["timeline"], say):
        yield Heading(say("Time line"))
        shown = rows[: None if verbose else _MOST_EVENTS]
        spans_s = [(event["time_s"], event["time_s"]) for event in incident["timeline"]]
        yield Table(say.each("Time ms", "Station", "What"), shown, "><<", spans_s)
        yield from more(len(rows) - len(shown), say)
    yield Heading(say("Records"))
    yield _records(incident, say, verbose)


def totals_blocks(head: IncidentsHead, incidents: int, records: int, say: Wording) -> list[Block]:
    parts = [
        ngettext("{count} incident", "{count} incidents", incidents),
        ngettext("from {count} record", "from {count} records", records),
    ]
    others = [" ".join(map(say, parts))]
    if quiet := len(head["quiet_files"]):
        others.append(say(ngettext("{count} quiet record", "{count} quiet records", quiet)))
    if unread := len(head["errors"]):
        others.append(say(ngettext("{count} file not read", "{count} files not read", unread)))
    return [Paragraph("; ".join(others), "note")]


def _place(location: LocationEntry | None, say: Wording) -> Iterator[tuple[str, str]]:
    if location is None:
        return
    if location["reason"]:
        yield say("Distance"), say(location["reason"])
    if location["method"]:
        parts = [say(METHODS[location["method"]])]
        if location["details"].get("waves_by") == "reflections":
            parts.append(say("by their reflections"))
        if (km := location["details"].get("phasor_distance_km")) is not None:
            parts.append(say(_("phasors give {value:.1f} km", value=km)))
        if (ohms := location["details"].get("fault_resistance_ohm")) is not None:
            parts.append(say(_("fault resistance about {ohms:.0f} ohm", ohms=ohms)))
        if location["line_source"]:
            parts.append(say(_("line data from {file}", file=location["line_source"])))
        yield say("Method"), "; ".join(parts)
    if location["search_towers"] and any(location["search_towers"]):
        ends = [end["name"] for end in location["ends"]] + [say("the far end")]
        first, last = (
            say(_("tower {name}", name=tower)) if tower else end
            for tower, end in zip(location["search_towers"], ends, strict=False)
        )
        yield say("Search"), say(_("from {first} to {last}, nine times in ten", first=first, last=last))


def _ends(ends: list[EndEntry], say: Wording) -> Table:
    rows = [
        [
            end["name"],
            end["group"] or UNKNOWN,
            say.number(end["distance_km"], ".2f", "km"),
            say.number(end["one_ended_km"], ".1f", "km") if (end["one_ended_km"] or 0) >= 0 else UNKNOWN,
            say.scaled(end["current_rms_a"], "A"),
            *map(say.duration, (end["trip_s"], end["breaker_time_s"], end["cleared_s"])),
        ]
        for end in ends
    ]
    columns = say.each("Station", "Group", "Distance", "Alone", "Current", "Trip", "Breaker time", "Cleared")
    return Table(columns, rows, "<lrrrrrr")


def _timeline_rows(timeline: list[SequenceEventEntry], say: Wording) -> list[list[str]]:
    rows = []
    for event in timeline:
        detail = fault_phases(event["detail"]) if event["type"] in ("fault", "reclose") else event["detail"]
        what = say(SEQUENCE_EVENTS[event["type"]]) + f": {detail}" * bool(event["detail"])
        rows.append([say.number(1e3 * event["time_s"], ".1f"), event["station"], what])
    return rows


def _records(incident: IncidentEntry, say: Wording, verbose: bool) -> Table:
    shared = commonprefix(incident["files"])  # noqa: RUF071 - a stored report may be from another system.
    folder = 0 if verbose or len(incident["files"]) == 1 else len(re.sub(r"[^/\\]*$", "", shared))
    rows = [
        [record["file"][folder:], record["station"] or UNKNOWN, _clock(record, say), say.sentence(record["clauses"])]
        for record in incident["records"]
    ]
    return Table(say.each("File", "Station", "Clock", "Alone"), rows, "<l=<")


def _clock(record: IncidentRecordEntry, say: Wording) -> str:
    """Whole hours, and what is left over."""
    if (offset_s := record["clock_offset_s"]) is None or record["reference"]:
        return say("reference") if record["reference"] else say("no date")
    if abs(offset_s) > 2 * 86400:
        return say(_("{days:+.0f} days", days=offset_s / 86400))
    hours = round(offset_s / 900) / 4
    left_s = offset_s - 3600 * hours
    left = say.number(left_s, "+.3f", "s") if abs(left_s) >= 1 else say.number(1e3 * left_s, "+.1f", "ms")
    parts = [say.number(hours, "+g", "h")] * bool(hours) + [left] * (abs(left_s) >= 1e-4)
    return " ".join(parts) or say("agrees")
