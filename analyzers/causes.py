"""Tie effects to their causes: a sag to its fault, a lost voltage to its breaker, an envelope to its swing."""

from collections.abc import Sequence
from dataclasses import replace

from gridsig.analyzers.effects import Effect, VoltageEffect
from gridsig.core.findings import LOW_VOLTAGE_TYPES, Event
from gridsig.core.record import Record

_GONE_PU = 0.5


def with_causes(record: Record, events: Sequence[Event]) -> list[Event]:
    """Give each voltage or frequency event a `cause`: fault, disconnection, swing, inrush or None."""
    cycle_s = 1 / (record.nominal_hz or 50)
    faults, inrushes = ([e for e in events if e.type == kind] for kind in ("fault", "inrush"))
    swings = [event for event in events if event.type.endswith("_swing")]
    outages = _outages(record, events, cycle_s)

    def cause(event: Event) -> str | None:
        def begins_in(start_s: float, end_s: float, cycles_after: float) -> bool:
            return start_s - cycle_s <= event.start_s <= end_s + cycles_after * cycle_s

        if isinstance(event, VoltageEffect):
            cut_off = any(bus == event.group and begins_in(start_s, end_s, 3) for bus, start_s, end_s in outages)
            if any(begins_in(f.start_s, f.end_s, -1.5 if cut_off else 3) for f in faults):
                return "fault"
            if cut_off:
                return "disconnection"
            if any(begins_in(inrush.start_s, inrush.end_s, 0) for inrush in inrushes):
                return "inrush"
        return "swing" if any(begins_in(s.start_s, s.end_s, 3) for s in swings) else None

    def tied(event: Effect) -> Event:
        if not isinstance(event, VoltageEffect):
            return replace(event, cause=cause(event))
        disconnected = event.type in LOW_VOLTAGE_TYPES and any(
            bus == event.group and event.overlaps(start_s + 3 * cycle_s, end_s) for bus, start_s, end_s in outages
        )
        return replace(event, cause=cause(event), disconnected=disconnected)

    return [tied(event) if isinstance(event, Effect) else event for event in events]


def _outages(record: Record, events: Sequence[Event], cycle_s: float) -> list[tuple[str | None, float, float]]:
    """Where a voltage went with its circuit's breaker, and so is measured on the line side: the group, from, to."""
    buses = {group.name: group.voltage_group for group in record.groups if group.quantity == "current"}
    outages = []
    for opening in (event for event in events if event.type == "breaker_open"):
        closings = (
            e.end_s for e in events if e.type == "reclose" and e.group == opening.group and e.start_s > opening.start_s
        )
        end_s = min(closings, default=record.duration_s)
        bus, after_s = buses.get(opening.group or ""), min(opening.start_s + 5 * cycle_s, end_s - cycle_s)
        lost = (
            e
            for e in events
            if isinstance(e, VoltageEffect)
            and e.type in LOW_VOLTAGE_TYPES
            and e.group == bus
            and e.magnitude_pu < _GONE_PU
        )
        # A line that rings down keeps some voltage for a while, but is still low when the breaker recloses.
        if any(
            e.start_s < end_s and e.end_s > max(after_s, end_s - 10 * cycle_s - (end_s - after_s) / 2) for e in lost
        ):
            outages.append((bus, opening.start_s, end_s))
    return outages
