"""The `gridsig` command."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any, TextIO

import click

from gridsig.core import process
from gridsig.core.errors import GridsigError, UsageError
from gridsig.core.messages import Message, _, about, system_cause
from gridsig.core.version import VERSION
from gridsig.reports.safe_text import printable

if TYPE_CHECKING:
    from gridsig.reports.wording import Wording

LANGUAGE, PLUGIN_FILES = "gridsig.language", "gridsig.plugin_files"
EXIT_DIFFERS, EXIT_USAGE, EXIT_UNREAD, EXIT_INTERRUPTED = 1, 2, 3, 130
_COMMANDS = ("analyze", "info", "export", "incidents", "summary", "check", "simulate", "validate", "list")


class _Commands(click.Group):
    """Loads a command's module only when it is called, and turns our errors into one line."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = "listing" if cmd_name == "list" else cmd_name
        return import_module(f"gridsig.cli.{module}").command if cmd_name in _COMMANDS else None

    def main(self, args: Sequence[str] | None = None, *rest: Any, **options: Any) -> Any:
        if args is None and sys.platform == "win32":
            args = [os.path.expandvars(os.path.expanduser(word)) for word in sys.argv[1:]]  # noqa: PTH111
        # On Windows click would expand patterns too, and every unrelated match would count as named outright.
        options["windows_expand_args"] = False
        try:
            return super().main(args, *rest, **options)
        except OSError as error:
            complain(about(error.filename or _("output"), system_cause(error)))
            silence(sys.stdout)
            sys.exit(EXIT_UNREAD)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            complain(_("interrupted; a batch that was writing with -o can be finished with --resume"))
            ctx.exit(EXIT_INTERRUPTED)
        except GridsigError as error:
            complain(error.message)
            ctx.exit(EXIT_USAGE if isinstance(error, UsageError) else EXIT_UNREAD)


def wording() -> "Wording":
    """In the language that the running command was given."""
    from gridsig.reports.wording import Wording

    context = click.get_current_context(silent=True)
    return Wording(context.meta.get(LANGUAGE, "en") if context else "en")


def complain(message: str) -> None:
    text = printable(wording()(message) if isinstance(message, Message) else message)
    try:
        print(f"gridsig: {text}", file=sys.stderr, flush=True)
    except OSError:  # Nobody is listening; the work and the exit code still count.
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Python flushes a broken stream again at exit, which would change the exit code."""
    with suppress(OSError):
        descriptor = stream.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def _stand_in_for_closed_streams() -> None:
    """Else the next file opened would take the stream's number. Writing the report still fails, as it should."""
    for name, mode, flags in (("stdin", "r", os.O_RDONLY), ("stdout", "w", os.O_RDONLY), ("stderr", "w", os.O_WRONLY)):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, flags)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, closefd=False))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, "--version", prog_name="gridsig", message="%(prog)s %(version)s")
def main() -> None:
    """Analyse power-system oscillography: COMTRADE, SEL and PQDIF records, tables and ATP output.

    \b
    Examples:
      gridsig analyze event.cfg
      gridsig analyze archive/ -o events.csv
      gridsig info event.cfg
    """


def start() -> None:
    """The command as a process of its own, which a shell loop pays for at every file."""
    # The arrays are too small to gain from threads, which take longer to start than a record takes to analyse.
    for variable in process.THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")
    process.tune()
    _stand_in_for_closed_streams()
    try:
        main(prog_name="gridsig")
    finally:
        process.spare_the_clearing_up()
