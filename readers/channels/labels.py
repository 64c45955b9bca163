"""What a channel's name, unit and phase field say about it."""

import re
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from gridsig.core.record import LINE_PAIRS, PHASES, Quantity
from gridsig.readers.channels import vocabulary
from gridsig.readers.channels.units import parse_unit
from gridsig.readers.channels.words import fold, pattern

Role = Literal["phase", "neutral", "not_waveform", "computed"]
_CHANNEL_NUMBER = re.compile(r"^[A-Z]?\d{1,3}\s*[-:.)]\s*(?=[^\d\s])")
_QUANTITIES: dict[Quantity, str] = {"voltage": vocabulary.VOLTAGE, "current": vocabulary.CURRENT}
_SILENT_UNITS = set(map(fold, vocabulary.SILENT_UNITS))


class Label(Struct, frozen=True):
    name: str
    folded: str
    """The name in upper case and Latin letters, of the same length."""
    circuit: str
    quantity: Quantity
    factor: float
    """From the channel's unit to `unit`."""
    unit: str
    field_phase: str | None
    role: Role


@lru_cache(maxsize=4096)
def parse_label(name: str, unit: str = "", phase_field: str = "", circuit: str = "") -> Label:
    if numbered := _CHANNEL_NUMBER.match(fold(name)):
        name = name[numbered.end() :]
    folded, field = fold(name), fold(phase_field).strip()
    found = [(match.start(), q) for q, words in _QUANTITIES.items() if (match := pattern(words).search(folded))]
    named: Quantity = min(found)[1] if found else "other"
    stated = parse_unit(unit, named)
    base_unit = {"voltage": "V", "current": "A", "other": unit}[stated.quantity]
    quantity = named if fold(unit.strip(" []()")) in _SILENT_UNITS else stated.quantity
    return Label(name, folded, circuit, quantity, stated.factor, base_unit, _field_phase(field), _role(folded, field))


def _role(folded: str, field: str) -> Role:
    if pattern(vocabulary.NOT_WAVEFORM).search(folded):
        return "not_waveform"
    if pattern(vocabulary.COMPUTED).search(folded):
        return "computed"
    named_neutral = _field_phase(field) is None and pattern(vocabulary.NEUTRAL).search(folded)
    return "neutral" if named_neutral or field in vocabulary.NEUTRAL_FIELDS else "phase"


@lru_cache(maxsize=8)  # A relay lists the same hundreds of names in every record.
def status_roles(names: tuple[str, ...]) -> dict[int, Literal["trip", "breaker"]]:
    """By place, for those that have one."""
    return {k: role for k, name in enumerate(names) if (role := status_role(name))}


def status_role(name: str) -> Literal["trip", "breaker"] | None:
    folded = fold(name)
    trip = pattern(vocabulary.STATUS_TRIP).search(folded)
    found = trip or pattern(vocabulary.STATUS_BREAKER).search(folded)
    if not found or pattern(vocabulary.STATUS_OTHER).search(folded):
        return None
    return "trip" if trip else "breaker"


def _field_phase(field: str) -> str | None:
    """Only the spellings that mean one thing: bare digits are often a port number, and B is also blue."""
    if len(field) > 1:
        field = re.sub(r"^(?:PHASE|PH|FASE)[ _]?|(?<=.)-?[NGE]$|相$", "", field)
        field = re.sub(r"^[UVI](?=L?\d$|[ABC]{1,2}$)", lambda _: "L" if field[1].isdigit() else "", field)
    for names, alphabets in (
        (PHASES, (PHASES, ("R", "S", "T"), ("L1", "L2", "L3"))),
        (LINE_PAIRS, (LINE_PAIRS, ("RS", "ST", "TR"), ("L12", "L23", "L31"), ("L1L2", "L2L3", "L3L1"))),
    ):
        for alphabet in alphabets:
            if field in alphabet:
                return names[alphabet.index(field)]
    return None
