"""The headline of a record: its leading episode and the outcome, in one line."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from msgspec import Struct

from gridsig.analyzers.narration import Narration, Phrases, hedged, shortened
from gridsig.core.copying import replace
from gridsig.core.findings import Rank, Verdict
from gridsig.core.messages import N_, _, ngettext
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.judging import Judgement
from gridsig.diagnosis.poles import RESTRIKES_WITHIN_S

_SUBJECTS = {
    "pq": N_("voltage events"),
    "frequency": N_("frequency events"),
    "fault": N_("faults"),
    "swing": N_("power swings"),
}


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
    gravest, leading = narration.gravest, narration.story.leading
    closing = coverage.failures
    if coverage.limits and coverage.analysed and not (gravest or own_clauses):
        closing.insert(0, coverage.limits)
    kind, outcomes = _type(narration, coverage, own_clauses), [outcome] if outcome else []
    if leading is None:
        otherwise = [] if own_clauses else _nothing_to_tell(narration.story.judgement, coverage)
        told = [clause.phrases for clause in narration.strays] or otherwise
        found = _without_episode(kind, shortened(told[:1], [*told[1:], *outcomes], closing), narration)
    else:
        found = _of_episode(kind, narration, leading, outcomes, closing)
    # An analyzer's own clause is never cut, and never at the cost of ours.
    return replace(found, clauses=(*found.clauses, *((text,) for text in own_clauses.values())))


def _type(narration: Narration, coverage: Coverage, self_worded: Collection[str]) -> str:
    """That of the gravest event. Among mere effects, it is the one that the headline describes."""
    gravest, leading = narration.gravest, narration.story.leading
    if gravest is None:
        own_types = (event.type for event in narration.events if event.analyzer in self_worded)
        return next(own_types, "quiet" if coverage.analysed else "unknown")
    main = None if leading is None else narration.episodes[leading].event
    return narration.events[main].type if main is not None and gravest.rank >= Rank.VOLTAGE else gravest.type


def _without_episode(kind: str, clauses: Sequence[Phrases], narration: Narration) -> Verdict:
    judgement, gravest, strays = narration.story.judgement, narration.gravest, narration.strays
    unexplained = gravest is not None and gravest.rank < Rank.TRANSIENT
    return Verdict(
        kind,
        clauses,
        "unknown" if unexplained else judgement.cause.key,
        certainty="unsure" if unexplained else judgement.certainty,
        reasons=judgement.reasons,
        event=narration.place_of(strays[0].event) if strays else None,
    )


def _of_episode(
    kind: str, narration: Narration, leading: int, outcomes: Sequence[Phrases], closing: Sequence[Phrases]
) -> Verdict:
    lead, sequel = narration.episodes[leading], list(_sequel(narration, leading))
    # What belongs to no episode is listed nowhere beneath, so it is told here unless its like has been.
    ranks = {Rank.TRANSIENT, *(clause.rank for clause in narration.clauses[leading])}
    untold = [clause.phrases for clause in narration.strays if clause.rank not in ranks or clause is narration.gravest]
    clauses = shortened([*lead.clauses, *outcomes], untold, [sequel, *closing] if sequel else closing)
    return Verdict(kind, clauses, lead.cause, lead.fault_type, lead.certainty, lead.reasons, leading, lead.event)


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
    return same and any(abs(later.start_s - closed_s) < RESTRIKES_WITHIN_S for closed_s in closings_s)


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
