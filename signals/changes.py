"""The instant at which a waveform changes."""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil, exp

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray, IntArray
from gridsig.signals.lazy import Signal, blocks
from gridsig.signals.phasors import phasor_from_sums, turns_and_images
from gridsig.signals.resample import delayed
from gridsig.signals.runs import first_true

_USUAL_SEARCH_CYCLES = 4


class Change(Struct, frozen=True):
    sample: int
    """The first sample of the new state."""
    contrast: float
    """The residual variance of one sinusoid around the change, over that of two. Near 1 where nothing is abrupt."""
    step: float
    """The peak of the difference between the sinusoids on either side."""


def cycle_difference(x: Signal, period: float, start: int, stop: int) -> FloatArray:
    """x(n) - x(n - period), which is blind to steady harmonics. A negative period looks ahead."""
    return x[start:stop] - delayed(x, period, start, stop)


def largest_departures(rows: Sequence[Signal], period: float, start: int, stop: int, width: int) -> FloatArray:
    """For every `width` samples, the largest difference of any row from its cycle before."""
    found = [np.empty(0)]
    for first, last in blocks(start, stop, width):
        size = np.abs(cycle_difference(rows[0], period, first, last))
        for x in rows[1:]:
            np.maximum(size, np.abs(cycle_difference(x, period, first, last)), out=size)
        found.append(np.maximum.reduceat(size, np.arange(0, len(size), width)))
    return np.concatenate(found)


class _FitTerms(Struct, frozen=True, eq=False):
    """Recursive least squares for a sinusoid; element k is for a fit of k + 1 samples.

    With the running sum S of y·e^(-jωn), the fit's value at its last sample is Re(h·S). What it misses that sample by,
    squared and times the gain, adds to the squared error of the fit before it. All arrays but `images` have a column
    for the signal forwards and one for it backwards, which makes a search a third faster than broadcasting does.
    """

    images: ComplexArray
    places: IntArray
    turns: ComplexArray
    h: ComplexArray
    gains: FloatArray
    counts: FloatArray
    freedom: FloatArray


@lru_cache(maxsize=16)
def _fit_terms(period: float, length: int) -> _FitTerms:
    turns, images = turns_and_images(period, length)
    counts = np.arange(1.0, length + 1)
    h, gains = np.ones(length, np.complex128), np.zeros(length)  # Any two samples are fitted exactly.
    k, turn, image = counts[2:], turns[2:], images[2:]
    h[2:] = 2 * (k * turn.conj() - image.conj() * turn) / (k**2 - np.abs(image) ** 2)
    gains[2:] = 1 / (1 - (h[2:] * turn).real)
    places, freedom = np.arange(length), np.maximum(counts - 2, 1)
    turns, h = (np.column_stack([terms, terms]) for terms in (turns, h))
    gains, counts, freedom = (np.column_stack([terms, terms]) for terms in (gains, counts, freedom))
    return _FitTerms(images, np.column_stack([places, -1 - places]), turns, h, gains, counts, freedom)


def _running_fits(y: FloatArray, terms: _FitTerms) -> tuple[ComplexArray, FloatArray]:
    """For every k, S and the squared error that the best sinusoid leaves: in y[:k + 1], and in the last k + 1."""
    length = len(y)
    both = y.astype(np.complex128).take(terms.places[:length])
    sums = np.add.accumulate(both * terms.turns[:length])
    missed = (both - terms.h[:length] * sums).real
    return sums, np.add.accumulate(terms.gains[:length] * np.square(missed))


def split_sinusoids(
    y: FloatArray, period: float, first: int, last: int, floor: float, ringing: bool = False, origin: int = 0
) -> Change | None:
    """The likeliest sample from `first` to `last` at which one sinusoid in noise gives way to another.

    It minimises Σ n·log(σ² + floor²) over the two sides, each of n samples with a residual variance σ²; `floor` is in
    the unit of `y`. Ringing after the change thus marks it and does not blur it. With `ringing` before the change too,
    the end of either ringing could win on noise alone, so only places where the sinusoids fit well are considered.
    Samples are counted so that `y` begins at `origin`. None if there is no room for a fit on both sides.
    """
    length, fewest = len(y), max(4, round(period / 10))
    first, last = max(first - origin, fewest), min(last - origin, length - fewest)
    if last < first:
        return None
    terms = _fit_terms(period, max(length, ceil(_USUAL_SEARCH_CYCLES * period)))
    sums, misfits = _running_fits(y, terms)
    costs = terms.counts[:length] * np.log(misfits / terms.freedom[:length] + floor**2)
    before, after = (slice(first - 1, last), 0), (slice(length - first - 1, length - last - 2, -1), 1)
    cost = costs[before] + costs[after]
    if ringing:
        misfit = misfits[before] + misfits[after]
        cost[misfit > 1.3 * misfit.min() + 10 * floor**2] = np.inf
    best = int(cost.argmin())
    split = first + best
    plain, image = sums.item(split - 1, 0), terms.images.item(split - 1)
    later = phasor_from_sums(length - split, sums.item(-1, 0) - plain, terms.images.item(length - 1) - image)
    contrast = exp(min((costs.item(-1, 0) - cost.item(best)) / length, 50))
    return Change(origin + split, contrast, abs(later - phasor_from_sums(split, plain, image)))


def locate_change(
    x: Signal, period: float, first: int, last: int, floor: float, previous: int | None = None
) -> Change | None:
    """The change in `x` between samples `first` and `last`, where `previous` is the change before it.

    An undisturbed cycle is subtracted first, so that harmonics do not count as noise: the previous cycle, or one
    from before a recent change, or a later one at the very start of the signal.
    """
    margin = round(period * 0.4)
    start, stop = max(first - margin, 0), min(last + margin, len(x))
    cycles = 1
    if previous is not None:
        start = max(start, previous + max(1, round(period / 16)))
        if start - period < previous + period / 2:
            cycles = ceil((stop - previous + 3) / period)
    if stop - start < 8:
        return None
    if cycles == 1 and last > 1.2 * period:
        origin = max(start, ceil(period))
        y = cycle_difference(x, period, origin, stop)
        size = np.abs(y)
        skipped = max(first - origin, 0)
        if (onset := first_true(size[skipped:] > 0.3 * size.max())) is not None:
            y = y[: skipped + onset + round(period * 0.6)]  # A cycle on, the difference holds the change's echo.
        change = split_sinusoids(y, period, first, last, floor, origin=origin)
        if first > 1.1 * period or (change and size[: change.sample - origin].max() < 0.25 * np.abs(y).max()):
            return change
    if start >= cycles * period:
        y = cycle_difference(x, cycles * period, start, stop)
    else:
        ahead = ceil((stop - start) / period + 0.5) * period
        y = cycle_difference(x, -ahead, start, stop) if stop + ahead < len(x) - 1 else x[start:stop]
    return split_sinusoids(y, period, first, last, floor, cycles > 1, start)
