"""The findings of an analyzer that has no section of its own, whatever their shape."""

from collections.abc import Iterator
from typing import Any

from gridsig.core.document import Entry
from gridsig.reports.blocks import Block, Facts, Heading, Paragraph, Table
from gridsig.reports.sections.record import more
from gridsig.reports.wording import UNKNOWN, Wording

_COMMON_FIELDS = ("analyzer", "type", "group", "phase", "start_s", "end_s", "duration_s", "open_start", "open_end")
_MOST_ROWS, _MOST_ITEMS, _MOST_COLUMNS = 20, 12, 8


def blocks(entry: Entry, name: str, say: Wording, verbose: bool) -> Iterator[Block]:
    yield Heading(name)
    results = dict(_flattened({key: its for key, its in entry["results"][name].items() if key != "status"}))
    tables = {key: rows for key, rows in results.items() if _is_table(rows)}
    facts = [(key, _shown(value, say, verbose)) for key, value in results.items() if key not in tables]
    if facts:
        yield Facts(facts[: None if verbose else _MOST_ROWS])
        yield from more(0 if verbose else len(facts) - _MOST_ROWS, say)
    for key, rows in tables.items():
        yield Paragraph(f"{key}:")
        columns = list(dict.fromkeys(column for row in rows for column in row))
        cells = [[_shown(row.get(column), say, verbose) for column in columns] for row in rows]
        yield from _table(columns, cells, "<" * len(columns), say, verbose)
    if events := [_event_row(event, say, verbose) for event in entry["events"] if event["analyzer"] == name]:
        titles = say.each("Event", "Group", "Phase", "Start s", "End s", "Details")
        yield from _table(titles, events, "<<<>><", say, verbose)
    elif not results:
        yield Paragraph(say("No events."))


def _flattened(fields: Entry, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in fields.items():
        yield from (
            _flattened(value, f"{prefix}{key}.") if value and isinstance(value, dict) else [(prefix + key, value)]
        )


def _is_table(value: object) -> bool:
    is_rows = isinstance(value, list) and all(isinstance(row, dict) for row in value)
    return isinstance(value, list) and is_rows and 0 < len({key for row in value for key in row}) <= _MOST_COLUMNS


def _table(columns: list[str], rows: list[list[str]], align: str, say: Wording, verbose: bool) -> Iterator[Block]:
    yield Table(columns, rows[: None if verbose else _MOST_ROWS], align)
    yield from more(0 if verbose else len(rows) - _MOST_ROWS, say)


def _event_row(event: Entry, say: Wording, verbose: bool) -> list[str]:
    details = {key: value for key, value in event.items() if key not in _COMMON_FIELDS and value is not None}
    where = [event["type"], event["group"] or "", event["phase"] or ""]
    return [*where, say.instant(event["start_s"]), say.instant(event["end_s"]), _shown(details, say, verbose)]


def _shown(value: object, say: Wording, verbose: bool) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key} = {_shown(item, say, verbose)}" for key, item in _flattened(value))
    if isinstance(value, list):
        items = [_shown(item, say, verbose) for item in value[: None if verbose else _MOST_ITEMS]]
        return f"[{' | '.join(items + [f'… {len(value)}'] * (len(items) < len(value)))}]"
    return UNKNOWN if value is None else say.number(value, ".6g") if isinstance(value, float) else str(value)
