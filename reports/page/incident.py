"""An incident's page, with the fault's place along the line, and its row in an index."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from msgspec import Struct

from gridsig.core.incident_entry import IncidentEntry, IncidentsHead, LocationEntry
from gridsig.core.messages import ngettext
from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Block, Headline
from gridsig.reports.html import Article, document
from gridsig.reports.page import folding
from gridsig.reports.page.index import IndexRow
from gridsig.reports.page.viewer import seconds_of_day
from gridsig.reports.sections.incident import incident_blocks, incident_text, totals_blocks, when
from gridsig.reports.wording import UNKNOWN, Wording


class FaultPosition(Struct, frozen=True):
    """Along the line, in per cent of it from the first end."""

    at: float
    low: float
    high: float
    label: str
    ends: list[tuple[str, str]]
    """The name of each, and the distance from it."""
    alone: list[tuple[float, str]]
    """Where each end by itself puts the fault."""


def incident_pages(head: IncidentsHead, incidents: Iterable[IncidentEntry], options: ReportOptions) -> Iterator[str]:
    say, sizes = Wording(options.language), []

    def articles() -> Iterator[Article]:
        for incident in incidents:
            sizes.append(len(incident["files"]))
            yield _article(incident, say, options.verbose)

    def totals() -> tuple[str, Iterable[Block]]:
        heading = say(ngettext("{count} incident", "{count} incidents", len(sizes)))
        return heading, totals_blocks(head, len(sizes), sum(sizes), say)

    columns = say.each("Records", "Verdict", "Distance", "Uncertainty", "Current", "Cleared")
    return document(articles(), columns, totals, options)


def _article(incident: IncidentEntry, say: Wording, verbose: bool) -> Article:
    text, start = incident_text(incident, say), incident["start"]
    short = folding.parted(incident_blocks(incident, say, verbose), say("Time line"))[1]
    values = {
        "title": text,
        "kind": "fault" if incident["fault_type"] else "",
        "source": " · ".join([when(incident, say), *incident["stations"]]),
        "position": _position(incident["location"], say) if incident["location"] else None,
        "figures": incident.get("figures", []),
        "clock_s": seconds_of_day(datetime.fromisoformat(start)) if start else None,
        "blocks": [block for block in short if not isinstance(block, Headline)],
        "timeline": folding.parted(incident_blocks(incident, say, True), say("Time line"))[0],
    }
    return Article("incident.html", values, _row(incident, text, say))


def _row(incident: IncidentEntry, text: str, say: Wording) -> IndexRow:
    location = incident["location"]
    ends, error_km = (location["ends"], location["uncertainty_km"]) if location else ([], None)
    km = ends[0]["distance_km"] if ends else None
    amps = max(filter(None, (end["current_rms_a"] for end in ends)), default=None)
    cleared_s = max(filter(None, (end["cleared_s"] for end in ends)), default=None)
    figures = [
        (km, say.number(km, ".1f", "km")),
        (error_km, say.number(error_km, ".1f", "km")),
        (amps, say.scaled(amps, "A")),
        (cleared_s, say.duration(cleared_s)),
    ]
    files, start, cause = incident["files"], incident["start"], incident["cause"]
    return IndexRow(files[0], incident["stations"], start, cause, "", str(len(files)), text, figures)


def _position(location: LocationEntry, say: Wording) -> FaultPosition | None:
    ends, length_km = location["ends"], location["length_km"]
    if not ends or (share := ends[0]["distance_pu"]) is None or location["on_line"] is False:
        return None

    def distance(pu: float) -> str:
        if not length_km:
            return say.number(100 * pu, ".1f", "%")
        return say.number(pu * length_km, ".1f" if pu * length_km >= 1 else ".2f", "km")

    def along(pu: float) -> float:
        return round(100 * min(max(pu, 0), 1), 2)

    alone = []
    for end in ends if len(ends) == 2 else ():
        if length_km and (km := end["one_ended_km"]) and km > 0:
            from_first_pu = km / length_km if end is ends[0] else 1 - km / length_km
            alone.append((along(from_first_pu), f"{end['name']}: {say.number(km, '.1f', 'km')}"))
    error, names = location["uncertainty_pu"] or 0, [*(end["name"] for end in ends), say("the far end")]
    label = distance(share) + (f" ± {distance(error)}" if error else "")
    named = [(names[0] or UNKNOWN, distance(share)), (names[1] or UNKNOWN, distance(1 - share))]
    return FaultPosition(along(share), along(share - error), along(share + error), label, named, alone)
