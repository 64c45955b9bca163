"""From the paths that a user gives to the files that may hold records, in a fixed order."""

import glob
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from gridsig.core.errors import ReadError
from gridsig.core.messages import _, about, system_cause
from gridsig.readers.dispatch import claimant
from gridsig.readers.source import Source, is_zip, members

_COMPANIONS = (".dat", ".hdr", ".inf")


@dataclass(frozen=True)
class Target:
    """One file to read, or the reason why a path gave none."""

    file: str
    """Its name in reports."""
    source: Source
    error: ReadError | None = None
    case: int | None = None


def discover(paths: Iterable[str]) -> Iterator[Target]:
    """A file named outright is always reported on; in a folder, zip or pattern, only what looks like a record."""
    previous: tuple[Path, str] | None = None
    previous_suffix = ""
    for path in paths:
        found = False
        for target in _expand(path):
            found = True
            # A shell's `*` names a record's .cfg, .dat and .hdr in a row.
            source = target.source
            key = (
                (source.path.with_suffix(""), source.member or "") if source.suffix in (".cfg", *_COMPANIONS) else None
            )
            if key is None or key != previous or source.suffix == previous_suffix:
                yield target
            previous, previous_suffix = key, source.suffix
        if not found:
            yield Target(path, Source(Path(path)), ReadError("no-records", about(path, _("no record was found there"))))


def single_target(path: str) -> Target:
    target, *others = islice(discover([path]), 2)
    if others:
        raise ReadError(
            "several-records", about(path, _("there are several records; name one, such as {file}", file=target.file))
        )
    return target


def _expand(text: str) -> Iterator[Target]:
    path = Path(text)
    if os.path.isdir(text):  # noqa: PTH112 - unlike Path's, these never raise.
        yield from _folder(path)
    elif os.path.lexists(text):
        yield from _file(text, Source(path), named=True)
    elif archive := next((parent for parent in path.parents if os.path.isfile(parent)), None):  # noqa: PTH113
        yield _member(text, archive, path.relative_to(archive).as_posix())
    elif (case := text.rpartition("#"))[2].isdecimal() and os.path.isfile(case[0]):  # noqa: PTH113
        yield Target(case[0], Source(Path(case[0])), case=int(case[2]))
    elif any(mark in text for mark in "*?["):
        for match in sorted(glob.glob(text, recursive=True)):  # noqa: PTH207 - the pattern may be absolute.
            source = Source(Path(match))
            if source.path.is_dir():
                yield from () if "**" in text else _folder(source.path)
            else:
                yield from _file(match, source, named=source.suffix == ".dat" and bool(source.companion(".cfg")))
    else:
        yield Target(text, Source(path), ReadError("not-found", about(text, _("no such file or folder"))))


def _folder(folder: Path) -> Iterator[Target]:
    try:
        with os.scandir(folder) as listing:
            # Links to folders are not followed: they can form a loop.
            entries = sorted(
                (entry.name, entry.is_dir(follow_symlinks=False))
                for entry in listing
                if entry.name[-4:].lower() not in _COMPANIONS or entry.is_dir()
            )
    except OSError as error:
        yield Target(str(folder), Source(folder), ReadError("unreadable", about(folder, system_cause(error))))
        return
    for name, is_folder in entries:
        path = folder / name
        if is_folder and not name.startswith("."):
            yield from _folder(path)
        elif not name.startswith("._") and path.is_file():
            yield from _file(str(path), Source(path), named=False)


def _file(file: str, source: Source, *, named: bool) -> Iterator[Target]:
    if source.suffix in _COMPANIONS and not named:
        return
    try:
        head = source.head()
        if source.member is None and (is_zip(head) or source.suffix in (".zip", ".zic")):
            yield from _archive(file, source.path)
        elif named or claimant(source, head) or _is_damaged_record(source):
            yield Target(file, source)
    except ReadError as error:
        if named or source.suffix in (".zip", ".zic") or _is_damaged_record(source):
            yield Target(file, source, error)


def _is_damaged_record(source: Source) -> bool:
    return source.suffix in (".cff", ".pl4") or (source.suffix == ".cfg" and source.companion(".dat") is not None)


def _archive(file: str, path: Path) -> Iterator[Target]:
    """A zip with one record goes by the zip's own name."""
    found = [t for name in members(path) for t in _file(f"{file}/{name}", Source(path, name), named=False)]
    yield from [Target(file, found[0].source, found[0].error)] if len(found) == 1 else found


def _member(file: str, archive: Path, name: str) -> Target:
    source = Source(archive, name)
    try:
        missing = (
            None if name in members(archive) else ReadError("not-found", about(file, _("no such file in the zip")))
        )
    except ReadError:
        missing = ReadError("not-found", about(file, _("no such file or folder")))
    return Target(file, source, missing)
