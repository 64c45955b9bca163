"""Where a fault's line data came from, and the device's own answer beside ours. It never enters ours."""

from collections.abc import Iterator, Sequence

from gridsig.analyzers.base import Context
from gridsig.analyzers.fault.events import FaultEvent
from gridsig.core.copying import replace
from gridsig.core.findings import FAULT_TYPES, Event
from gridsig.core.messages import N_, _, fault_phases
from gridsig.core.record import Notice
from gridsig.core.settings.line_data import line_data, stated_for
from gridsig.core.stated import RelayAnswer


def with_statements(found: Sequence[Event], context: Context) -> tuple[list[Event], list[Notice]]:
    record, faults = context.record, [event for event in found if isinstance(event, FaultEvent)]
    groups = {group.name: group for group in record.live_groups("current")}
    events: list[Event] = []
    notices = list(_unconfirmed(record.relay_answers, found))
    for fault in faults:
        group, answered = groups.get(fault.group or ""), fault is _answered(faults, fault.group, record.trigger_s)
        stated = line_data(record, context.all_settings, group).stated
        if stated and fault.distance_pu is not None:
            fault = replace(fault, line_source=stated.source)
            if stated.assumption:
                message = _("Line data are from {file}; {guess}.", file=stated.source, guess=stated.assumption)
                notices.append(Notice("line-data-guessed", message))
        answer = stated_for(record.relay_answers, group)
        if answer and answered:
            fault = _beside(fault, answer)
            notices += _disagreements(fault, answer)
        events.append(fault)
    return events + [event for event in found if not isinstance(event, FaultEvent)], notices


def _unconfirmed(answers: Sequence[RelayAnswer], events: Sequence[Event]) -> Iterator[Notice]:
    """The device reports a fault, and we found none."""
    kind, source = next(((said.fault_type, said.source) for said in answers if said.fault_type), (None, ""))
    if kind and not any(event.type in FAULT_TYPES for event in events):
        message = _("{file} reports a fault ({phases}), but none was found.", file=source, phases=fault_phases(kind))
        yield Notice("relay-disagrees", message)


def _answered(faults: Sequence[FaultEvent], group: str | None, trigger_s: float | None) -> FaultEvent:
    """Of a circuit's faults, a device reports the one that triggered it."""
    own = (fault for fault in faults if fault.group == group)
    return min(own, key=lambda fault: abs(fault.start_s - (trigger_s or 0)))


def _beside(fault: FaultEvent, answer: RelayAnswer) -> FaultEvent:
    compared = [differ(fault, answer) for differ in (_types_differ, _sides_differ, _distances_differ)]
    return replace(
        fault,
        relay_source=answer.source,
        relay_fault_type=answer.fault_type,
        relay_distance_km=answer.distance_km,
        relay_distance_pu=answer.distance_pu,
        relay_disagrees=None if set(compared) == {None} else any(compared),
    )


def _types_differ(fault: FaultEvent, answer: RelayAnswer) -> bool | None:
    if not (fault.fault_type and answer.fault_type):
        return None
    return all(stage.fault_type != answer.fault_type for stage in fault.segments)


def _sides_differ(fault: FaultEvent, answer: RelayAnswer) -> bool | None:
    """A relay gives a negative distance for a fault behind it."""
    theirs = answer.distance_km if answer.distance_pu is None else answer.distance_pu
    if not theirs or fault.direction is None or (fault.direction == "forward" and fault.distance_pu is not None):
        return None
    return (theirs > 0) == (fault.direction == "reverse") or None


def _distances_differ(fault: FaultEvent, answer: RelayAnswer) -> bool | None:
    """Whether the relay's lies outside our uncertainty."""
    if fault.distance_km is not None and answer.distance_km is not None:
        return abs(fault.distance_km - answer.distance_km) > (fault.distance_uncertainty_km or 0)
    if fault.distance_pu is not None and answer.distance_pu is not None:
        return abs(fault.distance_pu - answer.distance_pu) > (fault.distance_uncertainty_pu or 0)
    return None


def _disagreements(fault: FaultEvent, answer: RelayAnswer) -> Iterator[Notice]:
    if _types_differ(fault, answer):
        message = _(
            "{file} gives the fault as {theirs}; the waveforms show {ours}.",
            file=answer.source,
            theirs=fault_phases(answer.fault_type or ""),
            ours=fault_phases(fault.fault_type or ""),
        )
        yield Notice("relay-disagrees", message)
    if _sides_differ(fault, answer):
        ahead = N_("{file} puts the fault ahead of the relay; the waveforms put it behind.")
        behind = N_("{file} puts the fault behind the relay; the waveforms put it ahead.")
        yield Notice("relay-disagrees", _(ahead if fault.direction == "reverse" else behind, file=answer.source))
    if _distances_differ(fault, answer):
        if fault.distance_km is not None and answer.distance_km is not None:
            ours, theirs = (_("{value:.1f} km", value=km) for km in (fault.distance_km, answer.distance_km))
        else:
            shares = fault.distance_pu or 0, answer.distance_pu or 0
            ours, theirs = (_("{value:.0f} % of the line", value=100 * share) for share in shares)
        message = _(
            "{file} puts the fault at {theirs}; the waveforms give {ours}. Check the line data and the other end.",
            file=answer.source,
            theirs=theirs,
            ours=ours,
        )
        yield Notice("relay-disagrees", message)
