"""The sequence of events in a few lines: what picked up, what tripped, and what the breaker did."""

import math
from collections.abc import Iterator, Sequence

from gridsig.core.entry import (
    AnalysisEntry,
    OperationEntry,
    TimelineEntry,
    leading_episode,
    short_circuit_or_main_event,
)
from gridsig.core.entry.events import EventEntry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading
from gridsig.reports.elements import is_element, is_zone
from gridsig.reports.sections.timeline import breaker_times
from gridsig.reports.wording import Wording

_MOST_NAMES, _NAMES_WIDTH = 4, 52
_EARLY_S = 0.025
"""A relay may see a fault that creeps up before the instant at which we start it."""
_TOGETHER_S = 0.005
Line = tuple[float, str, str]
"""Its time, label and text."""


def blocks(entry: AnalysisEntry, say: Wording, _verbose: bool) -> Iterator[Block]:
    main = _event_tripped_for(entry)
    inception_s = main["start_s"] if main and not main["open_start"] else None
    since_s = -math.inf if inception_s is None else inception_s - _EARLY_S
    changes = [change for change in entry["timeline"] if change["time_s"] >= since_s]
    operations = [operation for episode in entry["episodes"] for operation in episode["operations"]]
    operations = [operation for operation in operations if operation["last_pole_s"] >= since_s]
    operations.sort(key=lambda operation: (not main or operation["group"] != main["group"], operation["first_pole_s"]))
    opening = next((operation for operation in operations if not operation["closes"]), None)
    closing = next((operation for operation in operations if operation["closes"]), None)
    lines = [_first(label, found, say) for label, found in _status_changes(changes, bool(opening)).items() if found]
    lines += [_operation(entry, operation, say) for operation in (opening, closing) if operation]
    if lines:
        lines.sort(key=lambda line: line[0])
        yield Heading(say("Sequence of events"))
        yield Facts([(say(label), f"{_when(time_s, inception_s, say)}: {text}") for time_s, label, text in lines])


def _event_tripped_for(entry: AnalysisEntry) -> EventEntry | None:
    """Times count from the main event, unless a breaker answered only a later short circuit."""
    faults = [episode for episode in entry["episodes"] if episode["cause"] == "short_circuit"]
    tripped = (episode for episode in (leading_episode(entry), *faults) if episode and episode["operations"])
    place = next((episode["event"] for episode in tripped), None)
    return short_circuit_or_main_event(entry) if place is None else entry["events"][place]


def _status_changes(changes: Sequence[TimelineEntry], opening_known: bool) -> dict[str, list[TimelineEntry]]:
    """By the label of their line. A breaker's contact is told only where the waveforms show no opening."""
    rising = [change for change in changes if change["source"] == "status" and change["on"]]
    elements = [change for change in rising if is_element(change["name"])]
    zones = [change for change in elements if is_zone(change["name"])]
    trips = [change for change in changes if change["source"] == "trip" and change["on"]]
    return {
        _("Picked up"): elements,
        _("Zone"): zones if zones and zones[0] not in _together(elements) else [],
        _("Trip"): trips,
        _("Status on"): [] if elements or trips else rising,
        _("Switch"): [change for change in changes if change["source"] == "switch"],
        _("Breaker"): [] if opening_known else [change for change in changes if change["source"] == "breaker"],
    }


def _together(changes: Sequence[TimelineEntry]) -> list[TimelineEntry]:
    return [change for change in changes if change["time_s"] <= changes[0]["time_s"] + _TOGETHER_S]


def _when(time_s: float, inception_s: float | None, say: Wording) -> str:
    text = say.number(time_s, ".4f", "s")
    if inception_s is None:
        return text
    return f"{text} ({'-' if time_s < inception_s else '+'}{say.duration(abs(time_s - inception_s))})"


def _first(label: str, changes: Sequence[TimelineEntry], say: Wording) -> Line:
    zones_first = sorted(_together(changes), key=lambda change: not is_zone(change["name"]))
    names = list(dict.fromkeys(_name(change, say) for change in zones_first))
    count = _MOST_NAMES
    while count > 1 and len("; ".join(names[:count])) > _NAMES_WIDTH:
        count -= 1
    return changes[0]["time_s"], label, say.listed(names, count)


def _name(change: TimelineEntry, say: Wording) -> str:
    name = " ".join(change["name"].split())
    if change["source"] == "switch":
        return f"{name} {say('closes' if change['on'] else 'opens')}"
    return name if change["on"] else f"{name} {say('off')}"


def _operation(entry: AnalysisEntry, operation: OperationEntry, say: Wording) -> Line:
    """A breaker is open once its last pole is, and closed once its first is."""
    closes, poles = operation["closes"], "+".join(sorted(operation["poles_s"]))
    time_s = operation["first_pole_s" if closes else "last_pole_s"]
    if len(operation["poles_s"]) > 1 and not operation["in_gap"]:
        poles = say(_("first pole of {poles}", poles=poles) if closes else _("last pole of {poles}", poles=poles))
    events = [event for event in entry["events"] if event["group"] == operation["group"]]
    events = [event for event in events if event["end_s"] == operation["last_pole_s"]]
    times = dict.fromkeys(text for event in events for text in breaker_times(event, say))
    gap = [say("in the gap before this time")] if operation["in_gap"] else []
    text = "; ".join([f"{poles}, {operation['group']}", *gap, *times])
    return time_s, _("Reclosed") if closes else _("Breaker open"), text
