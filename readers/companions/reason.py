"""The .inf and .hdr of GE Reason recorders."""

import re
from collections.abc import Iterator

from gridsig.core.messages import _
from gridsig.core.stated import RelayAnswer, StatedLine, Statements
from gridsig.readers.companions.values import KM_PER_UNIT, checked_line, fault_type

# A circuit's name and count of rows; kV, CT ratio, km, X0, R0, X1, R1; then rows of channel numbers.
_CIRCUIT = re.compile(r"^([^,\n]+),\d+\n((?:\d{1,9}\.\d+,){6}\d{1,9}\.\d+)\n((?:[^,\n]+(?:,\d+)+\n(?!\d+\.))*)", re.M)
_CURRENTS = re.compile(r"^(?:Corr|Curr)[^,\n]*,(.*)", re.M)
_ANSWER = re.compile(r"^\t([^\t\n]+)\t+([ABCGN]{2,4}), *(-?\d{1,9}\.?\d*) *(km|mi)", re.M | re.I)
_BASE_MVA = 100
_BASES_KV = (13.8, 34.5, 66, 69, 88, 110, 115, 132, 138, 161, 220, 230, 275, 345, 380, 400, 440, 500, 525, 750, 765)
_ABOVE_BASE = 1.06


def reason_statements(information: str, header: str, information_name: str, header_name: str) -> Statements:
    circuits = {name: (figures, _currents(rows)) for name, figures, rows in _CIRCUIT.findall(information + "\n")}
    lines = [line for name, circuit in circuits.items() for line in _line(information_name, name, *circuit)]
    answers = []
    for name, kind, distance, unit in _ANSWER.findall(header):
        if name in circuits and not circuits[name][1]:
            continue
        km = float(distance) * KM_PER_UNIT[unit.lower()]
        length_km = next((line.length_km for line in lines if line.name == name), None)
        channels = circuits[name][1] if name in circuits else ()
        answers.append(RelayAnswer(header_name, fault_type(kind), km, length_km and km / length_km, channels))
    return Statements(tuple(lines), tuple(answers))


def _currents(rows: str) -> tuple[int, ...]:
    found = _CURRENTS.search(rows)
    return tuple(int(cell[:9]) - 1 for cell in found[1].split(",")) if found else ()


def _line(source: str, name: str, figures: str, channels: tuple[int, ...]) -> Iterator[StatedLine]:
    """Impedances are per unit. The base is not in the file, whose voltage may be the operating one."""
    kilovolts, _ratio, length_km, x0, r0, x1, r1 = map(float, figures.split(","))
    if not (kilovolts and channels) or x0 == r0 == x1 == r1:
        return
    base_kv = max((base for base in _BASES_KV if base <= kilovolts <= _ABOVE_BASE * base), default=kilovolts)
    ohms = base_kv**2 / _BASE_MVA
    assumption = _("its impedances were taken as per unit on 100 MVA and {base:g} kV", base=base_kv)
    z1, z0 = complex(r1, x1) * ohms, complex(r0, x0) * ohms
    yield from checked_line(StatedLine(source, z1, z0, length_km or None, name, channels, None, assumption))
