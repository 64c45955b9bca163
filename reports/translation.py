"""Translate our finished English sentences through a catalog, so that entries and stored results need no language."""

import re
from functools import cache, lru_cache

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
# A number; a number with its unit; phases; a name, kept as it is; and a phrase that is translated in turn.
_PLACES = {"n": _NUMBER, "q": _NUMBER + r"(?: [^\s,]{1,4})?", "p": r"[ABCG+-]+", "s": ".*?", "t": ".+?"}
_PLACE = re.compile(r"\{([nqpst])\}")
_LONGEST = 2000


@cache
def catalog(language: str) -> dict[str, str]:
    import tomllib
    from importlib.resources import files

    return tomllib.loads(files("gridsig.reports").joinpath(f"{language}.toml").read_text(encoding="utf-8"))


@cache
def _templates(language: str) -> list[tuple[re.Pattern[str], list[str], str]]:
    """Those with the most words of their own come first."""
    found = []
    for english in sorted(filter(_PLACE.search, catalog(language)), key=lambda text: -len(_PLACE.sub("", text))):
        parts = _PLACE.split(english)
        pattern = "".join(f"({_PLACES[part]})" if k % 2 else re.escape(part) for k, part in enumerate(parts))
        found.append((re.compile(pattern, re.DOTALL), parts[1::2], catalog(language)[english]))
    return found


@lru_cache(maxsize=2048)
def translated(text: str, language: str) -> str | None:
    """None for text that the catalog lacks, such as an outside plug-in's."""
    if text in catalog(language):
        return catalog(language)[text]
    for pattern, kinds, template in _templates(language) if len(text) < _LONGEST else ():
        if found := pattern.fullmatch(text):
            values = [_filling(kind, value, language) for kind, value in zip(kinds, found.groups(), strict=True)]
            if None not in values:
                return _PLACE.sub("{}", template).format(*values)
    return None


def _filling(kind: str, value: str, language: str) -> str | None:
    return translated(value, language) if kind == "t" else value.replace(".", ",") if kind in "nq" else value
