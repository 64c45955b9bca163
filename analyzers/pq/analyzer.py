"""The power-quality pipeline: conditioning, segmentation, classification, decision."""

from collections.abc import Collection, Iterator, Sequence
from math import sqrt
from typing import get_args

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.effects import ENERGISATION
from gridsig.analyzers.pq import outages
from gridsig.analyzers.pq.character import characterised
from gridsig.analyzers.pq.conditioning import Trace, conditioned
from gridsig.analyzers.pq.description import transient, variation
from gridsig.analyzers.pq.events import Variation, VoltageEvent
from gridsig.analyzers.pq.modulation import with_trains_joined
from gridsig.analyzers.pq.polyphase import polyphase_events
from gridsig.analyzers.pq.reference import find_reference
from gridsig.analyzers.pq.segmentation import variations, with_ringing
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Shape, Span, lies_in
from gridsig.analyzers.pq.summary import add_steady_state, group_entry
from gridsig.analyzers.pq.transients import stand_alone
from gridsig.core.copying import replace
from gridsig.core.entry.results import PqGroupEntry
from gridsig.core.findings import Findings
from gridsig.core.record import Group, Notice, Record
from gridsig.diagnosis.story import Story
from gridsig.signals.categories import LONG_TYPES


class PowerQualityAnalyzer:
    description = "Sags, swells, interruptions and transients on each phase; THD and unbalance"
    settings_type = PqSettings
    event_types = (*LONG_TYPES, *LONG_TYPES.values(), *get_args(Shape), ENERGISATION)

    def analyze(self, context: Context) -> Findings:
        if context.record.is_trend:
            from gridsig.analyzers.pq.trends import trend_findings

            return trend_findings(context)
        events, notices, summaries = list[VoltageEvent](), list[Notice](), list[PqGroupEntry]()
        record, story = context.record, context.diagnosis.story_or_failure
        for bus in context.groups("voltage"):
            settings, pieces = context.settings(PqSettings, bus), context.views.waveforms(bus)
            reference = find_reference(pieces, settings, record.trigger_s, notices, _stated_v(record, bus))
            if np.isnan(reference.levels).all():
                continue
            live = [(row, level) for row, level in enumerate(reference.levels.tolist()) if level > 0]
            ready = [conditioned(piece, settings, reference.levels) for piece in pieces]
            traces = [[Trace(piece, row, level) for row, level in live] for piece in ready]
            circuits = {group.name for group in record.live_groups("current") if group.voltage_group in _names(bus)}
            found = [e for e in _group_events(traces, story, circuits, settings) if context.wants(e.phase or "")]
            varied = [event for event in found if isinstance(event, Variation)]
            if joined := polyphase_events(varied, traces, settings):
                bays = [bay for name in circuits for bay in context.diagnosis.circuits.get(name, ()) if bay.voltages]
                varied, joined = characterised(varied, joined, traces, bays)
            levels = zip(bus.phases, reference.levels, reference.steady, strict=True)
            volts = {phase: (level, steady) for phase, level, steady in levels if context.wants(phase)}
            mean_v = reference.levels[np.isfinite(reference.levels)].mean()
            summaries.append(group_entry(bus, mean_v, reference.source, volts, found, joined, settings))
            add_steady_state(summaries[-1], pieces[reference.piece], reference)
            events += [*varied, *(event for event in found if not isinstance(event, Variation))]
        return Findings(events, {"groups": summaries}, notices)


def _names(bus: Group) -> tuple[str, str]:
    """Line voltages recorded beside the phase voltages of a bus share its circuits and its nominal voltage."""
    return bus.name, bus.name.removesuffix(" L-L")


def _stated_v(record: Record, bus: Group) -> float:
    for group in record.live_groups("voltage"):
        phase, index = next(iter(group.channels.items()))
        if group.name in _names(bus) and (peak := record.analog[index].nominal_peak):
            return peak * group.scales[phase] * sqrt(1.5 if bus.line_to_line and not group.line_to_line else 0.5)
    return 0.0


def _group_events(
    pieces: Sequence[Sequence[Trace]], story: Story, circuits: Collection[str], settings: PqSettings
) -> Iterator[VoltageEvent]:
    """`circuits` are those of this bus."""
    dead_times = list(story.dead_times(circuits))
    # A bolted fault at the first sample leaves no voltage either.
    waiting = not settings.published and not any(fault.open_start for fault in story.short_circuits(circuits))
    for traces in pieces:
        live_from = outages.first_live_sample(traces, settings) if waiting else 0
        waiting = live_from == len(traces[0].x)
        if waiting and traces is pieces[-1]:
            live_from = 0
        spans = [_spans(trace, settings) for trace in traces]
        lost = outages.disconnections(traces, spans, dead_times, settings)
        found: list[Variation] = []
        bursts: list[tuple[Trace, Span]] = []
        for trace, own, off in zip(traces, spans, lost, strict=True):
            if settings.published:
                events, alone = _published_events(trace, own, off, settings)
            else:
                unenergised = outages.before_energisation(trace, own, live_from)
                events, alone = _phase_events(trace, own, off, unenergised, settings)
            found += events
            bursts += [(trace, span) for span in alone]
        yield from _coupled(found, bursts, 1 / traces[0].waves.frequency_hz, settings)


def _spans(trace: Trace, settings: PqSettings) -> list[Span]:
    if not settings.published:
        return variations(trace, settings)
    from gridsig.analyzers.pq.published import disturbances

    return disturbances(trace, settings)


def _published_events(
    trace: Trace, spans: Sequence[Span], lost: Sequence[Span], settings: PqSettings
) -> tuple[list[Variation], list[Span]]:
    """The printed method knows no breaker, so its events are left whole and only marked."""
    events = []
    for span in spans:
        if span.direction and (event := variation(trace, span, settings)):
            off = [dead for dead in lost if span.start < dead.stop and span.stop > dead.start]
            if off and span.direction < 0:
                cause = "disconnection" if any(span.start >= dead.start for dead in off) else None
                event = replace(event, disconnected=True, cause=cause, energy_s=None, severity=None)
            events.append(event)
    return events, [span for span in spans if not span.direction and transient(trace, span, settings)]


def _phase_events(
    trace: Trace, spans: Sequence[Span], lost: Sequence[Span], unenergised: Span | None, settings: PqSettings
) -> tuple[list[Variation], list[Span]]:
    """One phase's variations, and where it has a transient outside them."""
    dead = [span for span in lost if not unenergised or span.start >= unenergised.stop]
    events = [event for span in dead if (event := variation(trace, span, settings, "disconnection"))]
    if unenergised and (event := variation(trace, unenergised, settings, "energisation")):
        events.append(replace(event.unclassed(), type=ENERGISATION))
        dead.append(unenergised)
    # A line that rings down crosses the limits again and again, and none of that needs a closer look.
    spans = [span if lies_in(span, dead) else with_ringing(trace, span, dead, settings) for span in spans]
    live = outages.outside(spans, dead, trace.period)
    confirmed = [(span, event) for span in live if (event := variation(trace, span, settings))]
    events += with_trains_joined(trace, [event for _, event in confirmed], settings)
    return events, stand_alone(trace, [*dead, *(span for span, _ in confirmed)], settings)


def _coupled(
    events: Sequence[Variation], bursts: Sequence[tuple[Trace, Span]], cycle_s: float, settings: PqSettings
) -> Iterator[VoltageEvent]:
    """A step on one phase shakes the others. Such a transient is noted in the variation, and is no event of its own."""
    times_s = [(trace.edge_s(span.start), trace.edge_s(span.stop)) for trace, span in bursts]
    margin_s, absorbed = 0.75 * cycle_s, set()
    for event in events:
        inner = [segment.start_s for segment in event.segments[1:]]
        edges = [*[event.start_s] * (not event.open_start), *inner, *[event.end_s] * (not event.open_end)]
        near = {k for k, (a, b) in enumerate(times_s) for t in edges if a <= t + margin_s and b >= t - margin_s}
        shaken = sorted({bursts[k][0].phase for k in near} - {event.phase or ""})
        yield replace(event, transients_on_phases=shaken) if shaken else event
        absorbed |= near
    for k, (trace, span) in enumerate(bursts):
        if k not in absorbed and (burst := transient(trace, span, settings)):
            yield burst
