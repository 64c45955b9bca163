"""The Excel report of `analyze`: sheets for records, events joined across phases, and phases."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime

from gridsig.core.document import Entry
from gridsig.core.findings import FAULT_TYPES
from gridsig.core.messages import _
from gridsig.reports.base import ReportOptions
from gridsig.reports.csv_report import absolute_time
from gridsig.reports.excel.book import DATE, Book, Column, new_book
from gridsig.reports.sections.peaks import BASES
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import Wording
from gridsig.signals.case_peaks import Cases
from gridsig.signals.joined_events import joined_events
from gridsig.signals.sags import severity

FILE, STATION, GROUP = Column(_("File"), 34), Column(_("Station"), 18), Column(_("Group"), 14)
START, EVENT, CAUSE = Column(_("Start"), 24, DATE), Column(_("Event"), 20), Column(_("Cause"), 20)
DURATION, CUT_SHORT = Column(_("Duration (s)"), 10, "0.0000"), Column(_("Cut short"), 8)
MAGNITUDE, PHASES = Column(_("Magnitude (pu)"), 10, "0.000"), Column(_("Phases"), 10)
CHARACTER = (
    Column(_("Sag type"), 8), Column(_("Characteristic voltage (pu)"), 12, "0.000"),
    Column(_("Energy (s)"), 10, "0.0000"), Column(_("Severity"), 10, "0.00"), Column(_("Side")),
)  # fmt: skip
_FAULT = (Column(_("Fault type"), 8), Column(_("Current (A)"), 10, "0"), Column(_("Distance (km)"), 10, "0.00"))
_OFFSET = Column(_("In the record (s)"), 10, "0.0000")
_RECORDS = (
    FILE, STATION, Column(_("Device"), 14), START, Column(_("Verdict"), 70), CAUSE, Column(_("Certainty")), *_FAULT,
    Column(_("Lowest voltage (pu)"), 10, "0.000"), DURATION, Column(_("Nominal frequency (Hz)"), 10),
    Column(_("Reasons"), 60), Column(_("Notices"), 60),
)  # fmt: skip
_EVENTS = (
    FILE, STATION, GROUP, START, EVENT, PHASES, MAGNITUDE, DURATION, CUT_SHORT, CAUSE, *CHARACTER, *_FAULT,
    Column(_("Frequency (Hz)"), 10, "0.000"), _OFFSET,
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
            sheets = RecordSheets(book)
            for entry in entries:
                sheets.add(entry)
                cases.add(entry)
            add_cases(book, cases.table())
            yield from book.content()


class RecordSheets:
    def __init__(self, book: Book) -> None:
        self._say = book.say
        self._records = book.sheet(_("Records"), _RECORDS)
        self._events = book.sheet(_("Events"), _EVENTS)
        self._phases = book.sheet(_("Phases"), _PHASES)

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        """For a command that has its own use for the entries, and says which stored ones are damaged."""
        for entry in entries:
            with suppress(AttributeError, LookupError, TypeError, ValueError):
                self.add(entry)
            yield entry

    def add(self, entry: Entry) -> None:
        say, record, verdict = self._say.of(entry), entry["record"] or {}, entry["verdict"] or {}
        joined = [(group["group"], event) for group, events in joined_events(entry) for event in events]
        fault: Entry = next((e for e in entry["events"] if e["type"] in FAULT_TYPES and e.get("principal", True)), {})
        failures = [f"{name}: {its['reason']}" for name, its in entry["results"].items() if its["status"] == "failed"]
        self._records.add(
            entry["file"], record.get("station"), record.get("device"), moment(record.get("start")),
            f"{say('Not read')}: " * bool(entry["error"]) + verdict_text(entry, say), term(verdict.get("cause"), say),
            term(verdict.get("certainty"), say), *_fault({"fault_type": verdict.get("fault_type")} | fault),
            min((e.magnitude_pu for _group, e in joined if e.is_low and not e.disconnected), default=None),
            record.get("duration_s"), record.get("nominal_hz"), "; ".join(say.each(*verdict.get("reasons", ()))),
            " ".join([*(say(notice["message"]) for notice in entry["notices"]), *failures]),
        )  # fmt: skip
        rows: list[tuple[float, tuple[object, ...]]] = [
            (e.start_s, (
                *_place(entry, group, e.start_s), term(e.type, say), e.phases, e.magnitude_pu, e.duration_s,
                e.cut_short, term(e.cause, say), e.sag_type, e.characteristic_voltage_pu, e.energy_s,
                severity(e.magnitude_pu, e.duration_s) if e.is_low and not e.disconnected else None,
                term(e.source, say), None, None, None, None,
            ))
            for group, e in joined
        ]  # fmt: skip
        for event in entry["events"]:
            if event["analyzer"] == "pq":
                classes = event.get("prodist"), term(event.get("ieee_1159"), say), term(event.get("itic"), say)
                self._phases.add(*_common(entry, event, say), event.get("phase_jump_deg"), *classes, event["start_s"])
            else:
                rows.append(
                    (event["start_s"], (*_common(entry, event, say), *_fault(event), event.get("frequency_hz")))
                )
        for start_s, row in sorted(rows, key=lambda pair: pair[0]):
            self._events.add(*row, start_s)


def add_cases(book: Book, table: Entry) -> None:
    for group in table["groups"]:
        book.sheet(CASE_SHEETS[0], list(_STATISTICS.values())).add(*map(group.get, _STATISTICS))
    for run in table["runs"]:
        for peak in run["peaks"]:
            book.sheet(CASE_SHEETS[1], _PEAKS).add(
                run["files"][-1], peak["group"], peak["peak_pu"], peak["peak_v"] / 1e3, peak["phase"], peak["time_s"],
                peak["base_v"] and peak["base_v"] / 1e3, book.say(BASES.get(peak["base_source"], "")),
            )  # fmt: skip


def moment(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def term(key: object, say: Wording) -> str | None:
    return say.term(str(key)) if key else None


def _place(entry: Entry, group: str | None, start_s: float) -> tuple[object, ...]:
    return entry["file"], entry["record"]["station"], group, moment(absolute_time(entry["record"]["start"], start_s))


def _common(entry: Entry, event: Entry, say: Wording) -> tuple[object, ...]:
    phases = event["phase"] or event.get("phases")
    return (
        *_place(entry, event["group"], event["start_s"]), term(event["type"], say),
        "+".join(map(str, phases)) if isinstance(phases, list) else phases, event.get("magnitude_pu"),
        event["duration_s"], event["open_start"] or event["open_end"], term(event.get("cause"), say),
        *map(event.get, ("sag_type", "characteristic_voltage_pu", "energy_s", "severity")),
        term(event.get("source"), say),
    )  # fmt: skip


def _fault(event: Entry) -> tuple[object, ...]:
    """A current that is not in primary amperes would be wrong under the column's heading."""
    primary = event.get("unit") == "A" and not event.get("secondary")
    return event.get("fault_type"), event.get("current_rms_a") if primary else None, event.get("distance_km")
