"""Transformers, motors and capacitor banks being switched in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gridsig.core.findings import Clause, Event, Rank, Story, TypedEvent
from gridsig.core.messages import _, current, duration
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.measures.shape import pulse_harmonic
from gridsig.diagnosis.measures.voltage import ringing_delay_cycles

_TAKES_PART = 0.2  # Of the largest phase's pulses.


@dataclass(frozen=True, kw_only=True)
class InrushEvent(TypedEvent):
    phases: Sequence[str]
    current_peak_a: float
    unit: str
    second_harmonic_pct: float

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        remote = {group.name for group in story.record.groups if group.remote}
        event = max(events, key=lambda event: (event.group not in remote, event.current_peak_a))
        peak = _("peak {current}", current=current(event.current_peak_a, event.unit))
        yield Clause("inrush", [story.placed(_("transformer inrush"), event, "current"), peak], Rank.PLANT, "inrush")


@dataclass(frozen=True, kw_only=True)
class MotorStartEvent(TypedEvent):
    current_rms_a: float
    load_current_a: float
    unit: str
    voltage_drop_pu: float | None

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        event, time = events[0], duration(events[0].duration_s)
        phrases = [story.placed(_("motor start"), event, "current"), current(event.current_rms_a, event.unit)]
        phrases.append(_("at least {time}", time=time) if event.open_end else time)
        if event.voltage_drop_pu:
            phrases.append(_("voltage down to {value:.2f} pu", value=1 - event.voltage_drop_pu))
        yield Clause("motor_start", phrases, Rank.PLANT, "motor_start")


@dataclass(frozen=True, kw_only=True)
class CapacitorEvent(TypedEvent):
    frequency_hz: float | None
    deviation_pu: float | None
    voltage_step_pu: float | None

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        event = max(events, key=lambda event: event.deviation_pu or 0)
        phrases = [_("capacitor switching"), _("at {time:.3f} s", time=events[0].start_s)]
        if event.deviation_pu and event.frequency_hz:
            phrases.append(
                _("ringing of {size:.2f} pu at {hertz:.0f} Hz", size=event.deviation_pu, hertz=event.frequency_hz)
            )
        yield Clause("capacitor_switching", phrases, Rank.PLANT, "capacitor_switching")


def plant_events(episodes: Sequence[Sequence[Finding]]) -> Iterator[Event]:
    for seen in episodes:
        if seen[0].cause == "inrush":
            yield from map(_inrush, seen)
        else:
            yield (_motor_start if seen[0].cause == "motor_start" else _capacitor)(seen[0])


def _span(found: Finding) -> tuple[str, float, float, str, None, bool, bool]:
    return found.cause, found.start_s, found.end_s, found.bay.group.name, None, found.open_start, found.open_end


def _inrush(found: Finding) -> InrushEvent:
    t, bay = found.transition, found.bay
    added = t.added_amps(1, 1)
    assert added is not None  # Its second harmonic is what made it inrush.
    peaks = np.abs(added).max(axis=1)
    return InrushEvent(
        *_span(found),
        phases=[phase for phase, peak in zip(bay.group.phases, peaks, strict=True) if peak > _TAKES_PART * peaks.max()],
        current_peak_a=float(np.abs(bay.currents.samples[:, t.start : t.start + 3 * round(bay.period)]).max()),
        unit=bay.group.unit,
        second_harmonic_pct=100 * pulse_harmonic(added, bay.period),
    )


def _motor_start(found: Finding) -> MotorStartEvent:
    t = found.transition
    return MotorStartEvent(
        *_span(found),
        current_rms_a=t.during.largest_a,
        load_current_a=t.before.largest_a,
        unit=found.bay.group.unit,
        voltage_drop_pu=found.evidence.voltage_drop_pu,
    )


def _capacitor(found: Finding) -> CapacitorEvent:
    order, grid = found.evidence.ringing_order, found.bay.grid
    # A closing in the first cycle has no onset of its own.
    delay_s = ringing_delay_cycles(found.transition) / grid.frequency_hz * found.open_start
    return CapacitorEvent(
        found.cause,
        found.start_s + delay_s,
        found.end_s + delay_s,
        grid.group.name,
        open_start=found.open_start and delay_s < 0.1 / grid.frequency_hz,
        frequency_hz=order and order * grid.frequency_hz,
        deviation_pu=found.evidence.ringing_pu,
        voltage_step_pu=None if found.open_start else found.evidence.voltage_step_pu,
    )
