"""A group of RMS values or phasor magnitudes through time, in primary units."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.core.record import AnalogChannel, Group, Record
from gridsig.signals.runs import latched_runs, true_runs
from gridsig.signals.views import resolutions

_GAP = 4  # A step, over the longer of the two next to it.
_OPENING_VALUES, _STEADY, _SAME_LEVEL = 8, 0.03, 0.05
_LEAST_STEPS, _NOISE = 20, 0.15
_MEAN = re.compile(r"(?i)(?<![a-z])(avg|average|mean)(?![a-z])")
_HERTZ_RANGE = (10, 500)
_LONGEST_PHASOR_STEP_S = 0.11  # Over a longer one the angle can turn by half a circle.
_FULL_TURNS = {"deg": 360.0, "°": 360.0, "degrees": 360.0, "rad": 2 * np.pi}


class Timing(Struct, frozen=True, dict=True):
    """When the values of a trend were taken. Each stands for the time up to halfway to its neighbours."""

    time_s: FloatArray

    @cached_property
    def step_s(self) -> float:
        return float(np.median(np.diff(self.time_s)))

    @cached_property
    def _after_gaps(self) -> list[int]:
        steps = np.pad(np.diff(self.time_s), 1, constant_values=self.step_s)
        return [int(k) + 1 for k in np.flatnonzero(steps[1:-1] > _GAP * np.maximum(steps[:-2], steps[2:]))]

    def pieces(self, known: BoolArray) -> Iterator[tuple[int, int]]:
        """The runs of known values with no time lost between them."""
        for start, stop in pairwise([0, *self._after_gaps, len(known)]):
            yield from ((start + a, start + b) for a, b in true_runs(known[start:stop]))

    def excursions(self, beyond: FloatArray, hysteresis: float) -> Iterator["Run"]:
        """Where a measure is above zero, and until it is `hysteresis` below."""
        for start, stop in self.pieces(np.isfinite(beyond)):
            for a, b in latched_runs(beyond[start:stop] > 0, beyond[start:stop] > -hysteresis):
                yield self.run(start + a, start + b, not a, start + b == stop)

    def run(self, start: int, stop: int, open_start: bool = False, open_end: bool = False) -> "Run":
        first, last = max(start - (not open_start), 0), min(stop + (not open_end), len(self.time_s))
        start_s, end_s = self.time_s[first : start + 1].mean(), self.time_s[stop - 1 : last].mean()
        return Run(start, stop, float(start_s), float(end_s), open_start, open_end)


class Run(Struct, frozen=True):
    """Values `start` to `stop` (exclusive). An edge is open at an end of the record or of a gap."""

    start: int
    stop: int
    start_s: float
    end_s: float
    open_start: bool
    open_end: bool

    @property
    def values(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


class Trend(Struct, frozen=True, eq=False, dict=True):
    record: Record
    group: Group
    timing: Timing

    @cached_property
    def levels(self) -> FloatArray:
        """One row for each phase."""
        return self._rows("")

    @cached_property
    def lows(self) -> FloatArray:
        """The lowest within each interval, where a meter gives that beside the mean."""
        return np.fmin(self._rows("min"), self.levels)

    @cached_property
    def highs(self) -> FloatArray:
        return np.fmax(self._rows("max"), self.levels)

    def _rows(self, extreme: str) -> FloatArray:
        by_name = {channel.name.casefold(): channel for channel in self.record.analog}
        rows = []
        for phase in self.group.phases:
            own = self.record.analog[self.group.channels[phase]]
            twin = by_name.get(_MEAN.sub(extreme, own.name).casefold(), own) if extreme else own
            rows.append((twin if twin.unit == own.unit else own).values * abs(self.group.scales[phase]))
        return np.stack(rows)

    @cached_property
    def normal(self) -> float | None:
        """The level before the event, where the record opens on one; else the usual level. None for a dead input."""
        # The middle phase, or the higher of two. Sorting puts a missing phase last, where a median would be NaN.
        level = np.sort(self.levels, axis=0)[len(self.levels) // 2]
        level = level[np.isfinite(level)]
        if len(level) < 2:
            return None
        highest = float(np.quantile(level, 0.99))
        resolution = max(resolutions(self.record, self.group).values())
        if highest <= _LEAST_STEPS * resolution or np.median(np.abs(np.diff(level))) > _NOISE * highest:
            return None
        usual, head = float(np.median(level[level > 0.5 * highest])), level[: min(_OPENING_VALUES, len(level) // 4 + 1)]
        opening = float(np.median(head))
        if opening < 0.5 * highest or np.ptp(head) > _STEADY * opening or abs(opening / usual - 1) < _SAME_LEVEL:
            return usual
        before_trigger = (self.record.trigger_s or 0) > self.timing.time_s[len(head) - 1]
        returns = abs(level[-1] / opening - 1) < _SAME_LEVEL
        return opening if before_trigger or returns or opening > usual else usual

    def frequency_hz(self) -> FloatArray | None:
        """The bus's own frequency channel, or else the rate of change of its first phasor's angle."""
        first = min(self.group.channels.values())
        channels = frequency_channels(self.record)
        if own := [c for c in channels if c.circuit == self.record.analog[first].circuit] or channels:
            return own[0].values
        angle = self.record.analog[min(first + 1, len(self.record.analog) - 1)]
        turn, nominal_hz = _FULL_TURNS.get(angle.unit.lower()), self.record.nominal_hz
        if not turn or not nominal_hz or self.timing.step_s > _LONGEST_PHASOR_STEP_S:
            return None
        # An angle may be against the nominal frequency or against a fixed cosine; only the first can be unwrapped.
        turns = (np.diff(angle.values) / turn + 0.5) % 1 - 0.5
        hertz = np.append(np.nan, nominal_hz + turns / np.maximum(np.diff(self.timing.time_s), 1e-9))
        known = hertz[np.isfinite(hertz)]
        return hertz if len(known) and abs(np.median(known) / nominal_hz - 1) < 0.05 else None


def frequency_channels(record: Record) -> list[AnalogChannel]:
    """Those in hertz that stay about a power frequency, unlike a deviation or a modulation's."""
    found = []
    for channel in record.analog:
        known = channel.values[channel.values > 0] if channel.unit.lower() == "hz" else channel.values[:0]
        if len(known) > 2 and _HERTZ_RANGE[0] < np.median(known) < _HERTZ_RANGE[1]:
            found.append(channel)
    return found
