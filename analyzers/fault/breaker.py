"""Breaker operations as events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from gridsig.analyzers.effects import Effect
from gridsig.core.findings import Clause, Event, Rank, Story, TypedEvent
from gridsig.core.messages import _, duration
from gridsig.diagnosis.poles import LONGEST_BREAKER_S, Operation

_POLE_SCATTER_S = 0.05
_STRIKES_EARLY_S, _RESTRIKES_WITHIN_S = 0.03, 0.15


@dataclass(frozen=True, kw_only=True)
class Reclosure(TypedEvent):
    phases: Sequence[str]
    dead_time_s: float
    onto_fault: bool

    @property
    def phrase(self) -> str:
        if self.onto_fault:
            return _("reclosed onto the fault after {time}", time=duration(self.dead_time_s))
        return _("reclosed after {time}", time=duration(self.dead_time_s))

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        """The fault or the opening that goes before it tells it."""
        return iter(())


@dataclass(frozen=True, kw_only=True)
class PoleOpening(TypedEvent):
    trip_channel: str | None
    breaker_time_s: float | None

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        """Told where no short circuit goes before it."""
        first = events[0]
        if any(event.type == "fault" and event.start_s <= first.start_s for event in story.events):
            return
        poles = sorted({e.phase or "" for e in events if e.group == first.group and e.start_s < first.start_s + 0.1})
        what = (
            _("breaker opened")
            if len(poles) == 3 or "" in poles
            else _("current interrupted in {phases}", phases="+".join(poles))
        )
        phrases = [story.placed(what, first, "current"), _("at {time:.3f} s", time=first.start_s)]
        phrases += [e.phrase for e in story.events if isinstance(e, Reclosure) and e.group == first.group][:1]
        if any(isinstance(event, Effect) and event.cause == "disconnection" for event in story.events):
            phrases.append(_("line disconnected"))
        yield Clause("breaker_open", phrases, Rank.SWITCHING, "de_energisation")


def breaker_events(
    group: str, found: Sequence[Operation], trips: Sequence[tuple[float, str]], faults: Sequence[Event]
) -> Iterator[Event]:
    opened_s: dict[str, float] = {}
    closings: list[list[tuple[Operation, float]]] = []
    closed_s = float("-inf")
    for operation in sorted(found, key=lambda operation: operation.time_s):
        time_s = operation.time_s
        if operation.closes:
            if not closings or time_s - closed_s > _POLE_SCATTER_S:
                closings.append([])
            closings[-1].append((operation, opened_s[operation.phase]))
            closed_s = time_s
            continue
        opened_s[operation.phase] = time_s
        trip = next((trip for trip in trips if max(time_s - LONGEST_BREAKER_S, closed_s) <= trip[0] < time_s), None)
        channel, breaker_s = (trip[1], time_s - trip[0]) if trip else (None, None)
        phase = None if operation.phase == "N" else operation.phase  # A residual current does not say which pole.
        yield PoleOpening("breaker_open", time_s, time_s, group, phase, trip_channel=channel, breaker_time_s=breaker_s)
    yield from (_reclosure(group, closing, faults) for closing in closings)


def _reclosure(group: str, closing: Sequence[tuple[Operation, float]], faults: Sequence[Event]) -> Reclosure:
    """`closing` holds each pole's operation, with the time at which that pole had opened."""
    first = closing[0][0]
    onsets_s = [f.start_s for f in faults if -_STRIKES_EARLY_S <= f.start_s - first.time_s <= _RESTRIKES_WITHIN_S]
    start_s = min([first.time_s, *onsets_s])  # The poles may strike before they touch.
    return Reclosure(
        "reclose",
        start_s,
        closing[-1][0].time_s,
        group,
        open_start=first.unseen,
        phases=sorted(operation.phase for operation, _opened in closing),
        dead_time_s=start_s - max(opened for _operation, opened in closing),
        onto_fault=bool(onsets_s),
    )
