"""Earth faults on networks whose neutral floats, and arcing faults. A train of strikes is one event."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from gridsig.analyzers.fault.events import Stage
from gridsig.core.copying import replace
from gridsig.core.findings import Clause, Rank, Story, TypedEvent
from gridsig.core.messages import _, current, duration, ngettext
from gridsig.diagnosis.bay import OVER_NOISE
from gridsig.diagnosis.episodes import fault_type_of
from gridsig.diagnosis.findings import Finding
from gridsig.signals.runs import true_runs

Location = Literal["this_feeder", "elsewhere"]
_LONGEST_PAUSE_S = 1.0  # Between the strikes of one train.
_STRIKE_OVER_USUAL, _LEAST_STRIKE = 6, 0.15  # The latter of the largest strike.
_BURNS_ON_S = 0.1
_DYING = 0.8
_MISMATCH, _STANDING_MISMATCH = 0.02, 0.1  # Of the load: what three unequal current transformers sum to.
_CLEAR_DIRECTION = 0.2


@dataclass(frozen=True, kw_only=True)
class EarthFaultEvent(TypedEvent):
    fault_type: str | None
    principal: bool = True
    strikes: int
    restriking: bool
    dying_away: bool
    """The arc has gone out, and the neutral is still on its way back."""
    neutral_shift_pu: float | None
    residual_current_a: float | None
    unit: str
    location: Location | None
    segments: Sequence[Stage]

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        first, *others = (event for event in events if event.principal)
        yield Clause("earth_fault", list(first._phrases(story)), Rank.FAULT, "earth_fault")
        if others:
            more = ngettext("{count} more earth fault", "{count} more earth faults", len(others))
            yield Clause("earth_fault", [more], Rank.FAULT)

    def _phrases(self, story: Story) -> Iterator[str]:
        name = _("earth fault in phase {phase}", phase=self.fault_type[0]) if self.fault_type else _("earth fault")
        yield story.placed(name, self, "voltage")
        if self.restriking:
            yield _("restriking {count} times", count=self.strikes)
        else:
            yield _("dying away") if self.dying_away else _("steady")
        if self.neutral_shift_pu is not None:
            yield _("neutral at {value:.2f} pu", value=self.neutral_shift_pu)
        elif self.residual_current_a:
            yield current(self.residual_current_a, self.unit)
        if self.location:
            yield _("on this feeder") if self.location == "this_feeder" else _("elsewhere on the network")
        if self.open_start and self.open_end:
            yield _("throughout the record")
        else:
            time = duration(self.duration_s)
            yield _("at least {time}", time=time) if self.open_start or self.open_end else time


@dataclass(frozen=True, kw_only=True)
class ArcingFaultEvent(TypedEvent):
    fault_type: str | None
    principal: bool = True
    strikes: int
    current_peak_a: float | None
    unit: str

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        first, strikes = events[0], sum(event.strikes for event in events)
        kind = "-".join(first.fault_type or "")
        phrases = [
            story.placed(_("{phases} arcing fault", phases=kind) if kind else _("arcing fault"), first, "current"),
            ngettext("{count} strike", "{count} strikes", strikes)
            if first.duration_s < _BURNS_ON_S or first.strikes > 1
            else _("burning for {time}", time=duration(first.duration_s)),
        ]
        if first.current_peak_a:
            phrases.append(_("peak {current}", current=current(first.current_peak_a, first.unit)))
        yield Clause("arcing_fault", [*phrases, _("at {time:.3f} s", time=first.start_s)], Rank.PLANT, "arcing_fault")


def earth_fault_events(episodes: Sequence[Sequence[Finding]]) -> Iterator[EarthFaultEvent]:
    """Every feeder of a bus sees its earth fault. It is named for the one that has it, if one does."""
    for seen in episodes:
        events = [_earth_fault(found) for found in seen]
        principal = next((event for event in events if event.location == "this_feeder"), events[0])
        yield principal
        yield from (replace(event, principal=False) for event in events if event is not principal and event.location)


def _earth_fault(found: Finding) -> EarthFaultEvent:
    bay, kind, strikes = found.bay, fault_type_of(found), _strikes(found)
    frames = slice(bay.frame_from(found.transition.start), bay.frame_from(found.stop) + 1)
    return EarthFaultEvent(
        "earth_fault",
        found.start_s,
        found.end_s,
        bay.group.name,
        None,
        found.open_start,
        found.open_end,
        fault_type=kind,
        strikes=strikes,
        restriking=strikes > 1,
        dying_away=strikes == 1
        and not found.transition.neutral_end.abrupt
        and (found.evidence.neutral_left or 1) < _DYING,
        neutral_shift_pu=None if bay.neutral_pu is None else float(np.quantile(np.abs(bay.neutral_pu[frames]), 0.9)),
        residual_current_a=None if bay.earth_amps is None else float(np.median(np.abs(bay.earth_amps[frames]))),
        unit=(bay.currents or bay.residual_current).group.unit or "A",
        location=_location(found),
        segments=[Stage(found.start_s, found.end_s, kind)],
    )


def _strikes(found: Finding) -> int:
    """Each strike discharges the faulted phase, which bends the waveforms far more than anything between strikes."""
    bay = found.bay
    track = bay.currents or bay.residual_current or bay.voltages
    x = track.samples[:, max(found.transition.start - 2, 0) : found.stop]
    bend = np.abs(x[:, :-2] - 2 * np.cos(2 * np.pi / bay.period) * x[:, 1:-1] + x[:, 2:]).max(axis=0, initial=0)
    if len(bend) < 4:
        return 1
    loud = bend > max(_STRIKE_OVER_USUAL * np.quantile(bend, 0.7), _LEAST_STRIKE * bend.max())
    return max(len(true_runs(loud, bridge=round(bay.period / 3))), 1)


def _location(found: Finding) -> Location | None:
    """The network's capacitance and losses take their energy from the fault, so it flows out of the faulted feeder."""
    bay, t = found.bay, found.transition
    if bay.earth_amps is None or t.neutral_shift is None:
        return None
    if bay.currents and bay.power(t.before.volts, t.before.amps).real < 0:
        return None  # The current transformers may be reversed.
    first = bay.frame_from(t.start)
    standing = 0 if t.opening else bay.earth_amps[max(bay.frame_before(t.start) - 1, 0)]
    amps = (bay.earth_amps[first:] - standing)[: 2 * bay.cycle]
    summed = bay.three_phase and not bay.currents.group.derived
    mismatch_a = summed * (_STANDING_MISMATCH if t.opening else _MISMATCH) * t.during.largest_a
    if np.abs(amps).max() < max(OVER_NOISE / 3 * (bay.residual_current or bay.currents).noise, mismatch_a):
        return None
    power = complex(np.vdot(amps, t.shift_over(len(amps))))
    if power.imag > _CLEAR_DIRECTION * abs(power) or power.real < -2 * _CLEAR_DIRECTION * abs(power):
        return "this_feeder"  # A healthy feeder draws only the leading current of its own capacitance.
    charging = _charging(found)
    if charging is None or abs(charging) < _CLEAR_DIRECTION:
        return None
    return "elsewhere" if charging > 0 else "this_feeder"


def _charging(found: Finding) -> float | None:
    """Over the first quarter cycle, before a coil can answer: how well 3I0's charge follows the neutral's voltage."""
    bay, t = found.bay, found.transition
    whole = bay.three_phase and not bay.currents.group.derived
    volts = bay.voltages if bay.voltages.group.three_phase and not bay.line_to_line else bay.residual_voltage
    if t.opening or t.normal_from is None:
        return None
    span = t.normal_from, max(t.start - round(bay.period / 8), 0), min(t.start + round(bay.period / 3), bay.grid.length)
    neutral = volts.added(*span).sum(axis=0)
    charge = np.cumsum((bay.currents if whole else bay.residual_current).added(*span).sum(axis=0))
    return float(neutral @ charge / max(np.linalg.norm(neutral) * np.linalg.norm(charge), 1e-30))


def arcing_events(episodes: Sequence[Sequence[Finding]]) -> Iterator[ArcingFaultEvent]:
    trains: list[list[Finding]] = []
    for found, *_others in episodes:
        if trains and found.start_s - trains[-1][-1].end_s < _LONGEST_PAUSE_S:
            trains[-1].append(found)
        else:
            trains.append([found])
    for train in trains:
        first, last = train[0], train[-1]
        peaks = [
            float(
                np.abs(
                    found.bay.currents.samples[:, max(found.transition.start - found.bay.grid.hop, 0) : found.stop]
                ).max(initial=0)
            )
            for found in train
        ]
        yield ArcingFaultEvent(
            "arcing_fault",
            first.start_s,
            max(last.end_s, first.end_s),
            first.bay.group.name,
            open_end=last.open_end,
            fault_type=fault_type_of(first),
            strikes=len(train),
            current_peak_a=max(peaks) or None,
            unit=first.bay.currents.group.unit or "A",
        )
