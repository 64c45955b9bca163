"""Tie effects to their causes: a sag to its fault, a transient to its switching, an envelope to its swing."""

from collections.abc import Sequence

from msgspec import Struct

from gridsig.analyzers.effects import Cause, Effect, VoltageEffect
from gridsig.core.copying import replace
from gridsig.core.findings import FAULT_TYPES, Event
from gridsig.core.record import Record

_LEAD_CYCLES = 1.5  # Two analyzers may place one instant this far apart.
_AFTERMATH_CYCLES = 3


class _Rule(Struct, frozen=True):
    cause: Cause
    types: tuple[str, ...]
    aftermath_cycles: float = _AFTERMATH_CYCLES
    """An effect may begin this long after its cause has ended."""
    modulates: bool = False
    """It moves the frequency as well as the voltage, and sets in too gently for its start to be sharp."""

    def explains(self, effect: Effect, event: Event, cycle_s: float) -> bool:
        if (
            self.modulates
            and min(effect.end_s, event.end_s) - max(effect.start_s, event.start_s) > effect.duration_s / 2
        ):
            return True
        begins = (effect.start_s - event.start_s) / cycle_s >= -_LEAD_CYCLES
        begins &= (effect.start_s - event.end_s) / cycle_s <= self.aftermath_cycles
        return begins and (self.modulates or isinstance(effect, VoltageEffect))


_DISCONNECTION = _Rule("disconnection", ())
_RULES = (  # The first that applies wins.
    _Rule("fault", FAULT_TYPES),
    _DISCONNECTION,
    _Rule("inrush", ("inrush",), 0),
    _Rule("motor_start", ("motor_start",)),
    _Rule("capacitor_switching", ("capacitor_switching",)),
    _Rule("swing", ("stable_swing", "unstable_swing"), modulates=True),
    _Rule("oscillation", ("oscillation",), modulates=True),
)


def with_causes(record: Record, events: Sequence[Event]) -> list[Event]:
    """Give each voltage or frequency event its `cause`, unless its own analyzer knew it."""
    cycle_s = 1 / (record.nominal_hz or 50)
    candidates = [
        (rule, event)
        for rule in _RULES
        for event in events
        if event.type in rule.types
        or (rule is _DISCONNECTION and isinstance(event, Effect) and event.cause == rule.cause)
    ]

    def tied(effect: Effect) -> Effect:
        for rule, event in candidates:
            # A disconnection is of one line; the other causes reach every bus of a record.
            if (rule is not _DISCONNECTION or event.group == effect.group) and rule.explains(effect, event, cycle_s):
                return replace(effect, cause=rule.cause)
        return effect

    return [tied(event) if isinstance(event, Effect) and not event.cause else event for event in events]
