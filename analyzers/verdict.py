"""One sentence for a record, drawn from all analyzers."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gridsig.core.copying import replace
from gridsig.core.findings import Clause, Event, Rank, Story, Verdict
from gridsig.core.messages import N_, _, current, duration
from gridsig.core.record import Record
from gridsig.diagnosis.episodes import Episode
from gridsig.diagnosis.signs import Judgement

_MOST_CLAUSES = 4
# For a cause that no reported event puts into words.
_CAUSE_NAMES = {
    "short_circuit": N_("short circuit"),
    "remote_fault": N_("fault elsewhere"),
    "earth_fault": N_("earth fault"),
    "arcing_fault": N_("arcing fault"),
    "inrush": N_("transformer inrush"),
    "motor_start": N_("motor start"),
    "capacitor_switching": N_("capacitor switching"),
    "load_change": N_("load change"),
    "energisation": N_("energisation"),
    "de_energisation": N_("de-energisation"),
    "swing": N_("power swing"),
    "oscillation": N_("oscillation"),
}
_SOUGHT = {
    "pq": N_("voltage events"),
    "frequency": N_("frequency events"),
    "fault": N_("faults"),
    "swing": N_("power swings"),
}


def verdict(
    record: Record,
    events: Sequence[Event],
    results: Mapping[str, Mapping[str, Any]],
    origin: Episode,
    sought: Sequence[str],
    worded: Mapping[str, str],
) -> Verdict:
    """`sought` says what was looked for, where that was not everything; `worded`, each analyzer's own clause."""
    clauses = _clauses(Story(record, [event for event in events if event.analyzer not in worded]), origin.cause)
    own_types = [event.type for event in events if event.analyzer in worded]
    failed = [[_("the {name} analyzer failed", name=name)] for name in results if results[name]["status"] == "failed"]
    judgement = origin.judgement
    if judgement.cause == "quiet" and clauses and clauses[0].rank < Rank.TRANSIENT:
        judgement = replace(judgement, cause="unknown", certainty="unsure")
    analysed = not failed and any(result["status"] == "ok" for result in results.values())
    kind = [*(clause.type for clause in clauses), *own_types, "quiet" if analysed else "unknown"][0]
    told = _led_by_cause(clauses, origin, judgement)
    if not (told or worded):
        told = [[_("cannot tell")]] if failed else _nothing_to_tell(judgement, list(results.values()), bool(sought))
    if sought and analysed and not (clauses or worded):
        told.append(sought)
    phrases = tuple(tuple(clause) for clause in (*told[:_MOST_CLAUSES], *([text] for text in worded.values()), *failed))
    return Verdict(kind, phrases, judgement.cause, origin.fault_type, judgement.certainty, judgement.reasons)


def _nothing_to_tell(judgement: Judgement, results: Sequence[Mapping[str, Any]], limited: bool) -> list[Sequence[str]]:
    analysed = any(result["status"] == "ok" for result in results)
    if analysed and judgement.cause != "unknown":
        return [[_("no event found") if limited else _hedged(_("no disturbance found"), judgement)]]
    if judgement.cause == "quiet" and not limited:  # Every input is dead, which leaves the analyzers nothing.
        return [[_hedged(_("no disturbance found"), judgement)], judgement.reasons[:1]]
    return [[_("cannot tell")], *([why] for why in (judgement.reasons[:1] if analysed else _why_all_skipped(results)))]


def limits(analyzers: Sequence[str], phases: Sequence[str]) -> list[str]:
    """What a run with only these analyzers, or only these phases, looks for."""
    kinds = [_(_SOUGHT[name]) if name in _SOUGHT else name for name in analyzers]
    said: list[str] = [_("looked only for {what}", what=kinds[0]), *kinds[1:]] if kinds else []
    return said + [_("only phase {phases} was assessed", phases="+".join(phases))] * bool(phases)


def _led_by_cause(clauses: Sequence[Clause], origin: Episode, judgement: Judgement) -> list[Sequence[str]]:
    """The clause that names the cause is hedged as far as we doubt it. Where none does, one is added."""
    told: list[Sequence[str]] = [clause.phrases for clause in clauses]
    naming = next((k for k, clause in enumerate(clauses) if clause.cause == judgement.cause), None)
    if naming is not None:
        told[naming] = [_hedged(told[naming][0], judgement), *told[naming][1:]]
    elif judgement.cause in _CAUSE_NAMES:
        name = _(_CAUSE_NAMES[judgement.cause])
        if origin.fault_type:
            name = _("{cause} ({phases})", cause=name, phases="-".join(origin.fault_type))
        # What was measured of a voltage event leads, since it is sure whatever its cause.
        place = int(bool(clauses) and clauses[0].rank >= Rank.VOLTAGE)
        told.insert(place, [_hedged(name, judgement), *([] if clauses else _circumstances(origin))])
    return told


def _hedged(phrase: str, judgement: Judgement) -> str:
    if judgement.certainty == "sure":
        return phrase
    return _("probably {what}", what=phrase) if judgement.certainty == "likely" else _("possibly {what}", what=phrase)


def _circumstances(origin: Episode) -> Iterator[str]:
    yield _("at {time:.3f} s", time=origin.start_s)
    if origin.findings and (t := origin.findings[0].transition).current_changed:
        before, after = (current(state.largest_a, t.bay.group.unit) for state in (t.before, t.during))
        yield _("from {before} to {after}", before=before, after=after)
        if origin.cause == "load_change" and t.current_end.stop < t.bay.grid.length:
            yield _("for {time}", time=duration(t.bay.grid.edge_s(t.current_end.stop) - origin.start_s))


def _clauses(story: Story, cause: str) -> list[Clause]:
    """Each class words its own events and those of its subclasses. Transients give way when there is more to say."""
    by_class: dict[type[Event], list[Event]] = {}
    for event in story.events:
        by_class.setdefault(next(its for its in type(event).__mro__ if "clauses" in vars(its)), []).append(event)
    clauses = sorted(
        (clause for its, events in by_class.items() for clause in its.clauses(events, story)),
        key=lambda clause: clause.rank,
    )
    if clauses and Rank.PLANT <= clauses[0].rank < Rank.TRANSIENT:  # Short of a fault or a swing, the cause leads.
        clauses.sort(key=lambda clause: clause.cause != cause)
    return [clause for clause in clauses if clause.rank != Rank.TRANSIENT or clauses[0].rank == Rank.TRANSIENT]


def _why_all_skipped(results: Sequence[Mapping[str, Any]]) -> list[str]:
    if waveless := [result["reason"] for result in results if result.get("code") == "no-wave"]:
        return waveless
    lack_signals = {result.get("code") for result in results} <= {"no-channels", "no-waveform"}
    if lack_signals and len({result["reason"] for result in results}) > 1:
        return [_("no voltage or current holds a power-frequency waveform")]
    return [result["reason"] for result in sorted(results, key=lambda its: its.get("code") == "no-channels")[:1]]
