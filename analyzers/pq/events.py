"""From a span and the decisions on its segments to one event."""

from typing import Any

import numpy as np

from gridsig.analyzers.pq import categories
from gridsig.analyzers.pq.classifiers import DIRECTIONS, Decision, classify
from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Segment, Span
from gridsig.core.findings import Event
from gridsig.signals.phasors import fit_phasor

_LEAST_LEVEL_FOR_ANGLE_PU = 0.1


def describe(trace: Trace, span: Span, settings: PqSettings) -> Event | None:
    """None if the classifiers find no segment of a variation beyond the limits."""
    decisions = [classify(trace, segment, settings) for segment in span.segments]
    start_s, end_s = trace.edge_s(span.start), trace.edge_s(span.stop)
    duration_s, cycles = end_s - start_s, (span.stop - span.start + 1) / trace.period
    burst = span.segments[0].burst
    if span.direction:
        pairs = [
            (d, s) for d, s in zip(decisions, span.segments, strict=True) if DIRECTIONS.get(d.type) == span.direction
        ]
        if not pairs:
            return None
        settled = [pair for pair in pairs if not pair[1].burst] or pairs
        worst = max((decision for decision, _ in settled), key=lambda d: span.direction * (d.amplitude_pu or 0))
        kind, magnitude = worst.type, worst.amplitude_pu or 0.0
        details: dict[str, Any] = {
            "phase_jump_deg": _phase_jump_deg(trace, span, settled[0][1]),
            **categories.variation_categories(kind, magnitude, duration_s, cycles),
            "gradual_start": span.gradual_start,
            "gradual_end": span.gradual_end,
        }
        kind = categories.LONG_TYPES[kind] if duration_s > categories.LONG_S else kind
    elif burst:
        worst = decisions[0]
        if worst.type == "steady" and not worst.ringing:
            return None
        kind = "oscillatory_transient" if worst.type == "steady" or worst.type in DIRECTIONS else worst.type
        magnitude = float(np.abs(trace.x[span.start : span.stop]).max())
        details = {
            "deviation_pu": burst.peak_pu,
            "frequency_hz": burst.frequency_hz,
            **categories.transient_categories(kind, magnitude, duration_s, burst.frequency_hz),
        }
    else:
        return None
    common = {
        "magnitude_pu": magnitude,
        "pre_class": categories.pre_class(duration_s, cycles),
        "with_damped_oscillatory_transient": bool(span.direction) and any(d.ringing for d in decisions),
    }
    rest = {
        "votes": {name: vote.type for name, vote in worst.votes.items()},
        "segments": [_segment(trace, *pair) for pair in zip(span.segments, decisions, strict=True)],
    }
    waves = trace.waves
    return Event(
        kind, start_s, end_s, waves.group.name, waves.group.phases[trace.row], span.start == 0,
        span.stop == len(trace.x), common | details | rest,
    )  # fmt: skip


def _segment(trace: Trace, segment: Segment, decision: Decision) -> dict[str, Any]:
    start_s, end_s = trace.edge_s(segment.start), trace.edge_s(segment.stop)
    return {
        "start_s": start_s,
        "end_s": end_s,
        "pre_class": categories.pre_class(end_s - start_s, (segment.stop - segment.start + 1) / trace.period),
        "type": decision.type,
        "magnitude_pu": decision.amplitude_pu,
        "with_damped_oscillatory_transient": decision.ringing,
        "frequency_hz": segment.burst.frequency_hz if segment.burst else None,
        "votes": {
            name: {
                "type": vote.type,
                "magnitude_pu": vote.amplitude_pu,
                "with_damped_oscillatory_transient": vote.ringing,
            }
            for name, vote in decision.votes.items()
        },
    }


def _phase_jump_deg(trace: Trace, span: Span, segment: Segment) -> float | None:
    """The angle of the first settled cycle against the last one before the event; negative if it lags."""
    period = trace.period
    before = span.start - round(period) - 1
    if before < 0 or span.gradual_start or segment.stop - segment.start < period / 2:
        return None
    start = segment.start + int(np.clip(segment.stop - segment.start - period, 0, period / 4))
    old = fit_phasor(trace.x[before : before + round(period)], period)[0]
    new = fit_phasor(trace.x[start : min(start + round(period), segment.stop)], period)[0]
    if min(abs(old), abs(new)) < _LEAST_LEVEL_FOR_ANGLE_PU:
        return None
    return float(np.degrees(np.angle(new / old * np.exp(-2j * np.pi * (start - before) / period))))
