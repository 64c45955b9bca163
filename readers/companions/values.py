"""What the makers' files have in common: numbers in text, names of faults, and figures that nobody entered."""

import cmath
import math
import re

from gridsig.core.copying import replace
from gridsig.core.stated import RelayAnswer, StatedLine

KM_PER_UNIT = {"km": 1.0, "mi": 1.609344}
_NUMBER = re.compile(r"\s*([-+]?\d+\.?\d*(?:[eE][-+]?\d{1,2})?)")
_PHASE_NAMES = {"A": "A", "B": "B", "C": "C", "AB": "AB", "BC": "BC", "AC": "CA"}
_OHM_PER_KM = (0.03, 2.0)  # From a large cable to a thin rural line, with room to spare.


def number(text: str | None) -> float | None:
    """The number that the text starts with, whatever unit follows."""
    found = _NUMBER.match(text or "")
    return float(found[1]) if found and math.isfinite(float(found[1])) else None


def positive(text: str | None) -> float | None:
    value = number(text)
    return value if value and value > 0 else None


def polar_ohm(size: str | None, degrees: str | None, ratio: float | None) -> complex | None:
    ohms, angle = positive(size), positive(degrees)
    return cmath.rect(ohms * ratio, math.radians(angle)) if ohms and angle and ratio else None


def fault_type(text: str | None) -> str | None:
    """`ACG`, `CAG T` and `CAN` are all CAG. Anything else, such as `TRIG`, is no type."""
    found = re.match(r"\s*([ABC]{1,3})([GN]?)(?:\s|$)", text or "")
    phases = "".join(sorted(found[1])) if found else ""
    if phases == "ABC":
        return phases
    if not found or phases not in _PHASE_NAMES:
        return None
    return _PHASE_NAMES[phases] + "G" * bool(found[2] or len(phases) == 1)


def checked_line(line: StatedLine) -> tuple[StatedLine, ...]:
    """The line without impedances that no line has, or nothing if no figure is left."""
    z1, z0 = (z if z and cmath.isfinite(z) and z.imag > 0 <= z.real else None for z in (line.z1_ohm, line.z0_ohm))
    if z1 and line.length_km and not _OHM_PER_KM[0] <= abs(z1) / line.length_km <= _OHM_PER_KM[1]:
        return ()
    return (replace(line, z1_ohm=z1, z0_ohm=z0 if z1 else None),) if z1 or line.length_km else ()


def checked_answer(answer: RelayAnswer) -> tuple[RelayAnswer, ...]:
    return (answer,) if answer.fault_type or answer.distance_km is not None or answer.distance_pu is not None else ()
