"""The whole sequence of events: findings, status changes and switchings."""

from collections.abc import Iterator
from itertools import groupby

from gridsig.core.document import Entry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Heading, Table
from gridsig.reports.wording import Wording

_STATES = {"event": (_("ends"), _("begins")), "switch": (_("opens"), _("closes"))}


def blocks(entry: Entry, say: Wording) -> Iterator[Block]:
    if any(item["source"] != "event" or item["name"] in ("breaker_open", "reclose") for item in entry["timeline"]):
        yield Heading(say("Sequence of events"))
        yield table(entry, say)


def table(entry: Entry, say: Wording) -> Table:
    rows, spans_s = [], []
    for (time_s, source, state), alike in groupby(
        entry["timeline"], key=lambda item: (item["time_s"], item["source"], _state(item))
    ):
        names = "; ".join(_name(item, entry, say) for item in alike)
        rows.append([say.instant(time_s), say.term("finding" if source == "event" else source), say(state), names])
        spans_s.append((time_s, time_s))
    return Table(say.each("Time s", "Source", "Change", "What"), rows, "><<<", spans_s)


def _state(item: Entry) -> str:
    if item["source"] == "event" and item["name"] in ("breaker_open", "reclose"):
        return ""
    return _STATES.get(item["source"], (_("off"), _("on")))[int(item["on"])]


def _name(item: Entry, entry: Entry, say: Wording) -> str:
    if item["source"] != "event":
        return str(item["name"])
    event = entry["events"][item["event"]]
    which = event["phase"] or event.get("fault_type") or "+".join(event.get("phases") or ())
    text = f"{say.term(event['type'])} {which}".strip() + (f", {event['group']}" if event["group"] else "")
    for key, label in (("breaker_time_s", _("after the trip")), ("dead_time_s", _("dead time"))):
        if event.get(key):
            text += f" ({say.duration(event[key])} {say(label)})"
    if event["analyzer"] == "fault" and event.get("strikes", 0) > 1:
        text += f" ({say(ngettext('{count} strike', '{count} strikes', event['strikes']))})"
    return text
