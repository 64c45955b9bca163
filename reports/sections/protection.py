"""The sequence of events in a few lines: what picked up, what tripped, and what the breaker did."""

from collections.abc import Iterator, Sequence

from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading
from gridsig.reports.elements import is_element, is_zone
from gridsig.reports.focus import main_event
from gridsig.reports.wording import Wording

_MOST_NAMES, _NAMES_WIDTH = 4, 52
_EARLY_S = 0.025
"""A relay may see a fault that creeps up before the instant at which we start it."""
_TOGETHER_S = 0.005
_POLE_SCATTER_S = 0.06


def blocks(entry: Entry, say: Wording) -> Iterator[Block]:
    main = main_event(entry)
    origin_s = main["start_s"] if main and not main["open_start"] else None
    later = [item for item in entry["timeline"] if origin_s is None or item["time_s"] >= origin_s - _EARLY_S]
    rising = [item for item in later if item["source"] == "status" and item["on"]]
    elements = [item for item in rising if is_element(item["name"])]
    zones = [item for item in elements if is_zone(item["name"])]
    trips = [item for item in later if item["source"] == "trip" and item["on"]]
    lines = [
        _first(say("Picked up"), elements, origin_s, say),
        _first(say("Zone"), zones if zones and zones[0] not in _together(elements) else [], origin_s, say),
        _first(say("Trip"), trips, origin_s, say),
        _first(say("Status on"), [] if elements or trips else rising, origin_s, say),
        _first(say("Switch"), [item for item in later if item["source"] == "switch"], origin_s, say),
        _poles(say("Breaker open"), _findings(entry, later, "breaker_open", main), origin_s, say)
        or _first(say("Breaker"), [item for item in later if item["source"] == "breaker"], origin_s, say),
        _poles(say("Reclosed"), _findings(entry, later, "reclose", main), None, say),
    ]
    if shown := sorted(filter(None, lines), key=lambda line: line[0]):
        yield Heading(say("Sequence of events"))
        yield Facts([(label, text) for _time_s, label, text in shown])


Line = tuple[float, str, str]


def _together(items: Sequence[Entry]) -> list[Entry]:
    return [item for item in items if item["time_s"] <= items[0]["time_s"] + _TOGETHER_S]


def _when(time_s: float, origin_s: float | None, say: Wording) -> str:
    since = "" if origin_s is None else f" ({'-' if time_s < origin_s else '+'}{say.duration(abs(time_s - origin_s))})"
    return say.number(time_s, ".4f", "s") + since


def _first(label: str, items: Sequence[Entry], origin_s: float | None, say: Wording) -> Line | None:
    if not items:
        return None
    names = list(
        dict.fromkeys(_name(item, say) for item in sorted(_together(items), key=lambda its: not is_zone(its["name"])))
    )
    shown = names[:_MOST_NAMES]
    while len(shown) > 1 and len("; ".join(shown)) > _NAMES_WIDTH:
        shown.pop()
    rest = [say(_("{count} more", count=len(names) - len(shown)))] * (len(names) > len(shown))
    return items[0]["time_s"], label, f"{_when(items[0]['time_s'], origin_s, say)}: {'; '.join(shown + rest)}"


def _name(item: Entry, say: Wording) -> str:
    name = " ".join(item["name"].split())
    if item["source"] == "switch":
        return f"{name} {say('closes' if item['on'] else 'opens')}"
    return name if item["on"] else f"{name} {say('off')}"


def _findings(entry: Entry, items: Sequence[Entry], kind: str, main: Entry | None) -> list[Entry]:
    """The poles of one operation: on the main event's circuit if it has any, or else on the first."""
    found = [entry["events"][item["event"]] for item in items if (item["source"], item["name"]) == ("event", kind)]
    found = [event for event in found if event["analyzer"] == "fault"]
    found = [event for event in found if main and event["group"] == main["group"]] or found
    return [
        e for e in found if e["group"] == found[0]["group"] and e["start_s"] <= found[0]["start_s"] + _POLE_SCATTER_S
    ]


def _poles(label: str, poles: Sequence[Entry], origin_s: float | None, say: Wording) -> Line | None:
    if not poles:
        return None
    last = poles[-1]
    phases = sorted({phase for pole in poles for phase in pole.get("phases") or [pole["phase"]] if phase})
    parts = [f"{'+'.join(phases)}, {last['group']}".lstrip(", ")]
    for key, words in (("breaker_time_s", _("after the trip")), ("dead_time_s", _("dead time"))):
        if last.get(key):
            parts.append(f"{say.duration(last[key])} {say(words)}")
    return last["start_s"], label, f"{_when(last['start_s'], origin_s, say)}: {'; '.join(parts)}"
