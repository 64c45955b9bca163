"""From a span and the decisions on its segments to one event."""

from cmath import phase, rect
from math import degrees, pi

import numpy as np

from gridsig.analyzers.pq.classifiers import DIRECTIONS, Decision, classify
from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.events import Stage, Transient, Variation
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Segment, Span
from gridsig.signals import categories
from gridsig.signals.phasors import nearest_phasor
from gridsig.signals.sags import severity

_LEAST_LEVEL_FOR_ANGLE_PU = 0.1


def variation(trace: Trace, span: Span, settings: PqSettings, outage: str | None = None) -> Variation | None:
    """None if the classifiers find no segment beyond the limits. `outage` says why the line is off, if it is."""
    decided = [(classify(trace, _settled(trace, segment), settings), segment) for segment in span.segments]
    beyond = [pair for pair in decided if DIRECTIONS.get(pair[0].type) == span.direction]
    if not beyond:
        return None
    settled = [pair for pair in beyond if not pair[1].burst] or beyond
    worst = max((decision for decision, _ in settled), key=lambda d: span.direction * (d.amplitude_pu or 0))
    magnitude = worst.amplitude_pu or 0.0
    start_s, end_s, extent = _timing(trace, span, settings)
    classes = categories.variation_categories(worst.type, magnitude, extent)
    stages = [_stage(trace, segment, decision, settings) for decision, segment in decided]
    # A segment at a time, so that no window lies across a step.
    energies_s = (energy_s(trace, s.start_s, s.end_s, s.magnitude_pu, magnitude, settings) for s in stages)
    return Variation(
        categories.LONG_TYPES[worst.type] if extent.duration_s > categories.LONG_S else worst.type,
        start_s,
        end_s,
        *_place(trace, span),
        cause=outage,
        magnitude_pu=magnitude,
        disconnected=outage is not None,
        pre_class=categories.pre_class(extent),
        with_damped_oscillatory_transient=any(decision.ringing for decision, _ in decided),
        prodist=classes.prodist,
        ieee_1159=classes.ieee_1159,
        itic=classes.itic,
        votes={name: vote.type for name, vote in worst.votes.items()},
        segments=stages,
        phase_jump_deg=None if outage else _phase_jump_deg(trace, span, settled[0][1]),
        gradual_start=span.gradual_start,
        gradual_end=span.gradual_end,
        energy_s=None if outage else sum(energies_s),
        severity=None if outage or magnitude >= 1 else severity(magnitude, extent.duration_s),
    )


def energy_s(
    trace: Trace, start_s: float, end_s: float, level_pu: float | None, magnitude_pu: float, settings: PqSettings
) -> float:
    """∫|1 - V²| dt while V is beyond the limit on the side of `magnitude_pu`. `level_pu` serves if no frame fits."""
    levels = trace.level_between(start_s, end_s)
    if not len(levels):
        levels = np.array([magnitude_pu if level_pu is None else level_pu])
    beyond = levels[levels < settings.sag_pu if magnitude_pu < 1 else levels > settings.swell_pu]
    return abs(len(beyond) - float(beyond.dot(beyond))) / len(levels) * (end_s - start_s)


def _settled(trace: Trace, segment: Segment) -> Segment:
    """Without the ends that a relay's filter has mixed with their neighbours."""
    if not trace.waves.filtered:
        return segment
    blur = min(round(1.3 * trace.waves.blur), (segment.stop - segment.start) // 3)
    return Segment(segment.start + blur, segment.stop - blur) if blur else segment


def transient(trace: Trace, span: Span, settings: PqSettings) -> Transient | None:
    """None if the classifiers find the span steady."""
    (segment,) = span.segments
    burst, decision = segment.burst, classify(trace, segment, settings)
    if not burst or (decision.type == "steady" and not decision.ringing):
        return None
    kind = "oscillatory_transient" if decision.type == "steady" or decision.type in DIRECTIONS else decision.type
    magnitude = float(np.abs(trace.x[span.start : span.stop]).max())
    start_s, end_s, extent = _timing(trace, span, settings)
    classes = categories.transient_categories(kind, magnitude, extent, burst.frequency_hz)
    return Transient(
        kind,
        start_s,
        end_s,
        *_place(trace, span),
        magnitude_pu=magnitude,
        pre_class=categories.pre_class(extent),
        prodist=classes.prodist,
        ieee_1159=classes.ieee_1159,
        itic=classes.itic,
        votes={name: vote.type for name, vote in decision.votes.items()},
        segments=[_stage(trace, segment, decision, settings)],
        deviation_pu=burst.peak_pu,
        frequency_hz=burst.frequency_hz,
    )


def _place(trace: Trace, span: Span) -> tuple[str, str, bool, bool]:
    """The fields that every event has after its type and times."""
    return trace.waves.group.name, trace.phase, span.start == 0, span.stop == len(trace.x)


def _timing(trace: Trace, part: Span | Segment, settings: PqSettings) -> tuple[float, float, categories.Extent]:
    start, stop = part.start, part.stop
    start_s, end_s = trace.edge_s(start), trace.edge_s(stop)
    cut_short = not settings.published and (start == 0 or stop == len(trace.x))
    return start_s, end_s, categories.Extent(end_s - start_s, (stop - start + 1) / trace.period, cut_short)


def _stage(trace: Trace, segment: Segment, decision: Decision, settings: PqSettings) -> Stage:
    start_s, end_s, extent = _timing(trace, segment, settings)
    return Stage(
        start_s=start_s,
        end_s=end_s,
        pre_class=categories.pre_class(extent),
        type=decision.type,
        magnitude_pu=decision.amplitude_pu,
        with_damped_oscillatory_transient=decision.ringing,
        frequency_hz=segment.burst.frequency_hz if segment.burst else None,
        votes=decision.votes,
    )


def _phase_jump_deg(trace: Trace, span: Span, segment: Segment) -> float | None:
    """The angle of the first settled cycle against the last one before the event; negative if it lags."""
    period = trace.period
    before = span.start - round(period) - 1
    if before < 0 or span.gradual_start or segment.stop - segment.start < period / 2:
        return None
    start = segment.start + int(min(max(segment.stop - segment.start - period, 0), period / 4))
    old = nearest_phasor(trace.x[before : before + round(period)], period)
    new = nearest_phasor(trace.x[start : min(start + round(period), segment.stop)], period)
    if min(abs(old), abs(new)) < _LEAST_LEVEL_FOR_ANGLE_PU:
        return None
    return degrees(phase(new / old * rect(1, -2 * pi * (start - before) / period)))
