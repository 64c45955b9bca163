"""The entry points of the installed packages."""

# ruff: noqa: PTH113, PTH118, PTH123, PTH208
# A Path for every package and file takes longer to make than they take to look at.

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any

from msgspec import Struct

_GROUP_PREFIX = "gridsig."


class EntryPoint(Struct, frozen=True):
    group: str
    name: str
    value: str

    @property
    def built_in(self) -> bool:
        return self.value.startswith("gridsig.")

    def load(self) -> Any:
        if self.built_in:
            module, _colon, name = self.value.partition(":")
            return getattr(import_module(module), name)
        from importlib import metadata

        return metadata.EntryPoint(self.name, self.value, self.group).load()


def installed() -> list[EntryPoint]:
    """Importing `importlib.metadata` takes as long as analysing a record, so it is asked only if others have any."""
    lists = [text for text in _lists() if _GROUP_PREFIX in text] if _all_are_in_folders() else []
    if len(set(lists)) == 1 and (own := list(_parsed(lists[0]))) and all(point.built_in for point in own):
        return own
    return list(with_versions())


def with_versions() -> dict[EntryPoint, str | None]:
    """Each with the version of its package."""
    from importlib import metadata

    every = metadata.entry_points()
    groups = sorted(group for group in every.groups if group.startswith(_GROUP_PREFIX))
    return {
        EntryPoint(group, point.name, point.value): point.dist.version if point.dist else None
        for group in groups
        for point in every.select(group=group)
    }


def _all_are_in_folders() -> bool:
    """Packages may also lie in zips and eggs, or come from a finder of their own."""
    usual = ("_frozen_importlib_external", "importlib_metadata")
    finders = (its for its in sys.meta_path if hasattr(its, "find_distributions") and its.__module__ not in usual)
    return not any(finders) and not any(os.path.isfile(its) or str(its).endswith(".egg") for its in sys.path)


def _lists() -> Iterator[str]:
    for folder in sys.path:
        with suppress(OSError):
            for name in os.listdir(folder or "."):
                if name.lower().endswith((".dist-info", ".egg-info")):
                    with suppress(OSError), open(os.path.join(folder, name, "entry_points.txt"), "rb") as file:
                        yield file.read().decode("utf-8", "replace")


def _parsed(text: str) -> Iterator[EntryPoint]:
    group = ""
    for line in map(str.strip, text.splitlines()):
        if line.startswith("["):
            group = line.strip("[]")
        elif line and group.startswith(_GROUP_PREFIX):
            name, _equals, value = line.partition("=")
            yield EntryPoint(group, name.strip(), value.strip())
