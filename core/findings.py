"""What analyzers find, and the whole analysis of one record."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cache, cached_property
from typing import Any, Literal, Self

import numpy as np
from msgspec import Struct

from gridsig.core.messages import Message, _
from gridsig.core.record import Notice, Quantity, Record

LOW_VOLTAGE_TYPES = ("sag", "interruption", "undervoltage", "sustained_interruption")
MAIN_FAULT_SHARE = 0.25
"""A fault with less than this of the strongest one's current does not lead the verdict, though it came first."""
FAULT_TYPES = ("fault", "earth_fault", "arcing_fault")
CAUSES = (
    "short_circuit", "remote_fault", "earth_fault", "arcing_fault", "inrush", "motor_start", "capacitor_switching",
    "load_change", "energisation", "de_energisation", "swing", "oscillation", "frequency_excursion", "quiet", "unknown",
)  # fmt: skip
Certainty = Literal["sure", "likely", "unsure"]


class Rank(IntEnum):
    """The order of clauses in a verdict."""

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
    """The one of `CAUSES` that it names, if any."""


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

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def overlaps(self, start_s: float, end_s: float, margin_s: float = 0.0) -> bool:
        return self.start_s <= end_s + margin_s and self.end_s >= start_s - margin_s

    @classmethod
    def clauses(cls, events: Sequence[Self], story: "Story") -> Iterable[Clause]:
        """What the verdict says of a record's events of this class. A subclass words its own."""
        return [Clause(kind, [kind.replace("_", " ")]) for kind in dict.fromkeys(event.type for event in events)]


class _Derived(dict[str, Any]):
    """Details made from typed fields, and so to be made again where one is replaced."""


@dataclass(frozen=True)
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

    @cached_property  # type: ignore[misc]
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
    if isinstance(value, (dict, Mapping)):  # A dict is told sooner by its own class.
        return {key: its if type(its) in _PLAIN else untyped(its) for key, its in value.items()}
    return value


def _untyped_fields(value: Any, names: Iterable[str]) -> dict[str, Any]:
    found = {}
    for name in names:
        its = getattr(value, name)
        found[name] = its if type(its) in _PLAIN else untyped(its)
    return found


class Story(Struct, frozen=True):
    """What an event may consult to word its clause."""

    record: Record
    events: Sequence[Event]

    def placed(self, what: str, event: Event, quantity: Quantity) -> str:
        """The group is named only where the record has several."""
        several = len(self.record.live_groups(quantity)) > 1
        return _("{what} on {group}", what=what, group=event.group) if several and event.group else what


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
    """The record in one sentence. Each clause is a few phrases; the first is the main finding."""

    type: str
    clauses: Sequence[Sequence[str]]
    cause: str = "unknown"
    """What started the story: one of `CAUSES`."""
    fault_type: str | None = None
    certainty: Certainty = "unsure"
    reasons: Sequence[str] = ()

    @property
    def text(self) -> str:
        return sentence(self.clauses)


def sentence(clauses: Iterable[Iterable[str]]) -> str:
    text = "; ".join(", ".join(phrases) for phrases in clauses)
    return text[:1].upper() + text[1:]
