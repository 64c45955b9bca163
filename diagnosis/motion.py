"""The evidence of a slow movement, which has no one transition to measure."""

import numpy as np
from msgspec import Struct

from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.modulation import Modulation
from gridsig.diagnosis.swings.detection import smooth_range
from gridsig.diagnosis.swings.search import TerminalSwing
from gridsig.signals.runs import true_runs

_FREQUENCY_CYCLES = 5
_LIVE_PU = 0.6
_NOTABLE_OFFSET = 0.007  # Of the nominal frequency.


class Motion(Struct, frozen=True):
    """None where a measure does not apply to the kind of movement."""

    seconds: float
    pole_slips: float | None = None
    power_range: float | None = None
    """Over the highest apparent power."""
    smooth_voltage_range: float | None = None
    """While the phases stay balanced and nothing is switched."""
    voltage_depth: float | None = None
    current_depth: float | None = None
    modulation_hz: float | None = None
    periods: float | None = None
    regularity: float | None = None
    frequency_offset_hz: float | None = None
    offset_cycles: float | None = None


def swing_motion(seen: TerminalSwing) -> Motion:
    terminal, usable = seen.terminal, np.zeros(len(seen.smooth), dtype=np.bool_)
    usable[seen.usable] = True
    level, power = np.abs(terminal.volts), terminal.power[usable]
    return Motion(
        seen.end_s - seen.start_s,
        pole_slips=len(seen.swing.slips_s),
        power_range=float(np.ptp(power.real) / np.abs(power).max()) if terminal.currents else None,
        smooth_voltage_range=smooth_range(level, usable) / float(level.max()),
    )


def modulation_motion(found: Modulation) -> Motion:
    seconds, of_voltage = found.end_s - found.start_s, found.group.quantity == "voltage"
    return Motion(
        seconds,
        voltage_depth=found.depth if of_voltage else None,
        current_depth=None if of_voltage else found.depth,
        modulation_hz=found.frequency_hz,
        periods=seconds * found.frequency_hz,
        regularity=found.regularity,
    )


def frequency_motion(bay: Bay) -> tuple[float, Motion] | None:
    """When the frequency of a live bus first stays away from nominal, and how far it goes."""
    grid, lag = bay.grid, _FREQUENCY_CYCLES * bay.cycle
    if not bay.voltages or bay.frames < 2 * lag:
        return None
    phasors = bay.voltages.phasors[:, :: bay.cycle // 2]
    advance = np.angle((phasors[:, 1:] * phasors[:, :-1].conj()).sum(axis=0))
    step_s = bay.cycle // 2 * grid.hop / grid.rate_hz
    offset_hz = advance / (2 * np.pi * step_s) + grid.frequency_hz - grid.nominal_hz
    live = bay.voltages.magnitudes[:, :: bay.cycle // 2].min(axis=0)[1:] > _LIVE_PU * bay.normal_volts
    runs = true_runs(live & (np.abs(offset_hz) > _NOTABLE_OFFSET * grid.nominal_hz), shortest=2 * _FREQUENCY_CYCLES)
    if not runs:
        return None
    first, stop = runs[0]
    furthest = max(float(np.quantile(np.abs(offset_hz[a:b]), 0.8, method="nearest")) for a, b in runs)
    seconds = (stop - first) * step_s
    motion = Motion(seconds, frequency_offset_hz=furthest, offset_cycles=seconds * grid.nominal_hz)
    return grid.start_s + first * step_s, motion
