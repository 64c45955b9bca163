"""Faults, inrush and breaker operations on each current group, and which of them are one and the same."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.fault.bay import Bay
from gridsig.analyzers.fault.breaker import breaker_events, operations, trip_times
from gridsig.analyzers.fault.creeping import creeping_fault
from gridsig.analyzers.fault.criteria import Fault
from gridsig.analyzers.fault.detection import disturbances
from gridsig.analyzers.fault.events import InrushEvent, current_remarks
from gridsig.analyzers.fault.extent import abrupt_frames
from gridsig.analyzers.fault.figures import fault_event
from gridsig.analyzers.fault.inrush import Inrush
from gridsig.analyzers.fault.settings import FaultSettings
from gridsig.core.findings import Event, Findings
from gridsig.core.record import Group, Notice

_INDUCED = 0.02  # A bay that carries less than this share of a fault only picks it up.
_DOUBTS = {
    "clipping": "The current of {} is clipped during the fault at {:.3f} s; its size and the distance are doubtful.",
    "saturation": "The current of {} is distorted during the fault at {:.3f} s, "
    "as by a saturating transformer; its size and the distance are doubtful.",
}


class FaultAnalyzer:
    description = "Faults with type, current and distance; breaker operations; inrush"
    settings_type = FaultSettings
    event_types = ("fault", "breaker_open", "reclose", "inrush")

    def analyze(self, context: Context) -> Findings:
        groups, trips = context.groups("current"), trip_times(context.record)
        bays = {group.name: _bays(context, group) for group in groups}
        found = [event for group in groups for event in _group_events(context, bays[group.name], trips)]
        events = _related([e for e in found if e.type == "fault"], groups, context) + [
            e for e in found if e.type != "fault"
        ]
        notices = [
            Notice(doubt, _DOUBTS[doubt].format(event.group, event.start_s))
            for event in events
            for doubt in event.details.get("doubts", ())
            if doubt in _DOUBTS and event.details["principal"]
        ]
        summaries = [_summary(its[0], context) for its in bays.values()]
        return Findings(events, {"groups": summaries}, notices, list(current_remarks(summaries)))


def _bays(context: Context, group: Group) -> list[Bay]:
    resolution_a = max(context.record.analog[k].resolution * abs(group.scales[p]) for p, k in group.channels.items())
    bays = []
    for currents in context.views.waveforms(group):
        voltages = context.views.paired(currents)
        matching = voltages and (
            voltages.group.phases == group.phases or (voltages.group.three_phase and group.three_phase)
        )
        bays.append(Bay(currents, voltages if matching else None, resolution_a))
    return bays


def _summary(bay: Bay, context: Context) -> dict[str, Any]:
    """The load, and the first sudden change of current, which is all there is to say of a record with no fault."""
    group, level = bay.currents.group, bay.currents.magnitudes.max(axis=0)
    frame = next(abrupt_frames(bay, context.settings(FaultSettings, group)), None)
    _, positive, negative = np.abs(bay.sequences(bay.frame(0).amps)) if bay.three_phase else (0, 0, 0)
    return {
        "group": group.name,
        "voltage_group": group.voltage_group,
        "unit": group.unit,
        "opening_current_a": level[0],
        "closing_current_a": level[-1],
        "unbalance_pct": 100 * negative / positive if positive > 12 * bay.noise_a else None,
        "first_step_s": None if frame is None else bay.currents.time_at(frame * bay.currents.hop + 0.75 * bay.period),
    }


def _group_events(context: Context, bays: Sequence[Bay], trips: Sequence[tuple[float, str]]) -> list[Event]:
    group = bays[0].currents.group
    settings, line = context.settings(FaultSettings, group), context.line(group)
    events = [
        fault_event(bay, found, line, settings) if isinstance(found, Fault) else _inrush_event(bay, found)
        for bay in bays
        for found in disturbances(bay, settings)
    ]
    events = [event for event in events if event.type != "fault" or _carries_a_fault(event)]
    switched = sorted(operations(bays, [time_s for time_s, _ in trips]), key=lambda operation: operation.time_s)
    if switched and not any(event.overlaps(0, switched[0].time_s) for event in events):
        bay = next(bay for bay in bays if switched[0].time_s <= bay.currents.end_s)
        if fault := creeping_fault(bay, switched[0].time_s):
            events.append(fault_event(bay, fault, line, settings))
    return events + list(breaker_events(group.name, switched, trips, [e for e in events if e.type == "fault"]))


def _carries_a_fault(event: Event) -> bool:
    """A converter that blocks, or a load that drops off, looks violent at first but ends with less current."""
    return bool(
        event.details["during_swing"]
        or event.details["current_rms_a"] > 0.5 * event.details["load_current_a"]
        or event.details["direction"] == "forward"
    )


def _inrush_event(bay: Bay, inrush: Inrush) -> Event:
    currents = bay.currents
    details = {
        "phases": [currents.group.phases[row] for row in inrush.rows],
        "current_peak_a": inrush.peak_a,
        "unit": currents.group.unit,
        "second_harmonic_pct": 100 * inrush.second_harmonic,
    }
    times_s = currents.edge_s(inrush.start), currents.edge_s(inrush.stop)
    return InrushEvent("inrush", *times_s, currents.group.name, None, False, inrush.stop >= currents.length, details)


def _related(faults: list[Event], groups: Sequence[Group], context: Context) -> list[Event]:
    """Faults that overlap in time are one, named for the bay that carries most. Each bay keeps its figures."""
    by_name = {group.name: group for group in groups}
    cycle_s = 1 / (context.record.nominal_hz or 50)

    def rank(event: Event) -> tuple[bool, float]:
        group = by_name[event.group or ""]
        # A bay that has the fault in front of it is nearer than a sum or a neighbour that carries a little more.
        forward = 1.6 if event.details["direction"] == "forward" else 1
        return group.three_phase and not group.remote, float(f"{event.details['current_rms_a'] * forward:.3g}")

    clusters: list[list[Event]] = []
    for event in sorted(faults, key=rank, reverse=True):
        home = next((cluster for cluster in clusters if event.overlaps(cluster[0].start_s, cluster[0].end_s)), None)
        if home is None:
            clusters.append([event])
        elif (
            event.details["current_rms_a"] >= _INDUCED * home[0].details["current_rms_a"]
            and event.start_s < home[0].end_s - cycle_s / 2
        ):
            home.append(event)
    related = []
    for number, (principal, *others) in enumerate(sorted(clusters, key=lambda cluster: cluster[0].start_s), 1):
        related.append(replace(principal, details={**principal.details, "fault_number": number, "principal": True}))
        for other in others:
            details = {**other.details, "fault_number": number, "principal": False}
            # The strongest bay sees the onset most sharply, and the type most surely from the same bus.
            together = abs(other.start_s - principal.start_s) < cycle_s and other.end_s > principal.start_s
            if together and by_name[other.group or ""].voltage_group == by_name[principal.group or ""].voltage_group:
                details["fault_type"] = principal.details["fault_type"]
            related.append(replace(other, start_s=principal.start_s if together else other.start_s, details=details))
    return related
