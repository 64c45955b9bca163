"""The findings of an analyzer that has no section of its own, whatever their shape."""

from collections.abc import Iterator, Mapping
from typing import TypeGuard

from gridsig.core.entry import AnalysisEntry
from gridsig.core.entry.events import EventEntry
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table
from gridsig.reports.sections.record import first_rows, more
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_ROWS, _MOST_ELEMENTS, _MOST_COLUMNS = 20, 12, 8


def blocks(entry: AnalysisEntry, name: str, say: Wording, verbose: bool) -> Iterator[Block]:
    yield Heading(name)
    results = dict(_flattened({key: value for key, value in entry["results"][name].items() if key != "status"}))
    tables = {key: rows for key, rows in results.items() if _is_table(rows)}
    facts = [(key, _shown(value, say, verbose)) for key, value in results.items() if key not in tables]
    if facts:
        yield Facts(facts[: None if verbose else _MOST_ROWS])
        yield from more(0 if verbose else len(facts) - _MOST_ROWS, say)
    for key, rows in tables.items():
        yield Paragraph(f"{key}:")
        columns = list(dict.fromkeys(column for row in rows for column in row))
        cells = [[_shown(row.get(column), say, verbose) for column in columns] for row in rows]
        yield from first_rows(Table(columns, cells, "<" * len(columns)), _MOST_ROWS, say, verbose)
    if events := [_event_row(event, say, verbose) for event in entry["events"] if event["analyzer"] == name]:
        titles = say.each("Event", "Group", "Phase", "Start s", "End s", "Details")
        yield from first_rows(Table(titles, events, "<<<>><"), _MOST_ROWS, say, verbose)
    elif not results:
        yield Paragraph(say("No events."))


def _flattened(fields: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in fields.items():
        yield from (
            _flattened(value, f"{prefix}{key}.") if value and isinstance(value, dict) else [(prefix + key, value)]
        )


def _is_table(value: object) -> TypeGuard[list[dict[str, object]]]:
    if not isinstance(value, list) or not all(isinstance(row, dict) for row in value):
        return False
    return 0 < len({key for row in value for key in row}) <= _MOST_COLUMNS


def _event_row(event: EventEntry, say: Wording, verbose: bool) -> list[str]:
    details = {
        key: value for key, value in event.items() if key not in EventEntry.__annotations__ and value is not None
    }
    where = [event["type"], event["group"] or "", event["phase"] or ""]
    return [*where, say.instant(event["start_s"]), say.instant(event["end_s"]), _shown(details, say, verbose)]


def _shown(value: object, say: Wording, verbose: bool) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key} = {_shown(field, say, verbose)}" for key, field in _flattened(value))
    if isinstance(value, list):
        shown = [_shown(element, say, verbose) for element in value[: None if verbose else _MOST_ELEMENTS]]
        return f"[{' | '.join(shown + [f'… {len(value)}'] * (len(shown) < len(value)))}]"
    if isinstance(value, float):
        return say.number(value, ".6g", exponent=True)  # Its scale is the plug-in's own.
    return UNKNOWN if value is None else str(value)
