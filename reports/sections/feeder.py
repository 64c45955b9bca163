"""The fault analyzer's events that no other section tells. Each is shown by the fields that it has."""

from collections.abc import Iterator, Mapping, Sequence

from gridsig.core.entry import AnalysisEntry, main_event
from gridsig.core.entry.events import (
    EarthFaultEntry,
    EventEntry,
    FaultStageEntry,
    is_any_fault,
    is_arcing_fault,
    is_earth_fault,
    is_fault,
    is_inrush,
    is_pole_opening,
    is_reclosure,
)
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Facts, Heading, span_of
from gridsig.reports.sections.record import more
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_STAGES = 5
_FIGURES = (
    (_("Voltage drop"), "voltage_drop_pu", ".3f", "pu"),
    (_("Ringing"), "frequency_hz", ".0f", "Hz"),
    (_("Deviation"), "deviation_pu", ".2f", "pu"),
    (_("Voltage step"), "voltage_step_pu", "+.3f", "pu"),
)
Pairs = Iterator[tuple[str, str]]


def is_told_here(event: EventEntry) -> bool:
    told_elsewhere = is_fault(event) or is_inrush(event) or is_pole_opening(event) or is_reclosure(event)
    return event["analyzer"] == "fault" and not told_elsewhere


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    main = main_event(entry)
    told = sorted(filter(is_told_here, entry["events"]), key=lambda event: not verbose and event is not main)
    for kind in dict.fromkeys(event["type"] for event in told):
        events = [event for event in told if event["type"] == kind]
        other_bays = [event for event in events if is_any_fault(event) and not event["principal"]]
        principals = [event for event in events if event not in other_bays]
        shown = principals if verbose else principals[:1]
        for event in shown:
            yield Heading(
                say.term(kind).capitalize() + (f": {event['group']}" if event["group"] else ""), span_of(event)
            )
            pairs = [(say("Time"), say.timed(entry, event)), *_facts(event, say)]
            if bays := [_seen_on(bay, say) for bay in other_bays if _overlap(bay, event)]:
                pairs.append((say("Also seen on"), "; ".join(dict.fromkeys(bays))))
            yield Facts(pairs)
        yield from more(len(principals) - len(shown), say)


def stages(first: str | None, later: Sequence[FaultStageEntry], say: Wording) -> list[str]:
    """The types that a fault went through, each later one with its time."""
    changes = (f"{say.phases(stage['fault_type'])} ({say.number(stage['start_s'], '.4f', 's')})" for stage in later)
    return [say.phases(first), *changes]


def figure(event: Mapping[str, object], key: str) -> float | None:
    """A number that only some kinds of event have."""
    return value if isinstance(value := event.get(key), int | float) else None


def _overlap(first: EventEntry, second: EventEntry) -> bool:
    return first["start_s"] <= second["end_s"] and second["start_s"] <= first["end_s"]


def _amps(event: EventEntry, key: str, say: Wording) -> str:
    """Empty where the event has no such current."""
    return "" if (amps := figure(event, key)) is None else say.scaled(amps, str(event.get("unit", "")))


def _seen_on(event: EventEntry, say: Wording) -> str:
    amps = _amps(event, "residual_current_a", say) or _amps(event, "current_peak_a", say)
    return f"{event['group'] or UNKNOWN} {amps}".rstrip()


def _facts(event: EventEntry, say: Wording) -> Pairs:
    if is_earth_fault(event):
        yield from _earth_fault(event, say)
    if is_arcing_fault(event):
        yield from [(say("Type"), say.phases(event["fault_type"]))] if event["fault_type"] else ()
        yield say("Strikes"), str(event["strikes"])
    if peak := _amps(event, "current_peak_a", say):
        yield say("Current"), f"{say('peak')} {peak}"
    if rms := _amps(event, "current_rms_a", say):
        yield say("Current"), f"{rms} RMS; {say('load')} {_amps(event, 'load_current_a', say) or UNKNOWN}"
    for label, key, spec, unit in _FIGURES:
        if (value := figure(event, key)) is not None:
            yield say(label), say.number(value, spec, unit)


def _earth_fault(fault: EarthFaultEntry, say: Wording) -> Pairs:
    types = stages(fault["fault_type"], fault["segments"][1:], say)
    types[_MOST_STAGES:] = ["..."] * (len(types) > _MOST_STAGES)
    manner = say("restriking" if fault["restriking"] else "not restriking")
    yield say("Type"), manner if types == [UNKNOWN] else f"{' > '.join(types)}; {manner}"
    if fault["restriking"] or fault["strikes"] > 1:
        yield say("Strikes"), str(fault["strikes"])
    if fault["neutral_shift_pu"] is not None:
        yield say("Neutral shift"), say.number(fault["neutral_shift_pu"], ".2f", "pu")
    if fault["residual_current_a"] is not None:
        yield say("Residual current"), say.scaled(fault["residual_current_a"], fault["unit"])
    yield say("Location"), say.term(fault["location"]) if fault["location"] else say("the record cannot tell")
