"""An incident in one sentence."""

from collections.abc import Iterator, Sequence

from gridsig.archive.incidents.location import LineDescription, Location
from gridsig.archive.incidents.protection import Clearing
from gridsig.core.messages import _, distance, duration, fault_name

_TOGETHER_S = 0.003
_LAST_DIGIT_KM = 0.1  # A smaller uncertainty would be written as zero.


def fault_clauses(
    fault_type: str | None,
    names: Sequence[str],
    location: Location,
    line: LineDescription,
    clearings: Sequence[Clearing],
) -> Iterator[list[str]]:
    """The fault and its place, how it was cleared, and the reclosure. `names` and `clearings` are by end."""
    yield [_placed(fault_name(fault_type), names, location.on_line, line), *_distance(names[0], location, line)]
    if location.on_line is not False and (phrases := list(_cleared(names, clearings))):
        yield phrases
    if phrases := list(_reclosed(clearings)):
        yield phrases


def first_to_clear(clearings: Sequence[Clearing]) -> int | None:
    """None unless both ends show their fault and one is clearly first."""
    if len(clearings) != 2 or not all(clearing.seen_until_s for clearing in clearings):
        return None
    for k, (own, other) in enumerate((clearings, clearings[::-1])):
        if own.cleared_s is not None and own.cleared_s < other.seen_until_s - _TOGETHER_S:
            return k
    return None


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


def _cleared(names: Sequence[str], clearings: Sequence[Clearing]) -> Iterator[str]:
    times_s = [clearing.cleared_s for clearing in clearings if clearing.seen_until_s]
    if not times_s:
        return
    known_s = [time_s for time_s in times_s if time_s is not None]
    if len(known_s) < len(times_s):
        yield _("not cleared within the record")
    elif any(clearing.began_unseen for clearing in clearings):
        yield _("began before the records")
        return
    else:
        yield _("cleared in {time} (last pole)", time=duration(max(known_s)))
    if (first := first_to_clear(clearings)) is not None:
        yield _("{end} first, in {time}", end=names[first], time=duration(clearings[first].cleared_s or 0))


def _reclosed(clearings: Sequence[Clearing]) -> Iterator[str]:
    """The dead time runs from the last pole's opening to the first one's closing, at the end that closes first."""
    closings = [(clearing.reclosed_s, clearing) for clearing in clearings if clearing.reclosed_s is not None]
    if not closings:
        return
    closed_s, first = min(closings, key=lambda closing: closing[0])
    time = duration(closed_s - max(first.poles_s.values(), default=0))
    if any(clearing.onto_fault for clearing in clearings):
        yield _("reclosed onto the fault after {time} (first pole)", time=time)
    else:
        yield _("reclosed after {time} (first pole)", time=time)
