"""One sentence for a record, drawn from all analyzers."""

from collections.abc import Mapping, Sequence
from typing import Any

from gridsig.core.findings import Clause, Event, Rank, Story, Verdict
from gridsig.core.messages import _
from gridsig.core.record import Record

_MOST_CLAUSES = 4


def verdict(
    record: Record,
    events: Sequence[Event],
    results: Mapping[str, Mapping[str, Any]],
    remarks: Sequence[Sequence[str]] = (),
) -> Verdict:
    clauses = _clauses(Story(record, events))
    failed = [[_("the {name} analyzer failed", name=name)] for name in results if results[name]["status"] == "failed"]
    if clauses:
        return _sentence(clauses[0].type, [*(clause.phrases for clause in clauses[:_MOST_CLAUSES]), *failed])
    if not failed and any(result["status"] == "ok" for result in results.values()):
        if remarks:
            return _sentence("quiet", [[_("no fault or voltage disturbance found")], remarks[0]])
        return _sentence("quiet", [[_("no disturbance found")]])
    return _sentence("unknown", [[_("cannot tell")], *(failed or _why_all_skipped(list(results.values())))])


def _clauses(story: Story) -> list[Clause]:
    """Each class words its own events and those of its subclasses. Transients give way when there is more to say."""
    by_class: dict[type[Event], list[Event]] = {}
    for event in story.events:
        by_class.setdefault(next(its for its in type(event).__mro__ if "clauses" in vars(its)), []).append(event)
    clauses = sorted(
        (clause for its, events in by_class.items() for clause in its.clauses(events, story)),
        key=lambda clause: clause.rank,
    )
    return [clause for clause in clauses if clause.rank != Rank.TRANSIENT or clauses[0].rank == Rank.TRANSIENT]


def _why_all_skipped(results: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    lack_signals = {result.get("code") for result in results} <= {"no-channels", "no-waveform"}
    if lack_signals and len({result["reason"] for result in results}) > 1:
        return [[_("no voltage or current holds a power-frequency waveform")]]
    return [[result["reason"]] for result in sorted(results, key=lambda its: its.get("code") == "no-channels")[:1]]


def _sentence(kind: str, clauses: Sequence[Sequence[str]]) -> Verdict:
    return Verdict(kind, tuple(tuple(phrases) for phrases in clauses))
