"""`gridsig info`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import click

from gridsig.batch.job import Job
from gridsig.batch.run import Resources
from gridsig.cli import options
from gridsig.cli.batches import batch_entries, with_standard_input
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, refuse_to_overwrite_input, report_style
from gridsig.core import plugins
from gridsig.core.copying import replace
from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.core.settings.layers import Settings
from gridsig.inputs.discovery import discover
from gridsig.outputs.formats import choose_format

_FORMATS = ("text", "json")


@click.command("info", short_help="Show what is in a file, and how each channel was understood.")
@options.paths
@options.format_among(_FORMATS)
@click.option("--channel-map", is_flag=True, help="Print a channel map to correct and pass with --config.")
@options.output
@options.language
@options.verbose
@options.with_settings
def command(
    paths: tuple[str, ...],
    format_name: str | None,
    channel_map: bool,
    output: Path | None,
    language: str,
    verbose: bool,
    settings: Settings,
) -> None:
    """Show what is in each record, how each channel was understood, and why.

    \b
    Examples:
      gridsig info event.cfg
      gridsig info event.cfg --encoding cp866 --verbose
      gridsig info scope.csv --channel-map -o map.toml
    """
    job = replace(Job.checked(settings), analyse=False)
    if channel_map:
        _print_map(paths, format_name, output, job.settings)
    format_name = choose_format(format_name, output, _FORMATS, otherwise="text")
    refuse_to_overwrite_input(output, paths)
    style = report_style(output, language, verbose=verbose)
    outcome = Outcome()
    with batch_entries(job, with_standard_input(paths), Resources(), outcome, output) as entries:
        pieces = plugins.load("reports", format_name).render(entries, style)
        emit(pieces, output, for_people=format_name == "text")
    sys.exit(outcome.exit_code)


def _print_map(paths: Sequence[str], format_name: str | None, output: Path | None, settings: Settings) -> NoReturn:
    from gridsig.outputs.channel_map import PREAMBLE, map_of

    if format_name:
        raise UsageError("bad-output", _("a channel map is TOML; leave out --format"))
    if output and output.is_file() and output.stat().st_size:  # It may be a map that was edited.
        raise UsageError("bad-output", _("{path} exists, and will not be overwritten", path=str(output)))
    outcome = Outcome()
    tables: dict[str, None] = {}
    for target in discover(with_standard_input(paths), settings):
        records = outcome.records(target, settings)
        tables |= dict.fromkeys(map_of(record, settings, len(records) > 1 or target.case == 1) for record in records)
    if tables:
        emit([PREAMBLE, *tables], output)
    sys.exit(outcome.exit_code)
