"""Earth faults on networks whose neutral floats."""

from collections.abc import Iterator, Sequence
from typing import Literal, Self

import numpy as np

from gridsig.analyzers.effects import lasting
from gridsig.analyzers.fault.events import FaultStage
from gridsig.core.copying import replace
from gridsig.core.findings import Clause, ClauseContext, Rank, TypedEvent, event_class
from gridsig.core.messages import _, current
from gridsig.diagnosis.bay import OVER_NOISE
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.findings import Finding
from gridsig.signals.runs import true_runs

Location = Literal["this_feeder", "elsewhere"]
_STRIKE_OVER_USUAL, _LEAST_STRIKE = 6, 0.15  # The latter of the largest strike.
_DYING = 0.8
_MISMATCH, _STANDING_MISMATCH = 0.02, 0.1  # Of the load: what three unequal current transformers sum to.
_CLEAR_DIRECTION = 0.2


@event_class
class EarthFaultEvent(TypedEvent):
    """As one feeder sees it."""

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
    segments: Sequence[FaultStage]

    @classmethod
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        for fault in (event for event in events if event.principal):
            yield Clause("earth_fault", list(fault._phrases(context)), Rank.FAULT, "earth_fault", fault)

    def _phrases(self, context: ClauseContext) -> Iterator[str]:
        name = _("earth fault in phase {phase}", phase=self.fault_type[0]) if self.fault_type else _("earth fault")
        yield context.placed(name, self, "voltage")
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
        yield lasting(self)


def events(episode: DiagnosedEpisode) -> Iterator[EarthFaultEvent]:
    """Every feeder of a bus sees its earth fault. It is named for the one that has it, if one does."""
    seen = [_earth_fault(found) for found in episode.findings]
    principal = next((event for event in seen if event.location == "this_feeder"), seen[0])
    yield principal
    yield from (replace(event, principal=False) for event in seen if event is not principal and event.location)


def _earth_fault(found: Finding) -> EarthFaultEvent:
    bay, kind, strikes = found.bay, found.fault_type, _strikes(found)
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
        neutral_shift_pu=None
        if bay.neutral_pu is None
        else float(np.quantile(np.abs(bay.neutral_pu[frames]), 0.9, method="nearest")),
        residual_current_a=None if bay.earth_amps is None else float(np.median(np.abs(bay.earth_amps[frames]))),
        unit=(bay.currents or bay.residual_current).group.unit or "A",
        location=_location(found),
        segments=[FaultStage(found.start_s, found.end_s, kind)],
    )


def _strikes(found: Finding) -> int:
    """Each strike discharges the faulted phase, which bends the waveforms far more than anything between strikes."""
    bay = found.bay
    track = bay.currents or bay.residual_current or bay.voltages
    x = track.samples[:, max(found.transition.start - 2, 0) : found.stop]
    bend = np.abs(x[:, :-2] - 2 * np.cos(2 * np.pi / bay.period) * x[:, 1:-1] + x[:, 2:]).max(axis=0, initial=0)
    if len(bend) < 4:
        return 1
    loud = bend > max(_STRIKE_OVER_USUAL * np.quantile(bend, 0.7, method="nearest"), _LEAST_STRIKE * bend.max())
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
