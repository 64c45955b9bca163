"""Swings on each line end, joined into one event for each physical swing."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.swing.events import OscillationEvent, SwingEvent
from gridsig.analyzers.swing.replay import replay
from gridsig.core.arrays import IntArray
from gridsig.core.copying import replace
from gridsig.core.findings import Event, Findings
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.modulation import Modulation
from gridsig.diagnosis.swings.detection import Swing
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.search import Sighting
from gridsig.diagnosis.swings.settings import SwingSettings

_MID_SWING = Notice(
    "mid-swing",
    _(
        "The record begins in mid-swing, so its normal voltage is not known; per-unit figures that do not come from "
        "pq.nominal_kv are estimates."
    ),
)


class SwingAnalyzer:
    description = "Power swings, loss of synchronism and oscillations; replay of a distance relay (21, 68, 78)"
    settings_type = SwingSettings
    needs = ("fault",)
    event_types = ("stable_swing", "unstable_swing", "oscillation")

    def analyze(self, context: Context) -> Findings:
        diagnosis = context.diagnosis
        if context.record.is_trend and diagnosis.trend.trends:
            return Findings(list(_trend_oscillations(context)), {"groups": []})
        if not (diagnosis.terminals or diagnosis.oscillations):
            context.groups("voltage")  # Says why there is nothing to analyse.
        ends, faults = diagnosis.terminals, context.events("fault", "fault")
        principals = _joined([(_event(its, diagnosis.fault_before(its)), its.terminal) for its in diagnosis.swings])
        return Findings(
            [*(event for event, _ in principals), *(_oscillation(its) for its, _ in diagnosis.oscillations)],
            {
                "groups": [
                    replay(end, [f for f in faults if f.group == end.name], _settings(end, context))
                    for end in _replayed(ends, [terminal for _, terminal in principals], faults, context)
                ]
            },
            [_MID_SWING] * any(event.open_start for event, _ in principals),
        )


def _settings(terminal: Terminal, context: Context) -> SwingSettings:
    return context.settings(SwingSettings, (terminal.currents or terminal.voltages).group)


def _trend_oscillations(context: Context) -> Iterator[OscillationEvent]:
    for found, _judgement in context.diagnosis.trend.oscillations:
        run, group = found.run, found.trend.group
        yield OscillationEvent(
            "oscillation", run.start_s, run.end_s, group.name, None, run.open_start, run.open_end,
            frequency_hz=found.frequency_hz, depth_pct=100 * found.depth, quantity=group.quantity,
        )  # fmt: skip


def _oscillation(found: Modulation) -> OscillationEvent:
    group = found.track.group
    return OscillationEvent(
        "oscillation", found.start_s, found.end_s, group.name, None, found.open_start, found.open_end,
        frequency_hz=found.frequency_hz, depth_pct=100 * found.depth, quantity=group.quantity,
    )  # fmt: skip


def _event(sighting: Sighting, cause: Finding | None) -> SwingEvent:
    terminal, swing, usable = sighting.terminal, sighting.swing, sighting.usable
    waves, level = terminal.voltages, np.abs(terminal.volts)
    normal = float(np.quantile(level, 0.98)) if sighting.open_start else float(np.median(level[: terminal.cycle]))
    event = SwingEvent(
        "unstable_swing" if swing.unstable else "stable_swing",
        cause.end_s if cause else sighting.start_s,
        sighting.end_s,
        terminal.name,
        open_start=sighting.open_start and not cause,
        open_end=sighting.open_end,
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
        return float(
            (terminal.impedance[np.abs(terminal.time_s - (swing.own_slips_s or swing.slips_s)[0]).argmin()] / z1).real
        )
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
        if getattr(f, "principal", False)
        for end in ends
        if end.name == f.group and end.time_s[-1] > f.start_s
    ]
    chosen = {end.name: end for end in (swinging or faulted or ends)[:1]}
    for end in ends:
        if end.line.z1_ohm and end.line != context.line(None):
            chosen.setdefault(end.name, end)
    return list(chosen.values())
