"""What is said of a voltage group as a whole: its steady state and its polyphase events."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridsig.analyzers.pq.categories import LONG_S, LONG_TYPES
from gridsig.analyzers.pq.events import VoltageEvent
from gridsig.analyzers.pq.reference import Reference
from gridsig.core.findings import LOW_VOLTAGE_TYPES
from gridsig.signals.phasors import harmonic_distortion, sequences
from gridsig.signals.views import Waveforms

_HIGH = ("swell", "overvoltage")


def group_summary(
    waves: Waveforms, reference: Reference, phases: Sequence[str], events: Sequence[VoltageEvent]
) -> dict[str, Any]:
    group, frames = waves.group, reference.frames
    window = slice(frames.start * waves.hop, (frames.stop - 1) * waves.hop + round(waves.period))
    steady = reference.source != "estimated" or frames.stop - frames.start > waves.frames_a_cycle
    unbalance = zero = None
    if group.three_phase and steady and not np.isnan(reference.levels).any():
        parts = np.abs(sequences(waves.phasors[:, frames], group.rotation)).mean(axis=1)
        unbalance, zero = 100 * parts[[2, 0]] / max(parts[1], 1e-300)
    rows = {phase: group.phases.index(phase) for phase in phases}
    return {
        "group": group.name,
        "unit": group.unit,
        "secondary": group.secondary,
        "line_to_line": group.line_to_line,
        "reference_source": reference.source,
        "reference_v": np.nanmean(reference.levels),
        "steady_start_s": waves.time_at(window.start),
        "unbalance_pct": unbalance,
        "zero_sequence_pct": None if group.line_to_line else zero,
        "phases": [
            {
                "phase": phase,
                "reference_v": reference.levels[row],
                "steady_v": reference.steady[row],
                "thd_pct": 100 * harmonic_distortion(waves.samples[row, window], waves.period)
                if steady and reference.steady[row] > 0.1 * reference.levels[row]
                else None,
                "events": sum(event.phase == phase for event in events),
            }
            for phase, row in rows.items()
        ],
        "polyphase_events": polyphase_events(events, int(np.isfinite(reference.levels).sum())),
    }


def polyphase_events(events: Sequence[VoltageEvent], phase_count: int) -> list[dict[str, Any]]:
    """As in IEC 61000-4-30: from the first phase out to the last one back; an interruption needs every phase."""
    found = []
    for types, extreme in ((LOW_VOLTAGE_TYPES, min), (_HIGH, max)):
        clusters: list[list[VoltageEvent]] = []
        for event in sorted((e for e in events if e.type in types), key=lambda e: e.start_s):
            if clusters and event.start_s <= max(member.end_s for member in clusters[-1]):
                clusters[-1].append(event)
            else:
                clusters.append([event])
        for cluster in clusters:
            start_s, end_s = cluster[0].start_s, max(event.end_s for event in cluster)
            lost = {event.phase for event in cluster if event.type.endswith("interruption")}
            kind = "interruption" if len(lost) == phase_count else types[0]
            found.append(
                {
                    "type": LONG_TYPES[kind] if end_s - start_s > LONG_S else kind,
                    "phases": sorted({event.phase or "" for event in cluster}),
                    "start_s": start_s,
                    "end_s": end_s,
                    "duration_s": end_s - start_s,
                    "open_start": any(event.open_start for event in cluster),
                    "open_end": any(event.open_end for event in cluster),
                    "magnitude_pu": extreme(event.magnitude_pu for event in cluster),
                }
            )
    return sorted(found, key=lambda summary: summary["start_s"])
