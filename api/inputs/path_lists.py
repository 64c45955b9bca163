"""Lists of paths on standard input, in whatever encoding a shell wrote them."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import IO

from gridsig.readers.text import lines_of, wide_encoding

_WINDOWS_PAGES = (850, 1252, 866, 1251, 437, 852, 1250, 936, 932, 949, 950, 737, 1253, 857, 1254, 862, 1255, 720, 1256)
_CODE_PAGES = tuple(f"cp{page}" for page in _WINDOWS_PAGES)


def listed_paths(stream: IO[bytes]) -> Iterator[str]:
    """One a line, or as `find -print0` writes them. Unless in UTF-16, they are taken as they come."""
    first = stream.readline()
    if b"\0" in first or first[:2] in (b"\xff\xfe", b"\xfe\xff") or not first.isascii():
        first += stream.readline()  # In UTF-16, a line feed is two bytes, and a letter may hold one of them.
    if wide := _wide(first):
        names = (
            name for line in lines_of((first + stream.read()).decode(wide, "replace")) for name in line.split("\0")
        )
    else:
        lines = chain(
            first.removeprefix(b"\xef\xbb\xbf").splitlines(), (part for line in stream for part in line.splitlines())
        )
        names = (_decoded(name) for line in lines for name in line.split(b"\0"))
    return (_trimmed(name) for name in names if name.strip("\x1a\ufeff \t"))


def _wide(head: bytes) -> str | None:
    if marked := wide_encoding(head):
        return marked
    # Names in another script hold few NULs, but a line end or an extension shows them.
    places = [head.find(sign) for sign in (b"\r\0\n", b".\0c\0", b".\0C\0", b"\n\0")]
    at = next((place for place in places if place >= 0), head.find(b"\0\n") + 1 or None)
    return None if at is None else "utf-16-be" if at % 2 else "utf-16-le"


def _decoded(name: bytes) -> str:
    """A console writes in its own code page; the right one is that in which the file exists."""
    if name.isascii():
        return name.decode()
    readings = []
    for encoding in ("utf-8", *_console_code_pages(), *_CODE_PAGES):
        with suppress(UnicodeDecodeError, LookupError):
            readings.append(name.decode(encoding))
    if sys.platform != "win32":
        readings.insert(0, os.fsdecode(name))
    return next((text for text in readings if os.path.lexists(_trimmed(text))), readings[0])


def _console_code_pages() -> tuple[str, ...]:
    if sys.platform == "win32":
        import ctypes

        return f"cp{ctypes.windll.kernel32.GetConsoleOutputCP()}", "oem", "mbcs"
    return ()


def _trimmed(name: str) -> str:
    """Explorer copies paths in quotes, and `echo` leaves a blank after one."""
    bare = name.strip("\x1a\ufeff \t").strip('"')
    return name if bare == name or os.path.lexists(name) else bare
