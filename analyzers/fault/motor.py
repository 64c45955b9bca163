"""A motor being started."""

from collections.abc import Iterator, Sequence
from typing import Self

from gridsig.analyzers.effects import lasting
from gridsig.core.findings import Clause, ClauseContext, Rank, TypedEvent, event_class
from gridsig.core.messages import _, current
from gridsig.diagnosis.episodes import DiagnosedEpisode

_LEAST_DROP_PU = 0.01


@event_class
class MotorStartEvent(TypedEvent):
    """Until the motor has run up."""

    current_rms_a: float
    load_current_a: float
    unit: str
    voltage_drop_pu: float | None

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        start = events[0]
        phrases = [
            context.placed(_("motor start"), start, "current"),
            current(start.current_rms_a, start.unit),
            lasting(start),
        ]
        if start.voltage_drop_pu and start.voltage_drop_pu >= _LEAST_DROP_PU:
            phrases.append(_("voltage down to {value:.2f} pu", value=1 - start.voltage_drop_pu))
        yield Clause(start.type, phrases, Rank.PLANT, start.type, start)


def events(episode: DiagnosedEpisode) -> Iterator[MotorStartEvent]:
    found = episode.findings[0]
    yield MotorStartEvent(
        found.cause.key, found.start_s, found.end_s, found.bay.group.name, None, found.open_start, found.open_end,
        current_rms_a=found.transition.during.largest_a, load_current_a=found.transition.before.largest_a,
        unit=found.bay.group.unit, voltage_drop_pu=found.evidence.voltage_drop_pu,
    )  # fmt: skip
