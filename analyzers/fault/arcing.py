"""Arcing faults. A train of strikes is one event."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from gridsig.core.findings import Clause, ClauseContext, Rank, TypedEvent, event_class
from gridsig.core.messages import _, current, duration, fault_phases, ngettext
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.findings import Finding

_BURNS_ON_S = 0.1


@event_class
class ArcingFaultEvent(TypedEvent):
    """From the first strike to the end of the last."""

    fault_type: str | None
    principal: bool = True
    strikes: int
    current_peak_a: float | None
    unit: str

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        arc = events[0]
        name = _("{phases} arcing fault", phases=fault_phases(arc.fault_type)) if arc.fault_type else _("arcing fault")
        phrases = [context.placed(name, arc, "current")]
        if arc.duration_s < _BURNS_ON_S or arc.strikes > 1:
            phrases.append(ngettext("{count} strike", "{count} strikes", arc.strikes))
        else:
            phrases.append(_("burning for {time}", time=duration(arc.duration_s)))
        if arc.current_peak_a:
            phrases.append(_("peak {current}", current=current(arc.current_peak_a, arc.unit)))
        yield Clause(
            "arcing_fault", [*phrases, _("at {time:.3f} s", time=arc.start_s)], Rank.PLANT, "arcing_fault", arc
        )


def events(episode: DiagnosedEpisode) -> Iterator[ArcingFaultEvent]:
    strikes = [episode.findings[0], *episode.repeats]
    bay = strikes[0].bay
    yield ArcingFaultEvent(
        "arcing_fault", episode.start_s, episode.end_s, bay.group.name, open_end=episode.open_end,
        fault_type=episode.fault_type, strikes=len(strikes), current_peak_a=max(map(_peak_a, strikes)) or None,
        unit=bay.currents.group.unit or "A",
    )  # fmt: skip


def _peak_a(strike: Finding) -> float:
    start = max(strike.transition.start - strike.bay.grid.hop, 0)
    return float(np.abs(strike.bay.currents.samples[:, start : strike.stop]).max(initial=0))
