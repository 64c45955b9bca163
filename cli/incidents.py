"""`gridsig incidents`."""

import sys

import click

from gridsig.batch.incidents import GroupedRecords
from gridsig.cli.batches import Request, nothing_read, with_request
from gridsig.cli.main import EXIT_UNREAD, complain
from gridsig.cli.outcome import Outcome
from gridsig.reports.excel.book import new_book
from gridsig.reports.excel.incidents import incidents_workbook
from gridsig.reports.excel.records import add_records
from gridsig.reports.incidents import FORMATS


@click.command("incidents", short_help="Put the records of each event together, and place the fault.")
@with_request((*FORMATS, "xlsx"))
def command(request: Request) -> None:
    """Put the records of each event together, tell it across the stations, and place the fault from both ends.

    A PATH is a record, a folder, a zip, a pattern, or a JSON report of `analyze`; - reads paths from standard input.

    \b
    Examples:
      gridsig incidents north.cfg south.cfg --set line.z1_ohm=3.2+17.6j --set line.length_km=36.4
      gridsig incidents archive/ --config network.toml -o incidents.html
      gridsig incidents events.jsonl -o incidents.csv
    """
    output, settings, language = request.output, request.settings, request.style.language
    outcome = Outcome()
    book = click.get_current_context().with_resource(new_book(language)) if request.format == "xlsx" else None
    with request.entries(outcome) as entries:
        grouped = GroupedRecords.of(add_records(book, entries) if book else entries)
    for error in grouped.errors if not outcome.failed else ():
        complain(error["message"])
    if output and output.is_file() and not (grouped.gatherings or grouped.quiet_files):
        raise nothing_read(output)
    found = grouped.incidents(settings)
    if request.format == "html":
        from gridsig.outputs.incident_figures import with_ends

        found = (with_ends(incident, settings, language) for incident in found)
    request.write(
        incidents_workbook(book, found) if book else FORMATS[request.format](grouped.head, found, request.style)
    )
    sys.exit(EXIT_UNREAD if grouped.errors else outcome.exit_code)
