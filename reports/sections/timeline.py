"""The sequence of events. Trips, breaker contacts and the main findings come first; the rest is for --verbose."""

from collections.abc import Iterator
from itertools import groupby

from gridsig.core.document import Entry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Heading, Table
from gridsig.reports.sections.record import more
from gridsig.reports.wording import Wording

_MOST_ROWS, _MOST_NAMES = 12, 2
_BOUNCE_S = 0.005
_STATES = {"event": (_("ends"), _("begins")), "switch": (_("opens"), _("closes"))}


def blocks(entry: Entry, say: Wording, verbose: bool) -> Iterator[Block]:
    items = entry["timeline"]
    kept = items if verbose else [item for item in items if _matters(item, entry)]
    if not verbose and all(item["source"] == "event" for item in kept):
        # With no trip or contact among them, the other status bits are all that the relay has to say.
        kept = [item for item in items if item["source"] == "status" or _matters(item, entry)]
    kept = kept if verbose else _settled(kept)
    if not any(item["source"] != "event" or item["name"] in ("breaker_open", "reclose") for item in kept):
        return
    rows: list[list[str]] = []
    shown = 0
    for (time_s, source, state), alike in groupby(
        kept, key=lambda item: (item["time_s"], item["source"], _state(item))
    ):
        if len(rows) == _MOST_ROWS and not verbose:
            break
        names = [_name(item, entry, say) for item in alike]
        shown += len(names)
        if not verbose and len(names) > _MOST_NAMES:
            names[_MOST_NAMES:] = [say(_("{count} more", count=len(names) - _MOST_NAMES))]
        rows.append(
            [say.instant(time_s), say.term("finding" if source == "event" else source), say(state), "; ".join(names)]
        )
    yield Heading(say("Sequence of events"))
    yield Table([say("Time s"), say("Source"), say("Change"), say("What")], rows, "><<<")
    yield from more(len(items) - shown, say)


def _state(item: Entry) -> str:
    if item["source"] == "event" and item["name"] in ("breaker_open", "reclose"):
        return ""
    return _STATES.get(item["source"], (_("off"), _("on")))[int(item["on"])]


def _settled(items: list[Entry]) -> list[Entry]:
    """Without contact bounce: a change is shown unless the same contact has just changed."""
    last_s: dict[str, float] = {}
    kept = []
    for item in items:
        if item["source"] == "event" or item["time_s"] - last_s.get(item["name"], -1) > _BOUNCE_S:
            kept.append(item)
        last_s[item["name"]] = item["time_s"]
    return kept


def _matters(item: Entry, entry: Entry) -> bool:
    if item["source"] == "event":
        event = entry["events"][item["event"]]
        return event["analyzer"] in ("fault", "swing") and event.get("principal", True)
    return item["source"] in ("breaker", "switch") or (item["source"] == "trip" and item["on"])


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
