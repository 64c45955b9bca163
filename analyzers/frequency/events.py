"""The frequency events, and what the verdict says of them."""

from collections.abc import Iterator, Sequence
from typing import Self

from gridsig.analyzers.effects import Effect
from gridsig.core.findings import Clause, ClauseContext, Rank, event_class
from gridsig.core.messages import N_, _

_NAMES = {
    "underfrequency": N_("underfrequency"),
    "overfrequency": N_("overfrequency"),
    "rocof": N_("fast change of frequency"),
    "overexcitation": N_("overexcitation"),
}


@event_class
class FrequencyEvent(Effect):
    """An element's pick-up. The figures are those at `extreme_s`."""

    frequency_hz: float
    extreme_s: float
    operate_s: float

    @property
    def severity(self) -> float:
        return -self.frequency_hz if self.type == "underfrequency" else self.frequency_hz

    @property
    def extreme(self) -> str:
        return _("{value:.2f} Hz", value=self.frequency_hz)

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        for kind, name in _NAMES.items():
            if found := [event for event in events if event.type == kind and not event.is_told_by_its_cause(context)]:
                worst = max(found, key=lambda event: event.severity)
                cause = "frequency_excursion" if kind.endswith("frequency") else None
                yield Clause(kind, [_(name), worst.extreme, worst.lasting], Rank.FREQUENCY, cause, worst)


@event_class
class Rocof(FrequencyEvent):
    rocof_hz_s: float

    @property
    def severity(self) -> float:
        return abs(self.rocof_hz_s)

    @property
    def extreme(self) -> str:
        return _("{value:.2f} Hz/s", value=self.rocof_hz_s)


@event_class
class Overexcitation(FrequencyEvent):
    volts_per_hertz_pu: float

    @property
    def severity(self) -> float:
        return self.volts_per_hertz_pu

    @property
    def extreme(self) -> str:
        return _("{value:.2f} pu", value=self.volts_per_hertz_pu)
