"""`gridsig check`."""

import sys
from pathlib import Path

import click

from gridsig.batch.run import Resources
from gridsig.cli import options
from gridsig.cli.batches import batch_entries, with_standard_input
from gridsig.cli.main import EXIT_DIFFERS, EXIT_UNREAD, complain
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, refuse_to_overwrite_input
from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.core.sections import CheckSettings
from gridsig.core.settings import Settings
from gridsig.job import Job
from gridsig.regression import baseline
from gridsig.regression.compare import compare_all
from gridsig.reports.junit import junit_xml
from gridsig.reports.safe_text import printable

_ABSENT = ("not-found", "no-records")


@click.command("check", short_help="Compare today's results with stored ones.")
@options.paths
@click.option(
    "--baseline",
    "folder",
    required=True,
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="Folder of stored results.",
)
@click.option("--update", is_flag=True, help="Make the baseline match these records, and exit 0.")
@click.option("--junit", type=click.Path(path_type=Path), metavar="FILE", help="Also write JUnit XML.")
@options.analyzers
@options.with_settings
@options.with_resources
def command(
    paths: tuple[str, ...],
    folder: Path,
    update: bool,
    junit: Path | None,
    analyzers: tuple[str, ...],
    settings: Settings,
    resources: Resources,
) -> None:
    """Compare today's results with stored ones, within the check.* tolerances. Exits 1 on a difference.

    \b
    Examples:
      gridsig check records/ --baseline baselines/ --update
      gridsig check records/ --baseline baselines/ --junit results.xml --set check.time_s=0.002
    """
    if not update and not folder.is_dir():
        raise UsageError("bad-baseline", _("{folder} does not exist; create it with --update", folder=str(folder)))
    refuse_to_overwrite_input(junit, paths)
    named = list(with_standard_input(paths))
    if not named:
        raise UsageError("no-records", _("standard input names no records"))
    root = baseline.common_root(named)
    with batch_entries(Job.checked(settings, analyzers), named, resources) as entries:
        snapshots = {(its := baseline.snapshot(entry, root))["file"]: its for entry in Outcome().watch(entries)}
    present = [its for its in snapshots.values() if its["record"]["error"] not in _ABSENT]
    failed = any(part["status"] == "failed" for its in present for part in its["analyzers"].values())
    broken = failed or len(present) < len(snapshots)
    if update:
        if broken:
            complain(_("the baseline was left as it was"))
            sys.exit(EXIT_UNREAD)
        written, removed = baseline.update(folder, present)
        emit([f"{len(present)} records: {written} baselines written, {removed} removed\n"], None, for_people=True)
        return
    outcomes = list(compare_all(folder, present, settings.section("check", CheckSettings), analyzers))
    if junit:
        emit([junit_xml(outcomes)], junit)
    differing = [(file, found) for file, found in outcomes if found]
    lines = [line for file, found in differing for line in (file, *(f"  {difference}" for difference in found))]
    total = (
        f"{len(differing)} of {len(outcomes)} records differ from" if differing else f"{len(outcomes)} records match"
    )
    emit([f"{printable(line)}\n" for line in (*lines, f"{total} the baseline")], None, for_people=True)
    sys.exit(EXIT_DIFFERS if differing else EXIT_UNREAD if broken else 0)
