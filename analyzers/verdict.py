"""The headline of a record: its leading episode and the outcome, in one line."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from msgspec import Struct

from gridsig.analyzers.narration import Narration, Phrases, hedged, shortened
from gridsig.core.findings import Rank, Verdict
from gridsig.core.messages import N_, _, ngettext
from gridsig.diagnosis.cause import Precedence
from gridsig.diagnosis.judging import Judgement

_SUBJECTS = {
    "pq": N_("voltage events"),
    "frequency": N_("frequency events"),
    "fault": N_("faults"),
    "swing": N_("power swings"),
}
_RECLOSED_ONTO_S = 0.15


class Coverage(Struct, frozen=True):
    """What was looked for, and how each analyzer fared."""

    results: Mapping[str, Mapping[str, Any]]
    some_analyzers: bool
    phases: Sequence[str]

    @property
    def failures(self) -> list[Phrases]:
        failed = (name for name, result in self.results.items() if result["status"] == "failed")
        return [[_("the {name} analyzer failed", name=name)] for name in failed]

    @property
    def analysed(self) -> bool:
        return not self.failures and any(result["status"] == "ok" for result in self.results.values())

    @property
    def limits(self) -> list[str]:
        subjects = [_(_SUBJECTS[name]) if name in _SUBJECTS else name for name in self.results if self.some_analyzers]
        said: list[str] = [_("looked only for {what}", what=subjects[0]), *subjects[1:]] if subjects else []
        return said + [_("only phase {phases} was assessed", phases="+".join(self.phases))] * bool(self.phases)


def verdict(narration: Narration, coverage: Coverage, own_clauses: Mapping[str, str], outcome: Phrases) -> Verdict:
    """`own_clauses` are those that analyzers worded themselves; `outcome` is a simulation's peak."""
    story, gravest = narration.story, min(narration.clauses, key=lambda clause: clause.rank, default=None)
    judgement, leading = story.judgement, None if story.leading is None else narration.episodes[story.leading]
    cause, certainty = judgement.cause.key, judgement.certainty
    if cause == "quiet" and gravest and gravest.rank < Rank.TRANSIENT:
        cause, certainty = "unknown", "unsure"
    # What belongs to no episode is told here, or it would not be told at all.
    strays = [clause for clause in narration.strays if clause.rank != Rank.TRANSIENT or gravest is clause]
    clauses = [*(leading.clauses if leading else ()), *filter(None, [outcome, list(_sequel(narration))])]
    clauses += [clause.phrases for clause in strays]
    closing: list[Phrases] = [*([text] for text in own_clauses.values()), *coverage.failures]
    if not (clauses or own_clauses):
        clauses = _nothing_to_tell(judgement, coverage)
    if coverage.limits and coverage.analysed and not (gravest or own_clauses):
        closing.insert(0, coverage.limits)
    own_types = (event.type for event in narration.events if event.analyzer in own_clauses)
    kind = gravest.type if gravest else next(own_types, "quiet" if coverage.analysed else "unknown")
    main = leading.event if leading else narration.place_of(strays[0].event) if strays else None
    fault_type = leading.fault_type if leading else None
    return Verdict(
        kind, shortened(clauses, closing), cause, fault_type, certainty, judgement.reasons, story.leading, main
    )


def _sequel(narration: Narration) -> Iterator[str]:
    """The other faults and swings: the gravest that follows by name, and the rest as a count."""
    story = narration.story
    if story.leading is None:
        return
    lead = story.episodes[story.leading]
    closings_s = [operation.first_pole_s for operation in lead.operations if operation.closes]
    others = [
        place
        for place, episode in enumerate(story.episodes)
        if episode.precedence == Precedence.MAJOR
        and episode is not lead
        and not (episode.cause is lead.cause and any(abs(episode.start_s - s) < _RECLOSED_ONTO_S for s in closings_s))
    ]
    if following := [place for place in others if place > story.leading]:
        gravest = min(following, key=narration.ranks.__getitem__)
        others.remove(gravest)
        yield _("then {what}", what=narration.episodes[gravest].clauses[0][0])
    if others:
        yield ngettext("{count} more episode", "{count} more episodes", len(others))


def _nothing_to_tell(judgement: Judgement, coverage: Coverage) -> list[Phrases]:
    if coverage.failures:
        return [[_("cannot tell")]]
    quiet = hedged(_(judgement.cause.name), judgement) if judgement.cause.key == "quiet" else None
    if quiet and coverage.analysed:
        return [[_("no event found") if coverage.limits else quiet]]
    if quiet and not coverage.limits:  # Every input is dead, which leaves the analyzers nothing.
        return [[quiet], judgement.reasons[:1]]
    reasons = judgement.reasons[:1] if coverage.analysed else _why_all_skipped(list(coverage.results.values()))
    return [[_("cannot tell")], *([reason] for reason in reasons)]


def _why_all_skipped(results: Sequence[Mapping[str, Any]]) -> list[str]:
    if waveless := [result["reason"] for result in results if result.get("code") == "no-wave"]:
        return waveless
    lack_signals = {result.get("code") for result in results} <= {"no-channels", "no-waveform"}
    if lack_signals and len({result["reason"] for result in results}) > 1:
        return [_("no voltage or current holds a power-frequency waveform")]
    return [result["reason"] for result in sorted(results, key=lambda result: result.get("code") == "no-channels")[:1]]
