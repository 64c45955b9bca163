"""`gridsig analyze`."""

import os
import sys
from collections import deque
from pathlib import Path

import click

from gridsig.batch.job import Job
from gridsig.batch.run import Resources
from gridsig.cli import options
from gridsig.cli.batches import batch_entries, with_standard_input
from gridsig.cli.mention import Mention
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, page_keeper, refuse_to_overwrite_input, text_width, wants_colour
from gridsig.core import plugins
from gridsig.core.copying import replace
from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.core.settings.layers import Settings
from gridsig.outputs.formats import choose_format
from gridsig.reports.base import ReportOptions


@click.command("analyze", short_help="Analyse records and write the report.")
@options.paths
@click.option(
    "--format",
    "format_name",
    metavar="NAME",
    shell_complete=options.complete_plugin("reports"),
    help="text (the default), csv, json, jsonl, html or xlsx.",
)
@options.output
@options.analyzers
@click.option("--phase", "phases", multiple=True, metavar="A|B|C", help="Report only this phase. Repeatable.")
@click.option(
    "--fail-on",
    multiple=True,
    metavar="TYPE",
    help="Exit 1 on this event type or cause, on `unknown`, or on `any` event. Repeatable.",
)
@options.language
@click.option(
    "--plot", type=click.Path(path_type=Path), metavar="FILE", help="Also draw the figure: .png, .svg or .pdf."
)
@click.option("--no-header", is_flag=True, help="CSV without its header, for appending.")
@options.excel
@options.verbose
@options.with_settings
@options.with_resources
@click.option("--resume", is_flag=True, help="With -o: take finished and unchanged records from the last run.")
def command(
    paths: tuple[str, ...],
    format_name: str | None,
    output: Path | None,
    analyzers: tuple[str, ...],
    phases: tuple[str, ...],
    fail_on: tuple[str, ...],
    language: str,
    plot: Path | None,
    no_header: bool,
    excel: bool,
    verbose: bool,
    settings: Settings,
    resources: Resources,
    resume: bool,
) -> None:
    """Analyse records and write the report.

    A PATH is a file, a folder, a zip or a pattern; - reads paths from standard input.

    \b
    Examples:
      gridsig analyze event.cfg
      gridsig analyze event.cfg --set line.z1_ohm=3.2+17.6j --set line.z0_ohm=9.9+43.2j --set line.length_km=36.4
      gridsig analyze event.cfg -o report.html --lang pt --plot event.png
      gridsig analyze archive/ -o events.csv --resume
    """
    job = replace(Job.checked(settings, analyzers, phases), trace=verbose)
    format_name = choose_format(format_name, output, plugins.names("reports"))
    if resume and output is None:
        raise UsageError("bad-output", _("--resume needs -o FILE, beside which it keeps its results"))
    refuse_to_overwrite_input(output, paths)
    refuse_to_overwrite_input(plot, paths)
    if plot and output and os.path.realpath(plot) == os.path.realpath(output):
        raise UsageError("bad-output", _("--plot and -o name the same file"))
    report = plugins.load("reports", format_name)
    job = replace(job, figures=language) if getattr(report, "with_figures", False) else job
    figure = None
    if plot:
        from gridsig.cli.plot import Plot

        figure = Plot(plot, job, language)
    pages = page_keeper(output)
    style = ReportOptions(language, verbose, not no_header, excel, text_width(output), wants_colour(output), pages)
    outcome, mention = Outcome.failing_on(fail_on, job.analyzers), Mention()
    with batch_entries(job, with_standard_input(paths), resources, output, resume) as entries:
        watched = mention.watch(outcome.watch(figure.watch(entries) if figure else entries))
        emit(report.render(watched, style), output, for_people=format_name == "text")
        if fail_on or figure:  # These are of every record, even if the report's reader has left.
            deque(watched, maxlen=0)
    if pages and format_name == "html":
        pages.drop_old()
    if figure:
        figure.write()
    mention.tell()
    sys.exit(outcome.exit_code)
