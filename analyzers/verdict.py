"""The headline of a record: its leading episode and the outcome, in one line."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from msgspec import Struct

from gridsig.analyzers.narration import Narration, Phrases, hedged, shortened
from gridsig.core.findings import Rank, Verdict
from gridsig.core.messages import N_, _, ngettext
from gridsig.diagnosis.episodes import DiagnosedEpisode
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
    story, judgement, strays = narration.story, narration.story.judgement, narration.strays
    gravest = min(chain(*narration.clauses, strays), key=lambda clause: clause.rank, default=None)
    closing = coverage.failures
    if coverage.limits and coverage.analysed and not (gravest or own_clauses):
        closing.insert(0, coverage.limits)
    own = tuple((text,) for text in own_clauses.values())  # Never cut, and never at the cost of ours.
    own_types = (event.type for event in narration.events if event.analyzer in own_clauses)
    kind = gravest.type if gravest else next(own_types, "quiet" if coverage.analysed else "unknown")
    if story.leading is None:
        told = [clause.phrases for clause in strays] or ([] if own_clauses else _nothing_to_tell(judgement, coverage))
        unexplained = gravest is not None and gravest.rank < Rank.TRANSIENT
        return Verdict(
            kind,
            shortened(told[:1], [*told[1:], *filter(None, [outcome])], closing) + own,
            "unknown" if unexplained else judgement.cause.key,
            certainty="unsure" if unexplained else judgement.certainty,
            reasons=judgement.reasons,
            event=narration.place_of(strays[0].event) if strays else None,
        )
    lead = narration.episodes[story.leading]
    if lead.event is not None and gravest and gravest.rank >= Rank.VOLTAGE:  # Among mere effects, the headline's goes.
        kind = narration.events[lead.event].type
    told = [*lead.clauses, *filter(None, [outcome])]
    # What belongs to no episode is listed nowhere beneath, so it is told here unless its like has been.
    ranks = {Rank.TRANSIENT, *(clause.rank for clause in narration.clauses[story.leading])}
    untold = [clause.phrases for clause in strays if clause.rank not in ranks or clause is gravest]
    clauses = shortened(told, untold, [*filter(None, [list(_sequel(narration, story.leading))]), *closing]) + own
    return Verdict(kind, clauses, lead.cause, lead.fault_type, lead.certainty, lead.reasons, story.leading, lead.event)


def _sequel(narration: Narration, leading: int) -> Iterator[str]:
    """So that a list of headlines hides none: the gravest fault, swing or outage that follows, and a count."""
    episodes, lead = narration.story.episodes, narration.story.episodes[leading]
    switched_off = (place for place, _episode in narration.story.caused_by("de_energisation"))
    outages = [place for place in switched_off if place > leading and narration.clauses[place]]
    others = [
        place
        for place, episode in enumerate(episodes)
        if place != leading
        and (episode.precedence <= lead.precedence or place in outages)
        and not _is_reclosed_onto(lead, episode)
    ]
    ranks = {place: clauses[0].rank for place in others if place > leading and (clauses := narration.clauses[place])}
    unnamed = len(episodes) - 1
    if grave := [place for place, rank in ranks.items() if rank <= Rank.SWING or place in outages]:
        gravest = min(grave, key=ranks.__getitem__)
        others.remove(gravest)
        unnamed -= 1
        what = narration.episodes[gravest].clauses[0][0]
        yield _("then {what} at {time:.3f} s", what=what, time=episodes[gravest].start_s)
    if others:
        yield ngettext("{count} more episode", "{count} more episodes", unnamed)


def _is_reclosed_onto(fault: DiagnosedEpisode, later: DiagnosedEpisode) -> bool:
    """The same fault again, which "reclosed onto the fault" has told."""
    bay = fault.groups[0]
    same = (later.cause, later.fault_type, later.groups[0]) == (fault.cause, fault.fault_type, bay)
    closings_s = (done.first_pole_s for done in fault.operations if done.closes and done.group == bay)
    return same and any(abs(later.start_s - closed_s) < _RECLOSED_ONTO_S for closed_s in closings_s)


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
