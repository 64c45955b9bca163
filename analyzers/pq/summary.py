"""What is said of a voltage group as a whole: its reference, its steady state and its polyphase events."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from msgspec import structs

from gridsig.analyzers.pq.polyphase import Polyphase
from gridsig.analyzers.pq.reference import Reference
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.core.entry.results import PqGroupEntry
from gridsig.core.findings import Event
from gridsig.core.record import Group
from gridsig.signals.phasors import harmonic_distortion, sequences
from gridsig.signals.views import Waveforms


def group_entry(
    group: Group,
    reference_v: float,
    source: str,
    volts: Mapping[str, tuple[float, float | None]],
    events: Sequence[Event],
    joined: Sequence[Polyphase],
    settings: PqSettings,
) -> PqGroupEntry:
    """What RMS values alone can tell. `volts` has each phase's reference and steady level."""
    polyphase_events: list[Any] = [structs.asdict(event) for event in joined]
    return {
        "group": group.name,
        "unit": group.unit,
        "secondary": group.secondary,
        "line_to_line": group.line_to_line,
        "reference_source": source,
        "reference_v": reference_v,
        "steady_start_s": 0.0,
        "unbalance_pct": None,
        "zero_sequence_pct": None,
        "phases": [
            {
                "phase": phase,
                "reference_v": own_reference_v,
                "steady_v": steady_v,
                "thd_pct": None,
                "events": sum(event.phase == phase for event in events),
            }
            for phase, (own_reference_v, steady_v) in volts.items()
        ],
        "polyphase_events": polyphase_events,
        "preset": settings.preset,
        "wavelet": settings.wavelet,
        "limits_pu": {"interruption": settings.interruption_pu, "sag": settings.sag_pu, "swell": settings.swell_pu},
    }


def add_steady_state(entry: PqGroupEntry, waves: Waveforms, reference: Reference) -> None:
    """The unbalance and each phase's THD, from the waveforms in the steady window."""
    group, frames = waves.group, reference.frames
    window = slice(frames.start * waves.hop, (frames.stop - 1) * waves.hop + waves.window)
    entry["steady_start_s"] = waves.time_at(window.start)
    if reference.source == "estimated" and frames.stop - frames.start <= waves.frames_a_cycle:
        return
    if group.three_phase and not np.isnan(reference.levels).any():
        parts = np.abs(sequences(waves.phasors[:, frames], group.rotation)).mean(axis=-1)
        entry["unbalance_pct"], zero_pct = 100 * parts[[2, 0]] / max(parts[1], 1e-300)
        entry["zero_sequence_pct"] = None if group.line_to_line else zero_pct
    for phase in entry["phases"]:
        row = group.phases.index(phase["phase"])
        if reference.steady[row] > 0.1 * reference.levels[row] and not waves.highest_harmonic:
            phase["thd_pct"] = 100 * harmonic_distortion(waves.rows[row, window], waves.period)
