"""Judging a transition from filtered waveforms, or from a few samples a cycle."""

from collections.abc import Sequence

from gridsig.core.copying import replace
from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.signs import Judgement, Look, judge
from gridsig.signals.views import Waveforms

_TOO_FAST = ("arcing_fault", "capacitor_switching")
_WHOLE_RAMPS_CYCLES = 2.5  # In less, the filter's responses to the start and the end run together.
_BEYOND_INRUSH_PU = 0.35  # No transformer's inrush pulls the voltage down so far.


def judged_coarsely(
    looks: Sequence[Look[Evidence]], evidence: Evidence, waves: Waveforms
) -> tuple[Evidence, Judgement | None]:
    """Without the measures that would be of the interpolation, and without the causes that only they can show."""
    evidence = evidence.overruled(ringing_pu=None, ringing_contrast=None, distortion=None, flicker=None)
    blind_to_inrush = waves.highest_harmonic == 1
    if blind_to_inrush:
        evidence = evidence.overruled(second_harmonic=None)
    if waves.filtered:
        evidence = evidence.overruled(offset=None, direct_current=None)
        if evidence.current_cycles and evidence.current_cycles > _WHOLE_RAMPS_CYCLES:
            evidence = evidence.overruled(current_cycles=evidence.current_cycles - 2 * waves.blur / waves.period)
    judgement = judge([look for look in looks if look.cause not in _TOO_FAST], evidence)
    if judgement and judgement.certainty == "sure" and _has_an_unseen_rival(judgement.cause, evidence, blind_to_inrush):
        judgement = replace(judgement, certainty="likely")
    return evidence, judgement


def _has_an_unseen_rival(cause: str, evidence: Evidence, blind_to_inrush: bool) -> bool:
    if cause == "short_circuit":
        plain = evidence.current_cleared or evidence.tripped or (evidence.voltage_drop_pu or 0) > _BEYOND_INRUSH_PU
        return blind_to_inrush and not plain
    return cause in ("load_change", "motor_start")
