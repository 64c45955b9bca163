"""The choice of method for the fault's place: the best that the ends' records allow."""

from collections.abc import Sequence
from itertools import product

from gridsig.archive.incidents.ends import End
from gridsig.archive.incidents.location import LineDescription, Location, from_entries, from_phasors
from gridsig.archive.incidents.pair import Pair
from gridsig.archive.incidents.wave_end import WaveEnd
from gridsig.archive.incidents.waves import OVERHEAD_SPEED_PU, DistanceEstimate, WaveLine, WavePlace, locate_by_waves
from gridsig.core.copying import replace
from gridsig.core.incident_entry import LocationDetailsEntry
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.core.settings.route import Route, Section
from gridsig.core.settings.sections import LineSettings

_MOST_WAVE_RECORDS = 4  # For each end.


def located(ends: Sequence[End], pair: Pair | None, line: LineDescription) -> Location:
    """`pair` holds both ends' waveforms where they have any."""
    found = from_phasors(pair, line) if pair else from_entries(ends, line)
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
