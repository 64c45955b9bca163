"""The positive-sequence quantities of one line end, frame by frame, as in the two-machine paper."""

from functools import cached_property
from math import sqrt

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, ComplexArray, FloatArray
from gridsig.core.settings.sections import LineSettings
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.signals.filters import butterworth
from gridsig.signals.phasors import sequence
from gridsig.signals.views import Waveforms

_ORDER, _CUTOFF_HZ = 9, 90.0  # The paper's Butterworth filter.
_USUAL_LINE_ANGLE = np.radians(85)
_WORST_FIT = 0.012  # What a machine's estimated voltage may vary by.
_UNEXPLAINED = 0.2  # The same, over what the bus voltage varies by.


class Terminal(Struct, frozen=True, eq=False, dict=True):
    """Phase-to-neutral RMS phasors. A group of one phase stands for the positive sequence."""

    voltages: Waveforms
    currents: Waveforms | None
    line: LineSettings
    time_s: FloatArray
    volts: ComplexArray
    amps: ComplexArray
    """Zero without currents."""
    voltage_unbalance: FloatArray
    negative_amps: FloatArray

    @classmethod
    def of(
        cls, voltages: Waveforms, currents: Waveforms | None, line: LineSettings, settings: SwingSettings
    ) -> "Terminal":
        time_s, rotation = voltages.frame_times_s, voltages.group.rotation
        volts, negative = _sequences(voltages, rotation)
        amps, negative_amps = (
            _sequences(currents, rotation) if currents else (np.zeros_like(volts), np.zeros_like(negative))
        )
        unbalance = negative / np.maximum(np.abs(volts).max(), 1e-30)
        if settings.butterworth and (rate_hz := voltages.rate_hz / voltages.hop) > 2 * _CUTOFF_HZ:
            volts, amps = (
                butterworth(x.real, _ORDER, _CUTOFF_HZ, rate_hz) + 1j * butterworth(x.imag, _ORDER, _CUTOFF_HZ, rate_hz)
                for x in (volts, amps)
            )
            time_s = time_s - 1 / (2 * np.pi * _CUTOFF_HZ * np.sin(np.pi / (2 * _ORDER)))  # The filter's delay.
        return cls(voltages, currents, line, time_s, volts, amps, unbalance, negative_amps)

    @cached_property
    def opening_unbalance(self) -> float:
        return float(np.median(self.voltage_unbalance[: self.cycle]))

    @property
    def step_s(self) -> float:
        return self.voltages.hop / self.voltages.rate_hz

    @property
    def cycle(self) -> int:
        return self.voltages.frames_a_cycle

    @property
    def name(self) -> str:
        return (self.currents or self.voltages).group.name

    @property
    def primary(self) -> bool:
        """Whether these are primary volts and amps, so that the line's ohms apply."""
        groups = (self.voltages.group, self.currents.group) if self.currents else ()
        return [(group.unit, group.secondary) for group in groups] == [("V", False), ("A", False)]

    @cached_property
    def normal_volts(self) -> float:
        """The highest RMS voltage, but for a brief swell."""
        return max(float(np.quantile(np.abs(self.volts), 0.98, method="nearest")), 1e-30)

    @property
    def along_line(self) -> complex:
        """The unit phasor at the line's angle."""
        return complex(np.exp(1j * (np.angle(self.line.z1_ohm) if self.line.z1_ohm else _USUAL_LINE_ANGLE)))

    @property
    def power(self) -> ComplexArray:
        """P + jQ of the three phases."""
        power: ComplexArray = 3 * self.volts * self.amps.conj()
        return power

    @cached_property
    def impedance(self) -> ComplexArray:
        """V/I; NaN where no current flows."""
        size = np.abs(self.amps)
        flowing = size > 1e-3 * size.max()
        ohms: ComplexArray = np.divide(self.volts, self.amps, out=np.full(len(size), np.nan + 0j), where=flowing)
        return ohms

    @property
    def impedance_speed(self) -> FloatArray:
        """|dZ/dt| in Ω/s, over one cycle, which cancels the Fourier filter's ripple."""
        speed, half = np.full(len(self.volts), np.nan), max(self.cycle // 2, 1)
        speed[half:-half] = np.abs(self.impedance[2 * half :] - self.impedance[: -2 * half]) / (2 * half * self.step_s)
        return speed

    @property
    def centre_volts(self) -> FloatArray:
        """The swing-centre voltage |V1| cos φ, which is E cos(δ/2) between equal sources."""
        size = np.abs(self.amps)
        volts: FloatArray = np.divide(self.power.real / 3, size, out=np.abs(self.volts), where=size > 1e-3 * size.max())
        return volts

    def sources(self, usable: BoolArray) -> tuple[complex, complex] | None:
        """The impedances from here back to the near machine and forward to the far one, given or estimated."""
        line = self.line
        if line.z1_ohm and line.source_z1_ohm and line.remote_z1_ohm and self.primary:
            return line.source_z1_ohm, line.z1_ohm + line.remote_z1_ohm
        return _fitted_sources(self.volts[usable], self.amps[usable], self.along_line) if usable.sum() > 16 else None

    def machine_angle(self, sources: tuple[complex, complex]) -> FloatArray:
        """δ in radians, from -π to π: the near machine's lead over the far one."""
        return np.angle((self.volts + sources[0] * self.amps) * (self.volts - sources[1] * self.amps).conj())


def _sequences(waves: Waveforms, rotation: str | None) -> tuple[ComplexArray, FloatArray]:
    """The positive sequence, and the size of the negative one."""
    if not waves.group.three_phase:
        strongest = waves.phasors[int(waves.magnitudes.sum(axis=1).argmax())]
        return strongest, np.zeros(len(strongest))
    positive = waves.positive if rotation == waves.group.rotation else sequence(1, waves.phasors, rotation)
    negative = np.abs(sequence(2, waves.phasors, rotation))
    if waves.group.line_to_line:
        return positive * np.exp(1j * np.pi / 6 * (1 if rotation == "ACB" else -1)) / sqrt(3), negative / sqrt(3)
    return positive, negative


def _fitted_sources(volts: ComplexArray, amps: ComplexArray, along_line: complex) -> tuple[complex, complex] | None:
    """A machine's voltage V + Z·I keeps its size through a swing, so its variance has a minimum at each machine.

    With Z along the line's angle that variance is a quartic. The angle is then freed by a few Gauss-Newton steps.
    """
    if not amps.any():
        return None
    every = len(volts) // 400 + 1
    volts, amps = volts[::every], amps[::every]
    base = float(np.abs(volts).max() / np.abs(amps).max())
    v, i = volts / np.abs(volts).max(), amps / np.abs(amps).max() * along_line
    c = np.cov([np.abs(v) ** 2, 2 * (v * i.conj()).real, np.abs(i) ** 2])
    roots = np.roots([4 * c[2, 2], 6 * c[1, 2], 2 * c[1, 1] + 4 * c[0, 2], 2 * c[0, 1]])
    if len(roots) < 3 or np.abs(roots.imag).max() > 1e-9:
        return None
    found = []
    for z in (complex(roots.real.max()), complex(roots.real.min())):
        for _ in range(3):
            emf = v + z * i
            pull = emf.conj() * i / np.maximum(np.abs(emf), 1e-9)
            design = np.column_stack([pull.real, -pull.imag, np.ones(len(v))])
            z += complex(*np.linalg.lstsq(design, -np.abs(emf), rcond=1e-3)[0][:2])
        size = np.abs(v + z * i)
        if (
            size.std() > _WORST_FIT * size.mean()
            or not 0.7 < size.mean() < 1.6
            or abs(z.imag) > 1.5 * abs(z.real) + 0.02
        ):
            return None
        found.append((z, float(size.std())))
    (near, _), (far, _) = found
    if (
        min(spread for _, spread in found) > max(_UNEXPLAINED * float(np.abs(v).std()), 1e-3)
        or (near - far).real < 0.05
    ):
        return None
    return near * along_line * base, -far * along_line * base
