"""The events of the faults and the plant that the diagnosis found, with their figures."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.fault.breaker import breaker_events
from gridsig.analyzers.fault.events import FaultEvent
from gridsig.analyzers.fault.figures import fault_event
from gridsig.core.columns import report_columns
from gridsig.core.copying import replace
from gridsig.core.entry.results import CircuitEntry
from gridsig.core.findings import Event, Findings
from gridsig.core.messages import N_, _
from gridsig.core.record import Notice
from gridsig.diagnosis.bay import OVER_NOISE, Bay
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.settings import FaultSettings
from gridsig.diagnosis.story import Story

_GONE = 0.3  # Of the fault current.
_FEEDER_EVENTS = {
    "earth_fault": "earth",
    "arcing_fault": "arcing",
    "inrush": "inrush",
    "motor_start": "motor",
    "capacitor_switching": "capacitor",
}
"""The causes that have an event of their own name, and the module that measures it."""
_DOUBTS = {
    "clipping": N_(
        "The current of {group} is clipped during the fault at {time:.3f} s; its size and the distance are doubtful."
    ),
    "saturation": N_(
        "The current of {group} is distorted during the fault at {time:.3f} s, "
        "as by a saturating transformer; its size and the distance are doubtful."
    ),
}


class FaultAnalyzer:
    description = "Faults of every kind with type, current and distance; breakers; inrush, motors and capacitors"
    settings_type = FaultSettings
    event_types = ("fault", "breaker_open", "reclose", *_FEEDER_EVENTS)
    columns = report_columns(FaultEvent)

    def analyze(self, context: Context) -> Findings:
        story, circuits = context.diagnosis.story, context.diagnosis.circuits
        faults = [
            event
            for number, (place, episode) in enumerate(story.caused_by("short_circuit"), 1)
            if episode.findings  # A trend has none to measure.
            for event in _fault_events(episode.findings, number, place, context)
        ]
        faults, in_gaps = _ended_in_gaps(faults, circuits)
        events: list[Event] = [*faults, *_feeder_events(story), *breaker_events(story, circuits, faults)]
        if not (events or circuits):
            context.groups("current")  # Says why there is nothing to analyse.
        notices = [
            Notice(doubt, _(_DOUBTS[doubt], group=event.group or "", time=event.start_s))
            for event in faults
            for doubt in event.doubts
            if doubt in _DOUBTS and event.principal
        ]
        events, stated = _with_statements(events, context)
        loads = [_load(bays[0]) for bays in circuits.values()]
        return Findings(events, {"groups": loads}, notices + in_gaps + stated)


def _feeder_events(story: Story) -> Iterator[Event]:
    """The modules are loaded only for a record that needs them."""
    for place, episode in enumerate(story.episodes):
        if episode.findings and episode.cause.key in _FEEDER_EVENTS:
            module = import_module(f"gridsig.analyzers.fault.{_FEEDER_EVENTS[episode.cause.key]}")
            yield from (replace(event, episode=place) for event in module.events(episode))


def _with_statements(events: list[Event], context: Context) -> tuple[list[Event], list[Notice]]:
    if not (context.record.lines or context.record.relay_answers):
        return events, []
    from gridsig.analyzers.fault.stated import with_statements

    return with_statements(events, context)


def _fault_events(seen: Sequence[Finding], number: int, episode: int, context: Context) -> Iterator[FaultEvent]:
    """One fault is named for the bay nearest to it. Each other bay keeps its own figures."""
    principal, *others = (fault_event(found.transition, context, number, episode) for found in seen)
    yield principal
    for found, event in zip(seen[1:], others, strict=True):
        # The nearest bay sees the onset most sharply, and the type most surely from the same bus.
        cycle_s = 1 / found.bay.grid.frequency_hz
        if abs(event.start_s - principal.start_s) < cycle_s and event.end_s > principal.start_s:
            same_bus = found.bay.group.voltage_group == seen[0].bay.group.voltage_group
            event = replace(event, start_s=principal.start_s, fault_type=(principal if same_bus else event).fault_type)
        yield replace(event, principal=False)


def _ended_in_gaps(
    faults: Sequence[FaultEvent], circuits: Mapping[str, Sequence[Bay]]
) -> tuple[list[FaultEvent], list[Notice]]:
    """A fault that runs into a gap has ended if its current is gone where the record resumes."""
    events, notices = [], []
    for fault in faults:
        resumed = next((bay for bay in circuits[fault.group or ""] if bay.grid.start_s > fault.end_s), None)
        if fault.open_end and resumed and resumed.currents.level[0] < _GONE * fault.current_rms_a:
            message = _(
                "The fault on {group} ended in the gap from {start:.3f} to {end:.3f} s; its start stands for the end.",
                group=fault.group or "",
                start=fault.end_s,
                end=resumed.grid.start_s,
            )
            notices += [Notice("ended-in-gap", message)] * fault.principal
            fault = replace(fault, open_end=False, ended_in_gap=True)
        events.append(fault)
    return events, notices


def _load(bay: Bay) -> CircuitEntry:
    group, level, frame = bay.group, bay.currents.level, next(iter(bay.current_frames), None)
    positive, negative = np.abs(bay.sequences(bay.frame(0).amps))[1:] if bay.three_phase else (0, 0)
    return CircuitEntry(
        group=group.name,
        voltage_group=group.voltage_group,
        unit=group.unit,
        opening_current_a=level[0],
        closing_current_a=level[-1],
        unbalance_pct=100 * negative / positive if positive > OVER_NOISE * bay.currents.noise else None,
        first_step_s=None if frame is None else bay.grid.time_at(frame * bay.grid.hop + 0.75 * bay.period),
    )
