"""Where the fault is, how well that is known, and the line's data that it rests on."""

from collections import ChainMap
from collections.abc import Sequence

import numpy as np
from msgspec import Struct, field

from gridsig.archive.incidents.ends import End
from gridsig.archive.incidents.pair import Pair
from gridsig.archive.incidents.phasor_location import PhasorPlace, locate
from gridsig.core.copying import replace
from gridsig.core.incident_entry import LocationDetailsEntry, LocationMethod
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.line_data import line_data
from gridsig.core.settings.route import Route
from gridsig.core.settings.sections import LineSettings

_BEYOND_AN_END = 0.05
_SHORTEST_CYCLES = 0.9
_SAME_DATA = 0.1


class LineDescription(Struct, frozen=True):
    data: LineSettings
    route: Route | None = None
    """From the near end, where a network file has the line."""
    source: str | None = None
    """The file that supplied data which the settings did not."""
    notices: Sequence[Notice] = ()


class Location(Struct, frozen=True):
    on_line: bool | None
    method: LocationMethod | None = None
    share: float | None = None
    """Of the line's length, from the near end."""
    uncertainty: float | None = None
    """As a share too. The truth lies within it nine times in ten."""
    length_km: float | None = None
    reason: str | None = None
    """Why there is no distance."""
    fault_type: str | None = None
    details: LocationDetailsEntry = field(default_factory=LocationDetailsEntry)
    notices: Sequence[Notice] = ()

    def km(self, share: float | None) -> float | None:
        return share * self.length_km if share is not None and self.length_km else None


def line_of(ends: Sequence[End], settings: Settings) -> LineDescription:
    """The user's settings for either end, over what either end's files state."""
    given, stated, source = [], [], None
    for end in ends:
        end_settings = settings.for_record(end.members[0].file, end.members[0].station)
        given.append(end_settings.section("line", LineSettings, end.group))
        if end.terminal and (data := line_data(end.terminal.record, end_settings, end.terminal.group)).stated:
            stated.append(data.line)
            source = source or data.stated.source
    values = [{name: value for name, value in vars(line).items() if value is not None} for line in (*given, *stated)]
    merged = LineSettings(**ChainMap(*values))
    line_ends = enumerate(end.line_end(settings) for end in ends)
    routes = (line_end.route.reversed() if k else line_end.route for k, line_end in line_ends if line_end)
    return LineDescription(merged, next(routes, None), source, _disagreement(given) or _disagreement(stated))


def _disagreement(lines: Sequence[LineSettings]) -> list[Notice]:
    ohms = [line.z1_ohm for line in lines if line.z1_ohm]
    if len(ohms) < 2 or abs(ohms[0] / ohms[1] - 1) <= _SAME_DATA:
        return []
    message = _(
        "The two ends give the line {first:.1f} and {second:.1f} ohm; the first was taken.",
        first=abs(ohms[0]),
        second=abs(ohms[1]),
    )
    return [Notice("line-data-differ", message)]


def from_phasors(pair: Pair, line: LineDescription) -> Location:
    details: LocationDetailsEntry = {"differential_pu": pair.differential}
    # What was timed may be the opening of a line that was faulted all along, and that looks like a through current.
    on_line = None if pair.on_line is False and pair.near.terminal.leaking is not None else pair.on_line
    found = Location(on_line, length_km=line.data.length_km, details=details, notices=_load_notices(pair))
    if not found.on_line:
        return replace(found, reason=None if found.on_line is False else _("the two ends' currents are inconclusive"))
    found = replace(found, fault_type=pair.fault_type)
    if line.data.z1_ohm is None:
        return replace(found, reason=_("set line.z1_ohm, line.z0_ohm and line.length_km for a distance"))
    if not pair.change_on_line:
        return replace(found, reason=_("the fault began before the records did, and changes too little within them"))
    if pair.fed_cycles < _SHORTEST_CYCLES:
        return replace(found, reason=_("both ends feed the fault for less than a cycle"))
    place = locate(pair, line.data)
    if not -_BEYOND_AN_END - place.uncertainty <= place.share <= 1 + _BEYOND_AN_END + place.uncertainty:
        return replace(found, reason=_("no place on the line fits both ends; check the line data and the ratios"))
    window_s = pair.window[[0, -1]] / pair.near.terminal.frequency_hz
    details = details | {
        "estimates": [{"name": e.name, "distance_pu": e.share, "error_pu": e.error} for e in place.estimates],
        "fault_resistance_ohm": place.fault_ohm,
        "window_start_s": window_s[0],
        "window_end_s": window_s[1],
        "susceptance_us": 1e6 * sum(section.siemens[0] for section in pair.model.sections),
        "susceptance_source": pair.susceptance_source,
        "series_capacitor_at": place.capacitor_at,
    }
    return replace(
        found, method="two_ended", share=float(np.clip(place.share, 0, 1)), uncertainty=place.uncertainty,
        details=details,        notices=[*found.notices, *_capacitor_notices(pair, place, line)],
    )  # fmt: skip


def _load_notices(pair: Pair) -> list[Notice]:
    if pair.load.balanced and (phase := pair.near.terminal.leaking) is not None:
        message = _("Phase {phase} was already losing power on the line before the fault's onset.", phase="ABC"[phase])
        return [Notice("early-leakage", message)]
    if pair.load.balanced:
        return []
    message = _(
        "Before the fault {near:.1f} MW entered the line at one end and {far:.1f} MW left at the other. "
        "A tap, a wrong ratio or a missing current would do that, and would move the distance.",
        near=pair.near.terminal.power.real / 1e6,
        far=-pair.far.terminal.power.real / 1e6,
    )
    return [Notice("load-unbalanced", message)]


def _capacitor_notices(pair: Pair, place: PhasorPlace, line: LineDescription) -> list[Notice]:
    if place.capacitor_at and line.data.series_capacitor_ohm:
        message = _("The line has a series capacitor; the distance avoids the voltage across it.")
    elif place.capacitor_at:
        message = _(
            "The two ends' own distances fall short of meeting, which was taken for a series capacitor. "
            "If there is none, check the line data and set line.series_capacitor_ohm to 0."
        )
    elif pair.capacitor_behind:
        message = _("A series capacitor lies just behind an end. It misleads that end alone, but not both together.")
    else:
        return []
    return [Notice("series-capacitor", message)]


def from_entries(ends: Sequence[End], line: LineDescription) -> Location:
    """From what each end's analysis found alone: the better distance of the two, if either has one."""
    faults = {k: digest.fault for k, end in enumerate(ends) if (digest := end.fault_record) and digest.fault}
    directions, length_km = [fault.direction for fault in faults.values()], line.data.length_km
    if "reverse" in directions:
        return Location(False, length_km=length_km)
    on_line = True if directions == ["forward"] * 2 else None
    shares = {k: fault.distance_pu for k, fault in faults.items() if fault.distance_pu is not None}
    if not shares:
        reason = next((fault.distance_reason for fault in faults.values()), None)
        return Location(on_line, length_km=length_km, reason=reason)
    best = min(shares, key=lambda k: faults[k].uncertainty_pu or shares[k])
    fault, share = faults[best], shares[best]
    length_km = length_km or (fault.distance_km / share if fault.distance_km and share else None)
    if length_km and fault.distance_km is not None:
        share = fault.distance_km / length_km
    uncertainty = fault.uncertainty_km / length_km if fault.uncertainty_km and length_km else fault.uncertainty_pu
    if on_line is None and uncertainty and abs(share - 1) > uncertainty:
        on_line = share < 1
    if on_line is False:
        return Location(False, length_km=length_km)
    share = max(min(share, 1) if len(ends) == 2 else share, 0)  # No end is given a negative distance.
    return Location(on_line, "one_ended", 1 - share if best else share, uncertainty, length_km)
