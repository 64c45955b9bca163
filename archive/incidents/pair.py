"""The two ends of a line on one clock, and whether the fault's current leaves the line between them."""

from functools import cached_property

import numpy as np
from msgspec import Struct

from gridsig.archive.incidents.line_model import LineModel, LoadState, line_model, load_state
from gridsig.archive.incidents.profiles import REACH_CYCLES, TO_PHASES, Profile, Spectra, instants, rms, spectra
from gridsig.archive.incidents.terminal_waveforms import TerminalWaveforms
from gridsig.core.arrays import FloatArray
from gridsig.core.settings.route import Route
from gridsig.core.settings.sections import LineSettings

_INSIDE, _OUTSIDE = 0.2, 0.15  # Limits of `Pair.differential`.
_LEAST_CHANGE = 0.05  # Of the load.
_LONGEST_CYCLES = 2.5
_FAULTED_PHASE, _EARTHED = 0.3, 0.1  # Of the largest phase's differential current.
_MIDDLE = np.array([0.5])


class TerminalSpectra(Struct, frozen=True):
    terminal: TerminalWaveforms
    whole: Spectra
    added: Spectra


class Pair(Struct, frozen=True, dict=True):
    near: TerminalSpectra
    far: TerminalSpectra
    model: LineModel
    load: LoadState
    susceptance_source: str
    lag_s: float
    """The true time from the near record's onset to the far record's."""
    fed_cycles: float
    """For how long both ends feed the fault."""

    def profiles(self, shares: FloatArray, cycles: FloatArray, *, added: bool) -> tuple[Profile, Profile]:
        """At shares of the line from the near end, by the near end's measurements and by the far end's."""
        near, far = (side.added if added else side.whole for side in (self.near, self.far))
        return near.profile(self.model, shares, cycles), far.profile(self.model.reversed(), 1 - shares, cycles)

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
    def on_line(self) -> bool | None:
        return True if self.near.terminal.leaking is not None and self.load.balanced else self.change_on_line

    @property
    def change_on_line(self) -> bool | None:
        """Whether what changed in the window did so between the ends."""
        near, far = (amps[:2] for amps in self._currents)
        if max(rms(near), rms(far)) < _LEAST_CHANGE * abs(self.near.terminal.positive[1]):
            return False if self.load.balanced else None
        return True if self.differential > _INSIDE else False if self.differential < _OUTSIDE else None

    @property
    def capacitor_behind(self) -> bool:
        """Whether the source behind an end, −ΔV/ΔI, is capacitive."""
        for side in (self.near, self.far):
            own = side.added.profile(self.model, np.zeros(1), self.window)
            if -np.sum(own.volts[0, :2] * own.charge[0, :2]) > 0.5 * np.sqrt(
                np.sum(own.volts[0, :2] ** 2) * np.sum(own.charge[0, :2] ** 2)
            ):
                return True
        return False

    @property
    def fault_type(self) -> str:
        """From the current in the fault itself, which neither load nor a weak infeed disguises."""
        if not self.change_on_line and (phase := self.near.terminal.leaking) is not None:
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
    lag = -turn / (2 * np.pi)
    whole, added = spectra(far, hertz)
    return Pair(
        TerminalSpectra(near, *spectra(near, hertz)), TerminalSpectra(far, whole.delayed(lag), added.delayed(lag)),
        model, load, source, lag / hertz, min(near.fed_s * hertz, far.fed_s * hertz + lag),
    )  # fmt: skip


def _turn(near: TerminalWaveforms, far: TerminalWaveforms, model: LineModel, capacitor: float) -> float:
    """The angle in radians that makes both ends agree on the voltage at mid-line. `capacitor` is in ohms."""
    middles = []
    for terminal, line in ((near, model), (far, model.reversed())):
        volts, amps = terminal.positive
        at_end = np.full((3, 1), volts + 0.5j * capacitor * amps), np.full((3, 1), amps)
        middles.append(line.along(*at_end, _MIDDLE, np.ones(1))[0][0, 0, 0])
    return float(np.angle(middles[0] / middles[1]))
