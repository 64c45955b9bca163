"""How the breakers answered: each end's times, the words for them, and what went wrong."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import inf

from msgspec import Struct

from gridsig.archive.incidents.clocks import Clocks
from gridsig.archive.incidents.ends import End
from gridsig.core.messages import _, duration
from gridsig.core.record import Notice

_SLOW_POLE_CYCLES = 1.25  # Sound poles all interrupt within a half cycle, or two with a large offset.
_SLOW_BREAKER_CYCLES, _SAME_ZERO_S = 3.5, 0.003
_FAILS_AFTER_S = 0.12
_TOGETHER_S = 0.003
_EARLIEST_TRIP_S = -0.02  # The incident's zero may come from another record, and be this late.


class Clearing(Struct, frozen=True):
    """How one end's protection answered the fault, in seconds on the incident's axis."""

    end: End
    trip_s: float | None
    poles_s: dict[str, float]
    """When each pole opened, the earliest first."""
    reclosed_s: float | None
    """When the first pole closed again."""
    onto_fault: bool
    cleared_s: float | None
    """When the fault current stopped in the last phase."""
    seen_until_s: float
    """How long its fault current is known to have flowed."""
    began_unseen: bool

    @property
    def overdue_s(self) -> float | None:
        """How long fault current flowed after the trip, if no sound breaker takes so long."""
        late_s = 0 if self.trip_s is None else self.seen_until_s - self.trip_s
        return late_s if late_s > _FAILS_AFTER_S else None

    @property
    def breaker_time_s(self) -> float | None:
        """From the trip signal to the last pole."""
        return None if self.trip_s is None or not self.poles_s else max(self.poles_s.values()) - self.trip_s


def clearing(end: End, clocks: Clocks) -> Clearing:
    """From the breaker operations of the main episode, up to the first closing."""
    digest = end.members[0] if end.terminal else end.fault_record or end.members[0]
    group, start_s, fault = end.group or digest.faulted_group, clocks.starts_s[digest], digest.fault
    operations = [event for event in digest.sequence if event.of_main_episode and event.group == group]
    openings = takewhile(lambda event: event.type == "breaker_open", operations)
    poles_s = {opening.detail: opening.time_s + start_s for opening in openings}
    closing = next((event for event in operations if event.type == "reclose"), None)
    trips_s = (event.time_s + start_s for event in digest.sequence if event.type == "trip")
    opened_s = min(poles_s.values(), default=inf)
    return Clearing(
        end=end,
        trip_s=next((time_s for time_s in trips_s if _EARLIEST_TRIP_S < time_s < opened_s), None),
        poles_s=poles_s,
        reclosed_s=closing.time_s + start_s if closing else None,
        onto_fault=bool(closing and closing.onto_fault),
        cleared_s=fault.end_s + start_s if fault and not fault.open_end else None,
        seen_until_s=fault.end_s + start_s if fault else 0.0,
        began_unseen=bool(fault and fault.open_start),
    )


def first_to_clear(clearings: Sequence[Clearing]) -> Clearing | None:
    """None unless both ends show their fault and one is clearly first."""
    if len(clearings) != 2 or not all(clearing.seen_until_s for clearing in clearings):
        return None
    first, last = sorted(clearings, key=lambda clearing: clearing.seen_until_s)
    return first if first.cleared_s is not None and first.cleared_s < last.seen_until_s - _TOGETHER_S else None


def cleared_phrases(clearings: Sequence[Clearing]) -> Iterator[str]:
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
    if first := first_to_clear(clearings):
        yield _("{end} first, in {time}", end=first.end.name, time=duration(first.seen_until_s))


def reclosed_phrases(clearings: Sequence[Clearing]) -> Iterator[str]:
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


def findings(clearings: Sequence[Clearing], on_line: bool | None) -> Iterator[Notice]:
    overdue_s = [own.overdue_s for own in clearings if own.overdue_s and not own.poles_s]
    if on_line is not False and len(overdue_s) == 2:  # Two breakers do not fail together; this is a test or a replay.
        yield Notice("no-opening", _("no breaker opened within {time} of the trip", time=duration(min(overdue_s))))
        return
    for own in clearings:
        name, cycle_s = own.end.name, 1 / (own.end.members[0].nominal_hz or 50)
        if on_line is False and own.poles_s:
            yield Notice("outside-trip", _("{end} tripped for a fault outside the line", end=name))
        lag_s = _last_pole_lag_s(own, [other for other in clearings if other is not own], cycle_s)
        if on_line is not False and own.overdue_s:
            message = _(
                "breaker failure at {end}: the fault current still flowed {time} after the trip",
                end=name,
                time=duration(own.overdue_s),
            )
            yield Notice("breaker-failure", message)
        elif lag_s > _SLOW_POLE_CYCLES * cycle_s:
            message = _(
                "slow pole at {end}: {phase} opened {time} after the others",
                end=name,
                phase=list(own.poles_s)[-1],
                time=duration(lag_s),
            )
            yield Notice("slow-pole", message)


def _last_pole_lag_s(own: Clearing, others: Sequence[Clearing], cycle_s: float) -> float:
    """A healthy phase's current also stops when the other end opens, which says nothing of this end's poles."""
    if len(own.poles_s) != 3:
        return 0.0
    _first, (phase, second_s), (_phase, last_s) = own.poles_s.items()
    evident = all(second_s < other.poles_s.get(phase, inf) - _SAME_ZERO_S for other in others)
    late = (own.breaker_time_s or 0) > _SLOW_BREAKER_CYCLES * cycle_s
    return last_s - second_s if evident or late else 0.0
