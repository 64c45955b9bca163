"""The whole sequence of events: findings, status changes and switchings."""

from collections.abc import Iterator
from itertools import groupby

from gridsig.core.entry import FindingsEntry, TimelineEntry
from gridsig.core.entry.events import EventEntry, is_arcing_fault, is_earth_fault, is_pole_opening, is_reclosure
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Heading, Table
from gridsig.reports.wording import Wording

_STATES = {"event": (_("ends"), _("begins")), "switch": (_("opens"), _("closes"))}


def blocks(entry: FindingsEntry, say: Wording, _verbose: bool) -> Iterator[Block]:
    if any(change["source"] != "event" or _is_operation(change) for change in entry["timeline"]):
        yield Heading(say("Sequence of events"))
        yield table(entry, say)


def table(entry: FindingsEntry, say: Wording) -> Table:
    rows, spans_s = [], []
    for (time_s, source, state), changes in groupby(
        entry["timeline"], key=lambda change: (change["time_s"], change["source"], _state(change))
    ):
        names = (
            _finding(entry["events"][change["event"]], say) if source == "event" else change["name"]
            for change in changes
        )
        rows.append(
            [say.instant(time_s), say.term("finding" if source == "event" else source), say(state), "; ".join(names)]
        )
        spans_s.append((time_s, time_s))
    return Table(say.each("Time s", "Source", "Change", "What"), rows, "><<<", spans_s)


def breaker_times(event: EventEntry, say: Wording) -> Iterator[str]:
    if is_pole_opening(event) and event["breaker_time_s"]:
        yield f"{say.duration(event['breaker_time_s'])} {say('after the trip')}"
    if is_reclosure(event) and event["dead_time_s"]:
        yield f"{say.duration(event['dead_time_s'])} {say('dead time')}"


def _is_operation(change: TimelineEntry) -> bool:
    return change["source"] == "event" and change["name"] in ("breaker_open", "reclose")


def _state(change: TimelineEntry) -> str:
    return "" if _is_operation(change) else _STATES.get(change["source"], (_("off"), _("on")))[int(change["on"])]


def _finding(event: EventEntry, say: Wording) -> str:
    listed = "+".join(map(str, phases)) if isinstance(phases := event.get("phases"), list) else ""
    which = event["phase"] or event.get("fault_type") or listed
    text = f"{say.term(event['type'])} {which}".strip() + (f", {event['group']}" if event["group"] else "")
    remarks = list(breaker_times(event, say))
    if (is_earth_fault(event) or is_arcing_fault(event)) and event["strikes"] > 1:
        remarks.append(say(ngettext("{count} strike", "{count} strikes", event["strikes"])))
    return text + "".join(f" ({remark})" for remark in remarks)
