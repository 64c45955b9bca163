"""Keep every sample near a record's events, and elsewhere only the lowest and highest of each run."""

from collections.abc import Sequence

import numpy as np

from gridsig.core.arrays import FloatArray

_THINNED_SHARE = 0.4
"""Of the points, for the outline of the whole record; the rest go to the events."""
_MOST_TREND_POINTS = 1200


class Thinning:
    """`wanted` has instants, each with a weight: of two runs equally far from theirs, the weightier is kept whole."""

    def __init__(self, time_s: FloatArray, points: int, wanted: Sequence[tuple[float, float]]) -> None:
        samples = len(time_s)
        self.run = run = 1 if samples <= points else int(np.ceil(2 * samples / (_THINNED_SHARE * points)))
        """Samples in a run, which if thinned becomes two points, at its first and its last sample."""
        self.thinned = np.arange(0)
        """The numbers of the runs that are thinned."""
        keep = np.ones(samples, np.bool_)
        if run > 1:
            firsts = np.arange(0, samples - run + 1, run)
            distance = np.full(len(firsts), np.inf)
            for at_s, weight in wanted:
                away_s = np.maximum(at_s - time_s[firsts + run - 1], time_s[firsts] - at_s)
                distance = np.minimum(distance, np.maximum(away_s, 0) / weight)
            whole = (points - 2 * len(firsts)) // (run - 2)
            self.thinned = np.sort(np.argsort(distance, kind="stable")[whole:])
            keep[: len(firsts) * run].reshape(-1, run)[self.thinned, 1:-1] = False
        self.kept = np.flatnonzero(keep)
        """The sample at whose time each point stands."""

    def of(self, x: FloatArray) -> FloatArray:
        """A run's extremes are put in the order of its slope, which for a steady slope leaves its ends as they are."""
        points = x[self.kept]
        if len(self.thinned):
            firsts = self.thinned * self.run
            edges = np.arange(0, min(firsts[-1] + self.run + 1, len(x)), self.run)
            low, high = (extreme.reduceat(x, edges)[self.thinned] for extreme in (np.fmin, np.fmax))
            at = np.searchsorted(self.kept, firsts)
            falling = points[at] > points[at + 1]
            points[at], points[at + 1] = np.where(falling, high, low), np.where(falling, low, high)
        return points

    def spans_s(self, time_s: FloatArray) -> list[tuple[float, float]]:
        """From when to when samples are left out."""
        unbroken = np.split(self.thinned, np.flatnonzero(np.diff(self.thinned) > 1) + 1)
        return [
            (float(time_s[runs[0] * self.run]), float(time_s[(runs[-1] + 1) * self.run - 1]))
            for runs in unbroken
            if len(runs)
        ]


class RmsTrend:
    """The RMS over whole cycles, for where too few points are left to compute it from."""

    def __init__(self, time_s: FloatArray, cycle_s: float) -> None:
        window_s = cycle_s * np.ceil(time_s[-1] / cycle_s / _MOST_TREND_POINTS)
        self._edges_s = np.arange(0, time_s[-1], window_s)
        self._time_s, self._steps_s = time_s, np.diff(time_s)
        self._coarse = self._steps_s > cycle_s / 3
        self.time_s = self._edges_s[1:]
        """The end of each window."""

    def of(self, x: FloatArray) -> FloatArray:
        squares = x * x
        areas = (squares[1:] + squares[:-1]) * (self._steps_s / 2)
        unknown = self._coarse | ~np.isfinite(areas)
        areas[unknown] = 0
        rms: FloatArray = np.sqrt(np.maximum(self._by_window(areas), 0) / np.diff(self._edges_s))
        if unknown.any():
            rms[self._by_window(unknown.astype(np.float64)) > 0] = np.nan
        return rms

    def _by_window(self, parts: FloatArray) -> FloatArray:
        return np.diff(np.interp(self._edges_s, self._time_s[1:], np.cumsum(parts), left=0))
