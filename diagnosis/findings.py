"""Judge a bay's transitions in turn. Those that lie inside a fault, or end it, are part of it."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.causes import transition_signatures
from gridsig.diagnosis.coarse import coarse_evidence, judge_coarsely
from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.judging import Judgement, judge
from gridsig.diagnosis.states import States
from gridsig.diagnosis.transition import Transition

_AFTERMATH_CYCLES = 1.5
_MOST_EXAMINED = 200  # For each piece. A restless load has no end of small steps.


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
    def cause(self) -> Cause:
        return self.judgement.cause

    @property
    def fault_type(self) -> str | None:
        return self.cause.fault_type(self.evidence) if self.cause.fault_type else None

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


def findings_of(bay: Bay, bays: Sequence[Bay]) -> Iterator[Finding]:
    states, running = States(bay), list[Finding]()
    for transition in states.without_onset():
        found = _judged(transition, bays)
        if found and not any(other.cause.explains(found.cause) and other.stop > transition.start for other in running):
            running.append(found)
            yield found
    examined = 0
    for onset in states.onsets:
        running = [other for other in running if onset < other.stop + _AFTERMATH_CYCLES * bay.period]
        begun = [other for other in running if other.transition.start <= onset + bay.period]
        if any(_lies_within(other, onset) for other in begun) or (
            examined >= _MOST_EXAMINED and _is_slight(bay, onset)
        ):
            continue
        examined += 1
        found = _judged(states.transition(onset), bays)
        if found and not any(other.cause.explains(found.cause) for other in begun):
            running.append(found)
            yield found


def _lies_within(finding: Finding, onset: int) -> bool:
    """Saves judging an onset that cannot be of its own. Only a fault with real current can follow an earth fault."""
    return not finding.cause.may_follow or (finding.cause.key == "earth_fault" and _is_slight(finding.bay, onset))


def _is_slight(bay: Bay, onset: int) -> bool:
    before, after = bay.frame(bay.frame_before(onset)), bay.frame(bay.frame_from(onset + bay.period / 4))
    sag_pu = (bay.loop_levels(before.volts) - bay.loop_levels(after.volts))[-3:].max()
    return bool(after.largest_a <= 1.5 * before.largest_a and sag_pu < 0.08)


def _judged(transition: Transition, bays: Sequence[Bay]) -> Finding | None:
    evidence, candidates = Evidence(transition, bays), transition_signatures(transition.bay.settings)
    if transition.bay.grid.highest_harmonic:
        evidence = coarse_evidence(evidence)
        judgement = judge_coarsely(candidates, evidence)
    else:
        judgement = judge(candidates, evidence)
    return Finding(transition, evidence, judgement, judgement.cause.ends(transition)) if judgement else None
