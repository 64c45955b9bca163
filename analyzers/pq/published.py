"""Segmentation as printed: fixed thresholds on the level-1 detail at 128 samples a cycle."""

from itertools import groupby

import numpy as np

from gridsig.analyzers.pq.classifiers import DIRECTIONS, classify
from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Burst, Segment, Span
from gridsig.signals.phasors import fit_phasor
from gridsig.signals.runs import true_runs
from gridsig.signals.wavelets import level1_detail

L1, L2, L3 = 0.0016, 0.00016, 0.0008  # The dissertation's limits on the detail and on two of its differences.
_SETTLED_CYCLES = 0.25  # The window's step; no threshold is printed for settling.


def disturbances(trace: Trace, settings: PqSettings) -> list[Span]:
    """Join the segments: a burst of detail opens whatever follows it, and closes the variation before it."""
    segments = _segments(trace, settings)
    classed = [DIRECTIONS.get(classify(trace, segment, settings).type, 0) for segment in segments]
    directions = []
    for k, segment in enumerate(segments):
        long_burst = segment.stop - segment.start >= 2 * trace.period or k + 1 == len(segments)
        directions.append(
            classed[k + 1] if segment.burst and not (long_burst and classed[k]) and k + 1 < len(classed) else classed[k]
        )
    _bridge_ringing(directions, [segment.stop - segment.start + 1 < trace.period for segment in segments])
    spans = []
    for direction, members in groupby(range(len(segments)), key=directions.__getitem__):
        numbers = list(members)
        if direction:
            spans.append(Span(tuple(segments[k] for k in numbers), direction))
        else:
            spans += [Span((segments[k],), 0) for k in numbers if segments[k].burst and not (k and directions[k - 1])]
    return spans


def _bridge_ringing(directions: list[int], short: list[bool]) -> None:
    """A long ringing dips under L1 and comes back. The pieces are too short for a level, and so end no variation."""
    for first, stop in true_runs(np.array(directions) == 0):
        if first and stop < len(directions) and directions[first - 1] == directions[stop] and all(short[first:stop]):
            directions[first:stop] = [directions[stop]] * (stop - first)


def _segments(trace: Trace, settings: PqSettings) -> list[Segment]:
    detail, newest = level1_detail(trace.x[:], settings.wavelet)
    steps = np.abs(np.diff(detail))
    abrupt = (steps[1:] > L2) & (steps[:-1] > L3)
    settled = round(_SETTLED_CYCLES * trace.period / 2)
    segments, position = [], 0
    for first, last in true_runs(np.abs(detail) > L1, bridge=settled):
        lead = max(first - newest // 2, 0)  # A change reaches back no further than the filter is long.
        onset = np.flatnonzero(abrupt[lead:first])
        start = newest + 2 * (lead + int(onset[0]) if len(onset) else first - 1) + 1 if first else 0
        start, stop = max(start, position), min(newest + 2 * last, len(trace.x))
        if start > position:
            segments.append(Segment(position, start))
        if stop > start:
            peak = float(np.abs(fit_phasor(trace.x[start:stop], trace.period)[1]).max())
            segments.append(Segment(start, stop, Burst("waveform_deviation", peak)))
            position = stop
    return [*segments, Segment(position, len(trace.x))] if position < len(trace.x) - newest else segments
