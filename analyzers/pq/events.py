"""The power-quality events, and what the verdict says of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from gridsig.analyzers.effects import DISCONNECTION, ENERGISATION, VoltageEffect
from gridsig.core.copying import replace
from gridsig.core.findings import Clause, ClauseContext, Rank, event_class
from gridsig.core.messages import N_, _, duration, ngettext

_NAMES = {
    "sag": N_("sag"),
    "swell": N_("swell"),
    "interruption": N_("interruption"),
    "undervoltage": N_("undervoltage"),
    "overvoltage": N_("overvoltage"),
    "sustained_interruption": N_("sustained interruption"),
    "oscillatory_transient": N_("oscillatory transient"),
    "impulsive_transient": N_("impulsive transient"),
    "waveform_deviation": N_("waveform deviation"),
}
_SHALLOW_PU = 0.1
_TOGETHER_S = 0.02


@dataclass(frozen=True)
class Ballot:
    """One classifier's answer."""

    type: str
    magnitude_pu: float | None
    with_damped_oscillatory_transient: bool = False


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One segment of an event, as classified."""

    start_s: float
    end_s: float
    pre_class: str | None
    type: str
    magnitude_pu: float | None
    with_damped_oscillatory_transient: bool
    frequency_hz: float | None
    votes: Mapping[str, Ballot]


@event_class
class VoltageEvent(VoltageEffect):
    """What variations and transients share: their classes by each standard, and the classifiers' votes."""

    pre_class: str | None
    with_damped_oscillatory_transient: bool = False
    prodist: str | None
    ieee_1159: str | None
    itic: str | None
    votes: Mapping[str, str]
    segments: Sequence[Stage]

    def _with(self, events: Sequence[Self]) -> list[Self]:
        return [event for event in events if event.overlaps(self.start_s, self.end_s, _TOGETHER_S)]

    def _heading(self, name: str, together: Sequence[Self], context: ClauseContext) -> str:
        phases = sorted({e.phase or "" for e in together if (e.type, e.group) == (self.type, self.group)})
        # The plural is for other languages.
        what = ngettext(
            "{what} in phase {phases}", "{what} in phase {phases}", len(phases), what=name, phases="+".join(phases)
        )
        return context.placed(what, self, "voltage")


@event_class
class Variation(VoltageEvent):
    """A sag, swell or interruption of any length, on one phase; or the dead time before an energisation."""

    phase_jump_deg: float | None
    gradual_start: bool
    gradual_end: bool
    transients_on_phases: Sequence[str] = ()
    repeats: int = 1
    """More than 1 for a regular train, which spans them all and has the figures of the worst."""
    sag_type: str | None = None
    characteristic_voltage_pu: float | None = None
    energy_s: float | None = None
    severity: float | None = None
    source: str | None = None

    def unclassed(self) -> Self:
        """For what the standards' classes were not made for."""
        return replace(self, pre_class=None, prodist=None, ieee_1159=None, itic=None)

    @classmethod
    def train(cls, events: Sequence[Self], energy_s: float) -> Self:
        """The worst of some events in time order, made to span them all."""
        first, last = events[0], events[-1]
        return replace(
            max(events, key=lambda event: abs(event.magnitude_pu - 1)),
            start_s=first.start_s,
            end_s=last.end_s,
            open_start=first.open_start,
            open_end=last.open_end,
            repeats=len(events),
            energy_s=energy_s,
        )

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        if dead := [event for event in events if event.type == ENERGISATION]:
            last = max(dead, key=lambda event: event.end_s)
            heading = last._heading(_("energisation"), last._with(dead), context)
            when = N_("last pole at {time:.3f} s") if len(dead) > 1 else N_("at {time:.3f} s")
            yield Clause(ENERGISATION, [heading, _(when, time=last.end_s)], Rank.VOLTAGE, "energisation", last)
        # The fault analyzer's events tell of a disconnection, unless they were not asked for.
        told = any(event.type in ("fault", "breaker_open") for event in context.events)
        untold = (e for e in events if (not told if e.cause == DISCONNECTION else not e.is_told_by_its_cause(context)))
        if found := [event for event in untold if event.type != ENERGISATION]:
            worst = max(found, key=lambda event: (1 - event.magnitude_pu > _SHALLOW_PU, abs(event.magnitude_pu - 1)))
            together = worst._with(found)
            phrases = [*worst._phrases(together, context), *_more(len(found) - len(together))]
            yield Clause(worst.type, phrases, Rank.VOLTAGE, event=worst)

    def _phrases(self, together: Sequence[Self], context: ClauseContext) -> Iterator[str]:
        yield self._heading(_(_NAMES[self.type]), together, context)
        yield _("{value:.2f} pu", value=self.magnitude_pu)
        if self.repeats > 1:
            yield _("{repeats} times in {time}", repeats=self.repeats, time=duration(self.duration_s))
        else:
            yield self.lasting
        highest_pu = max(event.magnitude_pu for event in together if event.group == self.group)
        if self.magnitude_pu < 1 < highest_pu:
            yield _("with a swell to {value:.2f} pu", value=highest_pu)


@event_class
class Transient(VoltageEvent):
    """A short departure from the waveform of one phase. `magnitude_pu` is the waveform's peak."""

    deviation_pu: float
    frequency_hz: float | None

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        found = [event for event in events if not event.is_told_by_its_cause(context)]
        if not found:
            return
        worst = max(found, key=lambda event: event.deviation_pu)
        together = worst._with(found)
        phrases = [
            worst._heading(_(_NAMES[worst.type]), together, context),
            _("{value:.2f} pu", value=worst.deviation_pu),
        ]
        if worst.frequency_hz:
            phrases.append(_("{value:.0f} Hz", value=worst.frequency_hz))
        yield Clause(worst.type, phrases + _more(len(found) - len(together)), Rank.TRANSIENT, event=worst)


def _more(count: int) -> list[str]:
    return [ngettext("{count} more voltage event", "{count} more voltage events", count)] if count else []
