"""One incident's entry in the JSON document."""

from collections.abc import Iterator, Sequence

from gridsig.archive.incidents import protection
from gridsig.archive.incidents.clocks import Clocks, clocks, within_zone_s
from gridsig.archive.incidents.digest import RecordDigest
from gridsig.archive.incidents.ends import End, LineDescription, Reread, find_ends, line_of
from gridsig.archive.incidents.grouping import Gathering
from gridsig.archive.incidents.location import Location, located
from gridsig.archive.incidents.pair import paired
from gridsig.archive.incidents.protection import Clearing
from gridsig.core.document import finished, notice_entry
from gridsig.core.incident_entry import EndEntry, IncidentEntry, IncidentRecordEntry, LocationEntry, SequenceEventEntry
from gridsig.core.messages import _, distance, fault_name
from gridsig.core.record import Notice
from gridsig.core.settings.layers import Settings
from gridsig.core.story import FAULT_CAUSES, sentence

_SAME_INSTANT_S, _WRONG_CLOCK_S = 0.02, 1.0
_LAST_DIGIT_KM = 0.1  # A smaller uncertainty would be written as zero.


def incident(gathering: Gathering, reread: Reread, settings: Settings) -> IncidentEntry:
    members = gathering.members
    ends = find_ends(gathering, reread, settings)
    line, terminals = line_of(ends, settings), [end.terminal for end in ends if end.terminal]
    pair = paired(terminals[0], terminals[1], line.data, line.route) if terminals else None
    location = located(ends, pair, line) if ends else Location(None)
    times = clocks(gathering, ends, pair)
    clearings = [protection.clearing(end, times) for end in ends]
    end_numbers = {member: number for number, end in enumerate(ends) for member in end.members}
    ends_first = [*end_numbers, *(member for member in members if member not in end_numbers)]
    leading = min(ends_first, key=_precedence)
    placed = location.share is not None
    cause = "short_circuit" if placed and leading.cause in ("unknown", "remote_fault") else leading.cause
    fault_type = _fault_type(ends, leading, location)
    found = list(protection.findings(clearings, location.on_line)) if cause in FAULT_CAUSES else []
    is_fault = cause in FAULT_CAUSES or (leading.is_wave_record and location.on_line is not None)
    if (len(ends) == 2 and is_fault) or line.route:
        clauses = fault_clauses(fault_type, [end.name for end in ends], location, line, clearings)
    else:
        clauses = leading.verdict[0]
    clauses += [[finding.message] for finding in found]
    notices = [*line.notices, *location.notices, *_notices(gathering, ends, times)]
    entry: IncidentEntry = {
        "files": [member.file for member in members],
        "start": times.start,
        "text": sentence(clauses),
        "clauses": clauses,
        "cause": cause,
        "fault_type": fault_type,
        "stations": list(dict.fromkeys(member.station for member in members if member.station)),
        "location": _location(location, line, clearings) if ends else None,
        "findings": [notice_entry(finding) for finding in found],
        "records": [_record(member, end_numbers.get(member), times) for member in members],
        "timeline": _timeline(ends_first, ends, times),
        "notices": [notice_entry(notice) for notice in notices],
        "messages": {text: message for member in members for text, message in member.verdict[1].items()},
    }
    return finished(entry)


def _precedence(digest: RecordDigest) -> tuple[int, bool, bool, bool]:
    """Sorts first the record that gives the incident its cause: a fault, or else what is known most surely."""
    fault_rank = FAULT_CAUSES.index(digest.cause) if digest.cause in FAULT_CAUSES else len(FAULT_CAUSES)
    return fault_rank, digest.cause == "quiet", digest.cause == "unknown", not digest.sure


def _fault_type(ends: Sequence[End], leading: RecordDigest, location: Location) -> str | None:
    """What the ends agree on; where they differ, what the current in the fault itself shows."""
    types = [digest.fault_type for end in ends if (digest := end.fault_record) and digest.fault_type]
    if len(types) == 2 and types[0] == types[1]:
        return types[0]
    return location.fault_type or next(iter(types), leading.fault_type)


def fault_clauses(
    fault_type: str | None, names: list[str], location: Location, line: LineDescription, clearings: Sequence[Clearing]
) -> list[list[str]]:
    """The fault and its place, how it was cleared, and the reclosure. `names` and `clearings` are by end."""
    placed = [_placed(fault_name(fault_type), names, location.on_line, line), *_distance(names[0], location, line)]
    cleared = [] if location.on_line is False else list(protection.cleared_phrases(clearings))
    return [clause for clause in (placed, cleared, list(protection.reclosed_phrases(clearings))) if clause]


def _placed(what: str, names: Sequence[str], on_line: bool | None, line: LineDescription) -> str:
    if len(names) == 1 and not line.route:
        return _("{what} seen from {end}", what=what, end=names[0])
    name = line.route.name if line.route else " - ".join(names)
    if on_line is None:
        return _("{what} on or near the line {line}", what=what, line=name)
    if on_line:
        return _("{what} on the line {line}", what=what, line=name)
    return _("{what} outside the line {line}", what=what, line=name)


def _distance(name: str, location: Location, line: LineDescription) -> Iterator[str]:
    share, error = location.share, location.uncertainty or 0
    if share is None or error >= max(share, 1 - share):  # A range that spans the line tells nothing.
        return
    km, error_km = location.km(share), location.km(error)
    if km is None or error_km:
        far = distance(km, error_km and max(error_km, _LAST_DIGIT_KM), share, error)
    else:
        far = _("{value:.1f} km", value=km)
    yield _("{distance} from {end}", distance=far, end=name)
    if line.route and km is not None and (place := line.route.place(km)):
        yield place


def _location(location: Location, line: LineDescription, clearings: Sequence[Clearing]) -> LocationEntry:
    route, km, error_km = line.route, location.km(location.share), location.km(location.uncertainty)
    place = towers = search_towers = None
    if route and km is not None:
        place = route.place(km)
        towers = list(route.towers_around(km, km)) if route.towers else None
        search_towers = list(route.towers_around(km - error_km, km + error_km)) if route.towers and error_km else None
    first = protection.first_to_clear(clearings) if location.on_line is not False else None
    return {
        "on_line": location.on_line,
        "method": location.method,
        "uncertainty_km": error_km,
        "uncertainty_pu": location.uncertainty,
        "reason": location.reason,
        "line": route.name if route else None,
        "length_km": location.length_km,
        "line_source": line.source,
        "place": place,
        "towers": towers,
        "search_towers": search_towers,
        "first_to_clear": first.end.name if first else None,
        "ends": [_end(number, location, clearing) for number, clearing in enumerate(clearings)],
        "details": location.details,
    }


def _end(number: int, location: Location, times: Clearing) -> EndEntry:
    end = times.end
    share = None if location.share is None else 1 - location.share if number else location.share
    fault = end.fault_record.fault if end.fault_record else None
    return {
        "name": end.name,
        "station": end.members[0].station,
        "group": end.group,
        "files": [member.file for member in end.members],
        "distance_km": location.km(share),
        "distance_pu": share,
        "one_ended_km": fault.distance_km if fault and not fault.too_uncertain else None,
        "current_rms_a": fault.current_a if fault else None,
        "trip_s": times.trip_s,
        "cleared_s": times.cleared_s,
        "breaker_time_s": times.breaker_time_s,
        "poles_s": times.poles_s,
        "reclosed_s": times.reclosed_s,
    }


def _record(digest: RecordDigest, end_number: int | None, times: Clocks) -> IncidentRecordEntry:
    clauses = digest.verdict[0]
    return {
        "file": digest.file,
        "station": digest.station,
        "end": end_number,
        "start_s": times.starts_s[digest],
        "clock_offset_s": times.offsets_s[digest],
        "reference": digest is times.reference,
        "cause": digest.cause,
        "text": sentence(clauses),
        "clauses": clauses,
    }


def _timeline(members: Sequence[RecordDigest], ends: Sequence[End], times: Clocks) -> list[SequenceEventEntry]:
    """What several devices at one end all saw is listed once."""
    timeline: list[SequenceEventEntry] = []
    listed: dict[tuple[RecordDigest, str, str], list[float]] = {}
    for digest in members:
        end = next((end for end in ends if digest in end.members), None)
        place, station = (end.members[0], end.name) if end else (digest, digest.name)
        for event in digest.sequence:
            time_s = event.time_s + times.starts_s[digest]
            earlier_s = listed.setdefault((place, event.type, "" if event.type == "trip" else event.detail), [])
            if all(abs(time_s - other_s) >= _SAME_INSTANT_S for other_s in earlier_s):
                earlier_s.append(time_s)
                timeline.append({"time_s": time_s, "station": station, "file": digest.file, "type": event.type,
                                 "group": event.group, "detail": event.detail})  # fmt: skip
    return sorted(timeline, key=lambda event: event["time_s"])


def _notices(gathering: Gathering, ends: Sequence[End], times: Clocks) -> Iterator[Notice]:
    for name in (end.name for end in ends if end.reversed):
        message = _("The current transformers at {end} seem reversed; their currents were turned round.", end=name)
        yield Notice("reversed-currents", message)
    for member, offset_s in times.offsets_s.items() if len(gathering.members) > 1 else ():
        if offset_s is None or abs(within_zone_s(offset_s)) > _WRONG_CLOCK_S:
            message = _("The clock of {file} disagrees; it was matched by the event itself.", file=member.file)
            yield Notice("clock-wrong", message)
    for file in gathering.doubtful:
        message = _("{file} may be of this event, but fits another as well; it was left apart.", file=file)
        yield Notice("left-apart", message)
