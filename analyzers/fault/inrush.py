"""A transformer being magnetised."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from gridsig.core.findings import Clause, ClauseContext, Rank, TypedEvent, event_class
from gridsig.core.messages import _, current
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.measures.shape import pulse_harmonic

_TAKES_PART = 0.2  # Of the largest phase's pulses.


@event_class
class InrushEvent(TypedEvent):
    """On one circuit. `phases` are those that carry the pulses."""

    phases: Sequence[str]
    current_peak_a: float
    unit: str
    second_harmonic_pct: float

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        remote = {group.name for group in context.record.groups if group.remote}
        event = max(events, key=lambda event: (event.group not in remote, event.current_peak_a))
        peak = _("peak {current}", current=current(event.current_peak_a, event.unit))
        yield Clause(
            "inrush", [context.placed(_("transformer inrush"), event, "current"), peak], Rank.PLANT, "inrush", event
        )


def events(episode: DiagnosedEpisode) -> Iterator[InrushEvent]:
    return map(_inrush, episode.findings)


def _inrush(found: Finding) -> InrushEvent:
    t, bay = found.transition, found.bay
    added = t.added_amps(1, 1)
    assert added is not None  # Its second harmonic is what made it inrush.
    peaks = np.abs(added).max(axis=1)
    return InrushEvent(
        found.cause.key, found.start_s, found.end_s, found.bay.group.name, None, found.open_start, found.open_end,
        phases=[phase for phase, peak in zip(bay.group.phases, peaks, strict=True) if peak > _TAKES_PART * peaks.max()],
        current_peak_a=float(np.abs(bay.currents.samples[:, t.start : t.start + 3 * round(bay.period)]).max()),
        unit=bay.group.unit,
        second_harmonic_pct=100 * pulse_harmonic(added, bay.period),
    )  # fmt: skip
