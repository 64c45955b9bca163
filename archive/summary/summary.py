"""Take entries one at a time, keep only their events, and give the summary's document."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from math import inf
from pathlib import PureWindowsPath

from gridsig.archive.summary.aggregation import NO_DATE, DatedEvent
from gridsig.archive.summary.periods import Calendar
from gridsig.archive.summary.sites import Site
from gridsig.core.copying import replace
from gridsig.core.entry import AnalysisEntry, Entry, NoticeEntry
from gridsig.core.entry.results import PqGroupEntry
from gridsig.core.errors import UsageError
from gridsig.core.messages import N_, _, ngettext
from gridsig.core.version import SCHEMA_VERSION, VERSION
from gridsig.signals.case_peaks import Cases, is_simulation
from gridsig.signals.joined_events import Joined, joined_events
from gridsig.signals.sag_tables import GRIDS
from gridsig.signals.summary_entry import SiteEntry, SummaryDocument

AGGREGATION_S = 180.0
_MOST_NAMED = 3
_USUAL_HZ = 50  # For a log of RMS values that states no frequency. It only parts instantaneous from momentary.
_REMARKS = {
    "not-read": N_("Files that could not be read: {count} ({files})."),
    "damaged-entry": N_("Stored entries that are damaged, and left out: {count} ({files})."),
    "no-voltage": N_("Records left out because no voltage was analysed: {count} ({files})."),
    "repeated-record": N_("Copies of a record or run, which count once: {count} ({files})."),
    "outside-dates": N_("Records outside the dates asked for: {count} ({files})."),
    "undated": N_("Records with no date, which no dated period holds: {count} ({files})."),
    "no-station": N_("Records that name no station, and go by their device or folder: {count} ({files})."),
    "reference-doubtful": N_("Records whose 1 pu is uncertain; set pq.nominal_kv: {count} ({files})."),
    "earlier-release": N_(
        "Entries stored by release 0.1.0, which has few causes and no peaks, and drops a fault's sag together with "
        "the disconnection after it; analyse them again: {count} ({files})."
    ),
}


class Summary:
    def __init__(
        self, calendar: Calendar, aggregation_s: float = AGGREGATION_S, nominal_kv: float | None = None
    ) -> None:
        if not 0 <= aggregation_s < inf:
            raise UsageError("bad-setting", _("the time of aggregation must be 0 s or more"))
        if nominal_kv is not None and not 0 < nominal_kv < inf:
            raise UsageError("bad-setting", _("the nominal voltage must be above 0 kV"))
        self.calendar, self.aggregation_s, self.nominal_kv = calendar, aggregation_s, nominal_kv
        self._counted = 0
        self._cases = Cases()
        self._sites: dict[tuple[str, str], list[Site]] = {}
        self._fingerprints: set[int] = set()
        self._remarked: dict[str, list[str]] = defaultdict(list)  # Files, by the code of the remark.

    @property
    def damaged(self) -> bool:
        return "damaged-entry" in self._remarked

    def add(self, entry: Entry) -> bool:
        """Whether the entry is counted."""
        try:
            why_not = self._count(entry)
        except (ArithmeticError, LookupError, ValueError):  # A stored entry's types were checked, but not its values.
            why_not = "damaged-entry"
        if why_not:
            self._remarked[why_not].append(entry["file"])
            return False
        self._counted += 1
        if entry.get("upgraded_from") == "0.1.0":
            self._remarked["earlier-release"].append(entry["file"])
        return True

    def _count(self, entry: Entry) -> str | None:
        """Add the entry's events to their sites, or give the code of the reason why not."""
        if entry["status"] != "ok":
            return "damaged-entry" if entry["error"]["code"] == "damaged-report" else "not-read"
        if is_simulation(entry):
            return "repeated-record" if self._cases.add(entry) else None
        record = entry["record"]
        start = datetime.fromisoformat(record["start"]).replace(tzinfo=None) if record["start"] else NO_DATE
        extremes = [(channel["min"], channel["max"]) for channel in record["analog_channels"]]
        fingerprint = hash((record["station"], record["device"], start, record["samples"], *extremes))
        if fingerprint in self._fingerprints:
            return "repeated-record"
        groups = [(group, list(self._in_periods(events, entry, start))) for group, events in joined_events(entry)]
        if not groups:
            return "no-voltage"
        self._fingerprints.add(fingerprint)
        if start == NO_DATE:
            self._remarked["undated"].append(entry["file"])
        period = self.calendar.name(start, start) or next((name for _, events in groups for name, _ in events), None)
        if period is None:
            return "outside-dates"
        for group, events in groups:
            site = self._site(entry, group)
            site.records[period] += 1
            site.disconnections.update(
                name for name, dated in events if dated.event.disconnected and dated.event.is_low
            )
            site.events += [dated for _name, dated in events if not dated.event.disconnected]
        if not record["station"]:
            self._remarked["no-station"].append(entry["file"])
        if any(notice["code"].startswith("reference-") for notice in entry["notices"]):
            self._remarked["reference-doubtful"].append(entry["file"])
        return None

    def _in_periods(
        self, events: list[Joined], entry: AnalysisEntry, start: datetime
    ) -> Iterator[tuple[str, DatedEvent]]:
        """The events of the dates asked for, each with its period."""
        for event in events:
            # To the digits that are shown, so that an event stands in the cell in which its reader looks for it.
            rounded = replace(event, magnitude_pu=round(event.magnitude_pu, 3), duration_s=round(event.duration_s, 3))
            dated = DatedEvent(rounded, start, entry["record"]["nominal_hz"] or _USUAL_HZ, (entry["file"],))
            if period := self.calendar.name(start, dated.start):
                yield period, dated

    def _site(self, entry: AnalysisEntry, group: PqGroupEntry) -> Site:
        device, name = entry["record"]["device"], group["group"]
        station = entry["record"]["station"] or device or PureWindowsPath(entry["file"]).parent.name
        alike = self._sites.setdefault((station, name), [])
        site = next((site for site in alike if site.matches(device, group)), None)
        if site is None:
            alike.append(site := Site(station, f"{name} ({device})" if alike else name))
        site.add_level(device, group)
        return site

    def document(self) -> SummaryDocument:
        """Its sentences are still messages."""
        first, last = self.calendar.first, self.calendar.last
        return {
            "schema_version": SCHEMA_VERSION,
            "gridsig_version": VERSION,
            "by": self.calendar.by,
            "from": first.isoformat() if first else None,
            "to": last.isoformat() if last else None,
            "aggregation_s": self.aggregation_s,
            "record_count": self._counted,
            "site_count": sum(map(len, self._sites.values())),
            "assumptions": list(self._assumptions()) if self._sites else [],
            "notices": list(self._notices()),
            "tables": {name: {"rows": list(grid.rows), "columns": list(grid.columns)} for name, grid in GRIDS.items()},
            "cases": self._cases.table(),
            "sites": self.sites(),
        }

    def sites(self) -> Iterator[SiteEntry]:
        for key in sorted(self._sites):
            yield from (site.entry(self.calendar, self.aggregation_s, self.nominal_kv) for site in self._sites[key])

    def _notices(self) -> Iterator[NoticeEntry]:
        for code, template in _REMARKS.items():
            if files := self._remarked.get(code):
                yield {"code": code, "message": _(template, count=len(files), files=_first_few(files))}
        if stuck := sorted({site.station for alike in self._sites.values() for site in alike if site.stuck}):
            message = ngettext(
                "At {stations}, different records start at the same instant; the clock was probably not set. "
                "Their events were not aggregated from file to file.",
                "At {stations}, different records start at the same instant; the clocks were probably not set. "
                "Their events were not aggregated from file to file.",
                len(stuck), stations=_first_few(stuck),
            )  # fmt: skip
            yield {"code": "clock-stuck", "message": message}

    def _assumptions(self) -> Iterator[str]:
        yield _(
            "Triggered records are not continuous monitoring: what no recorder caught is not counted, "
            "and the counts are not scaled to 30 days."
        )
        yield _(
            "Phases are joined from the first out to the last back. Events that begin within {seconds:g} s of a first "
            "one count as the worst of them, sags apart from swells. Disconnections are left out.",
            seconds=self.aggregation_s,
        )
        yield _(
            "PRODIST is module 8, revision 12 (2021), with the voltage as recorded, to earth or between phases. "
            "The figures show no compliance with it or with EN 50160."
        )
        if self.calendar.by in ("year", "all"):
            yield _("The impact factor is that of the period's worst 30 consecutive days; its reference value is 1.")
        else:
            yield _("The impact factor is that of the period's events; its reference value, 1, is for 30 days.")


def _first_few(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)
