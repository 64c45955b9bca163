"""How the breakers answered: each end's times, and what went wrong."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from gridsig.archive.incidents.clocks import Clocks
from gridsig.archive.incidents.ends import End
from gridsig.archive.incidents.sighting import Moment, Sighting
from gridsig.core.copying import replace
from gridsig.core.messages import _, duration
from gridsig.core.record import Notice

_SLOW_POLE_CYCLES = 1.25  # Sound poles all interrupt within a half cycle, or two with a large offset.
_SLOW_BREAKER_CYCLES, _SAME_ZERO_S = 3.5, 0.003
_FAILS_AFTER_S, _LONGEST_OPENING_S = 0.12, 0.5


class Clearing(Struct, frozen=True):
    """One end's first answer to the fault, in seconds on the incident's axis."""

    trip_s: float | None = None
    cleared_s: float | None = None
    """When its fault current stopped."""
    poles: Sequence[Moment] = ()
    reclosed_s: float | None = None
    onto_fault: bool = False
    seen_until_s: float = 0.0
    """How long its fault current is known to have flowed."""
    began_unseen: bool = False

    @property
    def overdue_s(self) -> float | None:
        """How long fault current flowed after the trip, if no sound breaker takes so long."""
        late_s = 0 if self.trip_s is None else self.seen_until_s - self.trip_s
        return late_s if late_s > _FAILS_AFTER_S else None

    @property
    def breaker_time_s(self) -> float | None:
        """From the trip signal to the last pole."""
        return None if self.trip_s is None or not self.poles else self.poles[-1].time_s - self.trip_s


def moments_of(seen: Sighting, clocks: Clocks) -> list[Moment]:
    start_s = clocks.starts_s[seen.file]
    return [replace(its, time_s=its.time_s + start_s) for its in seen.moments]


def clearing(end: End, clocks: Clocks) -> Clearing:
    seen = end.members[0] if end.terminal else end.fault_record or end.members[0]
    group = end.group or (seen.fault.group if seen.fault else None)
    own = [its for its in moments_of(seen, clocks) if its.time_s > -0.02 and (its.group in (None, group))]
    reclosed_s = next((its.time_s for its in own if its.kind == "reclose"), None)
    first = [its for its in own if reclosed_s is None or its.time_s < reclosed_s - 0.05]
    poles = [its for its in first if its.kind == "breaker_open"]
    poles = [its for its in poles if its.time_s < poles[0].time_s + _LONGEST_OPENING_S]
    trips_s = (its.time_s for its in first if its.kind == "trip" and (not poles or its.time_s < poles[0].time_s))
    start_s = clocks.starts_s[seen.file]
    cleared_s = None if seen.fault is None or seen.fault.end_s is None else seen.fault.end_s + start_s
    return Clearing(
        next(trips_s, None), cleared_s, poles, reclosed_s,
        reclosed_s is not None and any(it.kind == "fault" and abs(it.time_s - reclosed_s) < 0.15 for it in own),
        0.0 if seen.fault is None else seen.fault.seen_until_s + start_s,
        bool(seen.fault and seen.fault.open_start),
    )  # fmt: skip


def findings(
    ends: Sequence[End], names: Sequence[str], clearings: Sequence[Clearing], on_line: bool | None
) -> Iterator[Notice]:
    overdue_s = [its.overdue_s for its in clearings if its.overdue_s and not its.poles]
    if on_line is not False and len(overdue_s) == 2:  # Two breakers do not fail together; this is a test or a replay.
        yield Notice("no-opening", _("no breaker opened within {time} of the trip", time=duration(min(overdue_s))))
        return
    for end, name, its in zip(ends, names, clearings, strict=True):
        cycle_s = 1 / (end.members[0].nominal_hz or 50)
        if on_line is False and its.poles:
            yield Notice("outside-trip", _("{end} tripped for a fault outside the line", end=name))
        lag_s = _last_pole_lag_s(its, [other for other in clearings if other is not its], cycle_s)
        if on_line is not False and its.overdue_s:
            message = _(
                "breaker failure at {end}: the fault current still flowed {time} after the trip",
                end=name,
                time=duration(its.overdue_s),
            )
            yield Notice("breaker-failure", message)
        elif lag_s > _SLOW_POLE_CYCLES * cycle_s:
            message = _(
                "slow pole at {end}: {phase} opened {time} after the others",
                end=name,
                phase=its.poles[2].detail,
                time=duration(lag_s),
            )
            yield Notice("slow-pole", message)


def _last_pole_lag_s(own: Clearing, others: Sequence[Clearing], cycle_s: float) -> float:
    """A healthy phase's current also stops when the other end opens, which says nothing of this end's poles."""
    if len(own.poles) != 3:
        return 0.0
    second = own.poles[1]
    theirs_s = [pole.time_s for other in others for pole in other.poles if pole.detail == second.detail]
    evident = all(second.time_s < time_s - _SAME_ZERO_S for time_s in theirs_s)
    late = (own.breaker_time_s or 0) > _SLOW_BREAKER_CYCLES * cycle_s
    return own.poles[2].time_s - second.time_s if evident or late else 0.0
