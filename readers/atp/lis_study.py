"""What a listing says after its table: extrema over every solver step, and the results of a statistical study."""

import re
from collections.abc import Iterator

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import Notice, Record
from gridsig.readers.atp.lis_table import fortran_number, numbers

_EXTREMA = re.compile(
    r"(?s)Extrema of output[^\n]*\s+Variable maxima *:(.*?)Times of maxima *:(.*?)"
    r"Variable minima *:(.*?)Times of minima *:(.*?)(?:\n *\n|\n *[A-Za-z]|\Z)"
)
_BASE = re.compile(r'peak voltage at node +"(.{1,6})"[^\n=]*V-base = *(\S+)')
_SHOTS = re.compile(r"statistical overvoltage study that involves +NENERG = *(\d{1,9})")
_SUMMARY = re.compile(
    r"(?s)peaks at all output nodes with +V-base = *(\S+).*?Mean = *\S+ +(\S+).*?Standard deviation = *\S+ +(\S+)"
)


def with_study(record: Record, text: str, origin_s: float) -> Record:
    """`text` is the listing of one case, from its table on."""
    bases = {node.strip(): fortran_number(base) for node, base in _BASE.findall(text)}
    extremes = _extremes(text, len(record.analog), origin_s)
    analog = tuple(
        replace(channel, extreme=extreme, nominal_peak=bases.get(channel.name) if channel.unit == "V" else None)
        for channel, extreme in zip(record.analog, extremes, strict=True)
    )
    return replace(record, analog=analog, notices=(*record.notices, *_statistics(text)))


def _extremes(text: str, count: int, origin_s: float) -> list[tuple[float, float] | None]:
    found = _EXTREMA.search(text)
    rows = [numbers(" ".join(part.split())) or [] for part in found.groups()] if found else [[]]
    if any(len(row) != count for row in rows):
        return [None] * count
    table = np.array([[fortran_number(field) for field in row] for row in rows], dtype=np.float64)
    values, times_s = np.where(table[0] >= -table[2], table[:2], table[2:]).tolist()
    return [
        (value, time_s - origin_s) if abs(value) < 1e30 and time_s >= origin_s else None
        for value, time_s in zip(values, times_s, strict=True)
    ]


def _statistics(text: str) -> Iterator[Notice]:
    if not (shots := _SHOTS.search(text)):
        return
    message = _("This is only the base case of a statistical study of {shots} shots.", shots=int(shots[1]))
    summary = _SUMMARY.search(text)
    base, mean, deviation = map(fortran_number, summary.groups()) if summary else (None, None, None)
    if base and mean and deviation is not None:
        message = _(
            "{note} Over all of them, ATP gives a mean peak of {mean:.2f} pu and a deviation of {deviation:.2f} pu, "
            "on a base of {base:.4g} kV.",
            note=message, mean=mean, deviation=deviation, base=base / 1e3,
        )  # fmt: skip
    yield Notice("statistical-study", message)
