"""Writing that never leaves half a file in place of a good one."""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gridsig.core.errors import GridsigError, UsageError
from gridsig.core.messages import _, system_cause
from gridsig.readers.dispatch import claimant
from gridsig.readers.source import Source, is_zip

_NEVER_REPORTS = (".cfg", ".cff", ".pl4", ".toml", ".py", ".resume", ".baseline.json")
_BESIDE_A_CONFIG = re.compile(r"\.(dat|hdr|inf|d\d\d)")


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """Write beside `path` and move into place once complete. A device or pipe is written directly.

    With `durable`, the bytes reach the disk before the move, so that a power cut cannot leave an empty file.
    """
    try:
        mode = _mode(path)
        if stat.S_ISDIR(mode):
            raise UsageError("bad-output", _("{path} is a folder", path=str(path)))
        direct = not stat.S_ISREG(mode)
        final = path if direct else path.resolve()
        draft = final if direct else final.with_name(f".{final.name}.part")
        file = draft.open("wb")
    except OSError as error:
        raise unwritable(path, error) from None
    try:
        with file:
            yield file
            file.flush()
            if durable and not direct:
                os.fsync(file.fileno())
        if not direct:
            if final.exists():
                draft.chmod(stat.S_IMODE(final.stat().st_mode))
            draft.replace(final)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise GridsigError(
            "write-failed", _("{path} was not written: {cause}", path=str(path), cause=system_cause(error))
        ) from None
    finally:
        if not direct:
            with suppress(OSError):
                draft.unlink(missing_ok=True)


def unwritable(path: Path, error: OSError) -> UsageError:
    return UsageError("bad-output", _("{path} cannot be written: {cause}", path=str(path), cause=system_cause(error)))


def _mode(path: Path) -> int:
    """Raises for a loop of links, which `exists` would pass over."""
    try:
        return path.stat().st_mode
    except FileNotFoundError:
        return stat.S_IFREG


def encoded(piece: str | bytes) -> bytes:
    return piece if isinstance(piece, bytes) else piece.encode("utf-8", "replace")


def refuse_if_precious(path: Path, *, is_input: bool = False, force: bool = False) -> None:
    """An input is never replaced. Other records, zips and settings are only with `force`."""
    if is_input or (not force and path.is_file() and is_precious(path)):
        message = _("{output} is an input or a record, and will not be overwritten", output=str(path))
        raise UsageError("bad-output", message)


def is_precious(path: Path) -> bool:
    """Whether a file is of a kind that no report is."""
    source = Source(path.resolve())
    if not (head := source.head()):
        return False
    if is_zip(head):
        return source.suffix != ".xlsx"  # A workbook is a zip too.
    companion = _BESIDE_A_CONFIG.fullmatch(source.suffix) and source.companion(".cfg")
    return bool(source.name.lower().endswith(_NEVER_REPORTS) or companion or claimant(source, head))
