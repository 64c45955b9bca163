"""Find swings without settings, and tell a stable one from a loss of synchronism."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct, field

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.core.messages import _
from gridsig.diagnosis.swings.motion import movements, oscillation, turning_points
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.signals.filters import moving_mean
from gridsig.signals.runs import true_runs
from gridsig.signals.views import FRAMES_A_CYCLE

SLOWEST_HZ, FASTEST_HZ = 0.05, 8.5
_LEAST_TRAVEL = np.radians(25)
UNFINISHED = _("the record ends before the angle turns back or a pole slips")
TURN = 0.1  # Of the range.


class Swing(Struct, frozen=True):
    frames: slice
    unstable: bool
    slips_s: Sequence[float] = ()
    """When the machines stood 180° apart."""
    slip_hz: float | None = None
    oscillation_hz: float | None = None
    damping_ratio: float | None = None
    sources: tuple[complex, complex] | None = None
    reason: str | None = None
    """What the record leaves unknown, and why."""
    angles: FloatArray = field(default_factory=lambda: np.empty(0))
    slips_elsewhere_s: Sequence[float] = ()
    """Those of `slips_s` that only the bus voltage shows."""

    @property
    def own_slips_s(self) -> list[float]:
        return [slip_s for slip_s in self.slips_s if slip_s not in self.slips_elsewhere_s]


def swings_in_power(terminal: Terminal, smooth: BoolArray, settings: SwingSettings) -> Iterator[Swing]:
    level = np.abs(terminal.volts)
    least = settings.least_voltage_change_pu * level.max()
    if np.count_nonzero(smooth) < 6 * terminal.cycle or np.ptp(level[smooth]) < least:
        return
    # Turned by the line's angle, power reverses at 0° and 180° whatever the line's resistance.
    power = terminal.power * (1j / terminal.along_line) / (3 * level.max())
    for frames in movements(power, smooth, terminal):
        usable = np.zeros(len(smooth), dtype=np.bool_)
        usable[frames] = smooth[frames]
        if smooth_range(level, usable) <= least:
            continue
        if smooth_range(power.real, usable) < settings.least_power_change * np.abs(power[usable]).max():
            continue
        if swing := _from_power(terminal, frames, usable, power.real):
            yield swing


def smooth_range(x: FloatArray, usable: BoolArray) -> float:
    """The widest range within one unbroken stretch: steps between stretches are switching."""
    return max((float(np.ptp(x[a:b])) for a, b in true_runs(usable)), default=0.0)


def _from_power(terminal: Terminal, frames: slice, usable: BoolArray, real_power: FloatArray) -> Swing | None:
    time_s, size = terminal.time_s[usable], np.abs(terminal.amps[usable])
    power = moving_mean(real_power[usable], terminal.cycle // 2 + 1)
    turns = turning_points(power, TURN * np.ptp(power))
    sources = terminal.sources(usable)
    angles = np.unwrap(terminal.machine_angle(sources)[usable]) if sources else np.empty(0)
    slips_s = _slips_s(time_s, power, size, np.abs(terminal.volts[usable]))
    if slips_s:
        return Swing(frames, True, slips_s, slip_rate_hz(time_s, slips_s, angles), sources=sources, angles=angles)
    if sources:  # Past 90° the power has two crests to the angle's one.
        turns = turning_points(angles, TURN * np.ptp(angles))
    frequency_hz, damping = oscillation(time_s, angles if sources else power, turns)
    if frequency_hz and not SLOWEST_HZ < frequency_hz < FASTEST_HZ / 2:
        return None
    if len(turns) >= 2 or (turns and sources):
        return Swing(frames, False, (), None, frequency_hz, damping, sources, angles=angles)
    if not sources or np.ptp(angles) < _LEAST_TRAVEL or frames.stop < len(usable):
        return None
    speed = np.abs(angles[3 * terminal.cycle :] - angles[: -3 * terminal.cycle])
    running_away = len(speed) > 0 and speed[-1] > 0.8 * np.median(speed)
    return Swing(
        frames,
        bool(running_away),
        (),
        slip_rate_hz(time_s, (), angles) if running_away else None,
        sources=sources,
        reason=UNFINISHED,
        angles=angles,
    )


def _slips_s(time_s: FloatArray, power: FloatArray, size: FloatArray, level: FloatArray) -> list[float]:
    """The instants of the pole slips, from the power and the sizes of current and voltage.

    Power reverses twice in a slip: with least current at 0°, and with most current and least voltage at 180°.
    """
    firm = np.flatnonzero(np.abs(power) > 0.06 * np.abs(power).max())
    reversals = np.flatnonzero(np.diff(np.sign(power[firm])))
    bounds = [0, *firm[reversals + 1].tolist(), len(power)]
    found, steps_s = [], np.diff(time_s)
    for number, k in enumerate(reversals.tolist()):
        a, b = int(firm[k]), int(firm[k + 1])
        crest_before = bounds[number] + int(np.abs(power[bounds[number] : a + 1]).argmax())
        crest_after = b + int(np.abs(power[b : bounds[number + 2]]).argmax())
        at = a + int(np.abs(power[a : b + 1]).argmin())
        crests = [crest_before, crest_after]
        rises = size[at] > 1.08 * size[crests].min() and size[at] > 0.9 * size[crests].max()
        if rises and level[at] < 0.98 * level[crests].max() and size[at] > 0.3 * size.max():
            at_s = float(time_s[a] + (time_s[b] - time_s[a]) * power[a] / (power[a] - power[b]))
            seen = steps_s[max(a - FRAMES_A_CYCLE, 0) : b + FRAMES_A_CYCLE].max() < 2 * steps_s.min()
            found.append((at_s, bool(power[b] > 0), bool(seen)))
    # A reversal inside a gap may as well have been at 0°. It counts if it goes the way of the slips that were seen.
    ways = {rising for _at_s, rising, seen in found if seen}
    return [at_s for at_s, rising, _seen in found if rising in ways or not ways]


def slip_rate_hz(time_s: FloatArray, slips_s: Sequence[float], angles: FloatArray) -> float | None:
    """From the median time between slips, or with fewer than two, the median speed of the angle in radians."""
    if len(slips_s) > 1:
        return float(1 / np.median(np.diff(slips_s)))
    if len(angles) > 16:
        return float(np.median(np.abs((angles[8:] - angles[:-8]) / (time_s[8:] - time_s[:-8]))) / (2 * np.pi))
    return None
