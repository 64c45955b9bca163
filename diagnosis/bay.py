"""One circuit's currents with their voltages and residual channels, and its state at a moment."""

from collections.abc import Sequence
from functools import cached_property
from math import sqrt

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.record import Group
from gridsig.diagnosis.settings import FaultSettings
from gridsig.diagnosis.track import ABRUPT, Track
from gridsig.signals.decaying import Fit, fit_with_offset
from gridsig.signals.loops import between_phases, loop_volts
from gridsig.signals.phasors import sequence, sequences
from gridsig.signals.views import Waveforms

_PAIRS_TO_PHASES = np.array([[1, 0, -1], [-1, 1, 0], [0, -1, 1]]) / 3
_TO_LOOPS = loop_volts(np.eye(3, dtype=np.complex128), False) / np.repeat([1, sqrt(3)], 3)[:, None]
OVER_NOISE = 12
_EARTH_SENSITIVITY = 0.25  # Of the least change of a phase current.
_HIGHEST_HEALTHY = 1.25  # Of the opening level. More than this later on means that the record opened in a sag.
_SAME_LEVEL, _HIGHEST_SWELL = 0.03, 1.8  # Unless it also closes steady there: then it swelled in between.


class State(Struct, frozen=True, dict=True):
    """RMS phasors by phase, on the time reference of the frames."""

    amps: ComplexArray
    volts: ComplexArray

    def __sub__(self, other: "State") -> "State":
        return State(self.amps - other.amps, self.volts - other.volts)

    @cached_property
    def largest_a(self) -> float:
        return float(max(map(abs, self.amps.tolist())))


class Bay(Struct, frozen=True, eq=False, dict=True):
    """Any of the four tracks may be absent. All lie on the samples and frames of `grid`."""

    grid: Waveforms
    currents: Track
    voltages: Track
    residual_current: Track
    residual_voltage: Track
    settings: FaultSettings
    trips: Sequence[tuple[float, str]] = ()
    """When each of the record's trip signals rises, and its name."""
    contacts_s: Sequence[float] = ()
    """When any of its breaker contacts changes."""

    @property
    def group(self) -> Group:
        return self.grid.group

    @cached_property
    def period(self) -> float:
        return self.grid.period

    @cached_property
    def cycle(self) -> int:
        """Frames a cycle."""
        return self.grid.frames_a_cycle

    @cached_property
    def frames(self) -> int:
        return len(self.grid.frame_times_s)

    @cached_property
    def three_phase(self) -> bool:
        return self.currents.group.three_phase

    @cached_property
    def line_to_line(self) -> bool:
        return self.voltages.group.line_to_line

    @cached_property
    def rotation(self) -> str | None:
        return self.currents.group.rotation or self.voltages.group.rotation

    @cached_property
    def least_step_a(self) -> float:
        """Under this, a change is noise, or what a dead circuit picks up from its neighbours."""
        level = self.currents.level
        return max(OVER_NOISE * self.currents.noise, self.settings.least_current_a, 0.01 * level.max(), 0.1 * level[0])

    @cached_property
    def least_earth_step_a(self) -> float:
        level, floor = self.currents.level, max(OVER_NOISE * self.currents.noise, self.settings.least_current_a)
        return float(max(floor, _EARTH_SENSITIVITY * self.settings.least_change * level[0], 0.01 * level.max()))

    @cached_property
    def healthy_volts(self) -> FloatArray:
        """The voltage of each frame, without the neutral's shift, which raises two phases above normal."""
        phasors = self.voltages.phasors
        if self.voltages.group.three_phase and not self.line_to_line:
            return np.asarray(np.abs(phasors - sequence(0, phasors)).max(axis=0))
        return self.voltages.level

    @cached_property
    def normal_volts(self) -> float:
        """The size of a healthy voltage channel: as the piece opens, unless it opens dead or low and stays higher."""
        level = self.healthy_volts
        usual = float(np.quantile(level, 0.9, method="nearest"))
        ends = np.concatenate([level[: self.cycle + 1], level[-self.cycle - 1 :]])  # A swing only passes through.
        swelled = np.ptp(ends) < _SAME_LEVEL * level[0] and level[0] * _HIGHEST_SWELL > usual
        normal = float(level[0]) if swelled or level[0] * _HIGHEST_HEALTHY > usual else usual
        return max(normal, 0.5 * float(level.max()), 1e-30)

    @cached_property
    def neutral_pu(self) -> ComplexArray | None:
        """The neutral's voltage in each frame, over the normal voltage of a phase."""
        if self.voltages.group.three_phase and not self.line_to_line:
            return np.asarray(sequence(0, self.voltages.phasors) * (1 / self.normal_volts))
        if not (self.residual_voltage and self.voltages):
            return None
        # A full shift gives a line voltage from an open delta, and √3 times that where the channel is 3V0.
        line_volts = self.normal_volts * (1 if self.line_to_line else sqrt(3))
        full = line_volts * (sqrt(3) if self.residual_voltage.peak > 1.3 * line_volts else 1)
        return np.asarray(self.residual_voltage.phasors[0] / full)

    @cached_property
    def earth_amps(self) -> ComplexArray | None:
        """3I0 in each frame."""
        if self.three_phase and not self.currents.group.derived:
            return np.asarray(self.currents.phasors.sum(axis=0))
        residual = self.currents if self.group.phases == ("N",) else self.residual_current
        return residual.phasors[0] if residual else None

    @cached_property
    def current_frames(self) -> list[int]:
        """The first frame of each sudden change of current."""
        steps, cycle = self.currents.steps, self.cycle
        if steps.max() <= self.least_step_a:
            return []
        least = np.maximum(self.settings.least_change * self.load_a(slice(0, -cycle)), self.least_step_a)
        sudden = steps[cycle:] > np.maximum(least, ABRUPT * steps[:-cycle])
        if self.three_phase:  # A swing moves the phases all the time, but not their unbalance.
            unbalance = self.unbalance(self.currents.phasors)
            sudden |= unbalance[cycle:] > np.maximum(least / 2, 3 * unbalance[:-cycle])
        return list(self.currents.firsts(sudden))

    def load_a(self, frame: int | slice) -> FloatArray:
        """The current that a change is judged against. A swing's current is no load, so it counts for less."""
        level = self.currents.level[frame]
        load: FloatArray = np.minimum(np.maximum(self.currents.level[0], level / 4), level)
        return load

    def is_moving(self, sample: int) -> bool:
        """Were all the currents changing smoothly just before a sample, as in a power swing?"""
        last, lag, currents = (
            self.frame_before(sample - max(1, round(self.period / 16))),
            self.cycle // 2,
            self.currents,
        )
        if last < 3 * lag or currents.steps[last] < max(0.02 * currents.level[last], 6 * currents.noise):
            return False
        earlier, slope = np.diff(currents.phasors[:, last - 2 * lag : last + 1 : lag], axis=1).T
        return bool(np.abs(slope - earlier).max() < 0.5 * np.abs(slope).max() < np.abs(slope).min())

    def sequences(self, abc: ComplexArray) -> ComplexArray:
        return sequences(abc, self.rotation)

    def sequence_sizes(self, abc: ComplexArray) -> list[float]:
        """Zero, positive and negative, of three phasors."""
        return list(map(abs, self.sequences(abc).tolist()))

    def unbalance(self, abc: ComplexArray) -> FloatArray:
        """Zero plus negative sequence."""
        zero, _positive, negative = self.sequences(abc)
        total: FloatArray = abs(zero) + abs(negative)
        return total

    def phase_volts(self, volts: ComplexArray) -> ComplexArray:
        """Phase to neutral; from line-to-line channels, without their zero sequence."""
        return _PAIRS_TO_PHASES @ volts if self.line_to_line and len(volts) == 3 else volts

    @cached_property
    def shared_rows(self) -> tuple[list[int], list[int]]:
        """The rows of the currents and of `phase_volts` for the phases that have both."""
        own, bus = self.currents.group.phases, self.voltages.group
        phases = ("A", "B", "C") if bus.three_phase else bus.phases
        both = [phase for phase in own if phase in phases and phase != "N"]
        return [own.index(phase) for phase in both], [phases.index(phase) for phase in both]

    def power(self, volts: ComplexArray, amps: ComplexArray) -> complex:
        """ΣV·I* over the phases that have both."""
        current_rows, voltage_rows = self.shared_rows
        return complex(np.vdot(amps.take(current_rows), self.phase_volts(volts).take(voltage_rows)))

    def loop_levels(self, volts: ComplexArray) -> FloatArray:
        """The size of each loop voltage that is known, in pu. Those between phases come last."""
        if len(volts) < 3 or self.line_to_line:
            return np.abs(volts) / self.normal_volts
        levels: FloatArray = np.abs(_TO_LOOPS.dot(volts)) / self.normal_volts
        return levels

    def line_levels(self, volts: ComplexArray) -> FloatArray:
        """Between phases, which the neutral's shift leaves alone, in pu. A lone channel stands for itself."""
        if self.line_to_line or len(volts) == 1:
            return np.abs(volts) / self.normal_volts
        pairs = between_phases(volts) if len(volts) == 3 else volts[:1] - volts[1:]
        levels: FloatArray = np.abs(pairs) / (sqrt(3) * self.normal_volts)
        return levels

    def loops(self, frames: slice) -> FloatArray:
        """The loop levels of each of some frames."""
        return self.loop_levels(self.voltages.phasors[:, frames])

    def frame(self, number: int) -> State:
        number = min(max(number, 0), self.frames - 1)
        return State(self.currents.phasors[:, number], self.voltages.phasors[:, number])

    def frame_before(self, sample: float) -> int:
        """The last frame that ends before a sample, or -1."""
        return int(self.grid.frames_within(0, round(sample)).stop) - 1

    def frame_from(self, sample: float) -> int:
        """The first frame that starts at or after a sample, or the last that there is."""
        return min(max(-(-round(sample) // self.grid.hop), 0), self.frames - 1)

    def state_before(self, onset: int, ahead: float) -> State:
        """What the circuit would have carried `ahead` samples after an onset, had nothing happened."""
        last = max(self.frame_before(onset - max(1, round(self.period / 16))), 0)
        state, lag = self.frame(last), self.cycle // 2
        if not self.is_moving(onset):
            return state
        slope = state - self.frame(last - lag)
        share = (onset + ahead - self.grid.frame_centre(last)) / (lag * self.grid.hop)
        return State(state.amps + share * slope.amps, state.volts + share * slope.volts)

    def measure(self, start: int, stop: int) -> tuple[State, Fit]:
        """The state over some samples, free of decaying offset, and the fit that gave it."""
        pieces = (self.currents.waves, self.voltages.waves)
        fit = fit_with_offset(np.concatenate([piece.rows[:, start:stop] for piece in pieces]), self.period)
        times_s = self.grid.time_at((start + stop - 1) / 2) + np.concatenate([piece.skew_s for piece in pieces])
        phasors = fit.phasors * np.exp(-2j * np.pi * self.grid.frequency_hz * times_s)
        count = len(self.currents.samples)
        return State(phasors[:count], phasors[count:]), fit
