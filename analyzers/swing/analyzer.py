"""Swings on each line end, joined into one event for each physical swing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.swing.detection import Swing, swings_in_power
from gridsig.analyzers.swing.events import SwingEvent
from gridsig.analyzers.swing.motion import smooth_frames
from gridsig.analyzers.swing.quantities import Terminal
from gridsig.analyzers.swing.replay import replay
from gridsig.analyzers.swing.settings import SwingSettings
from gridsig.analyzers.swing.voltage_only import swings_in_voltage
from gridsig.core.arrays import BoolArray, IntArray
from gridsig.core.findings import Event, Findings
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.signals.runs import quantile

_MID_SWING = Notice(
    "mid-swing",
    _(
        "The record begins in mid-swing, so its normal voltage is not known; per-unit figures that do not come from "
        "pq.nominal_kv are estimates."
    ),
)


@runtime_checkable
class _SeenOnSeveralBays(Protocol):
    @property
    def principal(self) -> bool: ...


class SwingAnalyzer:
    description = "Power swings and loss of synchronism; replay of a distance relay (21, 68, 78)"
    settings_type = SwingSettings
    needs = ("fault",)
    event_types = ("stable_swing", "unstable_swing")

    def analyze(self, context: Context) -> Findings:
        ends = list(terminals(context))
        disturbances = context.events("fault", "fault", "inrush")
        found = [pair for terminal in ends for pair in _swings(terminal, disturbances, context)]
        principals = _joined(found)
        faults = [event for event in disturbances if event.type == "fault"]
        return Findings(
            [event for event, _ in principals],
            {
                "groups": [
                    replay(end, [f for f in faults if f.group == end.name], _settings(end, context))
                    for end in _replayed(ends, [terminal for _, terminal in principals], faults, context)
                ]
            },
            [_MID_SWING] * any(event.open_start for event, _ in principals),
        )


def terminals(context: Context) -> Iterator[Terminal]:
    """Each piece of currents with its voltages, and the voltages that have no currents."""
    buses, served = context.groups("voltage"), set()
    for group in context.record.live_groups("current"):
        for currents in context.views.waveforms(group):
            voltages = context.views.paired(currents)
            if voltages and voltages.group.three_phase == group.three_phase:
                served.add(voltages.group.name)
                yield Terminal.of(voltages, currents, context.line(group), context.settings(SwingSettings, group))
    for bus in buses:
        # A spare or synchronising input beside a whole line end has nothing to add.
        if bus.name not in served and (bus.rotation or not served):
            for voltages in context.views.waveforms(bus):
                yield Terminal.of(voltages, None, context.line(None), context.settings(SwingSettings, bus))


def _settings(terminal: Terminal, context: Context) -> SwingSettings:
    return context.settings(SwingSettings, (terminal.currents or terminal.voltages).group)


def _swings(
    terminal: Terminal, disturbances: Sequence[Event], context: Context
) -> Iterator[tuple[SwingEvent, Terminal]]:
    settings, level = _settings(terminal, context), np.abs(terminal.volts)
    if np.ptp(level) < settings.least_voltage_change_pu * level.max():
        return
    smooth = smooth_frames(terminal, disturbances)
    for swing in (swings_in_power if terminal.currents else swings_in_voltage)(terminal, smooth, settings):
        yield _event(terminal, swing, smooth, disturbances), terminal


def _event(terminal: Terminal, swing: Swing, smooth: BoolArray, disturbances: Sequence[Event]) -> SwingEvent:
    frames, waves, time_s = swing.frames, terminal.voltages, terminal.time_s
    level, open_end = np.abs(terminal.volts), frames.stop == len(time_s)
    opening = level[: 2 * terminal.cycle]
    open_start = frames.start <= 2 * terminal.cycle or (
        frames.start < 25 * terminal.cycle and bool(np.ptp(opening) > 0.01 * opening.max())
    )
    start_s = waves.start_s if open_start else float(time_s[frames.start])
    cause = next((f for f in disturbances if f.type == "fault" and -0.05 < time_s[frames.start] - f.end_s < 0.25), None)
    usable = np.flatnonzero(smooth[frames]) + frames.start
    normal = quantile(level, 0.98) if open_start else quantile(level[: terminal.cycle], 0.5)
    event = SwingEvent(
        "unstable_swing" if swing.unstable else "stable_swing",
        cause.end_s if cause else start_s,
        waves.end_s if open_end else float(time_s[frames.stop - 1]),
        terminal.name,
        open_start=open_start and not cause,
        open_end=open_end,
        oscillation_hz=swing.oscillation_hz,
        damping_ratio=swing.damping_ratio,
        slip_hz=swing.slip_hz,
        pole_slips=len(swing.slips_s),
        slip_times_s=swing.slips_s,
        lowest_voltage_pu=float(level[usable].min() / max(normal, 0.5 * level.max())),
        follows_fault=cause is not None,
        voltage_group=waves.group.name,
        reason=swing.reason,
    )
    return _with_power_figures(event, terminal, swing, usable) if terminal.currents else event


def _with_power_figures(event: SwingEvent, terminal: Terminal, swing: Swing, usable: IntArray) -> SwingEvent:
    megawatts, centre_pu = terminal.power.real[usable] / 1e6, _electrical_centre_pu(terminal, swing)
    return replace(
        event,
        lowest_power_mw=float(megawatts.min()) if terminal.primary else None,
        highest_power_mw=float(megawatts.max()) if terminal.primary else None,
        highest_current_a=float(np.abs(terminal.amps[usable]).max()),
        largest_angle_deg=_largest_angle_deg(swing),
        electrical_centre_pu=centre_pu,
        electrical_centre_on_line=None if centre_pu is None else 0 <= centre_pu <= 1,
    )


def _largest_angle_deg(swing: Swing) -> float | None:
    if swing.slips_s:
        return 180.0
    return float(np.degrees(np.abs(np.angle(np.exp(1j * swing.angles))).max())) if len(swing.angles) else None


def _electrical_centre_pu(terminal: Terminal, swing: Swing) -> float | None:
    z1 = terminal.line.z1_ohm
    if not z1 or not terminal.primary:
        return None
    if swing.slips_s:
        return float((terminal.impedance[np.abs(terminal.time_s - swing.slips_s[0]).argmin()] / z1).real)
    return float(((swing.sources[1] - swing.sources[0]) / 2 / z1).real) if swing.sources else None


def _joined(found: list[tuple[SwingEvent, Terminal]]) -> list[tuple[SwingEvent, Terminal]]:
    """A swing is named for the circuit that shows it best: one with currents, that slips, and that carries most."""

    def rank(pair: tuple[SwingEvent, Terminal]) -> tuple[bool, bool, bool, float]:
        event, terminal = pair
        amps = event.highest_current_a
        local = not (terminal.currents and terminal.currents.group.remote)
        return amps is not None, event.pole_slips > 0, local, amps or -event.lowest_voltage_pu

    principals: list[tuple[SwingEvent, Terminal]] = []
    for event, terminal in sorted(found, key=rank, reverse=True):
        k = next((k for k, (other, _) in enumerate(principals) if event.overlaps(other.start_s, other.end_s)), None)
        if k is None:
            principals.append((event, terminal))
            continue
        principal, its_terminal = principals[k]
        if terminal.name not in (principal.group, *principal.also_seen_on):
            principals[k] = replace(principal, also_seen_on=[*principal.also_seen_on, terminal.name]), its_terminal
    return principals


def _replayed(
    ends: Sequence[Terminal], swinging: Sequence[Terminal], faults: Sequence[Event], context: Context
) -> list[Terminal]:
    """The line end of most interest, and every other that has line data of its own."""
    faulted = [
        end
        for f in faults
        if isinstance(f, _SeenOnSeveralBays) and f.principal
        for end in ends
        if end.name == f.group and end.time_s[-1] > f.start_s
    ]
    chosen = {end.name: end for end in (swinging or faulted or ends)[:1]}
    for end in ends:
        if end.line.z1_ohm and end.line != context.line(None):
            chosen.setdefault(end.name, end)
    return list(chosen.values())
