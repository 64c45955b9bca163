"""Where bytes come from: a file on disk or a member of a zip, each able to find its companions."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from gridsig.core.errors import ReadError
from gridsig.core.messages import _, about, system_cause

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_FILE_BYTES = 8 << 30
MAX_UNPACKED_BYTES = 4 << 30
MAX_CHANNELS = 20_000
MAX_SAMPLES = 1_000_000_000
"""Samples of all analog channels together."""
HEAD_BYTES = 8192
_MANY_MEMBERS = 32
_KEPT_OPEN: "dict[tuple[Path, int, int], ZipFile]" = {}
_ESSENTIAL = (".cfg", ".dat")  # Companions worth listing a whole folder for, when their case is unusual.


@dataclass(frozen=True)
class Source:
    """A file, or the `member` of the zip at `path`. Members are read in memory and never unpacked to disk."""

    path: Path
    member: str | None = None

    @property
    def name(self) -> str:
        return self.path.name if self.member is None else PurePosixPath(self.member).name

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.name)[1].lower()  # noqa: PTH122 - asked often, and several times faster.

    def head(self) -> bytes:
        """The first bytes, enough to tell the format."""
        return self._read(HEAD_BYTES)

    def read_bytes(self) -> bytes:
        return self._read(None)

    def companion(self, suffix: str) -> "Source | None":
        """The file of the same name with another extension, in whatever case it is written."""
        if self.member is not None:
            wanted = self.member[: len(self.member) - len(self.suffix)] + suffix
            with _opened_zip(self.path) as archive:
                found = _zip_index(archive).get(wanted.casefold(), [])
            exact = [name for name in found if PurePosixPath(name).stem == PurePosixPath(self.member).stem]
            return Source(self.path, (exact or found)[0]) if found else None
        for spelling in (suffix, suffix.upper()):
            if (path := self.path.with_suffix(spelling)).is_file():
                return Source(path)
        if suffix not in _ESSENTIAL:
            return None
        try:
            names = _folder_index(self.path.parent.absolute(), self.path.parent.stat().st_mtime_ns)
        except OSError:
            return None
        name = names.get(self.path.with_suffix(suffix).name.casefold())
        return Source(self.path.with_name(name)) if name else None

    def refusal(self, code: str, cause: str, *, line: int | None = None, offset: int | None = None) -> ReadError:
        if line is not None:
            cause = _("line {line}: {cause}", line=line, cause=cause)
        if offset is not None:
            cause = _("offset {offset}: {cause}", offset=offset, cause=cause)
        return ReadError(code, about(self.name, cause))

    def check_size(self, channels: int, samples: int) -> None:
        if channels > MAX_CHANNELS:
            raise self.refusal(
                "too-large",
                _("{channels} channels are over the limit of {limit}", channels=channels, limit=MAX_CHANNELS),
            )
        if samples > MAX_SAMPLES:
            raise self.refusal(
                "too-large", _("{samples} samples are over the limit of {limit}", samples=samples, limit=MAX_SAMPLES)
            )

    def _read(self, count: int | None) -> bytes:
        if self.member is not None:
            with _opened_zip(self.path) as archive:
                if count is None:
                    self._check_bytes(archive.getinfo(self.member).file_size, MAX_UNPACKED_BYTES)
                # zipfile stops at the stated size, so a member that lies about it cannot exceed the limit.
                with archive.open(self.member) as stream:
                    return stream.read(count or archive.getinfo(self.member).file_size)
        try:
            if not self.path.is_file():
                raise self.refusal("not-found", _("not a regular file") if self.path.exists() else _("no such file"))
            with self.path.open("rb") as file:
                if count is None:
                    self._check_bytes(os.fstat(file.fileno()).st_size, MAX_FILE_BYTES)
                return file.read(count)
        except OSError as error:
            raise self.refusal("unreadable", system_cause(error)) from None

    def _check_bytes(self, size: int, limit: int) -> None:
        if size > limit:
            raise self.refusal(
                "too-large", _("{size} bytes are over the limit of {limit} GiB", size=size, limit=limit >> 30)
            )


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def members(path: Path) -> list[str]:
    """The files in a zip, in a fixed order, without the resource forks that macOS adds."""
    with _opened_zip(path) as archive:
        return sorted(name for name in archive.namelist() if not name.endswith("/") and "__MACOSX/" not in name)


@lru_cache(maxsize=1)
def _folder_index(folder: Path, _changed_ns: int) -> dict[str, str]:
    with os.scandir(folder) as entries:
        return {entry.name.casefold(): entry.name for entry in entries if entry.name[-4:].lower() in _ESSENTIAL}


@lru_cache(maxsize=1)
def _zip_index(archive: "ZipFile") -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for name in archive.namelist():
        index.setdefault(name.casefold(), []).append(name)
    return index


@contextmanager
def _opened_zip(path: Path) -> "Iterator[ZipFile]":
    """A zip of many records stays open, or its directory would be read again for every member."""
    import zipfile

    try:
        status = path.stat()
        key = (path.absolute(), status.st_mtime_ns, status.st_size)
        archive = _KEPT_OPEN.get(key) or zipfile.ZipFile(path)
        if len(archive.filelist) <= _MANY_MEMBERS:
            with archive:
                yield archive
            return
        if key not in _KEPT_OPEN:
            _KEPT_OPEN.clear()
            _KEPT_OPEN[key] = archive
        yield archive
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # Each decompressor has its own exceptions.
        raise ReadError("bad-zip", about(path.name, _("the zip cannot be read ({error})", error=str(error)))) from None
