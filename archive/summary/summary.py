"""Take entries one at a time, keep only their events, and give the summary's document."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import PureWindowsPath
from typing import Any

from gridsig.archive.summary.aggregation import NO_DATE, Seen
from gridsig.archive.summary.periods import Calendar
from gridsig.archive.summary.sites import Site
from gridsig.core.copying import replace
from gridsig.core.document import Entry
from gridsig.core.errors import UsageError
from gridsig.core.messages import N_, _, ngettext
from gridsig.core.version import SCHEMA_VERSION, VERSION
from gridsig.signals.case_peaks import Cases, is_simulation
from gridsig.signals.joined_events import joined_events
from gridsig.signals.sag_tables import GRIDS

AGGREGATION_S = 180.0
_MOST_NAMED = 3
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


@dataclass
class Summary:
    calendar: Calendar = field(default_factory=Calendar)
    aggregation_s: float = AGGREGATION_S
    nominal_kv: float | None = None
    records: int = 0
    """Those that are counted."""
    _cases: Cases = field(default_factory=Cases)
    _sites: dict[tuple[str, str], list[Site]] = field(default_factory=dict)
    _fingerprints: set[int] = field(default_factory=set)
    _remarks: Counter[str] = field(default_factory=Counter)
    _examples: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 <= self.aggregation_s < float("inf"):
            raise UsageError("bad-setting", _("the time of aggregation must be 0 s or more"))
        if self.nominal_kv is not None and not 0 < self.nominal_kv < float("inf"):
            raise UsageError("bad-setting", _("the nominal voltage must be above 0 kV"))

    @property
    def damaged(self) -> bool:
        return "damaged-entry" in self._remarks

    def add(self, entry: Entry) -> bool:
        """Whether the entry is counted."""
        try:
            why_not = "not-read" if entry["error"] else self._taken(entry)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):  # A stored report may be edited.
            why_not = "damaged-entry"
        if why_not:
            self._remark(why_not, entry)
            return False
        self.records += 1
        if "cause" not in (entry["verdict"] or {}):
            self._remark("earlier-release", entry)
        return True

    def _taken(self, entry: Entry) -> str | None:
        if is_simulation(entry):
            return "repeated-record" if self._cases.add(entry) else None
        record = entry["record"]
        start = datetime.fromisoformat(record["start"]).replace(tzinfo=None) if record["start"] else NO_DATE
        extremes = [channel[key] for channel in record["analog_channels"] for key in ("min", "max")]
        fingerprint = hash((record["station"], record["device"], start, record["samples"], *extremes))
        if fingerprint in self._fingerprints:
            return "repeated-record"
        if not (groups := list(joined_events(entry))):
            return "no-voltage"
        self._fingerprints.add(fingerprint)
        if start == NO_DATE:
            self._remark("undated", entry)
        # To the digits that are shown, so that an event stands in the cell in which its reader looks for it.
        shown = [
            [replace(e, magnitude_pu=round(e.magnitude_pu, 3), duration_s=round(e.duration_s, 3)) for e in events]
            for _group, events in groups
        ]
        seen = [[Seen(e, start, float(record["nominal_hz"]), (entry["file"],)) for e in events] for events in shown]
        named = [[(name, its) for its in own if (name := self.calendar.name(start, its.start))] for own in seen]
        period = self.calendar.name(start, start) or next((name for own in named for name, _its in own), None)
        if period is None:
            return "outside-dates"
        for (group, _events), own in zip(groups, named, strict=True):
            site = self._site(entry, group)
            site.records[period] += 1
            site.disconnections.update(name for name, its in own if its.event.disconnected and its.event.is_low)
            site.events += [its for _name, its in own if not its.event.disconnected]
        if not record["station"]:
            self._remark("no-station", entry)
        if any(notice["code"].startswith("reference-") for notice in entry["notices"]):
            self._remark("reference-doubtful", entry)
        return None

    def _site(self, entry: Entry, group: Any) -> Site:
        device = str(entry["record"]["device"])
        key = (
            str(entry["record"]["station"] or device or PureWindowsPath(entry["file"]).parent.name),
            str(group["group"]),
        )
        alike = self._sites.setdefault(key, [])
        site = next((site for site in alike if site.takes(device, group)), None)
        if site is None:
            alike.append(site := Site(key[0], f"{key[1]} ({device})" if alike else key[1]))
        site.note(device, group)
        return site

    def _remark(self, code: str, entry: Entry) -> None:
        self._remarks[code] += 1
        if self._remarks[code] <= _MOST_NAMED:
            self._examples.setdefault(code, []).append(entry["file"])

    def head(self) -> dict[str, Any]:
        """The document but for its `sites`. Its sentences are still messages."""
        first, last = self.calendar.first, self.calendar.last
        return {
            "schema_version": SCHEMA_VERSION,
            "gridsig_version": VERSION,
            "by": self.calendar.by,
            "from": first and first.isoformat(),
            "to": last and last.isoformat(),
            "aggregation_s": self.aggregation_s,
            "record_count": self.records,
            "site_count": sum(map(len, self._sites.values())),
            "assumptions": list(self._assumptions()) if self._sites else [],
            "notices": [{"code": code, "message": message} for code, message in self._notices()],
            "tables": {name: {"rows": grid.rows, "columns": grid.columns} for name, grid in GRIDS.items()},
            "cases": self._cases.table(),
        }

    def sites(self) -> Iterator[dict[str, Any]]:
        """Worked out one at a time, since their tables take far more room than their events."""
        for key in sorted(self._sites):
            yield from (site.fields(self.calendar, self.aggregation_s, self.nominal_kv) for site in self._sites[key])

    def _notices(self) -> Iterator[tuple[str, str]]:
        for code, template in _REMARKS.items():
            if count := self._remarks[code]:
                yield (
                    code,
                    _(template, count=count, files=", ".join(self._examples[code]) + ", …" * (count > _MOST_NAMED)),
                )
        if stuck := sorted({site.station for alike in self._sites.values() for site in alike if site.stuck}):
            message = ngettext(
                "At {stations}, different records start at the same instant; the clock was probably not set. "
                "Their events were not aggregated from file to file.",
                "At {stations}, different records start at the same instant; the clocks were probably not set. "
                "Their events were not aggregated from file to file.",
                len(stuck), stations=", ".join(stuck[:_MOST_NAMED]) + ", …" * (len(stuck) > _MOST_NAMED),
            )  # fmt: skip
            yield "clock-stuck", message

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
