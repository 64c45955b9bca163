"""Adaptive segmentation: the level finds each variation, and the waveform gives its edges and inner boundaries."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Segment, Span, lies_in
from gridsig.analyzers.pq.transients import ringing_after
from gridsig.signals.changes import locate_change
from gridsig.signals.filters import standing_out
from gridsig.signals.lazy import cut
from gridsig.signals.phasors import nearest_phasor
from gridsig.signals.runs import first_true, true_runs
from gridsig.signals.wavelets import level1_detail

SHORTEST_CYCLES = 0.45  # Half a cycle, less what the edges may be out by.
_LEAST_STEP_PU = 0.02
_LEAST_CONTRAST = 1.15
_INNER_STEP_PU = 0.06
_DETAIL_SIGMAS = 7
_MEDIAN_SIGMAS = 0.6745  # The median size of Gaussian noise.
_LEAST_DETAIL_PU = 0.02
_MOST_INNER_BOUNDARIES = 8


class _Edge(Struct, frozen=True):
    sample: int
    gradual: bool = False


def variations(trace: Trace, settings: PqSettings) -> list[Span]:
    """The sags, swells and interruptions of one phase, each cut into segments of one level."""
    starts: dict[tuple[int, int], _Edge] = {}
    ends: dict[tuple[int, int], _Edge] = {}
    previous: _Edge | None = None
    for anchor, crossing, direction, number, opens in sorted(_crossings(trace, settings)):
        edge = _edge(trace, anchor, crossing, opens, previous, settings)
        (starts if opens else ends)[direction, number] = edge
        if 0 < edge.sample < len(trace.x):
            previous = edge

    runs: list[tuple[int, _Edge, _Edge]] = []
    for (direction, number), start in sorted(starts.items(), key=lambda opening: opening[1].sample):
        end = ends[direction, number]
        if trace.waves.filtered:
            start, end = _sharpened(trace, start, end)
        if end.sample <= start.sample:
            continue
        if runs and runs[-1][0] == direction and start.sample - runs[-1][2].sample < trace.period / 2 - 2:
            start = runs.pop()[1]
        runs.append((direction, start, end))
    return [
        Span(_segments(trace, start.sample, end.sample, settings), direction, start.gradual, end.gradual)
        for direction, start, end in runs
        if end.sample - start.sample >= SHORTEST_CYCLES * trace.period - 1
    ]


def _sharpened(trace: Trace, start: _Edge, end: _Edge) -> tuple[_Edge, _Edge]:
    """A filter's response begins before the middle of a step, and ends after it."""
    blur = max(min(trace.waves.blur, (end.sample - start.sample) // 3), 0)
    return (
        start if start.gradual or not start.sample else _Edge(start.sample + blur),
        end if end.gradual or end.sample == len(trace.x) else _Edge(end.sample - blur),
    )


def _crossings(trace: Trace, settings: PqSettings) -> list[tuple[int, int, int, int, bool]]:
    """For each start and end: the frame to search around, the frame of the crossing, and which edge it is."""
    found, level, settling = [], trace.level, 2 * trace.waves.frames_a_cycle
    for direction, limit, beyond in ((-1, settings.sag_pu, np.less), (1, settings.swell_pu, np.greater)):
        outside = beyond(level, limit)
        if not outside.any():
            continue
        hysteresis = min(settings.hysteresis_pu, abs(1 - limit) / 2)
        for number, (first, stop) in enumerate(true_runs(beyond(level, limit - direction * hysteresis))):
            if runs := true_runs(outside[first:stop]):
                entered, left = first + runs[0][0], first + runs[-1][1]
                # After a step to just beyond the limit, ringing or noise can put the crossing off.
                anchor = first if entered - first <= settling else entered
                # Likewise a step back to just inside the limit ends the event, though the hysteresis lags.
                left = left if stop - left <= settling else stop
                found += [(anchor, entered, direction, number, True), (left, stop, direction, number, False)]
    return found


def _edge(trace: Trace, anchor: int, crossing: int, opens: bool, previous: _Edge | None, settings: PqSettings) -> _Edge:
    """The sample of a variation's start or end: where the waveform changes, or else where the level crosses."""
    waves, period, length = trace.waves, trace.period, len(trace.x)
    before = previous.sample if previous and not previous.gradual else None
    if anchor == (0 if opens else len(trace.level)) == crossing:
        return _outer_edge(trace, opens, before, settings)
    centre, reach = waves.frame_centre(anchor - 0.5), period / 2 + waves.hop
    if previous and before is not None and centre < before + period / 2:
        return previous  # The level wavers while a change passes through its window.
    crossed = centre + (crossing - anchor) * waves.hop  # Never before the centre.
    first = max(round(centre - reach), 0 if before is None else before + round(period / 4))
    last = round(min(crossed, centre + period / 4) + reach)
    if before is None and opens:
        before = _passing_dip(trace, anchor)
    change = locate_change(trace.x, period, first, min(last, length), trace.noise, before)
    if change and change.step >= _LEAST_STEP_PU and change.contrast >= _LEAST_CONTRAST:
        return _Edge(change.sample)
    if crossing == len(trace.level):
        return _Edge(length)
    return _Edge(max(round(crossed), previous.sample if previous else 0), gradual=True)


def _passing_dip(trace: Trace, anchor: int) -> int | None:
    """The sample at which a dip too slight to count began shortly before. Its echo a cycle later is no edge."""
    cycle = trace.waves.frames_a_cycle
    first = max(anchor - 3 * cycle, 0)
    away = np.abs(trace.level[first:anchor] - trace.level[first])
    dipped = first_true(away > 2 * _LEAST_STEP_PU)
    if dipped is None or np.count_nonzero(away[dipped:] < _LEAST_STEP_PU) < cycle / 2:
        return None
    return round(trace.waves.frame_centre(first + dipped) + trace.period / 2) - trace.waves.hop


def _outer_edge(trace: Trace, opens: bool, before: int | None, settings: PqSettings) -> _Edge:
    """The first or last frame is disturbed: the record cuts the event, unless part of that cycle is normal."""
    x, period = trace.x, trace.period
    first, last = (round(period / 4), round(period)) if opens else (len(x) - round(period), len(x) - round(period / 4))
    # A sinusoid fitted to a quarter cycle is under three times as high as its samples, so a dead line stays dead.
    may_be_normal = opens or 3 * np.abs(x[first:]).max() > settings.sag_pu
    if may_be_normal and (before is None or before + period / 4 < first):
        change = locate_change(x, period, first, last, trace.noise, before)
        if change and change.step >= 2 * _LEAST_STEP_PU and change.contrast >= 2:
            outside = abs(nearest_phasor(x[: change.sample] if opens else x[change.sample :], period))
            if settings.sag_pu < outside < settings.swell_pu:
                return _Edge(change.sample)
    return _Edge(0 if opens else len(x))


def _segments(trace: Trace, start: int, stop: int, settings: PqSettings) -> tuple[Segment, ...]:
    inner = _inner_boundaries(trace, start, stop, settings)
    return tuple(map(Segment, [start, *inner], [*inner, stop]))


def with_ringing(trace: Trace, span: Span, dead: Sequence[Span], settings: PqSettings) -> Span:
    """The span with the ringing that follows each of its steps as a segment of its own, except where it is `dead`."""
    segments = []
    for segment in span.segments:
        first, last = segment.start, segment.stop
        abrupt = first > span.start or not (span.gradual_start or first == 0)
        if abrupt and not lies_in(segment, dead) and (ringing := ringing_after(trace, first, last, settings)):
            segments.append(ringing)
            segment = Segment(ringing.stop, last)
        segments.append(segment)
    return Span(tuple(segments), span.direction, span.gradual_start, span.gradual_end)


def _inner_boundaries(trace: Trace, start: int, stop: int, settings: PqSettings) -> list[int]:
    """Changes inside a variation: steps of the phasor, and bursts of wavelet detail above the record's own noise."""
    waves, period = trace.waves, trace.period
    if stop - start < 2 * period + 4 * waves.blur:
        return []
    found: list[int] = []

    def is_clear(sample: float, cycles: float) -> bool:
        room = cycles * period + 2 * waves.blur
        return start + room <= sample <= stop - room and all(abs(sample - other) >= room for other in found)

    frames, lag = waves.frames_within(start, stop), waves.frames_a_cycle
    phasors = waves.phasors[trace.row, frames]
    steps, least = np.abs(phasors[lag:] - phasors[:-lag]), _INNER_STEP_PU * trace.reference
    if len(steps) and steps.max() > least:
        threshold = standing_out(steps, 3, least) if len(steps) > 4 * lag else least
        peaks = [a + int(steps[a:b].argmax()) for a, b in true_runs(steps > threshold)]
        for peak in sorted(sorted(peaks, key=steps.item, reverse=True)[:_MOST_INNER_BOUNDARIES]):
            centre, before = waves.frame_centre(frames.start + peak + lag / 2), max([start, *found])
            first, last = round(max(centre - period / 2, before + period / 2)), round(centre + period / 2)
            change = locate_change(cut(trace.x, 0, stop), period, first, last, trace.noise, before)
            if change and change.step > _INNER_STEP_PU / 2 and change.contrast > 2 and is_clear(change.sample, 0.5):
                found.append(change.sample)

    if waves.highest_harmonic or len(found) >= _MOST_INNER_BOUNDARIES:
        return sorted(found)
    detail, newest = level1_detail(trace.x[start:stop], settings.wavelet)
    size = np.abs(detail)
    # The variation's own edges are loud too, but a burst within a cycle of either is no boundary.
    inner = size[max(int(period - newest) // 2, 0) : max(int(stop - start - period - newest) // 2 + 1, 0)]
    if inner.max(initial=0) > _LEAST_DETAIL_PU:
        loud = size > standing_out(size, _DETAIL_SIGMAS / _MEDIAN_SIGMAS, _LEAST_DETAIL_PU)
        for first, _ in true_runs(loud, bridge=round(period / 4)):
            if len(found) < _MOST_INNER_BOUNDARIES and is_clear(start + newest + 2 * first, 1):
                found.append(start + newest + 2 * first)
    return sorted(found)
