"""Judge a bay's transitions in turn. Those that lie inside a fault, or end it, are part of it."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct

from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.causes import transition_looks
from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.measures.shape import pulses_stop
from gridsig.diagnosis.signs import Judgement, judge
from gridsig.diagnosis.states import States
from gridsig.diagnosis.transition import Transition

FAULTS = ("short_circuit", "earth_fault", "remote_fault", "arcing_fault")
_AFTERMATH_CYCLES = 1.5
_MOST_EXAMINED = 200  # For each piece. A restless load has no end of small steps.
# What may begin while another cause is still at work. Anything else in that time is one of its effects.
_MAY_FOLLOW = {
    "short_circuit": (),
    "remote_fault": ("short_circuit",),
    "earth_fault": ("short_circuit", "remote_fault", "inrush", "motor_start"),
}


class Finding(Struct, frozen=True, eq=False):
    """A transition with its cause, and the sample at which that cause ceases."""

    transition: Transition
    evidence: Evidence
    judgement: Judgement
    stop: int

    @property
    def bay(self) -> Bay:
        return self.transition.bay

    @property
    def cause(self) -> str:
        return self.judgement.cause

    @property
    def start_s(self) -> float:
        return self.bay.grid.span_s(self.transition.start, self.stop)[0]

    @property
    def end_s(self) -> float:
        return self.bay.grid.span_s(self.transition.start, self.stop)[1]

    @property
    def open_start(self) -> bool:
        return self.transition.start == 0

    @property
    def open_end(self) -> bool:
        return self.stop >= self.bay.grid.length

    def explains(self, cause: str) -> bool:
        """Is another cause, found while this one is at work, only an effect of it?"""
        return cause not in _MAY_FOLLOW.get(self.cause, set(FAULTS) - {self.cause})


def findings_of(bay: Bay, bays: Sequence[Bay]) -> Iterator[Finding]:
    states, running = States(bay), list[Finding]()
    for transition in states.unannounced():
        found = _judged(transition, bays)
        if found and not any(other.explains(found.cause) and other.stop > transition.start for other in running):
            running.append(found)
            yield found
    examined = 0
    for onset in states.onsets:
        running = [other for other in running if onset < other.stop + _AFTERMATH_CYCLES * bay.period]
        begun = [other for other in running if other.transition.start <= onset + bay.period]
        if any(_swallows(other, onset) for other in begun) or (examined >= _MOST_EXAMINED and _is_slight(bay, onset)):
            continue
        examined += 1
        found = _judged(states.transition(onset), bays)
        if found and not any(other.explains(found.cause) for other in begun):
            running.append(found)
            yield found


def _swallows(finding: Finding, onset: int) -> bool:
    """Saves judging each restrike of an earth fault: only a fault with real current behind it can follow one."""
    return finding.cause == "short_circuit" or (finding.cause == "earth_fault" and _is_slight(finding.bay, onset))


def _is_slight(bay: Bay, onset: int) -> bool:
    before, after = bay.frame(bay.frame_before(onset)), bay.frame(bay.frame_from(onset + bay.period / 4))
    sag_pu = (bay.loop_levels(before.volts) - bay.loop_levels(after.volts))[-3:].max()
    return bool(after.largest_a <= 1.5 * before.largest_a and sag_pu < 0.08)


def _judged(transition: Transition, bays: Sequence[Bay]) -> Finding | None:
    evidence = Evidence(transition, bays)
    looks = transition_looks(transition.bay.settings)
    if transition.bay.grid.highest_harmonic:
        from gridsig.diagnosis.coarse import judged_coarsely

        evidence, judgement = judged_coarsely(looks, evidence, transition.bay.grid)
    else:
        judgement = judge(looks, evidence)
    return Finding(transition, evidence, judgement, _stop(transition, judgement.cause)) if judgement else None


def _stop(t: Transition, cause: str) -> int:
    match cause:
        case "motor_start" if not t.current_changed:
            return t.sag_end.stop
        case "short_circuit" | "motor_start":
            return t.current_end.stop
        case "remote_fault":
            return t.sag_end.stop
        case "earth_fault":
            return (t.neutral_end if t.bay.voltages else t.current_end).stop
        case "inrush":
            return pulses_stop(t, int(np.abs(t.change.amps).argmax()))
        case "arcing_fault":
            return min(max(t.current_end.stop, t.start + round(t.bay.period / 2)), t.bay.grid.length)
    return min(t.start + round(t.bay.period), t.bay.grid.length - 1)
