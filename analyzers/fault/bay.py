"""One circuit's currents with their voltages, and its state at a moment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.signals.decaying import Fit, fit_with_offset
from gridsig.signals.loops import loop_volts
from gridsig.signals.phasors import sequences
from gridsig.signals.runs import quantile
from gridsig.signals.views import Waveforms

_PAIRS_TO_PHASES = np.array([[1, 0, -1], [-1, 1, 0], [0, -1, 1]]) / 3


@dataclass(frozen=True)
class State:
    """RMS phasors by phase, on the time reference of the frames."""

    amps: ComplexArray
    volts: ComplexArray | None

    def __sub__(self, other: "State") -> "State":
        volts = None if self.volts is None or other.volts is None else self.volts - other.volts
        return State(self.amps - other.amps, volts)


@dataclass(frozen=True, eq=False)
class Bay:
    currents: Waveforms
    voltages: Waveforms | None
    resolution_a: float

    @property
    def period(self) -> float:
        return self.currents.period

    @property
    def cycle(self) -> int:
        """Frames a cycle."""
        return self.currents.frames_a_cycle

    @property
    def three_phase(self) -> bool:
        return self.currents.group.three_phase

    @property
    def line_to_line(self) -> bool:
        return self.voltages is not None and self.voltages.group.line_to_line

    @property
    def rotation(self) -> str | None:
        return (self.voltages.group.rotation if self.voltages else None) or self.currents.group.rotation

    @cached_property
    def steps(self) -> FloatArray:
        """For each frame, the largest change of a phase current since the frame a cycle before."""
        phasors = self.currents.phasors
        steps = np.zeros(phasors.shape[1])
        if len(steps) > self.cycle:
            steps[self.cycle :] = np.abs(phasors[:, self.cycle :] - phasors[:, : -self.cycle]).max(axis=0)
        return steps

    @cached_property
    def noise_a(self) -> float:
        """What a phasor of the current wanders by when nothing happens."""
        moving = self.steps[self.cycle :]
        peak = float(self.currents.magnitudes.max())
        usual = min(quantile(moving, 0.1), quantile(moving[: self.cycle], 0.5)) if len(moving) else 0.0
        return max(min(usual, 0.01 * peak), self.resolution_a / 2, 1e-5 * peak)

    @cached_property
    def normal_volts(self) -> float:
        """The size of a healthy voltage channel: as the piece opens, unless it opens dead."""
        if self.voltages is None:
            return float("nan")
        level = self.voltages.magnitudes.max(axis=0)
        usual = quantile(level, 0.9)
        return float(level[0]) if level[0] > 0.8 * usual else max(usual, 0.7 * float(level.max()))

    def load_a(self, frame: int | slice) -> FloatArray:
        """The current that a change is judged against. A swing's current is no load, so it counts for less."""
        level = self.currents.magnitudes[:, frame].max(axis=0)
        load: FloatArray = np.clip(self.currents.magnitudes[:, 0].max(), level / 4, level)
        return load

    def is_moving(self, sample: int) -> bool:
        """Were all the currents changing smoothly just before a sample, as in a power swing?"""
        last, lag = self.frame_before(sample - max(1, round(self.period / 16))), self.cycle // 2
        if last < 3 * lag or self.steps[last] < max(0.02 * self.currents.magnitudes[:, last].max(), 6 * self.noise_a):
            return False
        earlier, slope = np.diff(self.currents.phasors[:, last - 2 * lag : last + 1 : lag], axis=1).T
        return bool(np.abs(slope - earlier).max() < 0.5 * np.abs(slope).max() < np.abs(slope).min())

    def sequences(self, abc: ComplexArray) -> ComplexArray:
        return sequences(abc, self.rotation)

    def phase_volts(self, volts: ComplexArray) -> ComplexArray:
        """Phase to neutral; from line-to-line channels, without their zero sequence."""
        return _PAIRS_TO_PHASES @ volts if self.line_to_line else volts

    def loop_levels(self, volts: ComplexArray) -> FloatArray:
        """The size of each loop voltage that is known, in units of one channel."""
        if not self.three_phase or self.line_to_line:
            return np.abs(volts)
        levels: FloatArray = np.abs(loop_volts(volts, False))
        levels[3:] /= np.sqrt(3)
        return levels

    def frame(self, number: int) -> State:
        return State(self.currents.phasors[:, number], self.voltages.phasors[:, number] if self.voltages else None)

    def frame_before(self, sample: int) -> int:
        """The last frame that ends before a sample, or -1."""
        return int(self.currents.frames_within(0, sample).stop) - 1

    def measure(self, start: int, stop: int) -> tuple[State, Fit]:
        """The state over some samples, free of decaying offset, and the fit that gave it."""
        pieces = [self.currents, *([self.voltages] if self.voltages else [])]
        fit = fit_with_offset(np.vstack([piece.samples[:, start:stop] for piece in pieces]), self.period)
        times_s = self.currents.time_at((start + stop - 1) / 2) + np.concatenate([piece.skew_s for piece in pieces])
        phasors = fit.phasors * np.exp(-2j * np.pi * self.currents.frequency_hz * times_s)
        count = len(self.currents.samples)
        return State(phasors[:count], phasors[count:] if self.voltages else None), fit
