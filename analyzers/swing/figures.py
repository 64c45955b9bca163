"""Everything that is reported of one swing or oscillation."""

import numpy as np

from gridsig.analyzers.swing.events import OscillationEvent, SwingEvent
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.swings.detection import Swing
from gridsig.diagnosis.swings.quantities import Terminal


def oscillation_event(place: int, episode: DiagnosedEpisode) -> OscillationEvent:
    found = episode.modulation
    assert found is not None
    return OscillationEvent(
        "oscillation", found.start_s, found.end_s, found.group.name, None, found.open_start, found.open_end,
        episode=place, frequency_hz=found.frequency_hz, depth_pct=100 * found.depth, quantity=found.group.quantity,
    )  # fmt: skip


def swing_event(place: int, episode: DiagnosedEpisode) -> SwingEvent:
    seen = episode.swings[0]
    terminal, swing = seen.terminal, seen.swing
    megawatts = terminal.power.real[seen.usable] / 1e6 if terminal.currents and terminal.primary else None
    centre_pu = _electrical_centre_pu(terminal, swing)
    return SwingEvent(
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
        lowest_power_mw=None if megawatts is None else float(megawatts.min()),
        highest_power_mw=None if megawatts is None else float(megawatts.max()),
        largest_angle_deg=_largest_angle_deg(swing) if terminal.currents else None,
        electrical_centre_pu=centre_pu,
        electrical_centre_on_line=None if centre_pu is None else 0 <= centre_pu <= 1,
    )


def _largest_angle_deg(swing: Swing) -> float | None:
    if swing.slips_s:
        return 180.0
    return float(np.degrees(np.abs(np.angle(np.exp(1j * swing.angles))).max())) if len(swing.angles) else None


def _electrical_centre_pu(terminal: Terminal, swing: Swing) -> float | None:
    z1 = terminal.line.z1_ohm
    if not (z1 and terminal.currents and terminal.primary):
        return None
    if swing.slips_s:
        first_slip = np.abs(terminal.time_s - (swing.own_slips_s or swing.slips_s)[0]).argmin()
        return float((terminal.impedance[first_slip] / z1).real)
    return float(((swing.sources[1] - swing.sources[0]) / 2 / z1).real) if swing.sources else None
