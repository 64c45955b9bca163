"""One group's waveforms, and how they change from one cycle to the next."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, ComplexArray, FloatArray
from gridsig.core.copying import replace
from gridsig.core.record import Group
from gridsig.signals.changes import largest_departures
from gridsig.signals.lazy import Rows
from gridsig.signals.resample import interpolate
from gridsig.signals.runs import true_runs
from gridsig.signals.views import Waveforms

ABRUPT = 2.0  # A step, over the step a cycle earlier.
_PRELUDE = 0.06  # A change under this share of the one that follows within three cycles is not its onset.
_LARGEST_WANDER = 0.01  # Of the peak.
_BEND_TO_STEP = 0.3  # For white noise: from the median fourth difference to a phasor's step, at one sample a cycle.
_ABSENT = Group("", "other", {"N": -1}, {}, "", live=False)


class Track(Struct, frozen=True, eq=False, dict=True):
    """A bay's currents or voltages, in the group's unit.

    It is false where the record lacks the channels, and then holds a row of zeros, so that arithmetic needs no guard.
    """

    waves: Waveforms
    resolution: float = 0.0

    @classmethod
    def absent(cls, like: Waveforms) -> "Track":
        return cls(replace(like, group=_ABSENT, rows=np.zeros((1, like.length)), skew_s=np.zeros(1)))

    def __bool__(self) -> bool:
        return self.waves.group is not _ABSENT

    @property
    def group(self) -> Group:
        return self.waves.group

    @property
    def samples(self) -> Rows:
        return self.waves.rows

    @cached_property
    def phasors(self) -> ComplexArray:
        return self.waves.phasors if self else np.zeros((1, len(self.waves.frame_times_s)), np.complex128)

    @cached_property
    def magnitudes(self) -> FloatArray:
        return self.waves.magnitudes if self else np.abs(self.phasors)

    @cached_property
    def level(self) -> FloatArray:
        """The largest phase in each frame."""
        level: FloatArray = self.magnitudes.max(axis=0)
        return level

    @cached_property
    def peak(self) -> float:
        """The highest level."""
        return float(self.level.max())

    @cached_property
    def steps(self) -> FloatArray:
        """For each frame, the largest change of a phasor since the frame a cycle before."""
        cycle, steps = self.waves.frames_a_cycle, np.zeros(len(self.level))
        if len(steps) > cycle:
            steps[cycle:] = np.abs(self.phasors[:, cycle:] - self.phasors[:, :-cycle]).max(axis=0)
        return steps

    @cached_property
    def noise(self) -> float:
        """How far an RMS phasor moves in a cycle when nothing happens."""
        cycle, peak = self.waves.frames_a_cycle, self.peak
        moving = self.steps[cycle:]
        usual = (
            min(float(np.quantile(moving, 0.1, method="nearest")), float(np.median(moving[:cycle])))
            if len(moving)
            else 0.0
        )
        if usual > _LARGEST_WANDER * peak:  # Either all is in motion, as in a swing, or there is little but noise.
            bends = np.abs(np.diff(self.samples[:, : round(4 * self.waves.period)], 4))
            white = _BEND_TO_STEP * float(np.median(bends)) / np.sqrt(self.waves.period)
            usual = min(usual, max(_LARGEST_WANDER * peak, white))
        return max(usual, self.resolution / 2, 1e-5 * peak, 1e-30)

    @cached_property
    def departures(self) -> FloatArray:
        """For each frame, how far its newest samples lie from those a cycle before. It shows what phasors blur."""
        waves, found = self.waves, np.zeros(len(self.level))
        first, count = round(waves.period), len(found) - 1
        if self and count > 0:
            found[1:] = largest_departures(
                list(self.samples), waves.period, first, first + count * waves.hop, waves.hop
            )
        return found

    @cached_property
    def usual_departure(self) -> float:
        return float(np.median(self.departures))

    def firsts(self, sudden: BoolArray) -> Iterator[int]:
        """The first frame of each change. `sudden` begins with the second cycle's frames."""
        cycle = self.waves.frames_a_cycle
        for first, _ in true_runs(sudden, bridge=cycle // 2):
            ahead = self.steps[first + cycle : first + 4 * cycle]
            yield first + cycle + int((ahead > _PRELUDE * ahead.max()).argmax())

    def added(self, template: int, start: int, stop: int) -> FloatArray:
        """Samples `start` to `stop`, less the cycle from sample `template` repeated under them."""
        positions = template + np.mod(np.arange(start, stop, dtype=np.float64) - template, self.waves.period)
        return self.samples[:, start:stop] - interpolate(self.samples, positions)
