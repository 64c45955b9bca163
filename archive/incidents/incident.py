"""One incident's entry in the JSON document."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from os.path import commonprefix

from gridsig.archive.incidents.account import fault_clauses, first_to_clear
from gridsig.archive.incidents.clocks import Clocks, clocks
from gridsig.archive.incidents.ends import End, Reread, find_ends
from gridsig.archive.incidents.grouping import Gathering
from gridsig.archive.incidents.location import Line, Location, line_of
from gridsig.archive.incidents.method import located
from gridsig.archive.incidents.pair import paired
from gridsig.archive.incidents.protection import Clearing, clearing, findings, moments_of
from gridsig.archive.incidents.sighting import FAULT_CAUSES, Sighting
from gridsig.core.document import Entry, finished, notice_entry
from gridsig.core.findings import CAUSES, sentence
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.core.settings.layers import Settings

_SAME_MOMENT_S = 0.02


def incident(gathering: Gathering, reread: Reread, settings: Settings) -> Entry:
    members = gathering.members
    ends = find_ends(members, gathering.onsets_s, reread, settings)
    line, terminals = line_of(ends, settings), [end.terminal for end in ends if end.terminal]
    pair = paired(terminals[0], terminals[1], line.data, line.route) if terminals else None
    location = located(ends, pair, line) if ends else Location(None)
    times, names = clocks(gathering, ends, pair), _end_names(ends)
    clearings = [clearing(end, times) for end in ends]
    witnesses = [its for end in ends for its in end.members] + members
    lead = min(
        witnesses, key=lambda its: (its.cause == "quiet", CAUSES.index(its.cause) if its.cause in CAUSES else 99)
    )
    cause = "short_circuit" if location.share is not None and lead.cause in ("unknown", "remote_fault") else lead.cause
    fault_type = _fault_type(ends, lead, location)
    found = list(findings(ends, names, clearings, location.on_line)) if cause in FAULT_CAUSES else []
    if (len(ends) == 2 and (cause in FAULT_CAUSES or (location.on_line is not None and lead.waves))) or (
        line.route and ends
    ):
        clauses = list(fault_clauses(fault_type, names, location, line, clearings))
    else:
        clauses = lead.verdict[0]
    clauses += [[each.message] for each in found]
    notices = [*line.notices, *location.notices, *_notices(gathering, ends, names, times)]
    entry = {
        "files": [its.file for its in members],
        "start": times.start,
        "text": sentence(clauses),
        "clauses": clauses,
        "cause": cause,
        "fault_type": fault_type,
        "stations": list(dict.fromkeys(its.station for its in members if its.station)),
        "location": _location(location, line, ends, names, clearings) if ends else None,
        "findings": [notice_entry(each) for each in found],
        "records": [_record(its, ends, times) for its in members],
        "timeline": _timeline(members, ends, names, times),
        "notices": [notice_entry(each) for each in notices],
        "messages": {text: kept for its in members for text, kept in its.verdict[1].items()},
    }
    return finished(entry)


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


def _fault_type(ends: Sequence[End], lead: Sighting, location: Location) -> str | None:
    """What the ends agree on; where they differ, what the current in the fault itself shows."""
    seen = Counter(its.fault_type for end in ends if (its := end.fault_record) and its.fault_type)
    agreed = next((kind for kind, count in seen.items() if count == 2), None)
    return agreed or location.fault_type or next(iter(seen), lead.fault_type)


def _location(
    found: Location, line: Line, ends: Sequence[End], names: Sequence[str], times: Sequence[Clearing]
) -> Entry:
    length_km, route = found.length_km, line.route
    km = found.share * length_km if found.share is not None and length_km else None
    error_km = found.uncertainty * length_km if found.uncertainty is not None and length_km else None
    first = first_to_clear(times) if found.on_line is not False else None
    return {
        "on_line": found.on_line,
        "method": found.method,
        "uncertainty_km": error_km,
        "uncertainty_pu": found.uncertainty,
        "reason": found.reason,
        "line": route.name if route else None,
        "length_km": length_km,
        "line_source": line.source,
        "place": route.place(km) if route and km is not None else None,
        "towers": route.towers_around(km, km) if route and route.towers and km is not None else None,
        "search_towers": route.towers_around(km - error_km, km + error_km)
        if route and route.towers and km is not None and error_km
        else None,
        "first_to_clear": None if first is None else names[first],
        "ends": [_end(end, names[k], k, found, times[k]) for k, end in enumerate(ends)],
        "details": found.details,
    }


def _end(end: End, name: str, number: int, found: Location, times: Clearing) -> Entry:
    share = None if found.share is None else 1 - found.share if number else found.share
    fault = seen.fault if (seen := end.fault_record) else None
    return {
        "name": name,
        "station": end.members[0].station,
        "group": end.group,
        "files": [its.file for its in end.members],
        "distance_km": share * found.length_km if share is not None and found.length_km else None,
        "distance_pu": share,
        "one_ended_km": fault and fault.distance_km,
        "current_rms_a": fault and fault.current_a,
        "trip_s": times.trip_s,
        "cleared_s": times.cleared_s,
        "breaker_time_s": times.breaker_time_s,
        "poles_s": {pole.detail: pole.time_s for pole in times.poles},
        "reclosed_s": times.reclosed_s,
    }


def _end_number(seen: Sighting, ends: Sequence[End]) -> int | None:
    return next((k for k, end in enumerate(ends) if any(seen is its for its in end.members)), None)


def _record(seen: Sighting, ends: Sequence[End], times: Clocks) -> Entry:
    clauses = seen.verdict[0]
    return {
        "file": seen.file,
        "station": seen.station,
        "end": _end_number(seen, ends),
        "start_s": times.starts_s[seen.file],
        "clock_offset_s": times.offsets_s[seen.file],
        "reference": seen is times.reference,
        "cause": seen.cause,
        "text": sentence(clauses),
        "clauses": clauses,
    }


def _timeline(members: Sequence[Sighting], ends: Sequence[End], names: Sequence[str], times: Clocks) -> list[Entry]:
    """What several devices at one end all saw is told once."""
    items: list[Entry] = []
    told: dict[tuple[int | str, str, str], list[float]] = {}
    for seen in [*(its for end in ends for its in end.members), *(m for m in members if _end_number(m, ends) is None)]:
        number = _end_number(seen, ends)
        for moment in moments_of(seen, times):
            detail = "" if moment.kind == "trip" else moment.detail
            earlier_s = told.setdefault((seen.file if number is None else number, moment.kind, detail), [])
            if any(abs(moment.time_s - time_s) < _SAME_MOMENT_S for time_s in earlier_s):
                continue
            earlier_s.append(moment.time_s)
            station = seen.name if number is None else names[number]
            items.append({"time_s": moment.time_s, "station": station, "file": seen.file, "type": moment.kind,
                          "group": moment.group, "detail": moment.detail})  # fmt: skip
    return sorted(items, key=lambda item: item["time_s"])


def _notices(gathering: Gathering, ends: Sequence[End], names: Sequence[str], times: Clocks) -> Iterator[Notice]:
    for end, name in zip(ends, names, strict=True):
        if end.reversed:
            message = _("The current transformers at {end} seem reversed; their currents were turned round.", end=name)
            yield Notice("reversed-currents", message)
    for file, offset_s in times.offsets_s.items() if len(gathering.members) > 1 else ():
        if offset_s is None or abs(offset_s - round(offset_s / 900) * 900) > 1:
            message = _("The clock of {file} disagrees; it was matched by the event itself.", file=file)
            yield Notice("clock-wrong", message)
    for file in gathering.doubtful:
        message = _("{file} may be of this event, but fits another as well; it was left apart.", file=file)
        yield Notice("left-apart", message)
