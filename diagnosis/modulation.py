"""A sustained, regular rise and fall of a voltage or a current."""

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.record import Group
from gridsig.diagnosis.track import Track
from gridsig.signals.filters import running_sums
from gridsig.signals.phasors import spectral_peak_hz, turning
from gridsig.signals.runs import true_runs

LIVE_SHARE = 0.2  # Of the highest level. What is lower is not looked into.
_FEWEST_PERIODS = 2.5
_FASTEST = 0.6  # Of the power frequency: a one-cycle phasor passes little of what is faster.
_REGULAR = 0.6
_SLIGHTEST = 0.005


class Modulation(Struct, frozen=True, eq=False):
    group: Group
    start_s: float
    end_s: float
    open_start: bool
    open_end: bool
    frequency_hz: float
    depth: float
    """Half of the swing from trough to crest, over the mean."""
    regularity: float
    """The share of the movement that one sinusoid explains."""


def modulation(track: Track, frames: slice) -> Modulation | None:
    """The longest stretch of some frames over which the level follows one sinusoid."""
    waves, rate_hz = track.waves, track.waves.rate_hz / track.waves.hop
    least = LIVE_SHARE * track.peak
    if frames.stop - frames.start < 6 * waves.frames_a_cycle or track.level[frames].max() < least:
        return None
    level = track.magnitudes[int(track.magnitudes[:, frames].sum(axis=1).argmax()), frames]
    if level.min() > (1 - _SLIGHTEST) * level.max():  # A steady level needs no quantiles.
        return None
    low, high = np.quantile(level, [0.2, 0.8], method="nearest")
    if high < least or high - low < max(_SLIGHTEST * high, 6 * track.resolution):
        return None
    # The slope, with its leaps cut off, keeps a step or a drift from outweighing the modulation.
    slope = level[waves.frames_a_cycle // 2 :] - level[: -(waves.frames_a_cycle // 2)]
    limit = 2 * float(np.quantile(np.abs(slope), 0.8, method="nearest"))
    slowest_hz = 0.8 * _FEWEST_PERIODS * rate_hz / len(level)
    hertz = spectral_peak_hz(slope.clip(-limit, limit), rate_hz, slowest_hz, _FASTEST * waves.frequency_hz)
    if hertz is None or (window := round(2 * rate_hz / hertz)) >= len(level):
        return None
    depth, regularity = sliding_fit(level, window, hertz / rate_hz)
    runs = true_runs((regularity > _REGULAR) & (depth > max(0.3 * np.median(depth), _SLIGHTEST)), bridge=window // 4)
    first, last = max(runs, key=lambda run: run[1] - run[0], default=(0, 0))
    if (last - first + window) * hertz / rate_hz < _FEWEST_PERIODS:
        return None
    start, stop = frames.start + first, frames.start + last + window - 1
    open_start, open_end = start == 0, stop == len(track.level)
    start_s = waves.start_s if open_start else float(waves.frame_times_s[start])
    end_s = waves.end_s if open_end else float(waves.frame_times_s[stop - 1])
    # A one-cycle window flattens a fast modulation.
    true_depth = float(np.median(depth[first:last])) / float(np.sinc(hertz / waves.frequency_hz))
    return Modulation(
        track.group, start_s, end_s, open_start, open_end, hertz, true_depth, float(np.median(regularity[first:last]))
    )


def sliding_fit(level: FloatArray, window: int, turns_a_frame: float) -> tuple[FloatArray, FloatArray]:
    """For each window of two periods: the sinusoid's size over the mean, and its share of the variance."""
    turned = turning(0, -2 * np.pi * turns_a_frame, len(level))
    sums = running_sums(np.array([level, level**2, level * turned, turned]))
    mean, square, product, leak = (sums[:, window:] - sums[:, :-window]) * (1 / window)
    size = 2 * np.abs(product - mean * leak)
    variance = np.maximum(square.real - mean.real**2, 1e-9 * square.real.max())
    return size / np.maximum(mean.real, 1e-3 * level.max()), size**2 / 2 / variance
