"""The CSV report: a row for each event, or one for a record with none. The columns never vary."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from gridsig.core.document import Entry
from gridsig.reports.base import ReportOptions
from gridsig.reports.json_report import dumps
from gridsig.reports.safe_text import spreadsheet_text
from gridsig.reports.sections.record import line_text
from gridsig.reports.wording import Wording

RECORD_COLUMNS = ("file", "station", "record_start", "status", "verdict_type", "verdict")
EVENT_COLUMNS = (
    "analyzer", "type", "group", "phase", "start_time", "start_s", "end_s", "duration_s", "open_start", "open_end",
    "cause", "magnitude_pu", "pre_class", "with_damped_oscillatory_transient", "phase_jump_deg", "prodist",
    "ieee_1159", "itic", "frequency_hz", "rocof_hz_s", "fault_type", "current_rms_a", "direction", "distance_km",
    "dead_time_s", "slip_hz", "pole_slips",
)  # fmt: skip
DIAGNOSIS_COLUMNS = ("verdict_cause", "verdict_fault_type", "certainty", "reasons")
SAG_COLUMNS = ("sag_type", "characteristic_voltage_pu", "energy_s", "severity", "source")
PEAK_COLUMNS = ("peak_group", "peak_pu", "peak_phase", "peak_s")
COLUMNS = (
    *RECORD_COLUMNS,
    *EVENT_COLUMNS,
    "details",
    "notices",
    "error",
    *DIAGNOSIS_COLUMNS,
    *SAG_COLUMNS,
    *PEAK_COLUMNS,
    "line_data",
    "distance_uncertainty_km",
)


class CsvReport:
    description = "One row for each event; the same columns on every run"
    suffixes = (".csv",)

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        if options.header:
            yield "\ufeff" * options.excel + csv_lines([COLUMNS], options)
        for entry in entries:
            yield csv_lines(
                ([csv_cell(row.get(column), options) for column in COLUMNS] for row in _rows(entry)), options
            )


def _rows(entry: Entry) -> Iterator[dict[str, Any]]:
    record, verdict = entry["record"] or {}, entry["verdict"] or {}
    failures = [f"{name} failed: {r['reason']}" for name, r in entry["results"].items() if r["status"] == "failed"]
    common = {
        "file": entry["file"],
        "station": record.get("station"),
        "record_start": record.get("start"),
        "status": entry["status"],
        "verdict_type": verdict.get("type"),
        "verdict": verdict.get("text"),
        "notices": " ".join(dict.fromkeys(notice["code"] for notice in entry["notices"])),
        "error": entry["error"]["message"] if entry["error"] else "; ".join(failures),
        "verdict_cause": verdict.get("cause"),
        "verdict_fault_type": verdict.get("fault_type"),
        "certainty": verdict.get("certainty"),
        "line_data": " | ".join(line_text(line, Wording()) for line in entry.get("line_data", ())),
        "reasons": "; ".join(verdict.get("reasons", ())),
    }
    for event in entry["events"]:
        rest = {
            key: value
            for key, value in event.items()
            if key not in EVENT_COLUMNS and key not in SAG_COLUMNS and not isinstance(value, list | dict)
        }
        when = absolute_time(record["start"], event["start_s"])
        yield (
            event
            | common
            | _peak(entry, event["group"])
            | {"start_time": when, "details": dumps(rest) if rest else None}
        )
    if not entry["events"]:
        yield common | _peak(entry, None)


def _peak(entry: Entry, group: str | None) -> dict[str, Any]:
    """A simulation's peak in the row's own group, or else its highest."""
    peak = max(entry.get("peaks", ()), key=lambda its: (its["group"] == group, its["peak_pu"] or 0), default=None)
    return dict(zip(PEAK_COLUMNS, map(peak.get, ("group", "peak_pu", "phase", "time_s")), strict=True)) if peak else {}


def absolute_time(start: str | None, offset_s: float) -> str | None:
    try:
        return start and (datetime.fromisoformat(start) + timedelta(seconds=offset_s)).isoformat(
            timespec="microseconds"
        )
    except OverflowError:
        return None


def csv_cell(value: object, options: ReportOptions) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return str(value).replace(".", ",") if options.excel else str(value)
    return spreadsheet_text(str(value))


def csv_lines(rows: Iterable[Sequence[str]], options: ReportOptions) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=";" if options.excel else ",", lineterminator="\n").writerows(rows)
    return text.getvalue()
