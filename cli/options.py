"""Options that several commands share."""

import os
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any

import click

from gridsig.batch.run import TIMEOUT_S, Resources
from gridsig.cli.main import LANGUAGE, PLUGIN_FILES, complain
from gridsig.core import plugins
from gridsig.core.errors import UsageError
from gridsig.core.messages import _, about
from gridsig.core.settings.layers import known_fields, load_settings

Command = Callable[..., None]


def complete_plugin(kind: plugins.Kind) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    return lambda _context, _parameter, typed: [name for name in plugins.names(kind) if name.startswith(typed)]


def _complete_setting(_context: click.Context, _parameter: click.Parameter, typed: str) -> list[str]:
    return [f"{key}=" for key in known_fields() if key.startswith(typed)]


def _output_file(_context: click.Context, _option: click.Parameter, typed: str | None) -> Path | None:
    """A `Path` would drop the slash of `reports/`, and a file of that name would be written."""
    if typed and typed.endswith(("/", os.sep)):
        raise UsageError("bad-output", _("{path} is a folder", path=typed))
    return None if typed is None else Path(typed)


paths = click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(allow_dash=True, readable=False)
)
output = click.option(
    "-o",
    "--output",
    type=click.Path(readable=False),
    callback=_output_file,
    metavar="FILE",
    help="Write here; the extension gives the format.",
)
verbose = click.option("-v", "--verbose", is_flag=True, help="Leave nothing out of the text report.")
language = click.option(
    "--lang", "language", type=click.Choice(["en", "pt"]), default="en", is_eager=True,
    callback=lambda context, _option, value: context.meta.setdefault(LANGUAGE, value),
    help="Language of text, HTML and errors. Default: en.",
)  # fmt: skip
excel = click.option("--excel", is_flag=True, help="CSV with semicolons, decimal commas and a byte-order mark.")
analyzers = click.option(
    "--analyzer", "analyzers", multiple=True, metavar="NAME", shell_complete=complete_plugin("analyzers"),
    help="Run only this analyzer. Repeatable.",
)  # fmt: skip
any_format = click.option(
    "--format", "format_name", metavar="NAME", shell_complete=complete_plugin("reports"),
    help="text (the default), csv, json, jsonl, html or xlsx.",
)  # fmt: skip


def format_among(formats: Sequence[str]) -> Callable[[Command], Command]:
    return click.option("--format", "format_name", type=click.Choice(formats), help="Default: text.")


def _use_plugin_files(context: click.Context, _option: click.Parameter, paths: tuple[Path, ...]) -> tuple[Path, ...]:
    context.meta[PLUGIN_FILES] = paths
    context.find_root().with_resource(plugins.using(plugins.read_files(() if context.resilient_parsing else paths)))
    return paths


plugin = click.option(
    "--plugin", multiple=True, type=click.Path(path_type=Path), metavar="FILE.py", expose_value=False,
    callback=_use_plugin_files, help="Also run the analyzer in this Python file. Repeatable.",
)  # fmt: skip


def with_settings(command: Command) -> Command:
    """Adds the options that make up the settings, and passes the result as `settings`."""

    @click.option("--config", type=click.Path(path_type=Path), metavar="FILE", help="Settings file (TOML).")
    @click.option(
        "--set", "assignments", multiple=True, metavar="KEY=VALUE", shell_complete=_complete_setting,
        help="Change one setting; `gridsig list` shows them. Repeatable.",
    )  # fmt: skip
    @plugin
    @click.option("--reader", metavar="NAME", shell_complete=complete_plugin("readers"), help="Use this reader.")
    @click.option("--encoding", metavar="NAME", help="Code page of the records' text, such as cp1251.")
    @wraps(command)
    def wrapper(
        config: Path | None, assignments: tuple[str, ...], reader: str | None, encoding: str | None, **rest: Any
    ) -> None:
        overrides = {key: value for key, value in (("read.reader", reader), ("read.encoding", encoding)) if value}
        for assignment in assignments:
            key, equals, value = assignment.partition("=")
            if not equals:
                raise UsageError("bad-setting", _("--set takes KEY=VALUE, not {assignment!r}", assignment=assignment))
            overrides[key.strip()] = value
        settings = load_settings(config, overrides)
        if config and not (settings.values or settings.rules):
            complain(about(config, _("it holds no settings")))
        command(settings=settings, **rest)

    return wrapper


def with_resources(command: Command) -> Command:
    """Adds the options that say where a batch runs, and passes the result as `resources`."""

    @click.option(
        "-j",
        "--jobs",
        type=click.IntRange(1),
        metavar="N",
        help="Worker processes. Default: every core, if the batch is worth it.",
    )
    @click.option(
        "--timeout",
        type=click.FloatRange(0, min_open=True),
        metavar="SECONDS",
        help=f"Give a record up after this long. Default: {TIMEOUT_S:g} in a worker.",
    )
    @click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler, such as tcp://head:8786.")
    @wraps(command)
    def wrapper(jobs: int | None, timeout: float | None, scheduler: str | None, **rest: Any) -> None:
        command(resources=Resources(jobs, timeout, scheduler), **rest)

    return wrapper
