"""`gridsig summary`."""

import sys
from collections.abc import Iterable, Iterator

import click

from gridsig.archive.summary.periods import PERIODS, Calendar
from gridsig.archive.summary.summary import AGGREGATION_S, Summary
from gridsig.cli.batches import Request, with_request
from gridsig.cli.main import EXIT_UNREAD
from gridsig.cli.outcome import Outcome
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _
from gridsig.reports.summary.formats import FORMATS, render


@click.command("summary", short_help="Counts and indices for each site and period; the table of a study.")
@click.option("--by", type=click.Choice(PERIODS), default="month", show_default=True, help="The period.")
@click.option("--from", "first", metavar="DATE", help="From this day, month or year: 2024-03-01, 2024-03 or 2024.")
@click.option("--to", "last", metavar="DATE", help="Up to and including this day, month or year.")
@click.option(
    "--aggregate", "aggregation_s", type=float, default=AGGREGATION_S, show_default=True, metavar="SECONDS",
    help="Events this soon after a first one count as one.",
)  # fmt: skip
@click.option("--nominal-kv", type=float, metavar="KV", help="Voltage class of sites with secondary values.")
@with_request(FORMATS)
def command(
    request: Request, by: str, first: str | None, last: str | None, aggregation_s: float, nominal_kv: float | None
) -> None:
    """Count the voltage events of each site and period, with SARFI, PRODIST and EN 50160; tabulate simulated cases.

    A PATH is a record, a JSON report of `gridsig analyze`, a folder, a zip or a pattern.

    \b
    Examples:
      gridsig summary archive/ --from 2024-03 --to 2024-03 -o march.xlsx --lang pt
      gridsig summary nightly/*.json --by year -o year.html
      gridsig summary cases/ --set pq.nominal_kv=525
    """
    summary, outcome = Summary(Calendar.checked(by, first, last), aggregation_s, nominal_kv), Outcome()
    with request.entries(outcome) as entries:
        request.write(render(request.format, _counted(entries, summary, outcome), summary.document, request.style))
    sys.exit(EXIT_UNREAD if summary.damaged else outcome.exit_code)


def _counted(entries: Iterable[Entry], summary: Summary, outcome: Outcome) -> Iterator[Entry]:
    yield from filter(summary.add, entries)
    if not outcome.read:
        raise GridsigError("no-records", _("no record was read, so there is no summary"))
