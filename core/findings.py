"""What analyzers find, and the whole analysis of one record."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cache, cached_property
from typing import Any, Self, TypeVar, dataclass_transform

import numpy as np
from msgspec import Struct

from gridsig.core.messages import Message, _
from gridsig.core.record import Notice, Quantity, Record
from gridsig.core.story import BreakerOperation, Certainty, sentence

LOW_VOLTAGE_TYPES = ("sag", "interruption", "undervoltage", "sustained_interruption")
FAULT_TYPES = ("fault", "earth_fault", "arcing_fault")
_LONGEST_NAME = 36
E = TypeVar("E", bound="TypedEvent")


class Rank(IntEnum):
    """The order of clauses, the gravest first."""

    LOSS_OF_SYNCHRONISM = auto()
    FAULT = auto()
    SWING = auto()
    PLANT = auto()
    SWITCHING = auto()
    VOLTAGE = auto()
    FREQUENCY = auto()
    TRANSIENT = auto()
    """Told only when there is nothing of an earlier rank."""
    OTHER = auto()


class Clause(Struct, frozen=True):
    """A few phrases on the events of one type."""

    type: str
    phrases: Sequence[str]
    rank: Rank = Rank.OTHER
    cause: str | None = None
    """The cause that it names, if any."""
    event: "Event | None" = None
    """The one whose figures it gives."""


@dataclass(frozen=True)
class Event:
    """Something that happened between two instants, in seconds from the record's first sample.

    `details` holds the fields peculiar to the type, with the unit in each key. They appear beside the others in JSON.
    """

    type: str
    start_s: float
    end_s: float
    group: str | None = None
    phase: str | None = None
    open_start: bool = False
    open_end: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)
    analyzer: str = ""
    episode: int | None = None
    """The place in the story of the episode that it belongs to."""

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def overlaps(self, start_s: float, end_s: float, margin_s: float = 0.0) -> bool:
        return self.start_s <= end_s + margin_s and self.end_s >= start_s - margin_s

    @classmethod
    def clauses(cls, events: Sequence[Self], context: "ClauseContext") -> Iterable[Clause]:
        """What is said of one episode's events of this class. A subclass words its own."""
        firsts = {event.type: event for event in reversed(events)}
        return [
            Clause(kind, [kind.replace("_", " ")], event=firsts[kind])
            for kind in dict.fromkeys(event.type for event in events)
        ]


class _Derived(dict[str, Any]):
    """Details made from typed fields, and so to be made again where one is replaced."""


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field,))
def event_class(kind: type[E]) -> type[E]:
    """A dataclass for a `TypedEvent`. `Event` already compares and prints its fields, through `details`."""
    return dataclass(frozen=True, kw_only=True, eq=False, repr=False)(kind)


class TypedEvent(Event):
    """An event whose details are the fields of its subclass, in their order."""

    def __post_init__(self) -> None:
        # An event is copied several times on its way to the report, and only the last copy is asked for them.
        given = self.__dict__.get("details")
        if not given or isinstance(given, _Derived):
            self.__dict__.pop("details", None)

    def __replace__(self, **changes: Any) -> Self:
        """Does not make the details only to drop them."""
        return dataclasses.replace(self, **{"details": {}, **changes})

    @cached_property
    def details(self) -> Mapping[str, Any]:
        kind: Any = type(self)
        return _Derived(_untyped_fields(self, _own_fields(kind)))


_PLAIN = frozenset((type(None), str, Message, float, np.float64, int, bool))


@cache
def _own_fields(kind: Any) -> list[str]:
    return [name for name in kind.__dataclass_fields__ if name not in Event.__dataclass_fields__]


def untyped(value: Any) -> Any:
    """Dataclasses and structs as dicts, at any depth."""
    if type(value) in _PLAIN:
        return value
    if (names := getattr(value, "__dataclass_fields__", None)) is not None:
        return _untyped_fields(value, names)
    if isinstance(value, Struct):
        return _untyped_fields(value, value.__struct_fields__)
    if isinstance(value, (list, tuple)):
        return list(map(untyped, value))
    if isinstance(value, Mapping):
        return {key: untyped(part) for key, part in value.items()}
    return value


def _untyped_fields(value: Any, names: Iterable[str]) -> dict[str, Any]:
    return {name: part if type(part := getattr(value, name)) in _PLAIN else untyped(part) for name in names}


class ClauseContext(Struct, frozen=True):
    """What an event may consult to word its clause."""

    record: Record
    events: Sequence[Event]
    """Those of the same episode."""
    operations: Sequence[BreakerOperation] = ()

    def placed(self, what: str, event: Event, quantity: Quantity) -> str:
        """The group is named only where the record has several."""
        if not event.group or len(self.record.live_groups(quantity)) < 2:
            return what
        name = event.group if len(event.group) <= _LONGEST_NAME else event.group[: _LONGEST_NAME - 3] + "..."
        return _("{what} on {group}", what=what, group=name)


@dataclass(frozen=True)
class Findings:
    """One analyzer's answer for one record. `results` holds what is not an event, such as steady-state figures."""

    events: Sequence[Event] = ()
    results: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    clause: str | None = None
    """What the verdict is to say of them, in place of the names of the events' types."""


@dataclass(frozen=True)
class Peak:
    """The sample of a voltage group that is furthest from zero. `base_v` is the peak that counts as 1 pu."""

    group: str
    phase: str
    time_s: float
    peak_v: float
    peak_pu: float | None
    base_v: float | None
    base_source: str | None
    unit: str
    line_to_line: bool


@dataclass(frozen=True)
class Verdict:
    """The record's headline. Each clause is a few phrases; `type` is that of the gravest event."""

    type: str
    clauses: Sequence[Sequence[str]]
    cause: str = "unknown"
    """That of the leading episode, as are the type, the certainty and the reasons."""
    fault_type: str | None = None
    certainty: Certainty = "unsure"
    reasons: Sequence[str] = ()
    episode: int | None = None
    """The place of the leading episode."""
    event: int | None = None
    """The place of the event that the headline describes."""

    @property
    def text(self) -> str:
        return sentence(self.clauses)
