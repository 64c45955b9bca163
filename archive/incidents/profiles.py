"""The voltage and current all along a line, as each end's measurements imply, on one time axis.

A Gaussian band-pass keeps the power frequency, and the line's equations are applied at every frequency that it lets
through. So a decaying offset, an arc or a series capacitor's slow ringing, which spoil a plain phasor, do no harm.
"""

import numpy as np
from msgspec import Struct

from gridsig.archive.incidents.line_model import LineModel
from gridsig.archive.incidents.terminal_waveforms import TerminalWaveforms
from gridsig.core.arrays import ComplexArray, FloatArray

CLARKE = np.array([[2, -1, -1], [0, np.sqrt(3), -np.sqrt(3)], [1, 1, 1]]) / 3
TO_PHASES = np.linalg.inv(CLARKE)
REACH_CYCLES = 0.5
"""How far the filter looks ahead and behind."""
ORDERS = np.arange(1, 64) / 16
"""Frequencies over that of the system: the harmonics of sixteen cycles, up to where the filter passes nothing."""
_WIDTH_CYCLES = 0.19
_GAIN = ORDERS**2 * np.exp(-2 * (np.pi * _WIDTH_CYCLES) ** 2 * (ORDERS**2 - 1))
_STEPS_A_CYCLE = 16


class Profile(Struct, frozen=True):
    """Filtered instantaneous values by place, mode (α, β, earth) and instant."""

    volts: FloatArray
    amps: FloatArray
    volts_rate: FloatArray
    """The change of `volts` for each radian of delay."""
    charge: FloatArray
    """The voltage that `amps` would put across a capacitor of one ohm."""


def profile(spectra: ComplexArray, model: LineModel, shares: FloatArray, cycles: FloatArray) -> Profile:
    """From one end's spectra, at `shares` of the line's length from that end, and at `cycles` after the onset."""
    volts, amps = model.along(CLARKE @ spectra[:3], CLARKE @ spectra[3:], shares, ORDERS)
    turns = np.exp(2j * np.pi * ORDERS[:, None] * cycles)
    quantities = volts, amps, 1j * ORDERS * volts, amps / (1j * ORDERS)
    return Profile(*((spectrum @ turns).real for spectrum in quantities))


def spectra(terminal: TerminalWaveforms, hertz: float, delay_s: float = 0) -> tuple[ComplexArray, ComplexArray]:
    """Of all that was measured, and of what the fault added to the load, by row of samples and frequency.

    The terminal's onset comes at `delay_s`.
    """
    time_s, skew_s = terminal.time_s, terminal.skew_s[:, None]
    load = (terminal.load[:, None] * np.exp(2j * np.pi * terminal.frequency_hz * (time_s + skew_s))).real
    rows = np.stack([terminal.samples, terminal.samples - load])
    omega = 2 * np.pi * hertz * ORDERS
    lines = sum(
        rows[..., k : k + 4096] @ np.exp(-1j * time_s[k : k + 4096, None] * omega) for k in range(0, len(time_s), 4096)
    )
    whole, added = lines * np.exp(-1j * omega * (skew_s + delay_s)) * _GAIN * 2 * hertz * ORDERS[0] / terminal.rate_hz
    return whole, added


def instants(first_cycle: float, last_cycle: float) -> FloatArray:
    return np.linspace(first_cycle, last_cycle, max(round((last_cycle - first_cycle) * _STEPS_A_CYCLE), 4) + 1)


def rms(values: FloatArray) -> float:
    return float(np.sqrt(np.mean(values**2)))
