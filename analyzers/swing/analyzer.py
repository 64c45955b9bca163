"""Swings on each line end, joined into one event for each physical swing."""

from collections.abc import Sequence

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.swing.events import OscillationEvent, SwingEvent
from gridsig.analyzers.swing.replay import replay
from gridsig.core.copying import replace
from gridsig.core.findings import Event, Findings
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.swings.detection import Swing
from gridsig.diagnosis.swings.quantities import Terminal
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
        oscillations = [_oscillation(*numbered) for numbered in diagnosis.story.caused_by("oscillation")]
        if context.record.is_trend and diagnosis.trend.trends:
            return Findings(oscillations, {"groups": []})
        if not (diagnosis.terminals or oscillations):
            context.groups("voltage")  # Says why there is nothing to analyse.
        episodes, faults = list(diagnosis.story.caused_by("swing")), context.events("fault", "fault")
        swings = [_swing(*numbered) for numbered in episodes]
        swinging = [episode.swings[0].terminal for _place, episode in episodes]
        replays = [
            replay(end, [fault for fault in faults if fault.group == end.name], _settings(end, context))
            for end in _replayed(diagnosis.terminals, swinging, faults, context)
        ]
        return Findings([*swings, *oscillations], {"groups": replays}, [_MID_SWING] * any(e.open_start for e in swings))


def _settings(terminal: Terminal, context: Context) -> SwingSettings:
    return context.settings(SwingSettings, (terminal.currents or terminal.voltages).group)


def _oscillation(place: int, episode: DiagnosedEpisode) -> OscillationEvent:
    motion = episode.motion
    assert motion is not None
    return OscillationEvent(
        "oscillation", episode.start_s, episode.end_s, episode.groups[0], None, episode.open_start, episode.open_end,
        episode=place, frequency_hz=motion.modulation_hz or 0,
        quantity="current" if motion.voltage_depth is None else "voltage",
        depth_pct=100 * (motion.voltage_depth or motion.current_depth or 0),
    )  # fmt: skip


def _swing(place: int, episode: DiagnosedEpisode) -> SwingEvent:
    seen = episode.swings[0]
    terminal, swing = seen.terminal, seen.swing
    event = SwingEvent(
        "unstable_swing" if swing.unstable else "stable_swing",
        episode.start_s,
        episode.end_s,
        terminal.name,
        open_start=episode.open_start,
        open_end=episode.open_end,
        episode=place,
        oscillation_hz=swing.oscillation_hz,
        damping_ratio=swing.damping_ratio,
        slip_hz=swing.slip_hz,
        pole_slips=len(swing.slips_s),
        slip_times_s=swing.slips_s,
        lowest_voltage_pu=seen.lowest_voltage_pu,
        highest_current_a=seen.highest_current_a,
        follows_fault=episode.follows_fault,
        voltage_group=terminal.voltages.group.name,
        reason=swing.reason,
        also_seen_on=list(episode.groups[1:]),
    )
    if not terminal.currents:
        return event
    megawatts, centre_pu = terminal.power.real[seen.usable] / 1e6, _electrical_centre_pu(terminal, swing)
    return replace(
        event,
        lowest_power_mw=float(megawatts.min()) if terminal.primary else None,
        highest_power_mw=float(megawatts.max()) if terminal.primary else None,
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
