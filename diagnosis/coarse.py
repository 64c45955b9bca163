"""Judging a transition from filtered waveforms, or from a few samples a cycle."""

from collections.abc import Sequence

from gridsig.core.copying import replace
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.judging import Judgement, judge
from gridsig.diagnosis.signs import Signature

_WHOLE_RAMPS_CYCLES = 2.5  # In less, the filter's responses to the start and the end run together.


def coarse_evidence(evidence: Evidence) -> Evidence:
    """Without the measures that would be of the interpolation or the filter."""
    waves = evidence.transition.bay.grid
    evidence = evidence.overruled(ringing_pu=None, ringing_contrast=None, distortion=None, flicker=None)
    if waves.highest_harmonic == 1:
        evidence = evidence.overruled(second_harmonic=None)
    if waves.filtered:
        evidence = evidence.overruled(offset=None, direct_current=None)
        if evidence.current_cycles and evidence.current_cycles > _WHOLE_RAMPS_CYCLES:
            evidence = evidence.overruled(current_cycles=evidence.current_cycles - 2 * waves.blur / waves.period)
    return evidence


def judge_coarsely(candidates: Sequence[tuple[Cause, Signature[Evidence]]], evidence: Evidence) -> Judgement | None:
    """Without the causes that only fine sampling shows, and not sure where one of those may be the true one."""
    found = judge([(cause, signature) for cause, signature in candidates if not cause.needs_fine_sampling], evidence)
    if found and found.certainty == "sure" and (doubted := found.cause.doubted_if_coarse) and doubted(evidence):
        return replace(found, certainty="likely")
    return found
