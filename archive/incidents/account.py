"""An incident in one sentence."""

from collections.abc import Iterator, Sequence

from gridsig.archive.incidents.location import Line, Location
from gridsig.archive.incidents.protection import Clearing
from gridsig.core.messages import _, duration

_TOGETHER_S = 0.003


def fault_clauses(
    fault_type: str | None, names: Sequence[str], location: Location, line: Line, clearings: Sequence[Clearing]
) -> Iterator[list[str]]:
    what = _("{phases} fault", phases="-".join(fault_type)) if fault_type else _("fault")
    yield [_placed(what, names, location.on_line, line), *_distance(names[0], location, line)]
    if location.on_line is not False and (phrases := list(_cleared(names, clearings))):
        yield phrases
    if closings := [its for its in clearings if its.reclosed_s is not None]:
        time = duration(min(its.reclosed_s or 0 for its in closings) - max(its.cleared_s or 0 for its in closings))
        onto_fault = any(its.onto_fault for its in closings)
        yield [
            _("reclosed onto the fault after {time}", time=time)
            if onto_fault
            else _("reclosed after {time}", time=time)
        ]


def first_to_clear(clearings: Sequence[Clearing]) -> int | None:
    """None unless both ends show their fault and one is clearly first."""
    if len(clearings) != 2 or not all(its.seen_until_s for its in clearings):
        return None
    for k, (own, other) in enumerate((clearings, clearings[::-1])):
        if own.cleared_s is not None and own.cleared_s < other.seen_until_s - _TOGETHER_S:
            return k
    return None


def _placed(what: str, names: Sequence[str], on_line: bool | None, line: Line) -> str:
    if len(names) == 1 and not line.route:
        return _("{what} seen from {end}", what=what, end=names[0])
    name = line.route.name if line.route else " - ".join(names)
    if on_line is None:
        return _("{what} on or near the line {line}", what=what, line=name)
    if on_line:
        return _("{what} on the line {line}", what=what, line=name)
    return _("{what} outside the line {line}", what=what, line=name)


def _distance(name: str, location: Location, line: Line) -> Iterator[str]:
    if location.share is None:
        return
    scale = location.length_km or 100
    value, error = location.share * scale, (location.uncertainty or 0) * scale
    if not location.length_km:
        far = _("{value:.0f} ± {error:.0f} % of the line", value=value, error=error)
    elif not error:
        far = _("{value:.1f} km", value=value)
    elif error < 0.95:
        far = _("{value:.2f} ± {error:.2f} km", value=value, error=error)
    else:
        far = _("{value:.1f} ± {error:.1f} km", value=value, error=error)
    yield _("{distance} from {end}", distance=far, end=name)
    if line.route and (place := line.route.place(value)):
        yield place


def _cleared(names: Sequence[str], clearings: Sequence[Clearing]) -> Iterator[str]:
    times_s = [its.cleared_s for its in clearings if its.seen_until_s]
    if not times_s:
        return
    known_s = [time_s for time_s in times_s if time_s is not None]
    if len(known_s) < len(times_s):
        yield _("not cleared within the record")
    elif any(its.began_unseen for its in clearings):
        yield _("began before the records")
        return
    else:
        yield _("cleared in {time}", time=duration(max(known_s)))
    if (first := first_to_clear(clearings)) is not None:
        yield _("{end} first, in {time}", end=names[first], time=duration(clearings[first].cleared_s or 0))
