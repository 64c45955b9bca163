"""`gridsig analyze`."""

import sys
from pathlib import Path

import click

from gridsig.cli import options
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, refuse_to_overwrite_input, text_width, wants_colour
from gridsig.core import plugins
from gridsig.core.settings import Settings
from gridsig.discovery import discover
from gridsig.job import Job
from gridsig.reports.base import ReportOptions


@click.command("analyze", short_help="Analyse records and write the report.")
@options.paths
@click.option(
    "--format",
    "format_name",
    metavar="NAME",
    shell_complete=options.complete_plugin("reports"),
    help="text (the default), csv or json.",
)
@options.output
@options.analyzers
@click.option("--phase", "phases", multiple=True, metavar="A|B|C", help="Report only this phase. Repeatable.")
@click.option("--fail-on", multiple=True, metavar="TYPE", help="Exit 1 if an event of this type, or `any`, is found.")
@click.option("--no-header", is_flag=True, help="CSV without its header, for appending.")
@options.verbose
@options.with_settings
def command(
    paths: tuple[str, ...],
    format_name: str | None,
    output: Path | None,
    analyzers: tuple[str, ...],
    phases: tuple[str, ...],
    fail_on: tuple[str, ...],
    no_header: bool,
    verbose: bool,
    settings: Settings,
) -> None:
    """Analyse records and write the report.

    \b
    Examples:
      gridsig analyze event.cfg
      gridsig analyze event.cfg --format json --set pq.nominal_kv=13.8
    """
    job = Job.checked(settings, analyzers, phases)
    format_name = options.report_format(format_name, output)
    refuse_to_overwrite_input(output, paths)
    style = ReportOptions(verbose=verbose, header=not no_header, width=text_width(output), colour=wants_colour(output))
    outcome = Outcome.failing_on(fail_on)
    entries = outcome.watch(entry for target in discover(paths) for entry in job.run(target))
    emit(plugins.load("reports", format_name).render(entries, style), output, for_people=format_name == "text")
    sys.exit(outcome.exit_code)
