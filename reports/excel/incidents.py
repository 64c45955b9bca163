"""Incidents as a workbook: one row each, their line ends and time lines, and then their records."""

from collections.abc import Iterable, Iterator

from gridsig.core.document import Entry
from gridsig.core.messages import _
from gridsig.reports.csv_report import absolute_time
from gridsig.reports.excel import records as common
from gridsig.reports.excel.book import Book, Column
from gridsig.reports.excel.records import moment, term
from gridsig.reports.sections.incident import METHODS, MOMENTS, incident_text

_NUMBER = Column(_("Incident"), 9)
_DISTANCE = Column(_("Distance (km)"), 10, "0.00")
_INCIDENTS = (
    _NUMBER, common.START, Column(_("Verdict"), 80), common.CAUSE, Column(_("Fault type"), 8),
    Column(_("Stations"), 30), Column(_("On the line"), 8), _DISTANCE, Column(_("Measured from"), 18),
    Column(_("Uncertainty (km)"), 10, "0.00"), Column(_("Method"), 24), Column(_("Records"), 9),
    Column(_("Notices"), 60), Column(_("Files"), 60),
)  # fmt: skip
_ENDS = {
    "name": common.STATION, "group": common.GROUP, "distance_km": _DISTANCE,
    "one_ended_km": Column(_("From this end alone (km)"), 10, "0.00"),
    "current_rms_a": Column(_("Current (A)"), 10, "0"),
    "trip_s": Column(_("Trip (s)"), 10, "0.0000"), "breaker_time_s": Column(_("Breaker time (s)"), 10, "0.0000"),
    "cleared_s": Column(_("Cleared (s)"), 10, "0.0000"),
}  # fmt: skip
_MOMENTS = (
    _NUMBER, common.START, Column(_("Instant (s)"), 11, "0.0000"), common.STATION, common.EVENT,
    Column(_("Details"), 30),
)  # fmt: skip
_CLOCKS = (
    _NUMBER,
    common.FILE,
    common.STATION,
    Column(_("Clock offset (s)"), 14, "0.0000"),
    Column(_("Reference"), 10),
)
_TITLES = (_("Incidents"), _("Ends"), _("Time line"), _("Clocks"))


def incidents_workbook(book: Book, incidents: Iterable[Entry]) -> Iterator[bytes]:
    """`book` has the sheets of the records already."""
    sheet = book.sheet(_TITLES[0], _INCIDENTS)
    for number, incident in enumerate(incidents, 1):
        say, location = book.say.of(incident), incident["location"] or {}
        near: Entry = next(iter(location.get("ends", ())), {})
        remarks = [its["message"] for its in (*incident["findings"], *incident["notices"]) if "message" in its]
        remarks += filter(None, [location.get("reason")])
        sheet.add(
            number, moment(incident["start"]), incident_text(incident, say), term(incident["cause"], say),
            incident["fault_type"], "; ".join(incident["stations"]), location.get("on_line"), near.get("distance_km"),
            near.get("name"), location.get("uncertainty_km"), say(METHODS.get(location.get("method", ""), "")),
            len(incident["files"]), " ".join(say.each(*remarks)), "; ".join(incident["files"]),
        )  # fmt: skip
        for end in location.get("ends", ()):
            book.sheet(_TITLES[1], [_NUMBER, *_ENDS.values()]).add(number, *map(end.get, _ENDS))
        for item in incident["timeline"]:
            book.sheet(_TITLES[2], _MOMENTS).add(
                number, moment(absolute_time(incident["start"], item["time_s"])), item["time_s"], item["station"],
                say(MOMENTS[item["type"]]), item["detail"],
            )  # fmt: skip
        for record in incident["records"]:
            book.sheet(_TITLES[3], _CLOCKS).add(
                number, *map(record.get, ("file", "station", "clock_offset_s", "reference"))
            )
    book.put_first(*_TITLES)
    yield from book.content()
