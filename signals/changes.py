"""The instant at which a waveform changes."""

from functools import lru_cache

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.frozen import frozen, replace
from gridsig.signals.phasors import fit_phasor, turns_and_images
from gridsig.signals.resample import delayed

_USUAL_SEARCH_CYCLES = 4


@frozen
class Change:
    sample: int
    """The first sample of the new state."""
    contrast: float
    """What one sinusoid leaves unexplained around the change, over what two do. Near 1 where nothing is abrupt."""
    step: float
    """The peak of the difference between the sinusoids on either side."""


def cycle_difference(x: FloatArray, period: float, start: int, stop: int) -> FloatArray:
    """x(n) - x(n - period), which is blind to steady harmonics. A negative period looks ahead."""
    return x[start:stop] - delayed(x, period, start, stop)


@lru_cache(maxsize=16)
def _fit_terms(period: float, length: int) -> tuple[ComplexArray, FloatArray, ComplexArray]:
    """For every k, what turns the running sum S of y·e^(-jωn) into the energy explained: a·|S|² - Re(b·S²)."""
    turns, images = turns_and_images(period, length)
    count = np.arange(1, length + 1) * (1 + 1e-9)  # A little ridge keeps the shortest fits defined.
    scale = 2 / (count**2 - np.abs(images) ** 2)
    return turns, count * scale, images.conj() * scale


def _sinusoid_misfits(y: FloatArray, period: float) -> FloatArray:
    """For every k, the squared error that the best sinusoid leaves in y[:k + 1], and in the last k + 1 samples."""
    length, both = len(y), np.array((y, y[::-1]))
    turns, a, b = _fit_terms(period, max(length, round(_USUAL_SEARCH_CYCLES * period)))
    sums = np.add.accumulate(both * turns[:length], axis=1)
    explained = ((a[:length] * sums.conj() - b[:length] * sums) * sums).real
    misfits: FloatArray = np.maximum(np.add.accumulate(both * both, axis=1) - explained, 0)
    return misfits


def split_sinusoids(
    y: FloatArray, period: float, first: int, last: int, floor: float, ringing: bool = False
) -> Change | None:
    """The likeliest place from `first` to `last` at which one sinusoid in noise gives way to another.

    Each side has its own noise level, no lower than `floor`, so ringing after the change marks it and does not
    blur it. With `ringing` before the change too, the end of either ringing could win on noise alone, so only places
    where the sinusoids themselves fit well are considered. None if there is no room for a fit on both sides.
    """
    fewest = max(4, round(period / 10))
    first, last = max(first, fewest), min(last, len(y) - fewest)
    if last < first:
        return None
    forward, backward = _sinusoid_misfits(y, period)
    before = forward[first - 1 : last]
    after = backward[::-1][first : last + 1]
    left = np.arange(first, last + 1)
    right = len(y) - left
    cost = left * np.log(before / (left - 2) + floor**2) + right * np.log(after / (right - 2) + floor**2)
    if ringing:
        cost[before + after > 1.3 * (before + after).min() + 10 * floor**2] = np.inf
    best = int(cost.argmin())
    single = len(y) * np.log(forward[-1] / (len(y) - 2) + floor**2)
    split = first + best
    step = fit_phasor(y[split:], period)[0] - fit_phasor(y[:split], period)[0] * np.exp(2j * np.pi * split / period)
    return Change(split, float(np.exp(min((single - cost[best]) / len(y), 50))), abs(step))


def locate_change(
    x: FloatArray, period: float, first: int, last: int, floor: float, previous: int | None = None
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
            cycles = int(np.ceil((stop - previous + 3) / period))
    if stop - start < 8:
        return None

    def split(y: FloatArray, origin: int) -> Change | None:
        change = split_sinusoids(y, period, first - origin, last - origin, floor, ringing=cycles > 1)
        return change and replace(change, sample=origin + change.sample)

    if cycles == 1 and last > 1.2 * period:
        origin = max(start, int(np.ceil(period)))
        y = cycle_difference(x, period, origin, stop)
        onset = np.flatnonzero(np.abs(y[max(first - origin, 0) :]) > 0.3 * np.abs(y).max())
        if len(onset):  # One cycle on, the difference holds the change's own echo, so stop short of that.
            y = y[: max(first - origin, 0) + onset[0] + round(period * 0.6)]
        change = split(y, origin)
        if first > 1.1 * period or (change and np.abs(y[: change.sample - origin]).max() < 0.25 * np.abs(y).max()):
            return change
    if start >= cycles * period:
        return split(cycle_difference(x, cycles * period, start, stop), start)
    ahead = np.ceil((stop - start) / period + 0.5) * period
    return split(cycle_difference(x, -ahead, start, stop) if stop + ahead < len(x) - 1 else x[start:stop], start)
