"""Incidents as text, CSV, JSON and HTML. Each takes the document's head, and its incidents one at a time."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from gridsig.core.incident_entry import IncidentEntry, IncidentsHead
from gridsig.reports.base import ReportOptions
from gridsig.reports.csv_report import csv_cell, csv_lines
from gridsig.reports.json_report import dumps
from gridsig.reports.safe_text import printable
from gridsig.reports.sections.incident import incident_blocks, incident_text, totals_blocks, when
from gridsig.reports.terminal import lay_out
from gridsig.reports.wording import Wording

_MOST_IN_FULL = 3
_END_COLUMNS = ("name", "distance_km", "current_rms_a", "cleared_s", "breaker_time_s")
_COLUMNS = (
    "start", "text", "cause", "fault_type", "stations", "on_line", "line", "method", "uncertainty_km", "place",
    "first_to_clear", *(f"{end}_{key}" for end in ("near", "far") for key in _END_COLUMNS),
    "findings", "notices", "records", "files",
)  # fmt: skip


def _row(incident: IncidentEntry) -> dict[str, object]:
    """The values of `_COLUMNS`, among others."""
    row: dict[str, object] = {**incident}
    if location := incident["location"]:
        row |= location
        for side, end in zip(("near", "far"), location["ends"], strict=False):
            row |= {f"{side}_{key}": value for key, value in end.items()}
    return row | {
        "stations": " | ".join(incident["stations"]),
        "findings": " ".join(dict.fromkeys(finding["code"] for finding in incident["findings"])),
        "notices": " ".join(dict.fromkeys(notice["code"] for notice in incident["notices"])),
        "records": len(incident["files"]),
        "files": " | ".join(incident["files"]),
    }


def as_text(head: IncidentsHead, incidents: Iterable[IncidentEntry], options: ReportOptions) -> Iterator[str]:
    """A few in full, or a line for each of many."""
    say, rest, count, records = Wording(options.language), iter(incidents), 0, 0
    first = list(islice(rest, _MOST_IN_FULL + 1))
    for count, incident in enumerate(chain(first, rest), 1):
        records += len(incident["files"])
        if len(first) > _MOST_IN_FULL and not options.verbose:
            size = len(incident["files"])
            about = f"{incident['files'][0]}{f' +{size - 1}' * (size > 1)}"
            yield printable(f"{when(incident, say)}  {incident_text(incident, say)}  [{about}]") + "\n"
        else:
            rule = f"\n{'-' * options.width}\n" * (count > 1)
            yield rule + lay_out(incident_blocks(incident, say, options.verbose), options)
    if count != 1 or head["quiet_files"] or head["errors"]:
        yield "\n" * bool(count) + lay_out(totals_blocks(head, count, records, say), options)


def as_csv(_head: IncidentsHead, incidents: Iterable[IncidentEntry], options: ReportOptions) -> Iterator[str]:
    yield "\ufeff" * options.excel + csv_lines([_COLUMNS], options)
    for row in map(_row, incidents):
        yield csv_lines([[csv_cell(row.get(column), options) for column in _COLUMNS]], options)


def as_json(head: IncidentsHead, incidents: Iterable[IncidentEntry], _options: ReportOptions) -> Iterator[str]:
    versions = {key: value for key, value in head.items() if key.endswith("_version")}
    yield dumps(versions)[:-1] + ', "incidents": ['
    for number, incident in enumerate(incidents):
        yield (",\n{" if number else "\n{") + ",\n ".join(f'"{k}": {dumps(v)}' for k, v in incident.items()) + "}"
    yield "\n], " + dumps({key: value for key, value in head.items() if key not in versions})[1:] + "\n"


def as_html(head: IncidentsHead, incidents: Iterable[IncidentEntry], options: ReportOptions) -> Iterator[str]:
    from gridsig.reports.page.incident import incident_pages

    return incident_pages(head, incidents, options)


FORMATS: dict[str, Callable[[IncidentsHead, Iterable[IncidentEntry], ReportOptions], Iterator[str]]] = {
    "text": as_text,
    "csv": as_csv,
    "json": as_json,
    "html": as_html,
}
