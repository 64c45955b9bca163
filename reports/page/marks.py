"""The findings as the viewer draws them, and the view and cursors with which it opens."""

from collections.abc import Iterator, Sequence
from typing import Literal, TypedDict

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.document import Entry
from gridsig.reports.blocks import Span
from gridsig.reports.focus import is_short_circuit
from gridsig.reports.plots.scene import Scene
from gridsig.reports.wording import Wording

_MOST_MARKS = 300
_TOGETHER_S = 0.03
_LEAD_CYCLES, _MOST_CYCLES = 3, 30
_FEW_VALUES = 300
_SLOW = ("swing", "frequency", "flicker")


class Mark(TypedDict):
    start: float
    end: float
    label: str
    tone: Literal["main", "event", "voltage", "dead", "instant", "trigger"]
    group: str | None
    """Drawn only while this group is; None for always."""


def marks(scene: Scene) -> list[Mark]:
    """The phases of one voltage event, and the poles of one breaker, make one mark."""
    joined: dict[tuple[str, str | None, str | None], list[list[Entry]]] = {}
    earthed = [event for event in scene.entry["events"] if event["type"] == "earth_fault"]
    for event in scene.entry["events"]:
        if event is not scene.main and _stood_for(event, earthed):
            continue
        alike = joined.setdefault((event["type"], event["group"], event.get("cause")), [])
        if alike and event["phase"] and event["start_s"] <= max(_span(e)[1] for e in alike[-1][-3:]) + _TOGETHER_S:
            alike[-1].append(event)
        else:
            alike.append([event])
    found = [_mark(events, scene) for alike in joined.values() for events in alike]
    found = sorted(found, key=lambda mark: (mark["tone"] != "main", mark["tone"] == "voltage"))[:_MOST_MARKS]
    if at_s := _trigger_s(scene):
        found.append(Mark(start=at_s, end=at_s, label=scene.say("trigger"), tone="trigger", group=None))
    return found


def _trigger_s(scene: Scene) -> float | None:
    at_s = scene.record.trigger_s
    return at_s if at_s and 0 < at_s < scene.record.duration_s else None


def _stood_for(event: Entry, earthed: Sequence[Entry]) -> bool:
    """A swing or an earth fault stands for its sags and swells, and a fault's nearest bay for the others."""
    middle_s = (event["start_s"] + event["end_s"]) / 2
    in_earth_fault = event["analyzer"] == "pq" and any(e["start_s"] <= middle_s <= e["end_s"] for e in earthed)
    return in_earth_fault or event.get("cause") in ("swing", "oscillation") or not event.get("principal", True)


def _span(event: Entry) -> Span:
    return event["start_s"], event["start_s" if event["type"] == "reclose" else "end_s"]


def _mark(events: Sequence[Entry], scene: Scene) -> Mark:
    first, say = events[0], scene.say
    start_s, end_s = first["start_s"], max(_span(event)[1] for event in events)
    phases = "+".join(sorted({event["phase"] for event in events if event["phase"]}))
    which = say.phases(first["fault_type"]) if first.get("fault_type") else phases
    name = f"{say.term('disconnection' if first.get('disconnected') else first['type'])} {which}".strip()
    mark = Mark(
        start=start_s, end=end_s, label=", ".join([name, *_size(events, say)]), tone="event", group=first["group"]
    )
    if _span(first)[1] == start_s:
        mark["tone"], mark["start"] = "instant", end_s
    elif first.get("disconnected"):
        mark["tone"] = "dead"
    elif any(event is scene.main for event in events):
        mark["tone"] = "main"
    elif first["analyzer"] == "pq":
        mark["tone"] = "voltage"
    if mark["tone"] == "main" or "principal" in first:
        mark["group"] = None
    return mark


def _size(events: Sequence[Entry], say: Wording) -> Iterator[str]:
    first = events[0]
    if is_short_circuit(first):
        yield say.scaled(first["current_rms_a"], first["unit"])
    elif first["analyzer"] == "pq" and "deviation_pu" not in first and not first.get("disconnected"):
        yield say.number(max((e["magnitude_pu"] for e in events), key=lambda pu: abs(pu - 1)), ".2f", "pu")


def opening(scene: Scene, cycle_s: float | None, shown: Sequence[FloatArray]) -> tuple[Span, Span]:
    """The span to show and the two cursors: at the event's start, and where its figures were measured."""
    record, event = scene.record, scene.main
    total_s = record.duration_s
    if event is None or (event["open_start"] and event["open_end"]):
        return _without_event(scene, cycle_s, shown)
    start_s, end_s = _span(event)
    if event["analyzer"] in _SLOW:
        margin_s = max(0.25 * (end_s - start_s), 0.5)
        return _within(start_s - margin_s, end_s + margin_s, total_s), (start_s, (start_s + end_s) / 2)
    if not cycle_s and start_s == end_s:  # A wave's arrival, whose reflections follow.
        view = _within(start_s - total_s / 20, start_s + total_s / 3, total_s)
        return view, (start_s, (start_s + view[1]) / 2)
    if not cycle_s and record.samples <= _FEW_VALUES:
        return (0, total_s), (start_s, end_s)
    unit_s = cycle_s or max(end_s - start_s, total_s / 50) / _LEAD_CYCLES
    if event["open_start"]:  # Its end is the only change to see.
        start_s = max(end_s - _MOST_CYCLES / 3 * unit_s, 0)
    until_s = end_s if end_s - start_s <= 2 * _MOST_CYCLES * unit_s else start_s + _MOST_CYCLES / 2 * unit_s
    margin_s = max(_LEAD_CYCLES * unit_s, 0.15 * (until_s - start_s))
    view = _within(start_s - margin_s, until_s + 1.3 * margin_s, total_s)
    measured_s = event.get("window_end_s") or max((start_s + until_s + unit_s) / 2, start_s + unit_s)
    last_normal_s = float(record.time_s[max(int(np.searchsorted(record.time_s, start_s)) - 1, 0)])
    return view, (last_normal_s, float(np.clip(measured_s, *view)))


def _without_event(scene: Scene, cycle_s: float | None, shown: Sequence[FloatArray]) -> tuple[Span, Span]:
    total_s = scene.record.duration_s
    start_s = scene.origin_s or (_trigger_s(scene) if cycle_s else _steepest_s(scene, shown)) or total_s / 3
    view: Span = 0, total_s
    if cycle_s and total_s > 2 * _MOST_CYCLES * cycle_s and scene.origin_s:
        view = _within(start_s - 2 * _LEAD_CYCLES * cycle_s, start_s + _MOST_CYCLES / 2 * cycle_s, total_s)
    return view, (start_s, (start_s + view[1]) / 2)


def _steepest_s(scene: Scene, shown: Sequence[FloatArray]) -> float | None:
    steps = np.nan_to_num(np.abs(np.diff(shown[0]))) if shown else np.empty(0)
    return float(scene.record.time_s[steps.argmax()]) if len(steps) else None


def _within(start_s: float, end_s: float, total_s: float) -> Span:
    return max(start_s, 0), min(end_s, total_s)
