"""A transposed line with distributed parameters, and what the load before the fault says of it."""

import numpy as np
from msgspec import Struct

from gridsig.archive.incidents.terminal_waveforms import TerminalWaveforms
from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.copying import replace
from gridsig.core.settings.route import CABLE_SPEED_PU, Route, Section
from gridsig.core.settings.sections import LineSettings

_LIGHT_KM_S, _AERIAL_SPEED_PU = 299_792.458, 0.975
_ZERO_SUSCEPTANCE = {"overhead": 0.62, "cable": 1.0}  # Over the positive sequence's.
_BALANCED, _LEAKING = 0.15, 0.1


class LineModel(Struct, frozen=True):
    shares: FloatArray
    """Of the length, for each uniform section."""
    ohms: ComplexArray
    siemens: FloatArray
    """Each section's whole impedance and susceptance, in the modes α, β and earth."""
    reactor_siemens: float
    """At each end, inside the current transformers."""

    @property
    def z1_ohm(self) -> complex:
        return complex(self.ohms[:, 0].sum())

    def reversed(self) -> "LineModel":
        return LineModel(self.shares[::-1], self.ohms[::-1], self.siemens[::-1], self.reactor_siemens)

    def along(
        self, volts: ComplexArray, amps: ComplexArray, shares: FloatArray, orders: FloatArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """V(x) = V·cosh γx − I·Zc·sinh γx, and I(x) likewise, by place, mode and frequency.

        `orders` are the frequencies over the nominal one. The end sections reach beyond the line.
        """
        amps = amps + 1j * self.reactor_siemens / np.maximum(orders, 0.3) * volts
        for k, (ohms, siemens) in enumerate(zip(self.ohms, self.siemens, strict=True)):
            limits = (0 if k else -np.inf), (1 if k < len(self.shares) - 1 else np.inf)
            part = np.clip((shares - self.shares[:k].sum()) / self.shares[k], *limits)[:, None, None]
            z = part * (ohms.real[:, None] + 1j * ohms.imag[:, None] * orders)
            y = part * 1j * siemens[:, None] * orders
            angle = np.sqrt(z * y) + 1e-12
            cosh, sinhc = np.cosh(angle), np.sinh(angle) / angle
            volts, amps = cosh * volts - z * sinhc * amps, cosh * amps - y * sinhc * volts
        return volts, amps


class LoadState(Struct, frozen=True):
    """What the power flows at the two ends show before the fault. It needs no common clock."""

    imbalance: float
    """The active power that is not accounted for, over the apparent power."""
    susceptance_s: float
    """Net of any reactors."""
    turn: float | None
    """The angle in radians that puts the far end's phasors on the near end's clock; None if the load is too small."""

    @property
    def balanced(self) -> bool:
        return self.imbalance < _BALANCED


def load_state(near: TerminalWaveforms, far: TerminalWaveforms, z1_ohm: complex | None) -> LoadState:
    """A π section: S₁ + S₂ = 3·|I|²·Z − j·3·B·(|V₁|² + |V₂|²)/2, where I is the same from both ends."""
    (v1, i1), (v2, i2) = near.positive, far.positive
    susceptance_s, z = 0.0, z1_ohm or 0j
    for _pass in range(4):
        through, back = i1 - 0.5j * susceptance_s * v1, i2 - 0.5j * susceptance_s * v2
        left = near.power + far.power - 3 * abs(through * back) * z
        susceptance_s = -left.imag / (1.5 * (abs(v1) ** 2 + abs(v2) ** 2))
    imbalance = abs(left.real) / max(abs(near.power), abs(far.power), 1.0)
    active = min(abs(near.power.real), abs(far.power.real)) / (3 * abs(v1))
    if imbalance > _BALANCED or active < 0.3 * max(abs(i1), abs(i2), 1e-9):
        return LoadState(imbalance, susceptance_s, None)
    return LoadState(imbalance, susceptance_s, float(np.angle(-through / back)))


def in_step(near: TerminalWaveforms, far: TerminalWaveforms) -> tuple[TerminalWaveforms, TerminalWaveforms]:
    """Both ends at one frequency, with the phase marked in which a tree or a weak arc already drew power."""
    far = replace(far, frequency_hz=near.frequency_hz)
    lost = np.add(*((end.load[:3] * end.load[3:].conj()).real / 2 for end in (near, far)))
    phase, others = int(lost.argmax()), np.sort(np.abs(lost))[1]
    if lost[phase] < max(_LEAKING * abs(near.power) / 3, 4 * others):
        return near, far
    return replace(near, leaking=phase), replace(far, leaking=phase)


def line_model(line: LineSettings, route: Route | None, load: LoadState, hertz: float) -> tuple[LineModel, str]:
    """The model, and where its susceptance is from: `settings`, `load` or `length`. With no impedance it has none."""
    whole = Section(line.length_km or 1, line.z1_ohm, line.z0_ohm, line.susceptance_us)
    sections = route.sections if route and len(route.sections) > 1 and route.sections[0].z1_ohm else (whole,)
    stated = all(section.susceptance_us is not None for section in sections)
    siemens = np.array([_susceptance_s(section, hertz) for section in sections])
    natural, reactor, source = float(siemens.sum()), 0.0, "settings" if stated else "length"
    if load.balanced and not (line.length_km and line.z1_ohm) and not stated:
        siemens, source = np.array([max(load.susceptance_s, 0)]), "load"
    elif load.balanced and load.susceptance_s < 0.8 * natural:
        reactor = min(natural - load.susceptance_s, 1.2 * natural) / 2
    elif load.balanced and not stated and load.susceptance_s < 30 * natural:
        siemens, source = siemens * load.susceptance_s / natural, "load"
    lengths_km = np.array([section.length_km for section in sections])
    z1_ohm = np.array([section.z1_ohm or 0j for section in sections])
    z0_ohm = [section.z0_ohm or 3 * (section.z1_ohm or 0j) for section in sections]
    modes = np.array([[1, 1, _ZERO_SUSCEPTANCE[section.kind]] for section in sections])
    ohms = np.column_stack([z1_ohm, z1_ohm, z0_ohm])
    return LineModel(lengths_km / lengths_km.sum(), ohms, siemens[:, None] * modes, reactor), source


def _susceptance_s(section: Section, hertz: float) -> float:
    """In siemens, unless stated from X·B = (ω·length/speed)², since waves on any line travel at 1/√(LC)."""
    if section.susceptance_us is not None:
        return section.susceptance_us * 1e-6
    speed = _LIGHT_KM_S * (CABLE_SPEED_PU if section.kind == "cable" else _AERIAL_SPEED_PU)
    return (2 * np.pi * hertz * section.length_km / speed) ** 2 / section.z1_ohm.imag if section.z1_ohm else 0.0
