"""What a unit says: the quantity, the scale, and whether values are secondary. The words are in vocabulary.py."""

import re
import unicodedata

from msgspec import Struct

from gridsig.core.record import Quantity
from gridsig.readers.channels import vocabulary
from gridsig.readers.channels.words import fold, pattern

_SPELLINGS: dict[Quantity, list[str]] = {"voltage": vocabulary.VOLTAGE_UNITS, "current": vocabulary.CURRENT_UNITS}
_QUANTITIES = {fold(word): quantity for quantity, words in _SPELLINGS.items() for word in words}


class Unit(Struct, frozen=True):
    quantity: Quantity = "other"
    factor: float = 1.0
    """To volts or amperes."""
    secondary: bool = False
    doubtful: bool = False
    """The field offers two scales, as in V/kV, and the first was taken."""


def parse_unit(text: str, named: Quantity = "other") -> Unit:
    """`named` is what the channel's name suggests, which chooses between alternatives such as kV/kA."""
    if plain := _plain(text.strip(" []()")):
        return plain
    if text.upper() in vocabulary.OTHER_UNITS:
        return Unit()
    text = unicodedata.normalize("NFKC", text)
    parts = [part.strip() for part in re.split(r"[/|\\,;()\[\]]| (?:or|ou|o|oder|или) |或", text)]
    bare = [word for part in parts for word in _without_qualifiers(part)]
    units = [unit for word in bare if (unit := _plain(word))]
    if not units or len(units) < len(bare):  # Such as V/Hz.
        return Unit()
    if len({unit.quantity for unit in units}) > 1:
        units = [unit for unit in units if unit.quantity == named] or [Unit()]
    secondary = bool(pattern(vocabulary.SECONDARY).search(fold(text)))
    return Unit(units[0].quantity, units[0].factor, secondary, len({unit.factor for unit in units}) > 1)


def _without_qualifiers(part: str) -> list[str]:
    """The words left when those such as rms and pri are taken off, whether they stand apart or are run on."""
    qualifiers, words = pattern(vocabulary.UNIT_QUALIFIERS), []
    for word in re.split(r"[\s_.~:=*-]+", re.sub(r"(?i)(?:L|PH)-(?:L|N|G|E|PH)\b", "", part)):
        while word and not _plain(word) and (found := qualifiers.search(fold(word))):
            word = word[: found.start()] + word[found.end() :]
        words.append(word)
    return [word for word in words if word]


def _plain(unit: str) -> Unit | None:
    for factor, prefixes in vocabulary.PREFIXES.items():
        for prefix in filter(unit.startswith, prefixes):
            if quantity := _QUANTITIES.get(fold(unit[len(prefix) :])):
                return Unit(quantity, factor)
    return None
