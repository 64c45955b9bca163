"""Zips, also inside one another: their members under readable names."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from gridsig.core.errors import ReadError
from gridsig.core.messages import _, about
from gridsig.readers.text import name_encoding

_MANY_MEMBERS = 32
_INNER_IN_MEMORY_BYTES = 64 << 20  # A larger inner zip is inflated afresh for each step back.
_INNER_KEPT = 3
_UTF8_FLAG = 0x800


class OpenZip:
    def __init__(self, file: ZipFile, encoding: str | None) -> None:
        self.file = file
        listed = [info for info in file.infolist() if "__MACOSX/" not in info.filename]
        legacy = {
            info: info.orig_filename.encode("cp437")
            for info in listed
            if not info.flag_bits & _UTF8_FLAG and not info.orig_filename.isascii()
        }
        code_page = name_encoding(list(legacy.values()), encoding) if legacy else "ascii"
        self.members: dict[str, ZipInfo] = {}
        self.folded: dict[str, list[str]] = {}
        for info in listed:
            name = legacy[info].decode(code_page, "backslashreplace") if info in legacy else info.filename
            if not (name := name.replace("\\", "/")).endswith("/"):
                self.members[name] = info
                self.folded.setdefault(name.casefold(), []).append(name)

    def find(self, name: str) -> str | None:
        """The member so named in whatever case; the one whose stem agrees exactly, if there are several."""
        found = self.folded.get(name.casefold(), [])
        exact = [other for other in found if other.rpartition(".")[0] == name.rpartition(".")[0]]
        return name if name in self.members else next(iter(exact or found), None)


_KEPT_OPEN: dict[tuple[Path, int, int, str | None], OpenZip] = {}
_INNER: dict[tuple[str, int, int, str | None], OpenZip] = {}


@contextmanager
def opened(path: Path, within: tuple[str, ...], encoding: str | None) -> Iterator[OpenZip]:
    """The zip at `path`, or the one reached through the members `within`.

    A zip of many records stays open, or its directory would be read again for every member.
    """
    try:
        status = path.stat()
        key = (path.absolute(), status.st_mtime_ns, status.st_size, encoding)
        outer = _KEPT_OPEN.get(key) or OpenZip(ZipFile(path), encoding)
        if len(outer.members) <= _MANY_MEMBERS:
            with outer.file:
                yield _descend(outer, within, encoding)
            return
        if key not in _KEPT_OPEN:
            _KEPT_OPEN.clear()
            _KEPT_OPEN[key] = outer
        yield _descend(outer, within, encoding)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # Each decompressor has its own exceptions.
        name = within[-1] if within else path.name
        raise ReadError("bad-zip", about(name, _("the zip cannot be read ({error})", error=str(error)))) from None


def _descend(archive: OpenZip, within: tuple[str, ...], encoding: str | None) -> OpenZip:
    for name in within:
        info = archive.members[name]
        if info.file_size > _INNER_IN_MEMORY_BYTES:
            archive = OpenZip(ZipFile(archive.file.open(info)), encoding)
            continue
        key = (name, info.CRC, info.file_size, encoding)
        if key not in _INNER:
            if len(_INNER) >= _INNER_KEPT:
                del _INNER[next(iter(_INNER))]
            with archive.file.open(info) as stream:
                _INNER[key] = OpenZip(ZipFile(io.BytesIO(stream.read(info.file_size))), encoding)
        archive = _INNER[key]
    return archive
