"""The swings on each line end."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, IntArray
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.sections import LineSettings
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.swings.detection import Swing, swings_in_power
from gridsig.diagnosis.swings.motion import sound_frames, unfaulted_frames, without_steps
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.diagnosis.swings.voltage_only import swings_in_voltage, with_slips_elsewhere


class TerminalSwing(Struct, frozen=True, eq=False):
    """A swing as one line end sees it."""

    terminal: Terminal
    swing: Swing
    smooth: BoolArray

    @property
    def usable(self) -> IntArray:
        return np.asarray(np.flatnonzero(self.smooth[self.swing.frames]) + self.swing.frames.start)

    @property
    def open_start(self) -> bool:
        first, cycle = self.swing.frames.start, self.terminal.cycle
        opening = np.abs(self.terminal.volts[: 2 * cycle])
        return first <= 2 * cycle or (first < 25 * cycle and bool(np.ptp(opening) > 0.01 * opening.max()))

    @property
    def open_end(self) -> bool:
        return bool(self.swing.frames.stop == len(self.terminal.time_s))

    @property
    def onset_s(self) -> float:
        return float(self.terminal.time_s[self.swing.frames.start])

    @property
    def start_s(self) -> float:
        return self.terminal.voltages.start_s if self.open_start else self.onset_s

    @property
    def end_s(self) -> float:
        terminal = self.terminal
        return terminal.voltages.end_s if self.open_end else float(terminal.time_s[self.swing.frames.stop - 1])

    @property
    def lowest_voltage_pu(self) -> float:
        level = np.abs(self.terminal.volts)
        normal = self.terminal.normal_volts if self.open_start else np.median(level[: self.terminal.cycle])
        return float(level[self.usable].min() / max(normal, 0.5 * level.max()))

    @property
    def highest_current_a(self) -> float | None:
        return float(np.abs(self.terminal.amps[self.usable]).max()) if self.terminal.currents else None


def terminals(bays: Sequence[Bay], settings: Settings) -> Iterator[Terminal]:
    """Each bay that has voltages. Its currents count if they have as many phases."""
    served = {bay.voltages.group.name for bay in bays if _has_like_currents(bay)}
    alone = {bay.voltages: None for bay in bays if bay.voltages and bay.voltages.group.name not in served}
    for bay in filter(_has_like_currents, bays):
        line = settings.section("line", LineSettings, bay.group.name)
        own = settings.section("swing", SwingSettings, bay.group.name)
        yield Terminal.of(bay.voltages.waves, bay.currents.waves, line, own)
    for track in alone:
        own = settings.section("swing", SwingSettings, track.group.name)
        yield Terminal.of(track.waves, None, settings.section("line", LineSettings), own)


def _has_like_currents(bay: Bay) -> bool:
    return bool(bay.voltages and bay.currents and bay.voltages.group.three_phase == bay.three_phase)


def swings_at(
    terminal: Terminal, disturbed_s: Sequence[tuple[float, float]], settings: Settings
) -> Iterator[TerminalSwing]:
    own, level = settings.section("swing", SwingSettings, terminal.name), np.abs(terminal.volts)
    least = own.least_voltage_change_pu * level.max()
    if not np.ptp(level) >= least:
        return
    sound = sound_frames(terminal, disturbed_s)
    if terminal.currents and not (len(sound_level := level[sound]) and np.ptp(sound_level) >= least):
        return  # Only a fault moved the voltage.
    smooth = without_steps(terminal, sound)
    for swing in (swings_in_power if terminal.currents else swings_in_voltage)(terminal, smooth, own):
        whole = (
            with_slips_elsewhere(terminal, swing, unfaulted_frames(terminal, disturbed_s))
            if terminal.currents
            else swing
        )
        yield TerminalSwing(terminal, whole, smooth)
