"""The `[[match]]` rules of a settings file, and which records and groups they apply to."""

import os
import posixpath
import re
import unicodedata
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from typing import TYPE_CHECKING, Any

from msgspec import Struct

if TYPE_CHECKING:
    from gridsig.core.settings.channel_map import ChannelOverride
    from gridsig.core.settings.route import LineEnd

SELECTORS = ("station", "file", "group")
_ONE_RECORD = (".cfg", ".dat")


class GroupOverride(Struct, frozen=True):
    """A group that the user states. Channels are given by name, or by number counting from 1."""

    name: str
    quantity: str
    channels: Mapping[str, str | int]
    voltage_group: str | None = None


class Rule(Struct, frozen=True, dict=True):
    """Settings for the records, and the groups in them, whose names match any of the patterns. None stands for all."""

    values: Mapping[str, Any]
    station: tuple[str, ...] | None = None
    file: tuple[str, ...] | None = None
    group: tuple[str, ...] | None = None
    groups: tuple[GroupOverride, ...] = ()
    ignore: tuple[str, ...] = ()
    number: int = 0
    """Its place in the file, from 1."""
    channels: "tuple[ChannelOverride, ...]" = ()
    line_end: "LineEnd | None" = None
    """For a rule that stands for one end of a `[[lines]]` table."""

    def takes_record(self, file: "RecordPath", station: str | None) -> bool:
        """Before a file is read its station is None, and no rule for a station applies."""
        return _any_matches(station, self.station) and (self.file is None or any(map(file.fits, self.paths)))

    def takes_group(self, group: str | None) -> bool:
        return _any_matches(group, self.group)

    @cached_property
    def paths(self) -> list[str]:
        return [_as_path(pattern) for pattern in self.file or ()]


class RuleIndex:
    """Finds a record's rules without trying them all: a bank of simulated cases has one for each file."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        self._by_name: dict[str, list[int]] = {}
        self._general: list[int] = []
        for place, rule in enumerate(rules):
            if rule.file is None or any(map(_has_wildcard, rule.file)):
                self._general.append(place)
                continue
            for path in rule.paths:
                self._by_name.setdefault(path, []).append(place)

    def rules_for(self, file: str, station: str | None) -> tuple[Rule, ...]:
        path = RecordPath(file)
        named = (place for name in path.absolute for place in self._by_name.get(name, ())) if self._by_name else ()
        candidates = (self._rules[place] for place in sorted({*self._general, *named}))
        return tuple(rule for rule in candidates if rule.takes_record(path, station))


class RecordPath:
    """A record's path, in each way that a rule may name it."""

    def __init__(self, file: str) -> None:
        self._file = file

    def fits(self, pattern: str) -> bool:
        # A pattern that starts with a wildcard might match any folder above the current one.
        placed = "/" in pattern and not any(mark in pattern.partition("/")[0] for mark in "*?")
        names = self.absolute if placed else self._as_given
        if pattern in names:
            return True
        return _has_wildcard(pattern) and any(_fits(name, pattern) for name in names)

    @cached_property
    def _as_given(self) -> set[str]:
        return _endings(_as_path(self._file))

    @cached_property
    def absolute(self) -> set[str]:
        return self._as_given | _endings(_as_path(os.path.abspath(self._file)))  # noqa: PTH100 - links stay as named.


def _endings(path: str) -> set[str]:
    """Every name that a rule may use: the file, its stem, its .cfg or .dat, or its folder, from any folder on."""
    file = re.sub(r"#\d+$", "", path)
    stem, suffix = posixpath.splitext(file)
    parts = file.split("/")
    names = {path, f"{file}#1" if path == file else path, file, stem}
    names |= {stem + other for other in _ONE_RECORD if suffix in _ONE_RECORD}
    names |= {"/".join(parts[:count]) for count in range(1, len(parts))}
    return {name.split("/", skipped)[-1] for name in names for skipped in range(len(parts))}


def _has_wildcard(pattern: str) -> bool:
    return any(mark in pattern for mark in "*?[")


def _as_path(text: str) -> str:
    return posixpath.normpath(_folded(text).replace("\\", "/"))


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _fits(text: str, pattern: str) -> bool:
    """Brackets may be a set of characters, or part of the name."""
    return fnmatchcase(text, pattern) or ("[" in pattern and fnmatchcase(text, pattern.replace("[", "[[]")))


def as_patterns(value: object) -> tuple[str, ...] | None:
    """From a selector's value in the file: a pattern, or a list of them."""
    return None if value is None else tuple(map(str, value if isinstance(value, list) else [value]))


def matches(text: str, pattern: str) -> bool:
    return _fits(_folded(text), _folded(pattern))


def _any_matches(text: str | None, patterns: tuple[str, ...] | None) -> bool:
    return patterns is None or (text is not None and any(matches(text, pattern) for pattern in patterns))
