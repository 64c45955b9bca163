"""The `gridsig` command."""

import gc
import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from gridsig.core import threads
from gridsig.core.errors import GridsigError, UsageError
from gridsig.core.messages import Message, _
from gridsig.core.version import VERSION

if TYPE_CHECKING:
    from gridsig.reports.wording import Wording

LANGUAGE = "gridsig.language"
EXIT_DIFFERS, EXIT_USAGE, EXIT_UNREAD, EXIT_INTERRUPTED = 1, 2, 3, 130
_COMMANDS = {name: name for name in ("analyze", "info", "export", "check", "simulate", "validate")} | {
    "list": "listing"
}


class _Commands(click.Group):
    """Loads a command's module only when it is called, and turns our errors into one line."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"gridsig.cli.{_COMMANDS[cmd_name]}").command if cmd_name in _COMMANDS else None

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
    from gridsig.reports.safe_text import printable

    print(
        f"gridsig: {printable(wording()(message) if isinstance(message, Message) else message)}",
        file=sys.stderr,
        flush=True,
    )


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, "--version", prog_name="gridsig", message="%(prog)s %(version)s")
def main() -> None:
    """Analyse power-system oscillography: COMTRADE records and ATP output.

    \b
    Examples:
      gridsig analyze event.cfg
      gridsig analyze archive/ -o events.csv
      gridsig info event.cfg
    """


def start() -> None:
    """The command as a process of its own, which a shell loop pays for at every file."""
    # The arrays are too small to gain from threads, which take longer to start than a record takes to analyse.
    for variable in threads.VARIABLES:
        os.environ.setdefault(variable, "1")
    # Imports make no garbage, and the collector would search them again and again, and once more at exit.
    gc.set_threshold(20_000, 2, 10)
    try:
        main(prog_name="gridsig")
    finally:
        gc.freeze()
