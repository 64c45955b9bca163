"""Send a report to a file or to standard output, and never over something that cannot be made again."""

import errno
import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import click
from msgspec import Struct, field

from gridsig.cli.main import PLUGIN_FILES, silence
from gridsig.core.errors import GridsigError, UsageError
from gridsig.core.messages import _, system_cause
from gridsig.outputs.files import encoded, refuse_if_precious, replacing
from gridsig.reports.base import ReportOptions

_PAGE_NAME = re.compile(r"[A-Za-z0-9-]*-[0-9a-f]{12}\.html")
_PIPED_WIDTH = 100


def report_style(
    output: Path | None, language: str = "en", *, verbose: bool = False, excel: bool = False
) -> ReportOptions:
    """How to write a report to `output`, which is None for standard output."""
    pages = None
    if output and (output.is_file() or not output.exists()):
        pages = PageFolder(output.with_name(f"{output.stem}_records"))
    width, colour = _text_width(output), _wants_colour(output)
    return ReportOptions(language, verbose, excel=excel, width=width, colour=colour, keep_page=pages)


def _text_width(output: Path | None) -> int:
    """A file or pipe gets the same bytes whatever the terminal, unless COLUMNS says otherwise."""
    if output is None and (sys.stdout.isatty() or "COLUMNS" in os.environ):
        import shutil

        return min(shutil.get_terminal_size((_PIPED_WIDTH, 24)).columns, 160)
    return _PIPED_WIDTH


def _wants_colour(output: Path | None) -> bool:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    if output is not None or plain or not sys.stdout.isatty():
        return False
    if sys.platform == "win32":
        from rich.console import detect_legacy_windows

        return not detect_legacy_windows()
    return True


def refuse_to_overwrite_input(output: Path | None, inputs: Iterable[str | Path | None], *, force: bool = False) -> None:
    if output is None or not os.path.isfile(output):  # noqa: PTH113 - unlike Path's, it never raises.
        return
    context = click.get_current_context(silent=True)
    by_options = (context.params.get("config"), *context.meta.get(PLUGIN_FILES, ())) if context else ()
    status, is_input = output.stat(), False
    for path in filter(None, (*inputs, *by_options)):
        with suppress(OSError, ValueError):
            is_input |= os.path.samestat(status, os.fstat(sys.stdin.fileno()) if path == "-" else Path(path).stat())
    refuse_if_precious(output, is_input=is_input, force=force)


class PageFolder(Struct, frozen=True):
    """The pages of a large batch, in a folder named after the report."""

    folder: Path
    written: set[str] = field(default_factory=set)

    def __call__(self, name: str, page: str) -> str:
        """Store a page and give the link to it."""
        with suppress(OSError):  # Writing the page says what is wrong.
            self.folder.mkdir(exist_ok=True)
        with replacing(self.folder / name, durable=False) as file:
            file.write(encoded(page))
        self.written.add(name)
        return quote(os.fsencode(f"{self.folder.name}/{name}"))

    def drop_old(self) -> None:
        """Once the new index is in place, remove the pages that only an earlier one linked to."""
        with suppress(OSError):
            for path in list(self.folder.iterdir()):
                if path.name not in self.written and _PAGE_NAME.fullmatch(path.name):
                    path.unlink()
            self.folder.rmdir()  # Only if it is empty.


def emit(pieces: Iterable[str | bytes], output: Path | None, *, for_people: bool = False) -> None:
    """Files and data are always UTF-8. Text for people follows the console's code page, and never fails on it.

    If the reader of a pipe leaves, as `head` does, this returns early: the exit code is still the caller's to choose.
    """
    if output is not None:
        with suppress(BrokenPipeError), replacing(output) as file:
            file.writelines(map(encoded, pieces))
        return
    for piece in pieces:
        try:
            _print(piece, for_people)
        except OSError as error:
            silence(sys.stdout)
            if isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL):
                return
            cause = _("standard output is closed") if error.errno == errno.EBADF else system_cause(error)
            raise GridsigError("write-failed", _("the report was not written: {cause}", cause=cause)) from None


def _print(piece: str | bytes, for_people: bool) -> None:
    shown = sys.stdout.encoding or "utf-8"
    if isinstance(piece, bytes):
        if sys.stdout.isatty():
            raise UsageError("bad-output", _("this format is not text; name a file with -o"))
        sys.stdout.buffer.write(piece)
    elif sys.stdout.isatty():  # Through the text layer, which a progress bar or a Windows console may hold.
        sys.stdout.write(piece.encode(shown, "replace").decode(shown))
    else:
        sys.stdout.buffer.write(piece.encode(shown if for_people else "utf-8", "replace"))
    sys.stdout.flush()
