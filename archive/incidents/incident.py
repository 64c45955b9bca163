"""One incident's entry in the JSON document."""

import re
from collections.abc import Iterator, Sequence
from os.path import commonprefix

from gridsig.archive.incidents.account import fault_clauses, first_to_clear
from gridsig.archive.incidents.clocks import Clocks, clocks, within_zone_s
from gridsig.archive.incidents.digest import RecordDigest
from gridsig.archive.incidents.ends import End, Reread, find_ends
from gridsig.archive.incidents.grouping import Gathering
from gridsig.archive.incidents.location import LineDescription, Location, line_of
from gridsig.archive.incidents.method import located
from gridsig.archive.incidents.pair import paired
from gridsig.archive.incidents.protection import Clearing, clearing, findings
from gridsig.core.document import finished, notice_entry
from gridsig.core.incident_entry import EndEntry, IncidentEntry, IncidentRecordEntry, LocationEntry, SequenceEventEntry
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.core.settings.layers import Settings
from gridsig.core.story import FAULT_CAUSES, sentence

_SAME_INSTANT_S, _WRONG_CLOCK_S = 0.02, 1.0


def incident(gathering: Gathering, reread: Reread, settings: Settings) -> IncidentEntry:
    members = gathering.members
    ends = find_ends(members, gathering.onsets_s, reread, settings)
    line, terminals = line_of(ends, settings), [end.terminal for end in ends if end.terminal]
    pair = paired(terminals[0], terminals[1], line.data, line.route) if terminals else None
    location = located(ends, pair, line) if ends else Location(None)
    times, names = clocks(gathering, ends, pair), _end_names(ends)
    clearings = [clearing(end, times) for end in ends]
    ends_first = [member for end in ends for member in end.members]
    ends_first += [member for member in members if _end_number(member, ends) is None]
    leading = min(ends_first, key=_precedence)
    placed = location.share is not None
    cause = "short_circuit" if placed and leading.cause in ("unknown", "remote_fault") else leading.cause
    fault_type = _fault_type(ends, leading, location)
    found = list(findings(ends, names, clearings, location.on_line)) if cause in FAULT_CAUSES else []
    is_fault = cause in FAULT_CAUSES or (leading.is_wave_record and location.on_line is not None)
    if (len(ends) == 2 and is_fault) or line.route:
        clauses = list(fault_clauses(fault_type, names, location, line, clearings))
    else:
        clauses = leading.verdict[0]
    clauses += [[finding.message] for finding in found]
    notices = [*line.notices, *location.notices, *_notices(gathering, ends, names, times)]
    entry: IncidentEntry = {
        "files": [member.file for member in members],
        "start": times.start,
        "text": sentence(clauses),
        "clauses": clauses,
        "cause": cause,
        "fault_type": fault_type,
        "stations": list(dict.fromkeys(member.station for member in members if member.station)),
        "location": _location(location, line, ends, names, clearings) if ends else None,
        "findings": [notice_entry(finding) for finding in found],
        "records": [_record(member, ends, times) for member in members],
        "timeline": _timeline(ends_first, ends, names, times),
        "notices": [notice_entry(notice) for notice in notices],
        "messages": {text: message for member in members for text, message in member.verdict[1].items()},
    }
    return finished(entry)


def _precedence(digest: RecordDigest) -> tuple[int, bool, bool, bool]:
    """Sorts first the record that gives the incident its cause: a fault, or else what is known most surely."""
    fault_rank = FAULT_CAUSES.index(digest.cause) if digest.cause in FAULT_CAUSES else len(FAULT_CAUSES)
    return fault_rank, digest.cause == "quiet", digest.cause == "unknown", not digest.sure


def _end_names(ends: Sequence[End]) -> list[str]:
    """Their stations; where those are alike, the first word in which their files' names differ."""
    names = [end.members[0].name for end in ends]
    if len(set(names)) == len(names):
        return names
    files = [end.members[0].file for end in ends]
    parts = [re.findall(r"\b[^\W\d_]\w*", re.split(r"[/\\]", file)[-1]) for file in files]
    own = [next((word for word in parts[k] if word not in parts[1 - k]), None) for k in (0, 1)]
    if own[0] and own[1]:
        return [own[0], own[1]]
    shared = len(re.sub(r"[^/\\]*$", "", commonprefix(files)))  # noqa: RUF071
    return [re.split(r"[/\\]", file[shared:])[0] for file in files]


def _fault_type(ends: Sequence[End], leading: RecordDigest, location: Location) -> str | None:
    """What the ends agree on; where they differ, what the current in the fault itself shows."""
    types = [digest.fault_type for end in ends if (digest := end.fault_record) and digest.fault_type]
    if len(types) == 2 and types[0] == types[1]:
        return types[0]
    return location.fault_type or next(iter(types), leading.fault_type)


def _location(
    location: Location, line: LineDescription, ends: Sequence[End], names: Sequence[str], clearings: Sequence[Clearing]
) -> LocationEntry:
    route, km, error_km = line.route, location.km(location.share), location.km(location.uncertainty)
    place = towers = search_towers = None
    if route and km is not None:
        place = route.place(km)
        towers = list(route.towers_around(km, km)) if route.towers else None
        search_towers = list(route.towers_around(km - error_km, km + error_km)) if route.towers and error_km else None
    first = first_to_clear(clearings) if location.on_line is not False else None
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
        "first_to_clear": None if first is None else names[first],
        "ends": [_end(end, names[k], k, location, clearings[k]) for k, end in enumerate(ends)],
        "details": location.details,
    }


def _end(end: End, name: str, number: int, location: Location, times: Clearing) -> EndEntry:
    share = None if location.share is None else 1 - location.share if number else location.share
    fault = end.fault_record.fault if end.fault_record else None
    return {
        "name": name,
        "station": end.members[0].station,
        "group": end.group,
        "files": [member.file for member in end.members],
        "distance_km": location.km(share),
        "distance_pu": share,
        "one_ended_km": fault.distance_km if fault else None,
        "current_rms_a": fault.current_a if fault else None,
        "trip_s": times.trip_s,
        "cleared_s": times.cleared_s,
        "breaker_time_s": times.breaker_time_s,
        "poles_s": times.poles_s,
        "reclosed_s": times.reclosed_s,
    }


def _end_number(digest: RecordDigest, ends: Sequence[End]) -> int | None:
    return next((k for k, end in enumerate(ends) if end.holds(digest)), None)


def _record(digest: RecordDigest, ends: Sequence[End], times: Clocks) -> IncidentRecordEntry:
    clauses = digest.verdict[0]
    return {
        "file": digest.file,
        "station": digest.station,
        "end": _end_number(digest, ends),
        "start_s": times.starts_s[digest.file],
        "clock_offset_s": times.offsets_s[digest.file],
        "reference": digest is times.reference,
        "cause": digest.cause,
        "text": sentence(clauses),
        "clauses": clauses,
    }


def _timeline(
    members: Sequence[RecordDigest], ends: Sequence[End], names: Sequence[str], times: Clocks
) -> list[SequenceEventEntry]:
    """What several devices at one end all saw is listed once."""
    timeline: list[SequenceEventEntry] = []
    listed: dict[tuple[int | str, str, str], list[float]] = {}
    for digest in members:
        number = _end_number(digest, ends)
        place, station = (digest.file, digest.name) if number is None else (number, names[number])
        for event in digest.sequence:
            time_s = event.time_s + times.starts_s[digest.file]
            earlier_s = listed.setdefault((place, event.type, "" if event.type == "trip" else event.detail), [])
            if all(abs(time_s - other_s) >= _SAME_INSTANT_S for other_s in earlier_s):
                earlier_s.append(time_s)
                timeline.append({"time_s": time_s, "station": station, "file": digest.file, "type": event.type,
                                 "group": event.group, "detail": event.detail})  # fmt: skip
    return sorted(timeline, key=lambda event: event["time_s"])


def _notices(gathering: Gathering, ends: Sequence[End], names: Sequence[str], times: Clocks) -> Iterator[Notice]:
    for end, name in zip(ends, names, strict=True):
        if end.reversed:
            message = _("The current transformers at {end} seem reversed; their currents were turned round.", end=name)
            yield Notice("reversed-currents", message)
    for file, offset_s in times.offsets_s.items() if len(gathering.members) > 1 else ():
        if offset_s is None or abs(within_zone_s(offset_s)) > _WRONG_CLOCK_S:
            message = _("The clock of {file} disagrees; it was matched by the event itself.", file=file)
            yield Notice("clock-wrong", message)
    for file in gathering.doubtful:
        message = _("{file} may be of this event, but fits another as well; it was left apart.", file=file)
        yield Notice("left-apart", message)
