"""The words of vocabulary.toml, and the form in which names are compared with them."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_LOOK_ALIKES = str.maketrans("АВСЕНКМОРТХУΑΒΚ", "ABCEHKMOPTXYABK")


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))


@cache
def pattern(*keys: str) -> re.Pattern[str]:
    entry: Any = vocabulary()
    for key in keys:
        entry = entry[key]
    return re.compile(entry.replace("\n", "").translate(_LOOK_ALIKES))


def fold(text: str) -> str:
    return "".join(upper if len(upper := letter.upper()) == 1 else letter for letter in text).translate(_LOOK_ALIKES)
