"""The two ends of a line on one clock, and whether the fault's current leaves the line between them."""

from functools import cached_property

import numpy as np
from msgspec import Struct

from gridsig.archive.incidents.line_model import LineModel, LoadState, line_model, load_state
from gridsig.archive.incidents.profiles import REACH_CYCLES, TO_PHASES, Profile, instants, profile, rms, spectra
from gridsig.archive.incidents.terminal_waveforms import TerminalWaveforms
from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.settings.route import Route
from gridsig.core.settings.sections import LineSettings

_INSIDE, _OUTSIDE = 0.2, 0.15  # Limits of `Pair.differential`.
_LEAST_CHANGE = 0.05  # Of the load.
_LONGEST_CYCLES = 2.5
_FAULTED_PHASE, _EARTHED = 0.3, 0.1  # Of the largest phase's differential current.
_MIDDLE = np.array([0.5])


class Pair(Struct, frozen=True, dict=True):
    near: TerminalWaveforms
    far: TerminalWaveforms
    whole: tuple[ComplexArray, ComplexArray]
    added: tuple[ComplexArray, ComplexArray]
    """The near and the far end's `spectra`."""
    model: LineModel
    load: LoadState
    susceptance_source: str
    lag_s: float
    """The true time from the near record's onset to the far record's."""
    fed_cycles: float
    """For how long both ends feed the fault."""

    def profiles(self, shares: FloatArray, cycles: FloatArray, *, added: bool) -> tuple[Profile, Profile]:
        """At shares of the line from the near end, by the near end's measurements and by the far end's."""
        near, far = self.added if added else self.whole
        return profile(near, self.model, shares, cycles), profile(far, self.model.reversed(), 1 - shares, cycles)

    @property
    def window(self) -> FloatArray:
        """In cycles from the onset: before a pole opens, and early, before the fault evolves or a core saturates."""
        return instants(0, max(min(self.fed_cycles - REACH_CYCLES, _LONGEST_CYCLES), 0.25))

    @cached_property
    def _currents(self) -> tuple[FloatArray, FloatArray]:
        """What the fault adds from each end, by mode, at the middle of the line."""
        near, far = self.profiles(_MIDDLE, self.window, added=True)
        return near.amps[0], far.amps[0]

    @property
    def differential(self) -> float:
        """The differential current over the restraint current: 1 for a fault on the line, 0 for one outside."""
        near, far = (amps[:2] for amps in self._currents)
        return rms(near + far) / max(rms(near) + rms(far), 1e-9)

    @property
    def change_on_line(self) -> bool | None:
        """Whether what changed in the window did so between the ends."""
        near, far = (amps[:2] for amps in self._currents)
        if max(rms(near), rms(far)) < _LEAST_CHANGE * abs(self.near.positive[1]):
            return False if self.load.balanced else None
        return True if self.differential > _INSIDE else False if self.differential < _OUTSIDE else None

    @property
    def capacitor_behind(self) -> bool:
        """Whether the source behind an end, −ΔV/ΔI, is capacitive."""
        ends = (profile(added, self.model, np.zeros(1), self.window) for added in self.added)
        aerial = ((end.volts[0, :2], end.charge[0, :2]) for end in ends)
        return any(-np.mean(volts * charge) > 0.5 * rms(volts) * rms(charge) for volts, charge in aerial)

    @property
    def fault_type(self) -> str:
        """From the current in the fault itself, which neither load nor a weak infeed disguises."""
        if not self.change_on_line and (phase := self.near.leaking) is not None:
            return "ABC"[phase] + "G"
        modes = np.add(*self._currents)
        sizes = np.sqrt(np.mean((TO_PHASES @ modes) ** 2, axis=1))
        phases = "".join(p for p, size in zip("ABC", sizes, strict=True) if size > _FAULTED_PHASE * sizes.max())
        earthed = len(phases) == 1 or (len(phases) == 2 and 3 * rms(modes[2]) > _EARTHED * sizes.max())
        return phases.replace("AC", "CA") + ("G" if earthed else "")


def paired(near: TerminalWaveforms, far: TerminalWaveforms, line: LineSettings, route: Route | None) -> Pair:
    """The onsets align the ends to within half a cycle, and the load before the fault does the rest."""
    hertz, capacitor = near.frequency_hz, line.series_capacitor_ohm or 0
    load = load_state(near, far, line.z1_ohm and line.z1_ohm - 1j * capacitor)
    model, source = line_model(line, route, load, hertz)
    turn = load.turn if load.turn is not None and not line.z1_ohm else _turn(near, far, model, capacitor)
    lag_s = -turn / (2 * np.pi * hertz)
    whole, added = zip(spectra(near, hertz), spectra(far, hertz, lag_s), strict=True)
    return Pair(near, far, whole, added, model, load, source, lag_s, hertz * min(near.fed_s, far.fed_s + lag_s))


def _turn(near: TerminalWaveforms, far: TerminalWaveforms, model: LineModel, capacitor: float) -> float:
    """The angle in radians that makes both ends agree on the voltage at mid-line. `capacitor` is in ohms."""
    middles = []
    for terminal, line in ((near, model), (far, model.reversed())):
        volts, amps = terminal.positive
        at_end = np.full((3, 1), volts + 0.5j * capacitor * amps), np.full((3, 1), amps)
        middles.append(line.along(*at_end, _MIDDLE, np.ones(1))[0][0, 0, 0])
    return float(np.angle(middles[0] / middles[1]))
