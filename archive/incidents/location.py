"""Where the fault is, and how well that is known, by the best method that the ends' records allow."""

from collections.abc import Iterator, Sequence
from itertools import product

from msgspec import Struct, field

from gridsig.archive.incidents.digest import MainFault
from gridsig.archive.incidents.ends import End, LineDescription
from gridsig.archive.incidents.pair import Pair
from gridsig.archive.incidents.phasor_location import PhasorPlace, locate
from gridsig.archive.incidents.wave_end import WaveEnd
from gridsig.archive.incidents.waves import OVERHEAD_SPEED_PU, DistanceEstimate, WaveLine, WavePlace, locate_by_waves
from gridsig.core.copying import replace
from gridsig.core.incident_entry import LocationDetailsEntry, LocationMethod
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.core.settings.route import Route, Section
from gridsig.core.settings.sections import LineSettings

_BEYOND_AN_END = 0.05
_SHORTEST_CYCLES = 0.9
_MOST_WAVE_RECORDS = 4  # For each end.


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


def located(ends: Sequence[End], pair: Pair | None, line: LineDescription) -> Location:
    """`pair` holds both ends' waveforms where they have any."""
    found = _from_phasors(pair, line) if pair else from_entries(ends, line)
    waves = [[member.wave for member in end.members if member.wave][:_MOST_WAVE_RECORDS] for end in ends]
    if len(waves) != 2 or not all(waves):
        return found
    path = _wave_line(line, [*waves[0], *waves[1]])
    if path is None:
        settled = found.method or found.reason or found.on_line is False
        return found if settled else replace(found, reason=_("set line.length_km for a distance"))
    length_km = path.route.length_km
    phasors = None
    if found.share is not None and found.uncertainty:
        phasors = DistanceEstimate(found.share * length_km, found.uncertainty * length_km)
    places = [locate_by_waves(near, far, path, phasors) for near, far in product(*waves)]
    place = min(places, key=lambda place: ("arrivals", "reflections", None).index(place.by))
    return _with_waves(replace(found, length_km=length_km), place, path, phasors)


def _wave_line(line: LineDescription, waves: Sequence[WaveEnd]) -> WaveLine | None:
    sources: list[LineSettings | WaveEnd] = [line.data, *waves]
    length_km = next((source.length_km for source in sources if source.length_km), None)
    speed_pu = next((source.wave_speed_pu for source in sources if source.wave_speed_pu), OVERHEAD_SPEED_PU)
    route = line.route or (Route("", (Section(length_km),)) if length_km else None)
    return WaveLine(route, speed_pu) if route else None


def _with_waves(found: Location, place: WavePlace, path: WaveLine, phasors: DistanceEstimate | None) -> Location:
    if found.on_line is False:  # The currents decide, since a parallel line's fault sends waves to both ends too.
        km = place.estimate.distance_km if place.estimate and place.on_line else None
        note = _("they point to {value:.1f} km, but the currents put the fault outside the line", value=km or 0)
        place = WavePlace(on_line=False, notes=() if km is None else (note,))
    notices = [
        *found.notices,
        *(Notice("travelling-wave", _("Travelling waves: {note}.", note=n)) for n in place.notes),
    ]
    if place.on_line is False and not found.on_line:
        return Location(False, length_km=found.length_km, details=found.details, notices=notices)
    if place.estimate is None:
        return replace(found, reason=None if found.method else found.reason or place.notes[-1], notices=notices)
    length_km = path.route.length_km
    details: LocationDetailsEntry = {
        "waves_by": place.by,
        "wave_speed_pu": path.speed_pu,
        "phasor_distance_km": phasors.distance_km if phasors else None,
        "phasor_uncertainty_km": phasors.uncertainty_km if phasors else None,
    }
    return replace(
        found,
        on_line=found.on_line or place.on_line,
        method="travelling_wave",
        share=place.estimate.distance_km / length_km,
        uncertainty=place.estimate.uncertainty_km / length_km,
        reason=None,
        details=found.details | details,
        notices=notices,
    )


def _from_phasors(pair: Pair, line: LineDescription) -> Location:
    details: LocationDetailsEntry = {"differential_pu": pair.differential}
    on_line = pair.change_on_line
    if pair.near.leaking is not None:
        # What was timed may be the opening of a line that was faulted all along, and that looks like a through current.
        on_line = True if pair.load.balanced or on_line else None
    found = Location(on_line, length_km=line.data.length_km, details=details, notices=list(_load_notices(pair)))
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
    window_s = pair.window[[0, -1]] / pair.near.frequency_hz
    details = details | {
        "estimates": [{"name": e.name, "distance_pu": e.share, "error_pu": e.error} for e in place.estimates],
        "fault_resistance_ohm": place.fault_ohm,
        "window_start_s": window_s[0],
        "window_end_s": window_s[1],
        "susceptance_us": 1e6 * pair.model.siemens[:, 0].sum(),
        "susceptance_source": pair.susceptance_source,
        "series_capacitor_at": place.capacitor_at,
    }
    share, notices = max(min(place.share, 1.0), 0.0), [*found.notices, *_capacitor_notices(pair, place, line)]
    return replace(
        found, method="two_ended", share=share, uncertainty=place.uncertainty, details=details, notices=notices
    )


def _load_notices(pair: Pair) -> Iterator[Notice]:
    if not pair.load.balanced:
        message = _(
            "Before the fault {near:.1f} MW entered the line at one end and {far:.1f} MW left at the other. "
            "A tap, a wrong ratio or a missing current would do that, and would move the distance.",
            near=pair.near.power.real / 1e6,
            far=-pair.far.power.real / 1e6,
        )
        yield Notice("load-unbalanced", message)
    elif (phase := pair.near.leaking) is not None:
        message = _("Phase {phase} was already losing power on the line before the fault's onset.", phase="ABC"[phase])
        yield Notice("early-leakage", message)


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
    shares = {k: own.distance_pu for k, own in faults.items() if own.distance_pu is not None and not own.too_uncertain}
    if not shares:
        reason = next((fault.too_uncertain or fault.distance_reason for fault in faults.values()), None)
        return Location(on_line, length_km=length_km, reason=reason)
    best = min(shares, key=lambda k: faults[k].uncertainty_pu or shares[k])
    share, uncertainty, length_km = _on_length(faults[best], shares[best], length_km)
    if on_line is None and uncertainty and abs(share - 1) > uncertainty:
        on_line = share < 1
    if on_line is False:
        return Location(False, length_km=length_km)
    share = max(min(share, 1) if len(ends) == 2 else share, 0)  # No end is given a negative distance.
    return Location(on_line, "one_ended", 1 - share if best else share, uncertainty, length_km)


def _on_length(fault: MainFault, share: float, length_km: float | None) -> tuple[float, float | None, float | None]:
    """One end's distance and uncertainty as shares of the line, and its length, which by default is that end's."""
    length_km = length_km or (fault.distance_km / share if fault.distance_km and share else None)
    if length_km and fault.distance_km is not None:
        share = fault.distance_km / length_km
    uncertainty = fault.uncertainty_km / length_km if fault.uncertainty_km and length_km else fault.uncertainty_pu
    return share, uncertainty, length_km
