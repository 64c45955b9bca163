"""`gridsig analyze`."""

import os
import sys
from collections import deque
from pathlib import Path

import click

from gridsig.batch.job import Job
from gridsig.cli import options
from gridsig.cli.batches import Request, batch_entries, with_request, with_standard_input
from gridsig.cli.incident_hint import IncidentHint
from gridsig.cli.main import EXIT_DIFFERS
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import PageFolder, refuse_to_overwrite_input
from gridsig.core import plugins
from gridsig.core.copying import replace
from gridsig.core.errors import UsageError
from gridsig.core.messages import _


@click.command("analyze", short_help="Analyse records and write the report.")
@options.analyzers
@click.option("--phase", "phases", multiple=True, metavar="A|B|C", help="Report only this phase. Repeatable.")
@click.option(
    "--fail-on",
    multiple=True,
    metavar="TYPE",
    help="Exit 1 on this event type or cause, on `unknown`, or on `any` event. Repeatable.",
)
@click.option(
    "--plot", type=click.Path(path_type=Path), metavar="FILE", help="Also draw the figure: .png, .svg or .pdf."
)
@click.option("--no-header", is_flag=True, help="CSV without its header, for appending.")
@with_request()
@click.option("--resume", is_flag=True, help="With -o: take finished and unchanged records from the last run.")
def command(
    request: Request,
    analyzers: tuple[str, ...],
    phases: tuple[str, ...],
    fail_on: tuple[str, ...],
    plot: Path | None,
    no_header: bool,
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
    output, style = request.output, replace(request.style, header=not no_header)
    job = replace(Job.checked(request.settings, analyzers, phases), trace=style.verbose)
    if resume and output is None:
        raise UsageError("bad-output", _("--resume needs -o FILE, beside which it keeps its results"))
    refuse_to_overwrite_input(output, request.paths)
    refuse_to_overwrite_input(plot, request.paths)
    if plot and output and os.path.realpath(plot) == os.path.realpath(output):
        raise UsageError("bad-output", _("--plot and -o name the same file"))
    report = plugins.load("reports", request.format)
    job = replace(job, figures=style.language) if getattr(report, "with_figures", False) else job
    figure, gate = None, None
    if plot:
        from gridsig.cli.plot import Plot

        figure = Plot(plot, job, style.language)
    if fail_on:
        from gridsig.cli.gate import Gate

        gate = Gate.checked(fail_on, job.analyzers)
    outcome, hint = Outcome(), IncidentHint()
    with batch_entries(job, with_standard_input(request.paths), request.resources, outcome, output, resume) as entries:
        for watcher in (figure, gate, hint):
            entries = watcher.watch(entries) if watcher else entries
        request.write(report.render(entries, style))
        if gate or figure:  # These are of every record, even if the report's reader has left.
            deque(entries, maxlen=0)
    if isinstance(style.keep_page, PageFolder) and request.format == "html":
        style.keep_page.drop_old()
    if figure:
        figure.write()
    hint.tell()
    sys.exit(outcome.exit_code or (EXIT_DIFFERS if gate and gate.matched else 0))
