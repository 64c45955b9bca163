"""The Excel report of `analyze`: sheets for records, events joined across phases, and phases."""

from collections.abc import Iterable, Iterator, Mapping

from gridsig.core.entry import AnalysisEntry, Entry, failed_analyzers, short_circuit_or_main_event
from gridsig.core.entry.events import EventEntry, is_any_fault, is_voltage_event
from gridsig.core.messages import _
from gridsig.reports.base import ReportOptions
from gridsig.reports.csv_report import fault_columns
from gridsig.reports.excel.book import DATE, Book, Column, new_book
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.terms import BASES
from gridsig.reports.wording import Wording, moment
from gridsig.signals.case_peaks import Cases, CaseTableEntry
from gridsig.signals.joined_events import Joined, joined_events
from gridsig.signals.sags import severity

FILE, STATION, GROUP = Column(_("File"), 34), Column(_("Station"), 18), Column(_("Group"), 14)
START, EVENT, CAUSE = Column(_("Start"), 24, DATE), Column(_("Event"), 20), Column(_("Cause"), 20)
DURATION, CUT_SHORT = Column(_("Duration (s)"), 10, "0.0000"), Column(_("Cut short"), 8)
MAGNITUDE, PHASES = Column(_("Magnitude (pu)"), 10, "0.000"), Column(_("Phases"), 10)
CHARACTER = (
    Column(_("Sag type"), 8), Column(_("Characteristic voltage (pu)"), 12, "0.000"),
    Column(_("Energy (s)"), 10, "0.0000"), Column(_("Severity"), 10, "0.00"), Column(_("Side")),
)  # fmt: skip
_FAULT = {key: Column(column.title, 10, column.style) for key, column in fault_columns().items()}
_RELEASED_FAULT = ("fault_type", "current_rms_a", "distance_km")
_LATER_FAULT = [key for key in _FAULT if key not in _RELEASED_FAULT]
"""These come last in their sheets."""
_OFFSET = Column(_("In the record (s)"), 10, "0.0000")
_RECORDS = (
    FILE, STATION, Column(_("Device"), 14), START, Column(_("Verdict"), 70), CAUSE, Column(_("Certainty")),
    *(_FAULT[key] for key in _RELEASED_FAULT), Column(_("Lowest voltage (pu)"), 10, "0.000"), DURATION,
    Column(_("Nominal frequency (Hz)"), 10), Column(_("Reasons"), 60), Column(_("Notices"), 60),
    *(_FAULT[key] for key in _LATER_FAULT),
)  # fmt: skip
_EVENTS = (
    FILE, STATION, GROUP, START, EVENT, PHASES, MAGNITUDE, DURATION, CUT_SHORT, CAUSE, *CHARACTER,
    *(_FAULT[key] for key in _RELEASED_FAULT), Column(_("Frequency (Hz)"), 10, "0.000"), _OFFSET,
    *(_FAULT[key] for key in _LATER_FAULT),
)  # fmt: skip
_PHASES = (
    FILE, STATION, GROUP, START, EVENT, Column(_("Phase"), 7), MAGNITUDE, DURATION, CUT_SHORT, CAUSE, *CHARACTER,
    Column(_("Phase jump (°)"), 9, "0.0"), Column("PRODIST"), Column("IEEE 1159", 26), Column("ITIC"), _OFFSET,
)  # fmt: skip
_PEAKS = (
    FILE, GROUP, Column(_("Peak (pu)"), 10, "0.000"), Column(_("Peak (kV)"), 10, "0.000"), Column(_("Phase"), 7),
    Column(_("Instant (s)"), 11, "0.000000"), Column("1 pu (kV)", 10, "0.000"), Column(_("Reference"), 22),
)  # fmt: skip
_STATISTICS = {
    "group": GROUP, "cases": Column(_("Cases"), 8), "mean_pu": Column(_("Mean (pu)"), 10, "0.000"),
    "deviation_pu": Column(_("Deviation (pu)"), 10, "0.000"), "highest_pu": Column(_("Highest (pu)"), 10, "0.000"),
    "two_percent_pu": Column(_("2 % value, mean + 2.05 deviations (pu)"), 18, "0.000"),
    "highest_file": Column(_("File of the highest"), 34),
}  # fmt: skip
CASE_SHEETS = (_("Statistics"), _("Cases"))


class ExcelReport:
    description = "An Excel workbook: records, events joined across phases, and phases"
    suffixes = (".xlsx",)

    def render(self, entries: Iterable[Entry], options: ReportOptions) -> Iterator[bytes]:
        cases = Cases()
        with new_book(options.language) as book:
            for entry in add_records(book, entries):
                cases.add(entry)
            add_cases(book, cases.table())
            yield from book.content()


def add_records(book: Book, entries: Iterable[Entry]) -> Iterator[Entry]:
    """Each entry is passed on once it is in the sheets."""
    records = book.sheet(_("Records"), _RECORDS)
    events = book.sheet(_("Events"), _EVENTS)
    phases = book.sheet(_("Phases"), _PHASES)
    for entry in entries:
        say = book.say.of(entry)
        if entry["status"] == "error":
            records.add(entry["file"], None, None, None, f"{say('Not read')}: {say(entry['error']['message'])}")
        else:
            joined = [(group["group"], event) for group, found in joined_events(entry) for event in found]
            records.add(*_record_row(entry, [event for _group, event in joined], say))
            rows = [(event.start_s, _joined_row(entry, group, event, say)) for group, event in joined]
            for event in entry["events"]:
                if is_voltage_event(event):
                    classes = event["prodist"], term(event["ieee_1159"], say), term(event["itic"], say)
                    jump_deg = event.get("phase_jump_deg")
                    phases.add(*_event_cells(entry, event, say), jump_deg, *classes, event["start_s"])
                else:
                    rows.append((event["start_s"], _event_row(entry, event, say)))
            for _start_s, row in sorted(rows, key=lambda pair: pair[0]):
                events.add(*row)
        yield entry


def add_cases(book: Book, table: CaseTableEntry) -> None:
    for group in table["groups"]:
        book.sheet(CASE_SHEETS[0], list(_STATISTICS.values())).add(*map(group.get, _STATISTICS))
    for run in table["runs"]:
        for peak in run["peaks"]:
            book.sheet(CASE_SHEETS[1], _PEAKS).add(
                run["files"][-1], peak["group"], peak["peak_pu"], peak["peak_v"] / 1e3, peak["phase"], peak["time_s"],
                peak["base_v"] and peak["base_v"] / 1e3, book.say(BASES.get(peak["base_source"] or "", "")),
            )  # fmt: skip


def term(key: object, say: Wording) -> str | None:
    return say.term(str(key)) if key else None


def _record_row(entry: AnalysisEntry, joined: Iterable[Joined], say: Wording) -> tuple[object, ...]:
    record, verdict, main = entry["record"], entry["verdict"], short_circuit_or_main_event(entry)
    fault: Mapping[str, object] = main if is_any_fault(main) else {"fault_type": verdict["fault_type"]}
    failures = [f"{name}: {reason}" for name, reason in failed_analyzers(entry).items()]
    return (
        entry["file"], record["station"], record["device"], moment(record["start"]), verdict_text(entry, say),
        term(verdict["cause"], say), term(verdict["certainty"], say), *_fault_cells(fault, _RELEASED_FAULT, say),
        min((event.magnitude_pu for event in joined if event.is_low and not event.disconnected), default=None),
        record["duration_s"], record["nominal_hz"], "; ".join(say.each(*verdict["reasons"])),
        " ".join([*(say(notice["message"]) for notice in entry["notices"]), *failures]),
        *_fault_cells(fault, _LATER_FAULT, say),
    )  # fmt: skip


def _joined_row(entry: AnalysisEntry, group: str, event: Joined, say: Wording) -> tuple[object, ...]:
    return (
        *_place(entry, group, event.start_s), term(event.type, say), event.phases, event.magnitude_pu,
        event.duration_s, event.cut_short, term(event.cause, say), event.sag_type, event.characteristic_voltage_pu,
        event.energy_s,
        severity(event.magnitude_pu, event.duration_s) if event.is_low and not event.disconnected else None,
        term(event.source, say), *[None] * len(_RELEASED_FAULT), None, event.start_s,
    )  # fmt: skip


def _event_row(entry: AnalysisEntry, event: EventEntry, say: Wording) -> tuple[object, ...]:
    return (
        *_event_cells(entry, event, say), *_fault_cells(event, _RELEASED_FAULT, say), event.get("frequency_hz"),
        event["start_s"], *_fault_cells(event, _LATER_FAULT, say),
    )  # fmt: skip


def _place(entry: AnalysisEntry, group: str | None, start_s: float) -> tuple[object, ...]:
    return entry["file"], entry["record"]["station"], group, moment(entry["record"]["start"], start_s)


def _event_cells(entry: AnalysisEntry, event: EventEntry, say: Wording) -> tuple[object, ...]:
    """An event of any kind, a plug-in's too, fills the columns for which it has a field."""
    phases = event["phase"] or event.get("phases")
    return (
        *_place(entry, event["group"], event["start_s"]), term(event["type"], say),
        "+".join(map(str, phases)) if isinstance(phases, list) else phases, event.get("magnitude_pu"),
        event["duration_s"], event["open_start"] or event["open_end"], term(event.get("cause"), say),
        *map(event.get, ("sag_type", "characteristic_voltage_pu", "energy_s", "severity")),
        term(event.get("source"), say),
    )  # fmt: skip


def _fault_cells(event: Mapping[str, object], keys: Iterable[str], say: Wording) -> Iterator[object]:
    """A current that is not in primary amperes would be wrong under the column's heading."""
    primary = event.get("unit") == "A" and not event.get("secondary")
    for key in keys:
        value = event.get(key) if primary or not key.endswith("_a") else None
        yield say(value) if isinstance(value, str) else value
