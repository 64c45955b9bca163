"""What is said of a voltage group as a whole: its reference and its steady state."""

from collections.abc import Sequence

import numpy as np

from gridsig.analyzers.pq.events import VoltageEvent
from gridsig.analyzers.pq.reference import Reference
from gridsig.core.entry.results import PqSteadyStateEntry
from gridsig.signals.lazy import LONG
from gridsig.signals.phasors import harmonic_distortions, sequences
from gridsig.signals.views import Waveforms


def group_summary(
    waves: Waveforms, reference: Reference, phases: Sequence[str], events: Sequence[VoltageEvent]
) -> PqSteadyStateEntry:
    group, frames = waves.group, reference.frames
    window = slice(frames.start * waves.hop, (frames.stop - 1) * waves.hop + round(waves.period))
    steady = reference.source != "estimated" or frames.stop - frames.start > waves.frames_a_cycle
    unbalance = zero = None
    if group.three_phase and steady and not np.isnan(reference.levels).any():
        parts = np.abs(sequences(waves.phasors[:, frames], group.rotation)).mean(axis=-1)
        unbalance, zero = 100 * parts[[2, 0]] / max(parts[1], 1e-300)
    rows = {phase: group.phases.index(phase) for phase in phases}
    live = [row for row in rows.values() if reference.steady[row] > 0.1 * reference.levels[row]]
    thd_pct = _distortions_pct(waves, live, window) if live and steady and not waves.highest_harmonic else {}
    return {
        "group": group.name,
        "unit": group.unit,
        "secondary": group.secondary,
        "line_to_line": group.line_to_line,
        "reference_source": reference.source,
        "reference_v": reference.levels[np.isfinite(reference.levels)].mean(),
        "steady_start_s": waves.time_at(window.start),
        "unbalance_pct": unbalance,
        "zero_sequence_pct": None if group.line_to_line else zero,
        "phases": [
            {
                "phase": phase,
                "reference_v": reference.levels[row],
                "steady_v": reference.steady[row],
                "thd_pct": thd_pct.get(row),
                "events": sum(event.phase == phase for event in events),
            }
            for phase, row in rows.items()
        ],
    }


def _distortions_pct(waves: Waveforms, rows: list[int], window: slice) -> dict[int, float]:
    """The THD of each row. The rows are transformed together, unless that would need much memory."""
    batches = [rows] if len(rows) * (window.stop - window.start) <= LONG else [[row] for row in rows]
    shares = [share for batch in batches for share in harmonic_distortions(waves.rows[batch, window], waves.period)]
    return {row: 100 * share for row, share in zip(rows, shares, strict=True)}
