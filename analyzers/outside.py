"""Hold what an outside analyzer returns to the contract, so that a mistake fails that analyzer and nothing else."""

import json
from collections.abc import Iterable, Mapping
from numbers import Real
from types import NoneType
from typing import Any

from gridsig.core.copying import replace
from gridsig.core.document import event_entry, plain
from gridsig.core.findings import Clause, ClauseContext, Event, Findings, untyped
from gridsig.core.record import Notice, Record


def checked(found: Any, record: Record) -> Findings:
    """Raises TypeError, naming what is wrong."""
    _expect(found, "what analyze() returns", "a gridsig.Findings", Findings)
    _expect(found.results, "Findings.results", "a dict", Mapping)
    _expect(found.clause, "Findings.clause", "a string", str, NoneType)
    events, notices = _list_of(found.events, "events", Event), _list_of(found.notices, "notices", Notice)
    for notice in notices:
        _expect(notice.code, "Notice.code", "a string", str)
        _expect(notice.message, "Notice.message", "a string", str)
    for event in events:
        _check_event(event)
    for kind in dict.fromkeys(event.__class__ for event in events):
        for clause in kind.clauses([event for event in events if type(event) is kind], ClauseContext(record, events)):
            _expect(clause, f"what {kind.__name__}.clauses() gives", "a Clause", Clause)
            _expect(clause.phrases, "Clause.phrases", "a list of strings", list, tuple)
            ", ".join(clause.phrases)
    results = untyped(found.results)
    json.dumps(plain([results, *map(event_entry, events)]))
    return Findings(
        [replace(event, episode=None) if event.episode is not None else event for event in events],
        results,
        notices,
        found.clause,
    )


def _check_event(event: Event) -> None:
    _expect(event.type, "Event.type", "a string", str)
    for name in ("start_s", "end_s"):
        _expect(getattr(event, name), f"Event.{name}", "a number", Real)
    for name in ("group", "phase"):
        _expect(getattr(event, name), f"Event.{name}", "a name or None", str, NoneType)
    for name in ("open_start", "open_end"):
        _expect(plain(getattr(event, name)), f"Event.{name}", "True or False", int)
    _expect(event.details, "Event.details", "a dict", Mapping)


def _list_of(items: Any, name: str, kind: type) -> list[Any]:
    wanted = f"a gridsig.{kind.__name__}"
    _expect(items, f"Findings.{name}", "a list", Iterable)
    listed = list(items)
    for item in listed:
        _expect(item, f"each of Findings.{name}", wanted, kind)
    return listed


def _expect(value: object, name: str, wanted: str, *kinds: type) -> None:
    if not isinstance(value, kinds):
        raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}")
