"""A transition: the state before it, the one that it leads to, and how long that lasts."""

from functools import cached_property, partial
from math import sqrt

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.diagnosis.bay import OVER_NOISE, Bay, State
from gridsig.diagnosis.endings import Ending, current_ending, neutral_ending, sag_ending, search_ending
from gridsig.diagnosis.phase_selection import fault_type, faulted_rows
from gridsig.diagnosis.track import Track
from gridsig.signals.phasors import fit_phasor

_USUALLY_MEASURED_CYCLES = 6.1
_NEUTRAL_CYCLES = 30


class Transition(Struct, frozen=True, eq=False, dict=True):
    bay: Bay
    start: int
    before: State
    """For a state that the piece opens in, this is the normal one, found from the rest."""
    during: State
    window: tuple[int, int]
    """The samples over which `during` was measured."""
    normal_from: int | None
    """The first sample of a cycle in the `before` state, if the piece holds one."""
    opening: bool = False
    recovers: bool = False
    """The piece opens in this state, and its first transition leads to a healthier one."""
    gradual_start: bool = False
    next_onset: int | None = None

    @cached_property
    def change(self) -> State:
        return self.during - self.before

    @cached_property
    def line_levels(self) -> tuple[FloatArray, FloatArray]:
        """Before and during."""
        return self.bay.line_levels(self.before.volts), self.bay.line_levels(self.during.volts)

    @cached_property
    def load_a(self) -> float:
        """What the current is compared with: the load, or on an idle circuit what could be told from noise."""
        return max(self.before.largest_a, 3 * self.bay.currents.noise)

    @cached_property
    def current_changed(self) -> bool:
        if self.gradual_start:
            return True
        bay = self.bay
        load_a = min(float(bay.load_a(max(bay.frame_before(self.start), 0))), self.load_a)
        least = max(OVER_NOISE * bay.currents.noise, bay.settings.least_current_a) if self.opening else bay.least_step_a
        if self.change.largest_a >= max(bay.settings.least_change * load_a, least):
            return True
        # The load does not hide a current to earth.
        return bay.three_phase and not self.opening and bool(abs(self.change.amps.sum()) >= bay.least_earth_step_a)

    @cached_property
    def kind(self) -> str | None:
        return fault_type(self.bay, self.before, self.during, self.start)

    @cached_property
    def rows(self) -> list[int]:
        return faulted_rows(self.bay, self.kind, self.change)

    @cached_property
    def current_end(self) -> Ending:
        if not self.current_changed:
            return Ending(self.start, self.start)
        since = self.window[0] if self.gradual_start else self.start
        return search_ending(
            self.bay, since, partial(current_ending, self.bay, since, self.before, self.during, self.rows)
        )

    @cached_property
    def sag_end(self) -> Ending:
        return search_ending(self.bay, self.start, partial(sag_ending, self.bay, self.start, self.before, self.during))

    @cached_property
    def neutral_shift(self) -> ComplexArray | None:
        """Over the first cycles."""
        return None if self.bay.neutral_pu is None else self.shift_over(_NEUTRAL_CYCLES * self.bay.cycle)

    def shift_over(self, frames: int) -> ComplexArray:
        """The neutral's, from the onset on. A standing shift is the sensors' or the network's, and is left out."""
        bay, first = self.bay, self.bay.frame_from(self.start)
        if bay.neutral_pu is None:
            return np.zeros(1, dtype=np.complex128)
        standing = 0 if self.opening else bay.neutral_pu[max(bay.frame_before(self.start - bay.period / 16), 0)]
        return np.asarray(bay.neutral_pu[first : first + frames] - standing)

    @cached_property
    def neutral_end(self) -> Ending:
        def ending_in(frames: slice) -> Ending:
            return neutral_ending(self.bay, self.start, np.abs(self.shift_over(frames.stop - frames.start)), frames)

        return search_ending(self.bay, self.start, ending_in)

    def at(self, cycles: float) -> State:
        """The frame that starts so many cycles after the onset, or the last one."""
        return self.bay.frame(self.bay.frame_from(self.start + cycles * self.bay.period))

    def frames(self, first_cycles: float, last_cycles: float) -> slice:
        """The frames that start between two times after the onset; at least one."""
        first, last = (
            self.bay.frame_from(self.start + cycles * self.bay.period) for cycles in (first_cycles, last_cycles)
        )
        return slice(first, last + 1)

    def cycles_to(self, sample: int) -> float:
        return (sample - self.start) / self.bay.period

    @cached_property
    def added_volts(self) -> FloatArray | None:
        """The first cycle and a half of what the transition adds to the voltages, in pu of the normal crest."""
        bay = self.bay
        if not bay.voltages:
            return None
        start = max(self.start - round(bay.period / 16), 0)
        added = self._added(
            bay.voltages, self.before.volts, start, min(start + round(1.5 * bay.period), bay.grid.length)
        )
        return np.asarray(added / (sqrt(2) * bay.normal_volts))

    @cached_property
    def ringing(self) -> FloatArray:
        """The strongest phase of what is added between phases, without its power frequency."""
        if (added := self.added_volts) is None:
            return np.zeros(1)
        added = added - added.mean(axis=0) if len(added) == 3 else added
        return max((fit_phasor(x, self.bay.period)[1] for x in added), key=lambda x: float(np.abs(x).max()))

    def added_amps(self, first_cycles: float, cycles: float) -> FloatArray | None:
        """What it adds to the currents over some cycles, or None if the piece does not hold them."""
        start = self.start + round(first_cycles * self.bay.period)
        stop = start + round(cycles * self.bay.period)
        if stop > self.bay.grid.length:
            return None
        if stop - self.start <= self._first_added_amps.shape[1]:
            return self._first_added_amps[:, start - self.start : stop - self.start]
        return self._added(self.bay.currents, self.before.amps, start, stop)

    @cached_property
    def _first_added_amps(self) -> FloatArray:
        stop = min(self.start + round(_USUALLY_MEASURED_CYCLES * self.bay.period), self.bay.grid.length)
        return self._added(self.bay.currents, self.before.amps, self.start, stop)

    def _added(self, track: Track, before: ComplexArray, start: int, stop: int) -> FloatArray:
        if self.normal_from is not None:
            return track.added(self.normal_from, start, stop)
        grid = self.bay.grid
        turns = np.exp(2j * np.pi * grid.frequency_hz * (grid.start_s + np.arange(start, stop) / grid.rate_hz))
        return np.asarray(track.samples[:, start:stop] - sqrt(2) * (before[:, None] * turns).real)
