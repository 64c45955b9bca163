"""Wave fronts in samples taken at megahertz: where they are, when each began, and the time between two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct
from numpy.lib.stride_tricks import sliding_window_view

from gridsig.core.arrays import FloatArray, IntArray

CLEAR_OF_NOISE = 8.0
LEVELS = (0.05, 0.1, 0.2, 0.3, 0.5)
"""Shares of a front's height at which it is timed."""
_LEVELS_COMPARED = 3
_UNTIMED_S = 3e-6
_WIDTHS_US = (1, 4, 16)  # The wider ones are for fronts that a cable or a noisy input has blunted.
_CLEAR, _VISIBLE, _FRONT_OVER_NOISE = 10.0, 4.0, 2.0
_MAIN, _SMALLEST, _SMALLEST_FIRST = 0.3, 0.015, 0.08  # Of the steepest.
_NEARLY = 0.75  # As clear as the best; a wider step also takes in slow swings that are no front.
_TREND_LEFT = 2e-4  # Of the largest sample.
_JUMP = 1.8  # Over the ringing of earlier fronts.
_LEAD_US, _GAP_US, _HOLD_US, _CLIMB_US, _BLOCK_US, _TREND_US = 500, 8, 30, 20, 50, 400
_SWING = (0.33, 0.6)  # Of the height; the upper end on a rippling background.
_MOST_FRONTS = 16


@dataclass(frozen=True, slots=True)
class Front:
    time_s: float
    """When it first stood clear of what went before."""
    size: float
    """Its steepness, over that of the steepest in the record."""
    likeness: float
    """1 if it has the first wave's phases and polarity, -1 if the opposite polarity."""
    crossings_s: Sequence[float | None]
    """When it reached each of `LEVELS`; None for one that is lost in the noise."""


class Waves(Struct, frozen=True):
    fronts: list[Front]
    """In time order, from the first wave."""
    step: FloatArray
    """What the first wave adds to each phase, at its full height."""
    rise_s: float | None
    signal_to_noise: float
    open_start: bool


def trailing_mean(x: FloatArray, width: int) -> FloatArray:
    """The mean of each sample and the `width - 1` before it; the first is taken to have lasted."""
    sums = np.cumsum(np.pad(x - x[:, :1], ((0, 0), (width, 0))), axis=1)
    return (sums[:, width:] - sums[:, :-width]) / width + x[:, :1]


def steepness(x: FloatArray, width: int) -> FloatArray:
    """|mean of the last `width` samples - mean of the `width` before|, over all phases: a smoothed first difference."""
    means = trailing_mean(x, width)
    change = np.linalg.norm(means[:, width:] - means[:, :-width], axis=0)
    return np.pad(change[width:], (2 * width, 0))


def find_waves(phases: FloatArray, rate_hz: float, start_s: float, resolution: float) -> Waves | None:
    """None if no front stands clear of the noise. `phases` has a row for each phase and no missing sample."""
    us = max(round(rate_hz * 1e-6), 1)
    if phases.shape[1] < 4 * _BLOCK_US * us:
        return None
    aerial = phases - phases.mean(axis=0) if len(phases) == 3 else phases  # The earth mode has no fixed speed.
    x = _without_trend(aerial, _TREND_US * us)
    steep, noise, width = _clearest(x, us, max(resolution, _TREND_LEFT * np.abs(phases).max()))
    if not steep.max() > _VISIBLE * noise:
        return None
    slowness = max(width // 2, 1)
    found, pace = _front_samples(steep, noise, us, slowness), us * slowness
    smooth = trailing_mean(x, us)
    climbs = [_Climb.at(smooth, int(k), pace) for k in found]
    first, offset_s = climbs[0], start_s - (us - 1) / 2 / rate_hz
    fronts = [
        Front(
            offset_s + climb.foot / rate_hz,
            float(steep[k : k + _CLIMB_US * pace].max() / steep.max()),
            float(climb.direction @ first.direction),
            [None if at is None else offset_s + at / rate_hz for at in climb.crossings],
        )
        for k, climb in zip(found, climbs, strict=True)
    ]
    low, high = first.crossings[1], first.crossings[-1]
    rise_s = None if low is None or high is None else 2 * (high - low) / rate_hz
    return Waves(fronts, first.direction * first.height, rise_s, steep.max() / noise, bool(found[0] < _HOLD_US * us))


def _without_trend(x: FloatArray, width: int) -> FloatArray:
    """`x` less its trailing mean, which takes out the power frequency. The slope is extended before the start."""
    return x - trailing_mean(np.pad(x, ((0, 0), (width, 0)), "reflect", reflect_type="odd"), width)[:, width:]


def _clearest(x: FloatArray, us: int, resolution: float) -> tuple[FloatArray, float, int]:
    """The steepness over the narrowest width that shows the wave clearly, its noise, and that width in µs."""
    tried = []
    for width in _WIDTHS_US:
        steep = steepness(x, width * us)
        blocks = _block_maxima(steep, _BLOCK_US * us)
        before = blocks[: int(np.argmax(blocks >= _MAIN * blocks.max()))]
        # A record may start just ahead of the wave; its quietest part then stands for the noise.
        usual = np.median(before) if len(before) > 2 else np.quantile(blocks, 0.25)
        tried.append((steep, max(float(usual), resolution, 1e-4 * steep.max(), 1e-30), width))
        if steep.max() >= _CLEAR * tried[-1][1]:
            break
    ratios = [steep.max() / noise for steep, noise, _width in tried]
    return tried[next(k for k, ratio in enumerate(ratios) if ratio >= min(_CLEAR, _NEARLY * max(ratios)))]


def _block_maxima(x: FloatArray, size: int) -> FloatArray:
    return np.maximum.reduceat(x, np.arange(0, len(x), size))


def _front_samples(steep: FloatArray, noise: float, us: int, slowness: int) -> IntArray:
    """Where the steepness jumps over the noise and over the ringing before it, from the first wave on."""
    level, gap, hold = _block_maxima(steep, us), _GAP_US * slowness, _HOLD_US * slowness
    ringing = sliding_window_view(np.pad(level, (gap + hold, 0)), hold)[: len(level)].max(axis=1)
    top, floor = level.max(), _FRONT_OVER_NOISE * noise
    jumps = level > np.maximum(_JUMP * ringing, max(floor, _SMALLEST * top))
    main = int(np.argmax(level >= max(_MAIN * top, _VISIBLE * noise)))
    jumps[main] = True
    hits = np.flatnonzero(jumps)
    runs = np.split(hits, np.flatnonzero(np.diff(hits) > 2 * gap) + 1)
    sizes = np.array([level[run].max() for run in runs])
    # A front is placed where it becomes steep, so that a faint lead-in does not stand for it.
    places = np.array([run[np.argmax(level[run] >= _MAIN * size)] for run, size in zip(runs, sizes, strict=True)])
    first = int(np.argmax((places >= main - _LEAD_US) & (sizes >= _SMALLEST_FIRST * top)))
    later = first + 1 + np.argsort(-sizes[first + 1 :], kind="stable")[: _MOST_FRONTS - 1]
    return np.asarray(places[[first, *np.sort(later)]] * us)


class _Climb(Struct, frozen=True):
    """One front's departure from the level before it. Instants are in samples."""

    crossings: list[float | None]
    foot: float
    height: float
    direction: FloatArray

    @classmethod
    def at(cls, x: FloatArray, sample: int, pace: int) -> "_Climb":
        start = max(sample - _CLIMB_US * pace * 3 // 4, 1)
        before = x[:, max(start - _CLIMB_US * pace, 0) : start]
        base = before[:, -max(before.shape[1] // 4, 1) :].mean(axis=1, keepdims=True)
        moved = x[:, start - 1 : sample + _CLIMB_US * pace] - base
        size, ripple = np.linalg.norm(moved, axis=0), np.linalg.norm(before - base, axis=0).max()
        crossings = [
            start - 1 + _crossing(size, level * size.max()) if level * size.max() > 1.3 * ripple else None
            for level in LEVELS
        ]
        # The whole climb tells the phases, but its first large swing the polarity: ringing may outgrow it.
        axis = np.linalg.eigh(moved @ moved.T)[1][:, -1]
        along = axis @ moved
        swing = along[
            np.argmax(np.abs(along) >= np.clip(2 * ripple / max(size.max(), 1e-30), *_SWING) * np.abs(along).max())
        ]
        foot = next((at for at in crossings if at is not None), float(sample))
        return cls(crossings, foot, float(size.max()), axis if swing > 0 else -axis)


def _crossing(size: FloatArray, level: float) -> float:
    k = int(np.argmax(size >= level))
    return float(k - (size[k] - level) / (size[k] - size[k - 1])) if k else 0.0


def lag_s(early: Front, late: Front) -> tuple[float, float]:
    """How much later one front is than the other, and the uncertainty of that, in seconds.

    They are compared low down, since the line and the transformers round a front's top more than its foot.
    """
    lags = [b - a for a, b in zip(early.crossings_s, late.crossings_s, strict=True) if a and b]
    low = lags[:_LEVELS_COMPARED] or [late.time_s - early.time_s]
    if len(lags) >= _LEVELS_COMPARED:
        return float(np.median(low)), max(max(low) - min(low), (max(lags) - min(lags)) / 2)
    # With few levels there is no spread to judge by, and the climb above the foot stands in for it.
    climbs = (max(filter(None, front.crossings_s), default=front.time_s) - front.time_s for front in (early, late))
    return float(np.median(low)), max(*climbs, max(low) - min(low), _UNTIMED_S)
