"""CSV: time series, and the report, whose columns never vary, with a row for each event or record with none."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from gridsig.core import plugins
from gridsig.core.arrays import FloatArray
from gridsig.core.columns import ReportColumn
from gridsig.core.entry import AnalysisEntry, Entry, episode_of, failed_analyzers
from gridsig.core.entry.events import EventEntry
from gridsig.reports.base import ReportOptions
from gridsig.reports.json_report import dumps
from gridsig.reports.safe_text import spreadsheet_text
from gridsig.reports.sections.record import line_text
from gridsig.reports.wording import Wording, moment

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
    "episode",
    "episode_cause",
)
"""Their order is released. Any other column that the class of a fault marks follows them."""
_NOT_IN_DETAILS = frozenset((*EVENT_COLUMNS, *SAG_COLUMNS, "episode"))
_ROWS_A_PIECE = 20_000
Cells = dict[str, object]
"""Values by the name of their column."""


class CsvReport:
    description = "One row for each event; the same columns on every run"
    suffixes = (".csv",)

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
        columns = list(dict.fromkeys([*COLUMNS, *fault_columns()]))
        if options.header:
            yield "\ufeff" * options.excel + csv_lines([columns], options)
        for entry in entries:
            yield csv_lines(([csv_cell(row.get(name), options) for name in columns] for row in _rows(entry)), options)


def fault_columns() -> dict[str, ReportColumn]:
    """Only a built-in analyzer is asked, so that installing a plug-in cannot change the columns."""
    columns: dict[str, ReportColumn] = plugins.load("analyzers", "fault").columns
    return columns


def _rows(entry: Entry) -> list[Cells]:
    common: Cells = {
        "file": entry["file"],
        "status": entry["status"],
        "notices": " ".join(dict.fromkeys(notice["code"] for notice in entry["notices"])),
    }
    if entry["status"] == "error":
        return [common | {"error": entry["error"]["message"]}]
    common |= _record_cells(entry)
    rows = [{**event, **common, **_event_cells(entry, event)} for event in entry["events"]]
    return rows or [common | _peak_cells(entry, None)]


def _record_cells(entry: AnalysisEntry) -> Cells:
    verdict = entry["verdict"]
    return {
        "station": entry["record"]["station"],
        "record_start": entry["record"]["start"],
        "verdict_type": verdict["type"],
        "verdict": verdict["text"],
        "error": "; ".join(f"{name} failed: {reason}" for name, reason in failed_analyzers(entry).items()),
        "verdict_cause": verdict["cause"],
        "verdict_fault_type": verdict["fault_type"],
        "certainty": verdict["certainty"],
        "line_data": " | ".join(line_text(line, Wording()) for line in entry["line_data"]),
        "reasons": "; ".join(verdict["reasons"]),
    }


def _event_cells(entry: AnalysisEntry, event: EventEntry) -> Cells:
    """Those that are not simply a field of the event."""
    episode, start = episode_of(entry, event), moment(entry["record"]["start"], event["start_s"])
    details = {
        key: value for key, value in event.items() if key not in _NOT_IN_DETAILS and not isinstance(value, list | dict)
    }
    return _peak_cells(entry, event["group"]) | {
        "start_time": start.isoformat(timespec="microseconds") if start else None,
        "details": dumps(details) if details else None,
        "episode_cause": episode["cause"] if episode else None,
    }


def _peak_cells(entry: AnalysisEntry, group: str | None) -> Cells:
    """A simulation's peak in the row's own group, or else its highest."""
    if not (peaks := entry.get("peaks")):
        return {}
    peak = max(peaks, key=lambda peak: (peak["group"] == group, peak["peak_pu"] or 0))
    return dict(zip(PEAK_COLUMNS, (peak["group"], peak["peak_pu"], peak["phase"], peak["time_s"]), strict=True))


def series_csv(columns: Sequence[tuple[str, FloatArray]], options: ReportOptions) -> Iterator[str]:
    """A time series, with an empty field where there is no value."""
    yield "\ufeff" * options.excel + csv_lines([[spreadsheet_text(title) for title, _ in columns]], options)
    for start in range(0, len(columns[0][1]), _ROWS_A_PIECE):
        table = np.column_stack([values[start : start + _ROWS_A_PIECE] for _, values in columns])
        text = io.StringIO()
        np.savetxt(text, np.where(np.isfinite(table), table, np.nan), ["%.12g"] + ["%.9g"] * (len(columns) - 1), ",")
        piece = text.getvalue().replace("nan", "")
        yield piece.replace(",", ";").replace(".", ",") if options.excel else piece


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
