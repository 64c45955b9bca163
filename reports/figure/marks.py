"""The story and the events as marks on the time axis, and which panel bears which."""

from collections.abc import Iterator, Sequence

from gridsig.core.entry import AnalysisEntry, episode_of, leading_episode
from gridsig.core.entry.events import (
    EventEntry,
    is_any_fault,
    is_earth_fault,
    is_fault,
    is_frequency_event,
    is_oscillation,
    is_pole_opening,
    is_reclosure,
    is_swing,
    is_variation,
    is_voltage_event,
    is_wave,
)
from gridsig.reports.figure.model import Mark, Panel, Tone
from gridsig.reports.figure.scene import Scene
from gridsig.reports.wording import Wording

_MOST_MARKS = 300
_TOGETHER_S = 0.03


def marks(scene: Scene) -> list[Mark]:
    """The main event comes first, and voltage events are the first to be left out."""
    found = [*(_event_mark(scene, phases) for phases in _joined_phases(scene)), *_story_marks(scene)]
    found = sorted(found, key=lambda mark: (mark.tone != "main", mark.tone == "voltage"))[:_MOST_MARKS]
    if (at_s := scene.record.trigger_s) and 0 < at_s < scene.record.duration_s:
        found.append(Mark(at_s, at_s, scene.say("trigger"), scene.say("trigger"), "trigger", None))
    return found


def marks_on(panel: Panel, every_mark: Sequence[Mark]) -> list[Mark]:
    """The record's own and those of the panel's group. A voltage event is not shaded over the fault that caused it."""

    def belongs(mark: Mark) -> bool:
        fits = panel.quantity == "voltage" or mark.tone not in ("voltage", "dead")
        return mark.tone != "trigger" and (mark.group is None or (mark.group == panel.group and fits))

    def is_covered(mark: Mark) -> bool:
        middle_s = (mark.start_s + mark.end_s) / 2
        return mark.tone == "voltage" and any(cause.start_s <= middle_s <= cause.end_s for cause in causes)

    causes = [mark for mark in every_mark if mark.tone in ("main", "event") and belongs(mark)]
    return [mark for mark in every_mark if belongs(mark) and not is_covered(mark)]


def _story_marks(scene: Scene) -> Iterator[Mark]:
    """The leading episode if no event describes it, and each breaker operation."""
    say, leading = scene.say, leading_episode(scene.entry)
    if leading and scene.main is None:
        name = say.term(leading["cause"])
        yield Mark(leading["start_s"], leading["end_s"], name, name, "main", None)
    for operation in (operation for episode in scene.entry["episodes"] for operation in episode["operations"]):
        name = say("breaker closed") if operation["closes"] else say.term("breaker_open")
        label = f"{name} {'+'.join(sorted(operation['poles_s']))}"
        yield Mark(operation["first_pole_s"], operation["last_pole_s"], name, label, "instant", operation["group"])


def _has_own_mark(scene: Scene, event: EventEntry) -> bool:
    """A swing or an earth fault stands for its sags and swells, and a fault's nearest bay for the others."""
    if is_pole_opening(event) or is_reclosure(event):
        return False
    episode = episode_of(scene.entry, event)
    is_effect = is_frequency_event(event) or (is_voltage_event(event) and not event["disconnected"])
    origin = scene.entry["events"][episode["event"]] if is_effect and episode and episode["event"] is not None else None
    stood_for = is_swing(origin) or is_oscillation(origin) or is_earth_fault(origin) or _is_principal(event) is False
    return event is scene.main or not stood_for


def _is_principal(event: EventEntry) -> bool | None:
    """None for the kinds of event that are not seen from several bays."""
    return event["principal"] if is_any_fault(event) or is_wave(event) else None


def _joined_phases(scene: Scene) -> list[list[EventEntry]]:
    """The phases of one voltage event make one mark."""
    by_kind: dict[tuple[str, str | None, int | None, bool], list[list[EventEntry]]] = {}
    for event in (event for event in scene.entry["events"] if _has_own_mark(scene, event)):
        alike = by_kind.setdefault((event["type"], event["group"], event["episode"], _is_dead(event)), [])
        if alike and event["phase"] and event["start_s"] <= max(e["end_s"] for e in alike[-1][-3:]) + _TOGETHER_S:
            alike[-1].append(event)
        else:
            alike.append([event])
    return [phases for alike in by_kind.values() for phases in alike]


def _is_dead(event: EventEntry) -> bool:
    return is_voltage_event(event) and event["disconnected"]


def _event_mark(scene: Scene, phases: Sequence[EventEntry]) -> Mark:
    first, say = phases[0], scene.say
    start_s, end_s = first["start_s"], max(event["end_s"] for event in phases)
    tone: Tone = "voltage" if is_voltage_event(first) else "event"
    if first["end_s"] == start_s:
        tone = "instant"
    elif _is_dead(first):
        tone, start_s = "dead", _disconnected_from_s(scene.entry, first)
    elif any(event is scene.main for event in phases):
        tone = "main"
    name = say.term("disconnection" if tone == "dead" else first["type"])
    on_every_plot = tone == "main" or _is_principal(first) is not None
    return Mark(start_s, end_s, name, _label(name, phases, say), tone, None if on_every_plot else first["group"])


def _disconnected_from_s(entry: AnalysisEntry, event: EventEntry) -> float:
    """A fault's sag that runs on into the disconnection is one only from when the breaker opens."""
    episode = episode_of(entry, event)
    openings_s = [op["first_pole_s"] for op in episode["operations"] if not op["closes"]] if episode else []
    return openings_s[0] if openings_s and event["start_s"] < openings_s[0] < event["end_s"] else event["start_s"]


def _label(name: str, phases: Sequence[EventEntry], say: Wording) -> str:
    first, which = phases[0], "+".join(sorted({event["phase"] for event in phases if event["phase"]}))
    if is_any_fault(first) and first["fault_type"]:
        which = say.phases(first["fault_type"])
    named = f"{name} {which}".strip()
    if is_fault(first):
        return f"{named}, {say.scaled(first['current_rms_a'], first['unit'])}"
    levels_pu = [event["magnitude_pu"] for event in phases if is_variation(event) and not event["disconnected"]]
    return f"{named}, {say.number(max(levels_pu, key=lambda pu: abs(pu - 1)), '.2f', 'pu')}" if levels_pu else named
