"""The swing and oscillation events, and what the verdict says of them."""

from collections.abc import Iterator, Sequence
from typing import Self

from gridsig.core.findings import Clause, ClauseContext, Rank, TypedEvent, event_class
from gridsig.core.messages import _, ngettext
from gridsig.core.record import Quantity


@event_class
class SwingEvent(TypedEvent):
    """Of the circuit that shows it best."""

    oscillation_hz: float | None
    damping_ratio: float | None
    slip_hz: float | None
    pole_slips: int
    slip_times_s: Sequence[float]
    lowest_voltage_pu: float
    lowest_power_mw: float | None = None
    highest_power_mw: float | None = None
    highest_current_a: float | None = None
    largest_angle_deg: float | None = None
    electrical_centre_pu: float | None = None
    electrical_centre_on_line: bool | None = None
    follows_fault: bool
    voltage_group: str
    reason: str | None
    """What cannot be known."""
    also_seen_on: Sequence[str] = ()

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        swing = events[0]
        rank = Rank.SWING if swing.type == "stable_swing" else Rank.LOSS_OF_SYNCHRONISM
        yield Clause(swing.type, list(swing._phrases(context)), rank, "swing", swing)

    def _phrases(self, context: ClauseContext) -> Iterator[str]:
        if self.type == "stable_swing":
            name = _("stable power swing") if self.oscillation_hz else _("power swing")
        else:
            name = _("loss of synchronism") if self.pole_slips else _("machines drifting apart")
        yield context.placed(name, self, "voltage" if self.highest_current_a is None else "current")
        if self.pole_slips:
            yield ngettext("{count} pole slip", "{count} pole slips", self.pole_slips)
        if hertz := self.slip_hz or self.oscillation_hz:
            yield _("{value:.2f} Hz", value=float(hertz))
        if round(self.lowest_voltage_pu, 2) < 1:
            yield _("voltage down to {value:.2f} pu", value=self.lowest_voltage_pu)


@event_class
class OscillationEvent(TypedEvent):
    """A regular rise and fall of one group's level."""

    frequency_hz: float
    depth_pct: float
    """Half of the swing from trough to crest, over the mean."""
    quantity: Quantity

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        event = events[0]
        name = _("voltage oscillation") if event.quantity == "voltage" else _("current oscillation")
        figures = _("{value:.2f} Hz", value=event.frequency_hz), _("{value:.1f} % deep", value=event.depth_pct)
        yield Clause(
            "oscillation", [context.placed(name, event, event.quantity), *figures], Rank.SWING, "oscillation", event
        )
