"""Send a report to a file or to standard output."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from gridsig.core.errors import GridsigError, UsageError
from gridsig.core.messages import _, system_cause
from gridsig.files import replacing
from gridsig.readers.dispatch import claimant
from gridsig.readers.source import Source, is_zip

_PIPED_WIDTH = 100


def text_width(output: Path | None) -> int:
    """A file or pipe gets the same bytes whatever the terminal, unless COLUMNS says otherwise."""
    if output is None and (sys.stdout.isatty() or "COLUMNS" in os.environ):
        return min(shutil.get_terminal_size((_PIPED_WIDTH, 24)).columns, 160)
    return _PIPED_WIDTH


def wants_colour(output: Path | None) -> bool:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    if output is not None or plain or not sys.stdout.isatty():
        return False
    if sys.platform == "win32":
        from rich.console import detect_legacy_windows

        return not detect_legacy_windows()
    return True


def refuse_to_overwrite_input(output: Path | None, inputs: Iterable[str | Path | None]) -> None:
    if output is None or not output.is_file():
        return
    source = Source(output)
    head = source.head()
    named = any(path and Path(path).exists() and output.samefile(path) for path in inputs)
    companion = source.suffix in (".dat", ".hdr", ".inf") and source.companion(".cfg")
    if named or companion or is_zip(head) or claimant(source, head):
        raise UsageError(
            "bad-output", _("{output} is an input or a record, and will not be overwritten", output=str(output))
        )


def page_keeper(output: Path | None) -> Callable[[str, str], str] | None:
    """The pages of a large batch go into a folder named after the report."""
    if output is None or (output.exists() and not output.is_file()):
        return None

    def keep(name: str, page: str) -> str:
        folder = output.with_name(f"{output.stem}_records")
        with suppress(OSError):  # Writing the page says what is wrong.
            folder.mkdir(exist_ok=True)
        with replacing(folder / name, durable=False) as file:
            file.write(page.encode("utf-8", "replace"))
        return quote(os.fsencode(f"{folder.name}/{name}"))

    return keep


def emit(pieces: Iterable[str], output: Path | None, *, for_people: bool = False) -> None:
    """Files and data are always UTF-8. Text for people follows the console's code page, and never fails on it."""
    if output is not None:
        with replacing(output) as file:
            for piece in pieces:
                file.write(piece.encode("utf-8", "replace"))
        return
    encoding = (sys.stdout.encoding or "utf-8") if for_people else "utf-8"
    for piece in pieces:
        try:
            if sys.stdout.isatty():  # Through the text layer, which a progress bar or a Windows console may hold.
                shown = sys.stdout.encoding or "utf-8"
                sys.stdout.write(piece.encode(shown, "replace").decode(shown))
            else:
                sys.stdout.buffer.write(piece.encode(encoding, "replace"))
            sys.stdout.flush()
        except OSError as error:
            # Python flushes again at exit, and would complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == 22):
                sys.exit(0)  # The reader, such as `head`, has all that it wants.
            raise GridsigError(
                "write-failed", _("the report was not written: {cause}", cause=system_cause(error))
            ) from None
