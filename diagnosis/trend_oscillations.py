"""Regular rise and fall anywhere in a trend, which may be long beside the time that it lasts."""

from collections.abc import Iterator

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.diagnosis.modulation import Modulation, sliding_fit
from gridsig.signals.phasors import spectral_peak_hz
from gridsig.signals.runs import true_runs
from gridsig.signals.trends import Trend

_SLOWEST_HZ, _FASTEST_HZ = 0.05, 35.0
_FEWEST_VALUES_A_PERIOD, _WINDOW_PERIODS, _SHORTEST_WINDOW = 3, 2, 16
_FEWEST_PERIODS = 4
_SPACING = 1.1  # Between the frequencies tried; a window of two periods tells them no closer.
_REGULAR, _SLIGHTEST = 0.65, 0.01
_LIVE = 0.05


def oscillations(trend: Trend) -> list[Modulation]:
    """The best first. They overlap where neighbouring frequencies fit the same one."""
    level = trend.levels[int(np.nan_to_num(trend.levels).std(axis=1).argmax())]
    known, found = np.isfinite(level), list[Modulation]()
    for stretch in trend.record.stretches:
        own = slice(stretch.start, stretch.stop)
        if stretch.rate_hz > _FEWEST_VALUES_A_PERIOD * _SLOWEST_HZ and known[own].any():
            for start, stop in true_runs(known[own], shortest=2 * _SHORTEST_WINDOW):
                first = stretch.start + start
                found += _in_piece(trend, level[first : stretch.start + stop], first, stretch.rate_hz)
    return sorted(found, key=lambda seen: (seen.start_s - seen.end_s) * seen.regularity)


def _in_piece(trend: Trend, level: FloatArray, first: int, rate_hz: float) -> Iterator[Modulation]:
    high = float(np.quantile(level, 0.9, method="nearest"))
    if np.ptp(level) <= 2 * _SLIGHTEST * high:
        return
    hertz = min(rate_hz / _FEWEST_VALUES_A_PERIOD, _FASTEST_HZ)
    live = level > _LIVE * high
    while hertz > max(_SLOWEST_HZ, _FEWEST_PERIODS * rate_hz / len(level)):
        window = max(round(_WINDOW_PERIODS * rate_hz / hertz), _SHORTEST_WINDOW)
        depth, regularity = sliding_fit(level, window, hertz / rate_hz)
        for start, last in true_runs((regularity > _REGULAR) & (depth > _SLIGHTEST), bridge=window // 4):
            stop = last + window - 1
            if last - start >= window and live[start:stop].mean() > 0.5:
                run = trend.timing.run(first + start, first + stop, not start, stop == len(level))
                exact = spectral_peak_hz(level[start:stop], rate_hz, hertz / 1.4, hertz * 1.4) or hertz
                depths, shares = sliding_fit(level[start:stop], window, exact / rate_hz)
                span = run.start_s, run.end_s, run.open_start, run.open_end
                yield Modulation(trend.group, *span, exact, float(np.median(depths)), float(np.median(shares)))
        hertz /= _SPACING
