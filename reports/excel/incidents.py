"""Incidents as a workbook: one row each, their line ends and time lines, and then their records."""

from collections.abc import Iterable, Iterator

from gridsig.core.incident_entry import IncidentEntry, LocationEntry
from gridsig.core.messages import _
from gridsig.reports.excel import records as common
from gridsig.reports.excel.book import Book, Column
from gridsig.reports.excel.records import term
from gridsig.reports.sections.incident import METHODS, SEQUENCE_EVENTS, incident_text
from gridsig.reports.wording import Wording, moment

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
_TIMELINE = (
    _NUMBER, common.START, Column(_("Instant (s)"), 11, "0.0000"), common.STATION, common.EVENT,
    Column(_("Details"), 30),
)  # fmt: skip
_CLOCKS = {
    "file": common.FILE, "station": common.STATION, "clock_offset_s": Column(_("Clock offset (s)"), 14, "0.0000"),
    "reference": Column(_("Reference"), 10),
}  # fmt: skip
_TITLES = (_("Incidents"), _("Ends"), _("Time line"), _("Clocks"))


def incidents_workbook(book: Book, incidents: Iterable[IncidentEntry]) -> Iterator[bytes]:
    """`book` has the sheets of the records already."""
    sheet = book.sheet(_TITLES[0], _INCIDENTS)
    for number, incident in enumerate(incidents, 1):
        say, location = book.say.of(incident), incident["location"]
        remarks = [notice["message"] for notice in (*incident["findings"], *incident["notices"])]
        remarks += [location["reason"]] if location and location["reason"] else []
        sheet.add(
            number, moment(incident["start"]), incident_text(incident, say), term(incident["cause"], say),
            incident["fault_type"], "; ".join(incident["stations"]), *_place(location, say),
            len(incident["files"]), " ".join(say.each(*remarks)), "; ".join(incident["files"]),
        )  # fmt: skip
        for end in location["ends"] if location else ():
            book.sheet(_TITLES[1], [_NUMBER, *_ENDS.values()]).add(number, *map(end.get, _ENDS))
        for event in incident["timeline"]:
            book.sheet(_TITLES[2], _TIMELINE).add(
                number, moment(incident["start"], event["time_s"]), event["time_s"], event["station"],
                say(SEQUENCE_EVENTS[event["type"]]), event["detail"],
            )  # fmt: skip
        for record in incident["records"]:
            book.sheet(_TITLES[3], [_NUMBER, *_CLOCKS.values()]).add(number, *map(record.get, _CLOCKS))
    book.put_first(*_TITLES)
    yield from book.content()


def _place(location: LocationEntry | None, say: Wording) -> tuple[str | float | None, ...]:
    if location is None:
        return (None,) * 5
    near, method = location["ends"][0], say(METHODS[location["method"]]) if location["method"] else None
    return location["on_line"], near["distance_km"], near["name"], location["uncertainty_km"], method
