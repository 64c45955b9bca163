"""The arrival of a travelling wave, and what the verdict says of it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, Self

from gridsig.core.findings import Clause, ClauseContext, Rank, TypedEvent, event_class
from gridsig.core.messages import _, current, ngettext
from gridsig.core.record import Quantity
from gridsig.signals.fronts import Front


@event_class
class WaveEvent(TypedEvent):
    quantity: Quantity
    polarity: Literal["positive", "negative"]
    """In `phase`, or in the first of two."""
    height: float
    unit: str
    step: Mapping[str, float]
    rise_time_s: float | None
    signal_to_noise: float
    clipped: bool
    direction: Literal["forward", "reverse"] | None = None
    principal: bool = False
    fronts: Sequence[Front]

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        if len(events) < len(context.events) or events[0].episode is not None:
            return  # A record long enough to show the fault itself is told by that.
        event = max(events, key=lambda event: event.principal)
        name = _("travelling wave")
        if event.phase:
            name = ngettext(
                "{what} in phase {phases}",
                "{what} in phases {phases}",
                len(event.phase),
                what=name,
                phases="-".join(event.phase),
            )
        time = _("{value:.4f} ms", value=1e3 * event.start_s)
        phrases = [name, _("positive") if event.polarity == "positive" else _("negative")]
        if event.quantity == "current":
            size = current(event.height, event.unit)
            phrases.append(_("at least {size}", size=size) if event.clipped else size)
        phrases.append(
            _("already under way at {time}", time=time) if event.open_start else _("arriving at {time}", time=time)
        )
        if event.direction:
            phrases.append(_("from ahead") if event.direction == "forward" else _("from behind"))
        yield Clause("travelling_wave", phrases, Rank.FAULT, event=event)
