"""What PL4 and LIS files have in common: variables named by two nodes, and a date stamp."""

import re
from datetime import datetime

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import LINE_PAIRS, AnalogChannel
from gridsig.readers.source import Source

STAMP = re.compile(r"([ \d]\d)-([A-Za-z]{3})-(\d\d)  ([ \d]\d)[:.](\d\d)[:.](\d\d)")
_MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec"
_PLACEHOLDER = datetime(2018, 11, 11, 11)  # Some builds of ATP write this whatever the date.


def atp_channel(unit: str, first: str, second: str, values: FloatArray) -> AnalogChannel:
    """A variable between two nodes. `unit` is V, A, or blank for any other kind."""
    first, second = first.strip(), "" if second.strip() == "TERRA" else second.strip()
    values[~np.isfinite(values)] = np.nan
    name = f"{first}-{second}" if first and second else first or second
    if not unit:
        return AnalogChannel(name, "", values, reason=_("control, machine, power or energy variable"))
    if unit == "V" and first and second:
        if first[:-1] == second[:-1] and (pair := (first[-1] + second[-1]).upper()) in LINE_PAIRS:
            return AnalogChannel(name, "V", values, phase_field=pair, circuit=first[:-1].strip())
        return AnalogChannel(name, "V", values, quantity="voltage", reason=_("voltage across a branch"))
    return AnalogChannel(name, unit, values)


def frequency_scan(source: Source, line: int | None = None) -> ReadError:
    return source.refusal("frequency-scan", _("this is an ATP frequency scan, not a waveform"), line=line)


def run_date(text: str) -> datetime | None:
    found = STAMP.search(text)
    if not found:
        return None
    day, year, hour, minute, second = (int(found[k]) for k in (1, 3, 4, 5, 6))
    month = _MONTHS.find(found[2].lower()) // 3 + 1
    try:
        moment = datetime(year + (1900 if year >= 70 else 2000), month, day, hour, minute, second)
    except ValueError:
        return None
    return None if moment == _PLACEHOLDER else moment
