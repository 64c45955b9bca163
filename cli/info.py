"""`gridsig info`."""

import sys
from dataclasses import replace
from pathlib import Path

import click

from gridsig.batch.run import Resources
from gridsig.cli import options
from gridsig.cli.batches import batch_entries, with_standard_input
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, refuse_to_overwrite_input, text_width, wants_colour
from gridsig.core import plugins
from gridsig.core.settings import Settings
from gridsig.job import Job
from gridsig.reports.base import ReportOptions


@click.command("info", short_help="Show what is in a file, and how each channel was understood.")
@options.paths
@click.option("--format", "format_name", type=click.Choice(["text", "json"]), help="Default: text.")
@options.output
@options.language
@options.verbose
@options.with_settings
def command(
    paths: tuple[str, ...],
    format_name: str | None,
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
    """
    job = replace(Job.checked(settings), analyse=False)
    format_name = options.text_or_json(format_name, output)
    refuse_to_overwrite_input(output, paths)
    style = ReportOptions(language, verbose, width=text_width(output), colour=wants_colour(output))
    outcome = Outcome()
    with batch_entries(job, with_standard_input(paths), Resources(), output) as entries:
        pieces = plugins.load("reports", format_name).render(outcome.watch(entries), style)
        emit(pieces, output, for_people=format_name == "text")
    sys.exit(outcome.exit_code)
