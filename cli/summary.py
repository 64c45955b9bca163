"""`gridsig summary`."""

import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import click

from gridsig.archive.summary.periods import PERIODS, Calendar
from gridsig.archive.summary.summary import AGGREGATION_S, Summary
from gridsig.batch.job import Job
from gridsig.batch.run import Resources
from gridsig.cli import options
from gridsig.cli.batches import batch_entries, with_standard_input
from gridsig.cli.main import EXIT_UNREAD
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, refuse_to_overwrite_input, text_width, wants_colour
from gridsig.core.document import Entry
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _
from gridsig.core.settings.layers import Settings
from gridsig.inputs.stored import split_reports, stored_entries
from gridsig.outputs.formats import choose_format
from gridsig.reports.base import ReportOptions
from gridsig.reports.summary.formats import FORMATS, render


@click.command("summary", short_help="Counts and indices for each site and period; the table of a study.")
@options.paths
@click.option("--by", type=click.Choice(PERIODS), default="month", show_default=True, help="The period.")
@click.option("--from", "first", metavar="DATE", help="From this day, month or year: 2024-03-01, 2024-03 or 2024.")
@click.option("--to", "last", metavar="DATE", help="Up to and including this day, month or year.")
@click.option(
    "--aggregate", "aggregation_s", type=float, default=AGGREGATION_S, show_default=True, metavar="SECONDS",
    help="Events this soon after a first one count as one.",
)  # fmt: skip
@click.option("--nominal-kv", type=float, metavar="KV", help="Voltage class of sites with secondary values.")
@click.option("--format", "format_name", type=click.Choice(FORMATS), help="Default: text.")
@options.output
@options.language
@options.excel
@options.verbose
@options.with_settings
@options.with_resources
def command(
    paths: tuple[str, ...],
    by: str,
    first: str | None,
    last: str | None,
    aggregation_s: float,
    nominal_kv: float | None,
    format_name: str | None,
    output: Path | None,
    language: str,
    excel: bool,
    verbose: bool,
    settings: Settings,
    resources: Resources,
) -> None:
    """Count the voltage events of each site and period, with SARFI, PRODIST and EN 50160; tabulate simulated cases.

    A PATH is a record, a JSON report of `gridsig analyze`, a folder, a zip or a pattern.

    \b
    Examples:
      gridsig summary archive/ --from 2024-03 --to 2024-03 -o march.xlsx --lang pt
      gridsig summary nightly/*.json --by year -o year.html
      gridsig summary cases/ --set pq.nominal_kv=525
    """
    job = Job.checked(settings)
    summary = Summary(Calendar.checked(by, first, last), aggregation_s, nominal_kv)
    format_name = choose_format(format_name, output, FORMATS)
    reports, others = split_reports(with_standard_input(paths))
    refuse_to_overwrite_input(output, [*paths, *reports])
    style = ReportOptions(language, verbose, True, excel, text_width(output), wants_colour(output))
    outcome = Outcome()
    with batch_entries(job, others, resources) as analysed:
        counted = _counted(outcome.watch(chain(analysed, stored_entries(reports))), summary)
        emit(render(format_name, counted, summary, style), output, for_people=format_name == "text")
    sys.exit(EXIT_UNREAD if summary.damaged else outcome.exit_code)


def _counted(entries: Iterable[Entry], summary: Summary) -> Iterator[Entry]:
    read = False
    for entry in entries:
        read |= not entry["error"]
        if summary.add(entry):
            yield entry
    if not read:
        raise GridsigError("no-records", _("no record was read, so there is no summary"))
