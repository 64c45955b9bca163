"""`gridsig incidents`."""

import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import click

from gridsig.batch.incidents import Archive
from gridsig.batch.job import Job
from gridsig.batch.run import Resources
from gridsig.cli import options
from gridsig.cli.batches import batch_entries, with_standard_input
from gridsig.cli.main import EXIT_UNREAD, complain
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, page_keeper, refuse_to_overwrite_input, text_width, wants_colour
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _
from gridsig.core.settings.layers import Settings
from gridsig.inputs.stored import split_reports, stored_entries
from gridsig.outputs.formats import choose_format
from gridsig.reports.base import ReportOptions
from gridsig.reports.excel.book import new_book
from gridsig.reports.excel.incidents import incidents_workbook
from gridsig.reports.excel.records import RecordSheets
from gridsig.reports.incidents import FORMATS

_FORMATS = (*FORMATS, "xlsx")


@click.command("incidents", short_help="Put the records of each event together, and place the fault.")
@options.paths
@click.option("--format", "format_name", type=click.Choice(_FORMATS), help="Default: text.")
@options.output
@options.language
@options.excel
@options.verbose
@options.with_settings
@options.with_resources
def command(
    paths: tuple[str, ...],
    format_name: str | None,
    output: Path | None,
    language: str,
    excel: bool,
    verbose: bool,
    settings: Settings,
    resources: Resources,
) -> None:
    """Put the records of each event together, tell it across the stations, and place the fault from both ends.

    A PATH is a record, a folder, a zip, a pattern, or a JSON report of `analyze`; - reads paths from standard input.

    \b
    Examples:
      gridsig incidents north.cfg south.cfg --set line.z1_ohm=3.2+17.6j --set line.length_km=36.4
      gridsig incidents archive/ --config network.toml -o incidents.html
      gridsig incidents events.jsonl -o incidents.csv
    """
    job, format_name = Job.checked(settings), choose_format(format_name, output, _FORMATS)
    reports, records = split_reports(with_standard_input(paths))
    refuse_to_overwrite_input(output, [*paths, *reports])
    outcome = Outcome()
    book = click.get_current_context().with_resource(new_book(language)) if format_name == "xlsx" else None
    with batch_entries(job, records, resources) as entries:
        watched = outcome.watch(chain(entries, stored_entries(reports)))
        archive = Archive.of(RecordSheets(book).watch(watched) if book else watched)
    for error in archive.errors if not outcome.failed else ():
        complain(error["message"])
    if output and output.is_file() and not (archive.gatherings or archive.quiet_files):
        raise GridsigError("no-records", _("no record was read, so {output} was left as it was", output=str(output)))
    style = ReportOptions(language, verbose, True, excel, text_width(output), wants_colour(output), page_keeper(output))
    found = archive.incidents(settings)
    if format_name == "html":
        from gridsig.outputs.incident_figures import with_ends

        found = (with_ends(incident, settings, language) for incident in found)
    pieces: Iterator[str | bytes] = (
        incidents_workbook(book, found) if book else FORMATS[format_name](archive.head, found, style)
    )
    emit(pieces, output, for_people=format_name == "text")
    sys.exit(EXIT_UNREAD if archive.errors else outcome.exit_code)
