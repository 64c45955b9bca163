"""SEL's event summary and settings, from a COMTRADE header or an event report."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from gridsig.core.messages import _
from gridsig.core.stated import RelayAnswer, StatedLine, Statements
from gridsig.readers.companions.values import (
    KM_PER_UNIT,
    checked_answer,
    checked_line,
    fault_type,
    number,
    polar_ohm,
    positive,
)

_KEYS = (
    "Z0(?:MAG|ANG)", "Z1(?:MAG|ANG)", "CTR[WXY]?", "PTR[WXY]?", "LL(?:R|UNIT)?", "LINEI", "LPVEL", "LOCATION",
    "TW(?:LL|LPT|_LOCATION)", "FREQ", "Freq(?:uency)?", "EVENT", "Event(?:_Type)?",
    "TW Location(?<!Based TW Location)", "Fault_Location(?<!Based Fault_Location)", "Location(?<!Based Location)",
)  # fmt: skip
# `"Z1MAG",47.83`, `Z1MAG,"55.50"`, `Z1MAG := 47.83`, `Z1MAG = 1.78` and `Location:   68.20`.
_FIELD = re.compile(rf'\b({"|".join(_KEYS)})"?[ \t]*(?::=|[,:=])[ \t]*"?([^\s",]+)')
_OPENS_A_KEY = np.zeros(1 << 16, dtype=np.bool_)
_OPENS_A_KEY[[int.from_bytes(key[:2].encode(), "little") for key in _KEYS]] = True
# The header of a 411L's wave record spells three settings out.
_SPELLED_OUT = {"LLUNIT": "Line Length Units", "TWLL": "Line Length for TW", "LPVEL": "Propagation Vel."}
_FACTORY_IMPEDANCES = (7.8, 84.0, 24.8, 81.5)
_NOT_LENGTHS = (1.0, 100.0)  # The location is then wanted in per unit or per cent.
_LIGHT_KM_US = 0.299792458
# An overhead line has 0.26 to 0.55 ohm a kilometre at 60 Hz, which is 0.42 to 0.89 a mile.
_SURELY_KM_OHM, _SURELY_MILES_OHM = 0.42, 0.55


def sel_statements(text: str, source: str, channels: Sequence[str], summary: Mapping[str, str] = {}) -> Statements:
    """`channels` are the names of the analog channels. `summary` adds fields that the caller has parsed already."""
    fields = _fields(text) | dict(summary)
    for key, words in _SPELLED_OUT.items():
        if words in text and (found := re.search(rf"{re.escape(words)}[^:\n]*: *(\S+)", text)):
            fields.setdefault(key, found[1])
    winding = fields.get("LINEI", "IW")[1:]
    other_winding = re.compile(rf"I[ABC](?!{re.escape(winding)})[WX]\b")
    own = tuple(k for k, name in enumerate(channels) if not other_winding.match(name))
    own = own if len(own) < len(channels) else ()
    z1, z0, ratio = _impedances(fields, winding)
    length_km, assumption = _length(fields, z1)
    line = StatedLine(source, z1, z0, length_km, "", own, _wave_speed_pu(fields, length_km), assumption, ratio)
    kind = fault_type(fields.get("EVENT_TYPE") or fields.get("EVENT"))
    answer = RelayAnswer(source, kind, *_distance(fields, length_km), own)
    return Statements(checked_line(line), checked_answer(answer))


def _fields(text: str) -> dict[str, str]:
    """Of several settings groups the first is kept."""
    # A pattern is slow to search a thousand settings, so it is tried only at the two letters that open a key.
    pairs = np.ndarray(len(text), "<u2", text.encode("latin-1", "replace") + b" ", strides=1)
    fields, end = dict[str, str](), 0
    for start in _OPENS_A_KEY.take(pairs, mode="wrap").nonzero()[0].tolist():
        if start >= end and (found := _FIELD.match(text, start)):
            fields.setdefault(found[1].upper().replace(" ", "_"), found[2])
            end = found.end()
    return fields


def _impedances(fields: Mapping[str, str], winding: str) -> tuple[complex | None, complex | None, float | None]:
    """They are set in secondary ohms, for the whole line."""
    if tuple(number(fields.get(key)) for key in ("Z1MAG", "Z1ANG", "Z0MAG", "Z0ANG")) == _FACTORY_IMPEDANCES:
        return None, None, None
    ptr = positive(fields.get("PTRY") or fields.get("PTR"))
    ctr = positive(fields.get(f"CTR{winding}") or fields.get("CTRW") or fields.get("CTR"))
    ratio = ptr and ctr and ptr / ctr
    z1, z0 = (polar_ohm(fields.get(f"Z{k}MAG"), fields.get(f"Z{k}ANG"), ratio) for k in "10")
    return z1, z0, ratio


def _length(fields: Mapping[str, str], z1: complex | None) -> tuple[float | None, str]:
    lengths = (positive(fields.get(key)) for key in ("LL", "TWLL", "LLR"))
    length = next((value for value in lengths if value and value not in _NOT_LENGTHS), None)
    if length and (unit := fields.get("LLUNIT", "").lower()) in KM_PER_UNIT:
        return length * KM_PER_UNIT[unit], ""
    if not (length and z1):
        return None, ""
    hertz = positive(fields.get("FREQ") or fields.get("FREQUENCY")) or 60
    if z1.imag / length < (_SURELY_KM_OHM if hertz > 55 else _SURELY_MILES_OHM):
        return length, _("its length has no unit, and by its reactance is in kilometres")
    if hertz > 55 and z1.imag / length > _SURELY_MILES_OHM:
        return length * KM_PER_UNIT["mi"], _("its length has no unit, and by its reactance is in miles")
    return None, _("its length has no unit and may be in kilometres or miles, so it was not used")


def _wave_speed_pu(fields: Mapping[str, str], length_km: float | None) -> float | None:
    travel_us = positive(fields.get("TWLPT"))
    speed = length_km / travel_us / _LIGHT_KM_US if length_km and travel_us else positive(fields.get("LPVEL"))
    return speed if speed and 0.3 <= speed <= 1 else None


def _distance(fields: Mapping[str, str], length_km: float | None) -> tuple[float | None, float | None]:
    """In kilometres and as a share of the line. A location with no unit is in that of the length setting."""
    texts = (fields.get(key, "") for key in ("FAULT_LOCATION", "TW_LOCATION", "LOCATION"))
    text = next((text for text in texts if number(text) is not None), "")
    value, whole = number(text), positive(fields.get("LL") or fields.get("LLR"))
    if value is None:
        return None, None
    if (unit := text.partition("(")[2][:2].lower()) in KM_PER_UNIT:
        return value * KM_PER_UNIT[unit], length_km and value * KM_PER_UNIT[unit] / length_km
    return whole and length_km and value / whole * length_km, whole and value / whole
