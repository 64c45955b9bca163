"""The form in which names are compared with the vocabulary."""

import re
from functools import cache

_LOOK_ALIKES = str.maketrans("АВСЕНКМОРТХУΑΒΚ", "ABCEHKMOPTXYABK")


@cache
def pattern(entry: str) -> re.Pattern[str]:
    """Compiled when it is first wanted, as one record needs only some of the vocabulary."""
    return re.compile(entry.replace("\n", "").translate(_LOOK_ALIKES))


def fold(text: str) -> str:
    if text.isascii():
        return text.upper()
    return "".join(upper if len(upper := letter.upper()) == 1 else letter for letter in text).translate(_LOOK_ALIKES)
