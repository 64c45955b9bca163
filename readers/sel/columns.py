"""A report's rows as analog and status channels."""

import re
from collections.abc import Sequence

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, StatusChannel
from gridsig.readers.comtrade.values import status_channel
from gridsig.readers.sel.report import EventReport

_MISSING, _LARGEST = -99999, 1e30
_UNIT = re.compile(r"(.*?)\s*\((\w{1,4})\)")
_BARE_CURRENT = re.compile(r"3?I[ABCNGPQ0-2]\w{0,3}")
_AUXILIARY = (("V1MEM|I[ABC]87", _("computed by the relay")), ("VS[12]?", _("synchronism-check voltage")))
_WAVEFORM_UNITS = {"A": "CTR", "KA": "CTR", "V": "PTR", "KV": "PTR"}


def number(text: str | None) -> float:
    """NaN for a blank, or for the run of $ that stands for no value."""
    try:
        value = float(text or "")
    except ValueError:
        return np.nan
    return value if abs(value) < _LARGEST and value != _MISSING else np.nan


def analog_channels(report: EventReport) -> tuple[AnalogChannel, ...]:
    blank = [""] * len(report.labels)
    columns = zip(*(row[: len(blank)] or blank for row in report.rows), strict=True)
    named = [found.groups() if (found := _UNIT.fullmatch(label)) else (label, "") for label in report.labels]
    # The 300 series gives its currents no unit. Beside currents that have one, a bare column is per unit.
    bare_amps = all(_WAVEFORM_UNITS.get(unit.upper()) != "CTR" for _name, unit in named)
    return tuple(
        _channel(report, name, "A" if bare_amps and not unit and _BARE_CURRENT.fullmatch(name) else unit, column)
        for (name, unit), column in zip(named, columns, strict=True)
    )


def _channel(report: EventReport, name: str, unit: str, column: Sequence[str]) -> AnalogChannel:
    values: FloatArray = np.fromiter(map(number, column), np.float64, len(column))
    transformer = _WAVEFORM_UNITS.get(unit.upper())
    if transformer is None or "DC" in name.upper():
        name = report.facts.get(name.replace("ANA", "ERAQ")) or name if name.startswith("ANA") else name
        return AnalogChannel(name, unit or "Hz" * (name == "FREQ"), values, reason=_("computed by the relay"))
    primary = report.facts.get("PRIM_VAL", "YES").upper() != "NO"
    ratio = 1.0 if primary else number(report.facts.get(f"{transformer}_{name}"))
    decimals = min(max(len(text.strip().partition(".")[2]) for text in column), 9)
    # The relay divides its samples by √2, so that a crest reads as the RMS value.
    return AnalogChannel(
        name,
        unit,
        values * np.sqrt(2),
        ratio=ratio if ratio > 0 else 1.0,
        secondary=not ratio > 0,
        resolution=float(np.sqrt(2)) / 10**decimals,
        reason=next((reason for pattern, reason in _AUXILIARY if re.fullmatch(pattern, name)), ""),
    )


def status_channels(report: EventReport) -> tuple[StatusChannel, ...]:
    """The first name is the top bit of the first digit. A row without bits keeps those of the row before."""
    place, digits = len(report.labels) + 1, -(-len(report.bit_names) // 8) * 2
    valid = re.compile(f"[0-9A-Fa-f]{{{max(digits - 1, 1)},{digits + 8}}}")
    words = [row[place].strip() if len(row) > place + 1 else "" for row in report.rows]
    known = np.array([valid.fullmatch(word) is not None for word in words])
    if not known.any():
        return ()
    text = "".join(word.ljust(digits, "0")[:digits] for word, ok in zip(words, known, strict=True) if ok)
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8).reshape(known.sum(), digits // 2), axis=1)
    bits = bits[np.maximum(np.cumsum(known) - 1, 0)]
    return tuple(status_channel(name, bits[:, k]) for k, name in enumerate(report.bit_names) if name != "*")
