"""A capacitor bank being switched in."""

from collections.abc import Iterator, Sequence
from typing import Self

from gridsig.core.findings import Clause, ClauseContext, Rank, TypedEvent, event_class
from gridsig.core.messages import _
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.measures.voltage import ringing_delay_cycles


@event_class
class CapacitorEvent(TypedEvent):
    """The frequency and size of the ringing, and the step of voltage that stays."""

    frequency_hz: float | None
    deviation_pu: float | None
    voltage_step_pu: float | None

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        event = events[0]
        phrases = [_("capacitor switching"), _("at {time:.3f} s", time=event.start_s)]
        if event.deviation_pu and event.frequency_hz:
            phrases.append(
                _("ringing of {size:.2f} pu at {hertz:.0f} Hz", size=event.deviation_pu, hertz=event.frequency_hz)
            )
        yield Clause("capacitor_switching", phrases, Rank.PLANT, "capacitor_switching", event)


def events(episode: DiagnosedEpisode) -> Iterator[CapacitorEvent]:
    found = episode.findings[0]
    order, grid = found.evidence.ringing_order, found.bay.grid
    # A closing in the first cycle has no onset of its own.
    delay_s = ringing_delay_cycles(found.transition) / grid.frequency_hz * found.open_start
    yield CapacitorEvent(
        found.cause.key,
        found.start_s + delay_s,
        found.end_s + delay_s,
        grid.group.name,
        open_start=found.open_start and delay_s < 0.1 / grid.frequency_hz,
        frequency_hz=order and order * grid.frequency_hz,
        deviation_pu=found.evidence.ringing_pu,
        voltage_step_pu=None if found.open_start else found.evidence.voltage_step_pu,
    )
