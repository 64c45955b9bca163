"""Breaker operations as events."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import Self

from gridsig.analyzers.effects import line_disconnected
from gridsig.core.findings import Clause, ClauseContext, Event, Rank, TypedEvent, event_class
from gridsig.core.messages import N_, _, duration
from gridsig.core.story import BreakerOperation
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.poles import LONGEST_BREAKER_S, RESTRIKES_WITHIN_S
from gridsig.diagnosis.story import Story

_STRIKES_EARLY_S = 0.03


@event_class
class Reclosure(TypedEvent):
    """From the first pole's closing to the last one's."""

    phases: Sequence[str]
    dead_time_s: float
    onto_fault: bool

    @property
    def phrase(self) -> str:
        if self.onto_fault:
            return _("reclosed onto the fault after {time}", time=duration(self.dead_time_s))
        return _("reclosed after {time}", time=duration(self.dead_time_s))

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        """The fault or the opening that goes before it tells it."""
        return iter(())


@event_class
class PoleOpening(TypedEvent):
    """The instant at which one pole's current stops."""

    trip_channel: str | None
    breaker_time_s: float | None

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        """Told where no short circuit goes before it."""
        first = events[0]
        if any(event.type == "fault" for event in context.events):
            return
        poles = next(
            (opening.poles_s for opening in context.operations if opening.group == first.group), [first.phase or ""]
        )
        what = (
            _("breaker opened")
            if len(poles) == 3
            else _("current interrupted in {phases}", phases="+".join(sorted(poles)))
        )
        when = N_("first pole at {time:.3f} s") if len(poles) > 1 else N_("at {time:.3f} s")
        phrases = [context.placed(what, first, "current"), _(when, time=first.start_s)]
        phrases += [e.phrase for e in context.events if isinstance(e, Reclosure) and e.group == first.group][:1]
        phrases += [_("line disconnected")] * line_disconnected(context)
        yield Clause("breaker_open", phrases, Rank.SWITCHING, "de_energisation", first)


def breaker_events(story: Story, circuits: Mapping[str, Sequence[Bay]], faults: Sequence[Event]) -> Iterator[Event]:
    """An event for each pole that opens, and one for each reclosure."""
    operations = story.operations
    for group, bays in circuits.items():
        opened_s, closed_s = dict[str, float](), -inf
        for place, operation in operations:
            if operation.group != group:
                continue
            if operation.closes:
                closed_s = operation.last_pole_s
                yield _reclosure(operation, max(opened_s[phase] for phase in operation.poles_s), faults, place)
            else:
                opened_s |= operation.poles_s
                yield from _pole_openings(operation, [trip for trip in bays[0].trips if trip[0] >= closed_s], place)


def _pole_openings(
    opening: BreakerOperation, trips: Sequence[tuple[float, str]], episode: int
) -> Iterator[PoleOpening]:
    for phase, time_s in opening.poles_s.items():
        trip_s, channel = next((trip for trip in trips if 0 < time_s - trip[0] <= LONGEST_BREAKER_S), (None, None))
        yield PoleOpening(
            "breaker_open", time_s, time_s, opening.group, phase, episode=episode,
            trip_channel=channel, breaker_time_s=None if trip_s is None else time_s - trip_s,
        )  # fmt: skip


def _reclosure(closing: BreakerOperation, opened_s: float, faults: Sequence[Event], episode: int) -> Reclosure:
    """The dead time runs from the last pole's opening to the first one's closing."""
    onsets_s = [
        fault.start_s
        for fault in faults
        if fault.group == closing.group
        and -_STRIKES_EARLY_S <= fault.start_s - closing.first_pole_s <= RESTRIKES_WITHIN_S
    ]
    start_s = min([closing.first_pole_s, *onsets_s])  # The poles may strike before they touch.
    return Reclosure(
        "reclose", start_s, closing.last_pole_s, closing.group, open_start=closing.in_gap, episode=episode,
        phases=sorted(closing.poles_s), dead_time_s=start_s - opened_s, onto_fault=bool(onsets_s),
    )  # fmt: skip
