"""Where bytes come from: a file on disk or a member of a zip, each able to find its companions."""

import os
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, TYPE_CHECKING

from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _, about, system_cause
from gridsig.core.settings.sections import ReadSettings

if TYPE_CHECKING:
    from gridsig.readers.zips import OpenZip

HEAD_BYTES = 8192
CHUNK_BYTES = 1 << 20
_ESSENTIAL = (".cfg", ".dat")  # Companions worth listing a whole folder for, when their case is unusual.
_DEFAULTS = ReadSettings()


class Source(Struct, frozen=True):
    """A file, or the `member` of the zip at `path`. Members are read in memory and never unpacked to disk."""

    path: Path
    member: str | None = None
    within: tuple[str, ...] = ()
    """The zips, each inside the one before, that lie between `path` and `member`."""
    name_encoding: str | None = None
    """The code page that was stated when the zip was listed."""
    options: ReadSettings = _DEFAULTS

    @property
    def name(self) -> str:
        return self.path.name if self.member is None else self.member.rpartition("/")[2]

    @property
    def suffix(self) -> str:
        return self.name[len(self.stem) :].lower()

    @property
    def stem(self) -> str:
        return self.name.rpartition(".")[0] or self.name

    def head(self, count: int = HEAD_BYTES) -> bytes:
        """The first bytes, by default enough to tell the format."""
        with self._opened() as (stream, size):
            return stream.read(min(size, count))

    def read_bytes(self) -> bytes:
        with self._opened() as (stream, size):
            self._check_bytes(size)
            # Reading no more than the stated size keeps a member that lies about it within the limit.
            return stream.read(size)

    def chunks(self) -> Generator[bytes, None, None]:
        """The whole file, piece by piece."""
        with self._opened() as (stream, size):
            self._check_bytes(size)
            # A read first takes all the memory that it is asked for, which costs more than reading a small file.
            while size > 0 and (chunk := stream.read(min(size, CHUNK_BYTES))):
                size -= len(chunk)
                yield chunk

    def companion(self, suffix: str) -> "Source | None":
        """The file of the same name with another extension, in whatever case it is written."""
        return self.sibling(self.stem, suffix)

    def sibling(self, stem: str, suffix: str) -> "Source | None":
        """Another file of the same folder."""
        if self.member is not None:
            with self._archive() as archive:
                found = archive.find(self.member[: self.member.rfind("/") + 1] + stem + suffix)
            return replace(self, member=found) if found else None
        # Most of the files asked after are not there, and a Path takes longer to make than to look for.
        start = os.fspath(self.path).removesuffix(self.path.name) + stem
        for spelling in (suffix, suffix.upper()):
            if os.path.isfile(start + spelling):  # noqa: PTH113 - never raises.
                return replace(self, path=self.path.with_name(stem + spelling))
        if suffix not in _ESSENTIAL:
            return None
        try:
            names = _folder_index(self.path.parent.absolute(), self.path.parent.stat().st_mtime_ns)
        except OSError:
            return None
        name = names.get((stem + suffix).casefold())
        return replace(self, path=self.path.with_name(name)) if name else None

    def members(self) -> "list[Source]":
        """The files in this zip, in a fixed order, without the resource forks that macOS adds."""
        inside = replace(self, within=self.within if self.member is None else (*self.within, self.member))
        if len(inside.within) >= (limit := self.options.max_zip_depth):
            cause = _("zips are opened only {limit} deep; raise read.max_zip_depth", limit=limit)
            raise self.refusal("too-deep", cause)
        if self.member is not None:
            with self._opened() as (_stream, size):
                self._check_bytes(size)
        with inside._archive() as archive:
            return [replace(inside, member=name) for name in sorted(archive.members)]

    def refusal(self, code: str, cause: str, *, line: int | None = None, offset: int | None = None) -> ReadError:
        if line is not None:
            cause = _("line {line}: {cause}", line=line, cause=cause)
        if offset is not None:
            cause = _("offset {offset}: {cause}", offset=offset, cause=cause)
        return ReadError(code, about(self.name, cause))

    def check_size(self, channels: int, samples: int) -> None:
        if channels > (limit := self.options.max_channels):
            cause = _(
                "{channels} channels are over the limit of {limit} (read.max_channels)", channels=channels, limit=limit
            )
            raise self.refusal("too-large", cause)
        if samples > (limit := self.options.max_samples):
            cause = _(
                "{samples} samples are over the limit of {limit} (read.max_samples)", samples=samples, limit=limit
            )
            raise self.refusal("too-large", cause)

    def check_unpacked(self, size: int) -> None:
        self._check_limit(size, self.options.max_unpacked_mib, "read.max_unpacked_mib")

    def _check_bytes(self, size: int) -> None:
        if self.member is not None:
            self.check_unpacked(size)
        else:
            self._check_limit(size, self.options.max_file_mib, "read.max_file_mib")

    def _check_limit(self, size: int, limit_mib: float, key: str) -> None:
        if size > limit_mib * (1 << 20):
            cause = _("{size} bytes are over the limit of {limit:g} MiB ({key})", size=size, limit=limit_mib, key=key)
            raise self.refusal("too-large", cause)

    @contextmanager
    def _opened(self) -> Iterator[tuple[IO[bytes], int]]:
        if self.member is not None:
            with self._archive() as archive, archive.file.open(info := archive.members[self.member]) as stream:
                yield stream, info.file_size
            return
        try:
            if not self.path.is_file():
                raise self.refusal("not-found", self._absence())
            with self.path.open("rb") as file:
                yield file, os.fstat(file.fileno()).st_size
        except OSError as error:
            raise self.refusal("unreadable", system_cause(error)) from None

    def _absence(self) -> str:
        if self.path.exists():
            return _("not a regular file")
        return _("the link leads nowhere") if self.path.is_symlink() else _("no such file")

    def _archive(self) -> "AbstractContextManager[OpenZip]":
        from gridsig.readers.zips import opened

        return opened(self.path, self.within, self.name_encoding)


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@lru_cache(maxsize=1)  # Or a folder of unpaired files would be listed once for each of them.
def _folder_index(folder: Path, _changed_ns: int) -> dict[str, str]:
    with os.scandir(folder) as entries:
        return {entry.name.casefold(): entry.name for entry in entries if entry.name[-4:].lower() in _ESSENTIAL}
