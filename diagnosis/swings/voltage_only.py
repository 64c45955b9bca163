"""Swings seen in voltages alone."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.diagnosis.swings.detection import (
    FASTEST_HZ,
    SLOWEST_HZ,
    TURN,
    UNFINISHED,
    Swing,
    slip_rate_hz,
    smooth_range,
)
from gridsig.diagnosis.swings.motion import movements, oscillation, turning_points
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings
from gridsig.signals.filters import moving_mean
from gridsig.signals.runs import true_runs

_SHALLOWEST_SLIP = 0.04
_SHALLOWEST_SLIP_ELSEWHERE, _FEWEST_SLIPS_ELSEWHERE = 0.15, 3


def swings_in_voltage(terminal: Terminal, smooth: BoolArray, settings: SwingSettings) -> Iterator[Swing]:
    """Without currents: the voltage dips whenever the machines part, and its angle tells whether they come back."""
    level = moving_mean(np.abs(terminal.volts), terminal.cycle)
    least = 3 * settings.least_voltage_change_pu * level.max()
    if smooth.sum() < 6 * terminal.cycle or np.ptp(level[smooth]) < least:
        return
    for frames in movements(level, smooth, terminal):
        usable = np.zeros(len(smooth), dtype=np.bool_)
        usable[frames] = smooth[frames]
        if smooth_range(level, usable) >= least and (swing := _from_voltage(terminal, frames, usable, level)):
            yield swing


class _Dip(Struct, frozen=True):
    time_s: float
    half_width_s: float
    depth: float
    slips: bool


def _offset_hz(terminal: Terminal, usable: BoolArray) -> FloatArray:
    """The voltage's frequency less the usual one, averaged over a cycle, for each usable frame."""
    advance = np.append(np.angle(terminal.volts[1:] * terminal.volts[:-1].conj()), 0)
    advance[-1] = advance[-2]
    return np.asarray(moving_mean(advance, terminal.cycle)[usable] / (2 * np.pi * terminal.step_s))


def _troughs(level: FloatArray) -> tuple[list[int], list[int]]:
    """The turning points with both ends, and which of them are troughs."""
    bounds = [0, *turning_points(level, TURN * np.ptp(level)), len(level) - 1]
    low = [k for k in range(1, len(bounds) - 1) if level[bounds[k]] < level[bounds[k - 1]]]
    return bounds, [k for k in low if level[bounds[k - 1 : k + 2 : 2]].min() - level[bounds[k]] > 0.12 * np.ptp(level)]


def _angle_dips(terminal: Terminal, time_s: FloatArray, level: FloatArray, offset_hz: FloatArray) -> Iterator[_Dip]:
    """The dips in which the angle moves: at a slip it races through, and where the machines turn back, so does it."""
    (bounds, troughs), gaps = _troughs(level), np.append(np.diff(time_s) > 2 * terminal.step_s, False)
    for k in troughs:
        at = bounds[k]
        reach = min(at - bounds[k - 1], bounds[k + 1] - at)
        if reach < terminal.cycle // 2 + 1:
            continue
        window = offset_hz[at - reach : at + reach + 1]
        depth = 1 - level[at] / level[[at - reach, at + reach]].max()
        even, odd = np.std(window + window[::-1]) / 2, np.std(window - window[::-1]) / 2
        angle_wobble = max(even, odd) * 2 * reach * terminal.step_s
        if angle_wobble > 0.08 * depth and not gaps[at - reach // 2 : at + reach // 2].any():
            yield _Dip(float(time_s[at]), reach * terminal.step_s, depth, even > odd or depth > 0.85)


def with_slips_elsewhere(terminal: Terminal, swing: Swing, unfaulted: BoolArray) -> Swing:
    """Where machines slip across another path, this line's power need not reverse, but the voltage shows it."""
    usable = np.zeros(len(unfaulted), dtype=np.bool_)
    usable[swing.frames] = unfaulted[swing.frames]
    time_s, level = terminal.time_s[usable], moving_mean(np.abs(terminal.volts), terminal.cycle)[usable]
    others_s = [
        dip.time_s
        for dip in _angle_dips(terminal, time_s, level, _offset_hz(terminal, usable))
        if dip.slips
        and dip.depth > _SHALLOWEST_SLIP_ELSEWHERE
        and all(abs(dip.time_s - slip_s) > dip.half_width_s for slip_s in swing.slips_s)
    ]
    if len(others_s) < _FEWEST_SLIPS_ELSEWHERE:
        return swing
    slips_s = sorted([*swing.slips_s, *others_s])
    return replace(
        swing, unstable=True, slips_s=slips_s, slip_hz=slip_rate_hz(time_s, slips_s, swing.angles),
        oscillation_hz=None, damping_ratio=None, reason=None, slips_elsewhere_s=others_s,
    )  # fmt: skip


def _from_voltage(terminal: Terminal, frames: slice, usable: BoolArray, whole_level: FloatArray) -> Swing | None:
    time_s, level, cycle = terminal.time_s[usable], whole_level[usable], terminal.cycle
    offset_hz, (bounds, dips) = _offset_hz(terminal, usable), _troughs(level)
    moving = list(_angle_dips(terminal, time_s, level, offset_hz))
    slips_s, turned = [dip.time_s for dip in moving if dip.slips], [dip for dip in moving if not dip.slips]
    reason = _("without currents, the power, the angle between the machines and the electrical centre cannot be known")
    gaps = np.diff(time_s) > 2 * terminal.step_s
    if slips_s and len(slips_s) >= len(turned) / 3 and np.ptp(level) > _SHALLOWEST_SLIP * level.max():
        slip_hz = slip_rate_hz(time_s, slips_s, np.empty(0)) or _half_slip_hz(time_s, level, bounds, dips[-1])
        return Swing(frames, True, slips_s, slip_hz, reason=reason) if SLOWEST_HZ < slip_hz < FASTEST_HZ else None
    if len(turned) >= 2 or (turned and len(dips) >= 2 and gaps.any()):
        smoothed = moving_mean(offset_hz, 2 * cycle)
        frequency_hz, damping = oscillation(time_s, smoothed, turning_points(smoothed, 0.2 * np.ptp(smoothed)))
        return (
            Swing(frames, False, (), None, frequency_hz, damping, reason=reason)
            if (frequency_hz or 1) < FASTEST_HZ / 2
            else None
        )
    falling = slice(int(level.argmax()), None)
    if not dips and frames.stop == len(usable) and _drifts_apart(level[falling], offset_hz[falling], terminal):
        return Swing(frames, True, reason=UNFINISHED)
    return None


def _half_slip_hz(time_s: FloatArray, level: FloatArray, bounds: Sequence[int], dip: int) -> float:
    """With one dip only, from its curvature: the square of the voltage is a cosine of the slip."""
    at, square = bounds[dip], level**2
    half = (square.max() + square[at]) / 2
    inside = next((a, b) for a, b in true_runs(square < half) if a <= at < b)
    return 0.25 / float(max(time_s[at] - time_s[inside[0]], time_s[inside[1] - 1] - time_s[at], 1e-3))


def _drifts_apart(level: FloatArray, offset_hz: FloatArray, terminal: Terminal) -> bool:
    """The first part of a slow slip: the voltage falls as the angle moves, while the frequency holds a small offset."""
    if len(level) < 10 * terminal.cycle or not level[-1] > 0.3 * level[0]:
        return False
    change = float(np.log(level[0] / level[-1]))
    travel = abs(float(offset_hz.sum())) * 2 * np.pi * terminal.step_s
    thirds = [float(np.median(part)) for part in np.array_split(offset_hz, 3)]
    return bool(0.04 < change < 2 * travel and np.ptp(thirds) < 0.3 and np.abs(thirds).max() < 0.6)
