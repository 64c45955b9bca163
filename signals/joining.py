"""Put stretches of samples on one even time axis, across changes of rate and very short holes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.core.record import Record, Stretch
from gridsig.signals.lazy import LONG
from gridsig.signals.resample import Resampler, resampler
from gridsig.signals.runs import true_runs

LONGEST_HOLE_CYCLES = 0.25  # From the last sample before it to the first after.
_MOST_MISSING = 0.1  # With more of it in short holes, the waveform would be ours and not the network's.
_SAME_RATE = 0.05
_ON_THE_GRID = 0.02  # Of a step.
_MOST_GROWTH, _SMALL_SAMPLES = 4, 2_000_000  # Memory bounds how far a long slow stretch is raised to a fast rate.


class Chain(Struct, frozen=True, eq=False, dict=True):
    """Stretches that follow one another, and the time axis that they share: that of the fastest."""

    stretches: tuple[Stretch, ...]
    start_s: float
    rate_hz: float
    length: int
    time_s: FloatArray
    """Of the record's samples."""

    @property
    def changes_rate(self) -> bool:
        return any(stretch.rate_hz < (1 - _SAME_RATE) * self.rate_hz for stretch in self.stretches)

    def on_one_axis(self, parts: Sequence[FloatArray]) -> FloatArray:
        """Each stretch's rows, interpolated to the chain's axis, with NaN between the stretches."""
        if len(parts) == 1 and self.stretches[0].even:
            return parts[0]
        placings = self._placings if self.length <= LONG else map(self._placing, self.stretches)
        if len(parts) == 1:  # It fills the axis.
            return next(iter(placings))[1](parts[0])
        joined = np.full((len(parts[0]), self.length), np.nan)
        for (span, resampled), rows in zip(placings, parts, strict=True):
            joined[:, span] = resampled(rows)
        return joined

    @cached_property
    def _placings(self) -> list[tuple[slice, Resampler]]:
        """For each stretch, its place on the axis and its resampler, which serve every group."""
        return list(map(self._placing, self.stretches))

    def _placing(self, stretch: Stretch) -> tuple[slice, Resampler]:
        places = (self.time_s[stretch.start : stretch.stop] - self.start_s) * self.rate_hz
        first = max(int(np.ceil(places[0] - _ON_THE_GRID)), 0)
        stop = min(int(places[-1] + _ON_THE_GRID) + 1, self.length)
        if stretch.even:  # Its times may be written more coarsely than they were kept.
            places = np.linspace(places[0], places[-1], len(places))
        positions = np.interp(np.arange(float(first), stop), places, np.arange(float(len(places))))
        return slice(first, stop), resampler(positions, len(places))


def chains(record: Record, cycle_s: float) -> list[Chain]:
    runs: list[list[Stretch]] = []
    for stretch in record.stretches:
        if not stretch.waveform:
            continue
        if runs and _continues(record.time_s, runs[-1][-1], stretch, cycle_s):
            runs[-1].append(stretch)
        else:
            runs.append([stretch])
    found = []
    for run in runs:
        chain = _chain(record.time_s, run)
        fits = chain.length <= max(_MOST_GROWTH * (run[-1].stop - run[0].start), _SMALL_SAMPLES)
        found += [chain] if fits else [_chain(record.time_s, [stretch]) for stretch in run]
    return found


def _continues(time_s: FloatArray, earlier: Stretch, later: Stretch, cycle_s: float) -> bool:
    """A break with no change of rate and no time lost is one where the clock could not be believed."""
    step_s = float(time_s[later.start] - time_s[earlier.stop - 1])
    explained = abs(later.rate_hz / earlier.rate_hz - 1) > _SAME_RATE or step_s * later.rate_hz > 1.5
    return explained and step_s <= 1.01 * LONGEST_HOLE_CYCLES * cycle_s


def _chain(time_s: FloatArray, run: Sequence[Stretch]) -> Chain:
    fastest = max(run, key=lambda stretch: stretch.rate_hz)
    rate_hz, origin_s = fastest.rate_hz, float(time_s[fastest.start])
    if len(run) == 1 and fastest.even:
        return Chain((fastest,), origin_s, rate_hz, fastest.stop - fastest.start, time_s)
    before = int((origin_s - time_s[run[0].start]) * rate_hz + _ON_THE_GRID)
    after = int((time_s[run[-1].stop - 1] - origin_s) * rate_hz + _ON_THE_GRID)
    return Chain(tuple(run), origin_s - before / rate_hz, rate_hz, before + after + 1, time_s)


def bridge(samples: FloatArray, period: float) -> list[tuple[int, int]]:
    """Fill the very short holes of each row in place, and give the start and stop of each."""
    if np.isfinite(samples.sum()):
        return []
    bridged: set[tuple[int, int]] = set()
    for x in samples:
        known = np.isfinite(x)
        holes = [
            (start, stop)
            for start, stop in true_runs(~known)
            if start and stop < len(x) and stop - start <= LONGEST_HOLE_CYCLES * period
        ]
        if sum(stop - start for start, stop in holes) > _MOST_MISSING * len(x):
            continue
        for start, stop in holes:
            first = max(start - round(period / 2), 0)
            around = slice(first, stop + round(period / 2))
            x[start:stop] = _through(x[around], known[around], period)[start - first : stop - first]
        bridged.update(holes)
    return sorted(bridged)


def _through(x: FloatArray, known: BoolArray, period: float) -> FloatArray:
    """The sinusoid and offset that fit the known samples, bent by straight lines to pass through them."""
    places = np.arange(len(x))
    angle = 2 * np.pi / period * places
    basis = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(x))])
    fitted = basis @ np.linalg.lstsq(basis[known], x[known])[0]
    through: FloatArray = fitted + np.interp(places, places[known], (x - fitted)[known])
    return through
