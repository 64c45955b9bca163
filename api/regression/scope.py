"""Which stored baselines a run of `check` is about, when it names only some of the records."""

import os
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path

from gridsig.core.errors import UsageError
from gridsig.core.messages import _

_SURVEYED = 500  # Baselines enough to tell which folder they were named from.


def root_of(paths: Sequence[str], stored: Collection[str]) -> Path:
    """The folder from which records are named, so that the set can be moved.

    It is the deepest that holds all the paths, or the one above it in which most of the stored records lie.
    """
    deepest = _common_folder([path for path in paths if os.path.lexists(path) or _is_pattern(path)] or paths)
    sample = list(stored)[:: len(stored) // _SURVEYED + 1]
    return max((deepest, *deepest.parents), key=lambda root: sum(is_there(root, name) for name in sample))


def _common_folder(paths: Sequence[str]) -> Path:
    folders = set()
    for path in paths:
        absolute = Path(os.path.abspath(path))  # noqa: PTH100 - resolve() would follow links out of the set.
        folders.add(next(folder for folder in (absolute, *absolute.parents) if folder.is_dir()))
    try:
        return Path(os.path.commonpath(list(folders)))
    except ValueError:
        raise UsageError("bad-path", _("the paths of one check must lie on one drive")) from None


def _is_pattern(path: str) -> bool:
    return any(mark in path for mark in "*?[") and not os.path.lexists(path)


def _holders(name: str) -> list[str]:
    """The record's name, that of its listing if it is a later case, and the folders or zips that it lies in."""
    return [name, name.rpartition("#")[0] or name, *(parent.as_posix() for parent in Path(name).parents)]


def is_there(root: Path, name: str) -> bool:
    return any(os.path.isfile(root / holder) for holder in _holders(name))  # noqa: PTH113 - it never raises.


def paired(root: Path, current: Collection[str], stored: Collection[str]) -> dict[str, str]:
    """The stored name of each record that has one. It may differ in case, or name the .cfg for the .dat."""
    pairs = {name: name for name in current if name in stored}
    spare = {_folded(name): name for name in stored if name not in pairs}
    for name in current:
        other = None if name in pairs else spare.get(_folded(name))
        if other and not _are_two_records(root / name, root / other):
            pairs[name] = spare.pop(_folded(name))
    return pairs


def _folded(name: str) -> str:
    folded = unicodedata.normalize("NFC", name).casefold()
    return folded[:-4] + ".cfg" if folded.endswith((".dat", ".hdr", ".inf")) else folded


def _are_two_records(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return not first.with_suffix(second.suffix).samefile(second)
    return False


def missing(root: Path, paths: Sequence[str], unpaired: Iterable[str], found: int) -> list[str]:
    """Of the baselines whose record the run did not meet, those that it should have met."""
    named = {Path(os.path.relpath(path, root)).as_posix(): _is_pattern(path) for path in paths}
    patterns = [name for name, is_pattern in named.items() if is_pattern]
    gone = {name: not is_there(root, name) for name in unpaired}
    # A shell expands `*.cfg` before we see it, and leaves out the record that was deleted.
    nearly_all = found > max(len(gone), 1) and all(gone.values())
    return [
        name
        for name, is_gone in gone.items()
        if nearly_all
        or any(holder in named for holder in _holders(name))
        or (is_gone and any(fnmatch(name, pattern) for pattern in patterns))
    ]
