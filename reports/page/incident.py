"""An incident's page, with the fault's place along the line, and its row in an index."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from msgspec import Struct

from gridsig.core.document import Entry
from gridsig.core.messages import ngettext
from gridsig.reports.base import ReportOptions
from gridsig.reports.blocks import Block, Headline
from gridsig.reports.html import Listing, Sheet, document
from gridsig.reports.page import folding
from gridsig.reports.page.index import Row
from gridsig.reports.page.viewer import seconds_of_day
from gridsig.reports.sections.incident import incident_blocks, incident_text, totals_blocks, when
from gridsig.reports.wording import UNKNOWN, Wording


class Place(Struct, frozen=True):
    """Along the line, in per cent of it from the first end."""

    at: float
    low: float
    high: float
    label: str
    ends: list[tuple[str, str]]
    """The name of each, and the distance from it."""
    alone: list[tuple[float, str]]
    """Where each end by itself puts the fault."""


def incident_pages(head: Entry, incidents: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
    say, sizes = Wording(options.language), []

    def sheets() -> Iterator[Sheet]:
        for incident in incidents:
            sizes.append(len(incident["files"]))
            yield _sheet(incident, say, options.verbose)

    def summed() -> tuple[str, Iterable[Block]]:
        heading = say(ngettext("{count} incident", "{count} incidents", len(sizes)))
        return heading, totals_blocks(head, len(sizes), sum(sizes), say)

    columns = say.each("Records", "Verdict", "Distance", "Uncertainty", "Current", "Cleared")
    return document(sheets(), Listing(columns, summed), options)


def _sheet(incident: Entry, say: Wording, verbose: bool) -> Sheet:
    text, start = incident_text(incident, say), incident["start"]
    short = folding.parted(incident_blocks(incident, say, verbose), say("Time line"))[1]
    values = {
        "title": text,
        "kind": "fault" if incident["fault_type"] else "",
        "source": " · ".join([when(incident, say), *incident["stations"]]),
        "place": _place(incident["location"], say) if incident["location"] else None,
        "figures": incident.get("figures", []),
        "clock_s": seconds_of_day(datetime.fromisoformat(start)) if start else None,
        "blocks": [block for block in short if not isinstance(block, Headline)],
        "timeline": folding.parted(incident_blocks(incident, say, True), say("Time line"))[0],
    }
    return Sheet("incident.html", values, _row(incident, text, say))


def _row(incident: Entry, text: str, say: Wording) -> Row:
    location = incident["location"] or {}
    ends = location.get("ends", [])
    km, error_km = ends[0]["distance_km"] if ends else None, location.get("uncertainty_km")
    amps, cleared_s = (max((e[key] for e in ends if e[key]), default=None) for key in ("current_rms_a", "cleared_s"))
    figures = [
        (km, say.number(km, ".1f", "km")),
        (error_km, say.number(error_km, ".1f", "km")),
        (amps, say.scaled(amps, "A")),
        (cleared_s, say.duration(cleared_s)),
    ]
    count = str(len(incident["files"]))
    return Row(
        incident["files"][0], incident["stations"], incident["start"], incident["cause"], "", count, text, figures
    )


def _place(location: Entry, say: Wording) -> Place | None:
    ends, length_km = location["ends"], location["length_km"]
    if not ends or (share := ends[0]["distance_pu"]) is None or location["on_line"] is False:
        return None

    def far(pu: float) -> str:
        return (
            say.number(pu * length_km, ".1f" if pu * length_km >= 1 else ".2f", "km")
            if length_km
            else say.number(100 * pu, ".1f", "%")
        )

    def along(pu: float) -> float:
        return round(100 * min(max(pu, 0), 1), 2)

    error, names = location["uncertainty_pu"], [*(end["name"] for end in ends), say("the far end")]
    alone = [
        (along(abs(number - end["one_ended_km"] / length_km) if end["one_ended_km"] <= length_km else 1 - number),
         f"{end['name']}: {say.number(end['one_ended_km'], '.1f', 'km')}")
        for number, end in enumerate(ends)
        if length_km and len(ends) == 2 and (end["one_ended_km"] or 0) > 0
    ]  # fmt: skip
    label = far(share) + (f" ± {far(error)}" if error else "")
    named = [(names[0] or UNKNOWN, far(share)), (names[1] or UNKNOWN, far(1 - share))]
    return Place(along(share), along(share - (error or 0)), along(share + (error or 0)), label, named, alone)
