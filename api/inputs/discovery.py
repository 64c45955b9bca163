"""From the paths that a user gives to the files that may hold records, in a fixed order."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _, about, system_cause
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.dispatch import claimant, read_records
from gridsig.readers.parts import is_numbered_data, principal, twin_pair
from gridsig.readers.source import Source, is_zip

PathLike = str | os.PathLike[str]

_COMPANIONS = (".dat", ".hdr", ".inf")
_ZIPS = (".zip", ".zic")
_NO_SETTINGS = Settings()


class Target(Struct, frozen=True):
    """One file to read, or the reason why a path gave none."""

    file: str
    """Its name in reports."""
    source: Source
    error: ReadError | None = None
    case: int | None = None


def path_names(paths: PathLike | Iterable[PathLike]) -> Iterator[str]:
    return (os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths))


def discover(paths: Iterable[str], settings: Settings = _NO_SETTINGS) -> Iterator[Target]:
    """A file named outright is always reported on; in a folder, zip or pattern, only what looks like a record.

    A record counts once, however many of its files are named or met.
    """
    search, seen = _Search(settings), dict[object, set[str]]()
    real_folder = lru_cache(maxsize=64)(os.path.realpath)
    for path in paths:
        found = False
        for target in search.expand(path):
            found, source = True, target.source
            with suppress(ReadError):
                source = source if target.error else twin_pair(source) or principal(source)
            names = seen.setdefault((real_folder(source.path.parent), source.within, source.member, target.case), set())
            if (name := os.path.normcase(source.path.name)) not in names:
                names.add(name)
                yield target
        if not found:
            yield Target(path, Source(Path(path)), ReadError("no-records", about(path, _("no record was found there"))))


def single_target(path: str, settings: Settings = _NO_SETTINGS) -> Target:
    found = list(islice(_Search(settings).expand(path), 2))
    target, *others = found if len(found) == 1 else islice(discover([path], settings), 2)
    if others:
        raise ReadError(
            "several-records", about(path, _("there are several records; name one, such as {file}", file=target.file))
        )
    return target


def read_target(target: Target, settings: Settings) -> list[Record]:
    if target.error:
        raise target.error
    records = read_records(target.source, target.file, settings)
    if target.case is not None and not 1 <= target.case <= len(records):
        raise ReadError(
            "not-found",
            about(
                target.file, _("there is no case {case}; the file holds {cases}", case=target.case, cases=len(records))
            ),
        )
    return records if target.case is None else [records[target.case - 1]]


class _Search:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.options = replace(settings, rules=()).section("read", ReadSettings)

    def source(self, path: str | Path) -> Source:
        options = self.options
        if self.settings.rules:
            options = self.settings.for_record(str(path), None).section("read", ReadSettings)
        return Source(Path(path), name_encoding=options.encoding, options=options)

    def expand(self, text: str) -> Iterator[Target]:
        path = Path(text)
        if os.path.isdir(text):  # noqa: PTH112 - unlike Path's, these never raise.
            yield from self.folder(path)
        elif os.path.lexists(text):
            yield from _file(text, self.source(text), named=True)
        elif archive := next((parent for parent in path.parents if os.path.isfile(parent)), None):  # noqa: PTH113
            yield from _member(text, self.source(archive), path.relative_to(archive).as_posix())
        elif (case := text.rpartition("#"))[2].isdecimal() and os.path.isfile(case[0]):  # noqa: PTH113
            # A zip with one file goes by its own name.
            targets = _file(case[0], self.source(case[0]), named=True)
            yield from (replace(target, case=int(case[2])) for target in targets)
        elif any(mark in text for mark in "*?["):
            import glob

            for match in sorted(glob.glob(text, recursive=True)):  # noqa: PTH207 - the pattern may be absolute.
                if os.path.isdir(match):  # noqa: PTH112
                    yield from () if "**" in text else self.folder(Path(match))
                else:
                    yield from _file(match, self.source(match), named=False, parts=not text.endswith("*"))
        else:
            yield Target(text, Source(path), ReadError("not-found", about(text, _("no such file or folder"))))

    def folder(self, folder: Path) -> Iterator[Target]:
        try:
            names, folders = _listed(folder)
        except OSError as error:
            yield Target(str(folder), Source(folder), ReadError("unreadable", about(folder, system_cause(error))))
            return
        for name in names:
            if name in folders and not name.startswith("."):
                yield from self.folder(folder / name)
            elif not name.startswith(("._", ".#")):
                yield from _file(str(folder / name), self.source(folder / name), named=False)


def _listed(folder: Path) -> tuple[list[str], set[str]]:
    """The names in order, but for the companions of a .cfg, and which of them are folders."""
    names, folders = set(), set()
    with os.scandir(folder) as listing:
        for entry in listing:
            names.add(entry.name)
            if entry.is_dir(follow_symlinks=False):  # Links to folders can form a loop.
                folders.add(entry.name)

    def is_companion(name: str) -> bool:
        return name[-4:].lower() in _COMPANIONS and any(name[:-4] + suffix in names for suffix in (".cfg", ".CFG"))

    return sorted(name for name in names if name in folders or not is_companion(name)), folders


def _file(file: str, source: Source, *, named: bool, parts: bool = False) -> Iterator[Target]:
    """With `parts`, as for the pattern *.dat, any file of a record stands for it."""
    try:
        if not named and (twin_pair(source) or principal(source)) != source:
            yield from [Target(file, source)] if parts else []
            return
        head = source.head()
        if is_zip(head) or source.suffix in _ZIPS:
            yield from _archive(file, source)
        elif named or claimant(source, head) or _is_damaged_record(source) or _is_lone_data(source, head):
            yield Target(file, source)
    except ReadError as error:
        is_dead_link = os.path.islink(source.path) and not os.path.exists(source.path)  # noqa: PTH110, PTH114
        if named or is_dead_link or source.suffix in _ZIPS or error.code == "too-deep" or _is_damaged_record(source):
            yield Target(file, source, error)


def _is_damaged_record(source: Source) -> bool:
    return source.suffix in (".cff", ".pl4", ".pqd") or (
        source.suffix == ".cfg" and source.companion(".dat") is not None
    )


def _is_lone_data(source: Source, head: bytes) -> bool:
    """Samples whose configuration is gone, unlike the many other files that are named .dat."""
    return source.suffix in (".dat", ".d00") and is_numbered_data(head)


def _archive(file: str, archive: Source) -> Iterator[Target]:
    """A zip with one record goes by the zip's own name."""
    found = [target for member in archive.members() for target in _file(f"{file}/{member.member}", member, named=False)]
    yield from [replace(found[0], file=file)] if len(found) == 1 else found


def _member(file: str, archive: Source, name: str) -> Iterator[Target]:
    """A member, a folder or a case in a zip, or in a zip within it."""
    try:
        members = {str(member.member): member for member in archive.members()}
    except ReadError as error:
        cause = error if error.code == "too-deep" else ReadError("not-found", about(file, _("no such file or folder")))
        yield Target(file, replace(archive, member=name), cause)
        return
    stem, _mark, case = name.rpartition("#")
    if name in members:
        yield from _file(file, members[name], named=True)
    elif case.isdecimal() and stem in members:
        yield Target(file.rpartition("#")[0], members[stem], case=int(case))
    elif inner := next((inner for inner in members if name.startswith(f"{inner}/")), None):
        yield from _member(file, members[inner], name[len(inner) + 1 :])
    elif inside := [member for key, member in members.items() if key.startswith(f"{name}/")]:
        for member in inside:
            yield from _file(file.rstrip("/") + str(member.member)[len(name) :], member, named=False)
    else:
        yield Target(
            file, replace(archive, member=name), ReadError("not-found", about(file, _("no such file in the zip")))
        )
