"""Where a voltage is gone because its line is switched off, or not yet on. That is no fault's sag."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.segmentation import SHORTEST_CYCLES
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Segment, Span
from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.diagnosis.switching import DeadTime

_GONE_PU = 0.5
_RECOVERY_CYCLES = 1.5  # A bus that stays fed is back within this of the opening.
_BEAT_CYCLES = 12  # A line that rings down passes through the normal level, for no longer than this.
_LATEST_LOSS_S = 0.5  # The far end, or a machine, may hold the voltage up after this end opens.
_CLOSING_CYCLES = 3  # From the first pole's closing to the last one's.
_DEAD_PEAKS = 1.5  # Of the interruption limit, to allow for noise.
_START, _STOP = attrgetter("start"), attrgetter("stop")


def disconnections(
    traces: Sequence[Trace], spans: Sequence[Sequence[Span]], dead_times: Sequence[DeadTime], settings: PqSettings
) -> list[list[Span]]:
    """For each phase. The voltage must go on every pole that opened, which tells it from an earth fault that stays."""
    found: list[list[Span]] = [[] for _ in traces]
    for dead_time in dead_times:
        if all(_is_known(trace, dead_time, known) for trace, known in zip(traces, found, strict=True)):
            continue
        lost = [_lost(trace, own, dead_time, settings) for trace, own in zip(traces, spans, strict=True)]
        needed = [not dead_time.poles_s or dead_time.pole_s(trace.phase) is not None for trace in traces]
        if any(need and not span for need, span in zip(needed, lost, strict=True)):
            continue
        levels = (_levels(trace, span.start, span.stop) for trace, span in zip(traces, lost, strict=True) if span)
        if all(level.min() >= _GONE_PU for level in levels):
            continue
        for span, own in zip(lost, found, strict=True):
            if span and all(span.start >= other.stop or span.stop <= other.start for other in own):
                own.append(span)
    return found


def _is_known(trace: Trace, dead_time: DeadTime, known: Sequence[Span]) -> bool:
    """One trip shows as a breaker's opening and as a fault's end. Once it is found, no room is left for another."""
    waves, slack = trace.waves, 0.75 * trace.period  # With the edges' play, this is less than the shortest outage.
    cut, until = waves.sample_at(dead_time.start_s), waves.sample_at(min(dead_time.end_s, waves.end_s + 1))
    return any(span.start <= cut + slack and span.stop >= until - slack for span in known)


def _lost(trace: Trace, spans: Sequence[Span], dead_time: DeadTime, settings: PqSettings) -> Span | None:
    """One phase from the opening on, if it is dead, or mostly low for most of the time until the reclosure."""
    waves, period = trace.waves, trace.period
    pole_s = dead_time.pole_s(trace.phase)
    cut = _snapped(waves.sample_at(dead_time.start_s if pole_s is None else pole_s), spans, period)
    until = _snapped(waves.sample_at(min(dead_time.end_s, waves.end_s + 1)), spans, period)
    recovered, at_cut = cut + _RECOVERY_CYCLES * period, cut - SHORTEST_CYCLES * period
    near = _touching(spans, at_cut, until)
    following = [span for span in near if (span.stop > recovered or span.start > at_cut) and span.start < until]
    chain = _first_low_chain(following, period)
    if not chain or chain[0].start > cut + _LATEST_LOSS_S * waves.rate_hz:
        return None
    start = chain[0].start if chain[0].start > at_cut else cut
    stop = chain[-1].stop if chain[-1].stop < until + SHORTEST_CYCLES * period else until
    if stop - start < _RECOVERY_CYCLES * period:
        return None
    levels = _levels(trace, start, stop)
    lasts = stop >= (cut + until) / 2 and _mostly_under(levels[len(levels) // 2 :], settings.sag_pu)
    if not (lasts or _mostly_under(levels, settings.interruption_pu)):
        return None
    bounds = [start]
    for edge in sorted([edge for span in chain for edge in span.edges]):
        if bounds[-1] + period <= edge <= stop - period:
            bounds.append(edge)
    segments = tuple(map(Segment, bounds, [*bounds[1:], stop]))
    return Span(segments, -1, chain[0].gradual_start and start > cut, chain[-1].gradual_end and stop < until)


def _mostly_under(levels: FloatArray, limit: float) -> bool:
    """Whether the median is."""
    return bool(np.count_nonzero(levels < limit) > round((len(levels) - 1) / 2))


def _touching(spans: Sequence[Span], start: float, stop: float) -> Sequence[Span]:
    """Of spans in order of time."""
    return spans[bisect_left(spans, start, key=_STOP) : bisect_right(spans, stop, key=_START)]


def _first_low_chain(spans: Sequence[Span], period: float) -> list[Span]:
    """Variations that follow closely on one another, up to the last low one."""
    chain: list[Span] = []
    for span in spans:
        if chain and span.start - chain[-1].stop > _BEAT_CYCLES * period:
            if any(member.direction < 0 for member in chain):
                break
            chain = []
        chain.append(span)
    while chain and chain[-1].direction >= 0:
        chain.pop()
    return chain


def _levels(trace: Trace, start: int, stop: int) -> FloatArray:
    return trace.level[trace.waves.frames_within(start, stop)]


def _snapped(sample: int, spans: Sequence[Span], period: float) -> int:
    """The voltage's own step is a better edge than the current's, where it has one close by."""
    first, last = sample - period / 4, sample + period / 4
    near = _touching(spans, sample - period, sample + period)
    close = [(abs(edge - sample), edge) for span in near for edge in span.edges if first <= edge <= last]
    return min(close)[1] if close else sample


def first_live_sample(traces: Sequence[Trace], settings: PqSettings) -> int:
    """0 unless every phase is dead for the first half cycle; the length if they are dead throughout."""
    limit, half = _DEAD_PEAKS * settings.interruption_pu, round(traces[0].period / 2)
    if any(np.ptp(trace.x[:half]) > limit for trace in traces):
        return 0
    live = np.any([np.abs(trace.x[:] - trace.x[:half].mean()) > limit for trace in traces], axis=0)
    return int(live.argmax()) if live.any() else len(live)


def before_energisation(trace: Trace, spans: Sequence[Span], live_from: int) -> Span | None:
    """A phase's dead start. It ends with the first pole's closing if this one is switched onto a fault."""
    if not live_from or not spans or spans[0].start or spans[0].direction >= 0:
        return None
    own = spans[0].stop <= live_from + _CLOSING_CYCLES * trace.period and spans[0].stop < len(trace.x)
    return Span((Segment(0, spans[0].stop if own else live_from),), -1)


def outside(spans: Sequence[Span], outages: Sequence[Span], period: float) -> list[Span]:
    """What is left of the variations before, between and after the outages."""
    if not outages:
        return list(spans)
    bounds = [0, *sorted(edge for outage in outages for edge in (outage.start, outage.stop)), spans[-1].stop]
    return [
        part
        for start, stop in zip(bounds[::2], bounds[1::2], strict=True)
        for span in spans
        if span.start < stop and span.stop > start and (part := _within(span, start, stop, period))
    ]


def _within(span: Span, start: int, stop: int, period: float) -> Span | None:
    if start <= span.start and span.stop <= stop:
        return span
    start, stop = max(start, span.start), min(stop, span.stop)
    if stop - start < SHORTEST_CYCLES * period:
        return None
    # A sliver of a segment at the cut belongs to the change itself, so its neighbour takes it in.
    kept = [s for s in span.segments if min(s.stop, stop) - max(s.start, start) >= min(period / 2, s.stop - s.start)]
    segments = kept or [Segment(start, stop)]
    segments[0] = replace(segments[0], start=start)
    segments[-1] = replace(segments[-1], stop=stop)
    gradual = span.gradual_start and start == span.start, span.gradual_end and stop == span.stop
    return Span(tuple(segments), span.direction, *gradual)
