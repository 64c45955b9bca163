"""Numbers, ratios and impedances as engineers type them and relays state them. What is none raises ValueError."""

import cmath
import math
import re

_NUMBER = r"(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?"
_POLAR = rf"({_NUMBER})(?:ω|ohms?)?(?:@|∠|∟|<|/_)([+-]?{_NUMBER})(?:°|º|deg|degrees)?"
_TERM = rf"([+-]?)(?:([ij])\*?([+-]?{_NUMBER})|({_NUMBER})(?:\*?([ij]))?)"
_OTHER_UNITS = {
    "km": {"m": 1e-3, "mi": 1.609344, "mile": 1.609344, "miles": 1.609344},
    "kv": {"v": 1e-3},
    "v": {"kv": 1e3},
    "s": {"ms": 1e-3},
    "hz": {"khz": 1e3},
    "a": {"ka": 1e3},
    "pu": {"%": 0.01},
}


class AmbiguousComma(ValueError):
    """As in 13,800."""


def _tidied(text: str) -> str:
    """A blank between two digits stays, so that two numbers never become one."""
    return re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", text.lower().replace("−", "-").replace("–", "-"))


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))


def number(text: str, unit: str = "") -> float:
    """With either decimal mark, and perhaps with `unit` or a multiple of it."""
    found = re.fullmatch(rf"([+-]?{_NUMBER})(\D*)", _tidied(text))
    if not found:
        return float(text)
    factors = {"": 1.0, unit.lower(): 1.0, **_OTHER_UNITS.get(unit.lower(), {})}
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", found[1]):
        raise AmbiguousComma(text)
    if found[2] not in factors:
        raise ValueError(text)
    return _decimal(found[1]) * factors[found[2]]


def ratio(text: str) -> float:
    """240, 1200/5 or 138 kV : 115 V."""
    primary, *secondary = (number(side, "V" if "v" in side.lower() else "A") for side in re.split("[/:]", text))
    if len(secondary) > 1 or 0 in secondary:
        raise ValueError(text)
    return primary / math.prod(secondary)


def impedance(text: str) -> complex:
    """3.2+17.6j with its terms in either order and the j on either side, or 17.9@79.7 with the angle in degrees."""
    text = re.sub("(?:ω|ohms?)$", "", _tidied(text)).strip("()")
    if polar := re.fullmatch(_POLAR, text):
        return cmath.rect(_decimal(polar[1]), math.radians(_decimal(polar[2])))
    if not re.fullmatch(f"{_TERM}(?:(?=[+-]){_TERM})?", text):
        raise ValueError(text)
    terms = [
        (bool(before or after), _decimal(reactance or plain) * (-1 if sign == "-" else 1))
        for sign, before, reactance, plain, after in re.findall(_TERM, text)
    ]
    parts = dict(terms)
    if len(parts) < len(terms):
        raise ValueError(text)
    return complex(parts.get(False, 0), parts.get(True, 0))
