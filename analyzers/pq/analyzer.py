"""The power-quality pipeline: conditioning, segmentation, classification, decision."""

from dataclasses import replace
from typing import get_args

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.pq import published
from gridsig.analyzers.pq.categories import LONG_TYPES
from gridsig.analyzers.pq.conditioning import Trace, conditioned
from gridsig.analyzers.pq.description import transient, variation
from gridsig.analyzers.pq.events import Transient, Variation, VoltageEvent
from gridsig.analyzers.pq.reference import find_reference
from gridsig.analyzers.pq.segmentation import variations
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Shape
from gridsig.analyzers.pq.summary import group_summary
from gridsig.analyzers.pq.transients import stand_alone
from gridsig.core.findings import Findings
from gridsig.core.record import Notice


class PowerQualityAnalyzer:
    description = "Sags, swells, interruptions and transients on each phase; THD and unbalance"
    settings_type = PqSettings
    event_types = (*LONG_TYPES, *LONG_TYPES.values(), *get_args(Shape))

    def analyze(self, context: Context) -> Findings:
        events: list[VoltageEvent] = []
        notices: list[Notice] = []
        summaries = []
        for group in context.groups("voltage"):
            settings = context.settings(PqSettings, group)
            pieces = context.views.waveforms(group)
            reference = find_reference(pieces, settings, context.record.trigger_s, notices)
            if np.isnan(reference.levels).all():
                continue
            phases = [phase for phase in group.phases if context.wants(phase)]
            found: list[VoltageEvent] = []
            for piece in pieces:
                waves = conditioned(piece, settings, reference.levels)
                traces = [Trace(waves, row, level) for row, level in enumerate(reference.levels.tolist()) if level > 0]
                own = [event for trace in traces for event in _phase_events(trace, settings)]
                found += [e for e in _coupled(own, 1 / waves.frequency_hz) if e.phase in phases]
            limits = {"interruption": settings.interruption_pu, "sag": settings.sag_pu, "swell": settings.swell_pu}
            summary = group_summary(pieces[reference.piece], reference, phases, found)
            summaries.append(summary | {"preset": settings.preset, "wavelet": settings.wavelet, "limits_pu": limits})
            events += found
        return Findings(events, {"groups": summaries}, notices)


def _phase_events(trace: Trace, settings: PqSettings) -> list[VoltageEvent]:
    if settings.published:
        spans = published.disturbances(trace, settings)
        return [e for span in spans if (e := (variation if span.direction else transient)(trace, span, settings))]
    confirmed = [(span, event) for span in variations(trace, settings) if (event := variation(trace, span, settings))]
    bursts = stand_alone(trace, [span for span, _ in confirmed], settings)
    return [*(e for _, e in confirmed), *(e for span in bursts if (e := transient(trace, span, settings)))]


def _coupled(events: list[VoltageEvent], cycle_s: float) -> list[VoltageEvent]:
    """A step on one phase shakes the others. Such a transient is noted in the variation, and is no event of its own."""
    transients = [event for event in events if isinstance(event, Transient)]
    kept, absorbed = [], set()
    for event in events:
        if isinstance(event, Variation):
            inner = [segment.start_s for segment in event.segments[1:]]
            edges = [*[event.start_s] * (not event.open_start), *inner, *[event.end_s] * (not event.open_end)]
            near = {k for k, other in enumerate(transients) if any(other.overlaps(t, t, 0.75 * cycle_s) for t in edges)}
            shaken = sorted({transients[k].phase or "" for k in near} - {event.phase or ""})
            kept.append(replace(event, transients_on_phases=shaken))
            absorbed |= near
    return [*kept, *(event for k, event in enumerate(transients) if k not in absorbed)]
