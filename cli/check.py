"""`gridsig check`."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import click

from gridsig.batch.job import Job
from gridsig.batch.run import Resources
from gridsig.cli import options
from gridsig.cli.batches import batch_entries, with_standard_input
from gridsig.cli.main import EXIT_DIFFERS, EXIT_UNREAD
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, refuse_to_overwrite_input
from gridsig.core.entry import Entry, failed_analyzers
from gridsig.core.errors import GridsigError, UsageError
from gridsig.core.messages import _
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.sections import CheckSettings
from gridsig.regression import baseline
from gridsig.regression.compare import compare_all
from gridsig.reports.junit import junit_xml
from gridsig.reports.safe_text import printable

_ABSENT = ("not-found", "no-records")
_MISHAPS = ("worker-died", "timeout", "cluster-error", "internal-error")  # They say nothing of the record.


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
@click.option("--update", is_flag=True, help="Make the baselines of these records match them.")
@click.option("--force", is_flag=True, help="With --update: also store a newly unreadable record, or a new set.")
@click.option("--junit", type=click.Path(path_type=Path), metavar="FILE", help="Also write JUnit XML.")
@options.analyzers
@options.with_settings
@options.with_resources
def command(
    paths: tuple[str, ...],
    folder: Path,
    update: bool,
    force: bool,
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
    refuse_to_overwrite_input(junit, paths)
    try:
        outcomes, errors, survey = _run(paths, folder, update, Job.checked(settings, analyzers), resources)
    except GridsigError as error:
        if junit:  # Else the CI server would show an earlier run's result.
            emit([junit_xml([], {"gridsig check": error.message})], junit)
        raise
    if update:
        _update(survey, errors, analyzers, force)
        return
    if junit:
        emit([junit_xml(outcomes, errors)], junit)
    differing = [(file, found) for file, found in outcomes if found]
    lines = [line for file, found in differing for line in (file, *(f"  {difference}" for difference in found))]
    total = f"{_records(len(outcomes))} {'matches' if len(outcomes) == 1 else 'match'}"
    if differing:
        total = f"{len(differing)} of {_records(len(outcomes))} {'differs' if len(differing) == 1 else 'differ'} from"
    rest = [f"{len(errors)} could not be judged"] * bool(errors)
    rest += [f"{survey.left_alone} more in the baseline, not named"] * bool(survey.left_alone)
    summary = "; ".join([f"{total} the baseline", *rest])
    emit([f"{printable(line)}\n" for line in (*lines, summary)], None, for_people=True)
    sys.exit(EXIT_DIFFERS if differing else EXIT_UNREAD if errors else 0)


def _records(count: int) -> str:
    return f"{count} record{'s' * (count != 1)}"


def _run(
    paths: Sequence[str], folder: Path, update: bool, job: Job, resources: Resources
) -> tuple[list[tuple[str, list[str]]], dict[str, str], baseline.Survey]:
    """Each record's differences, why some could not be judged, and how the records stand to the baseline."""
    if not update and not folder.is_dir():
        raise UsageError("bad-baseline", _("{folder} does not exist; create it with --update", folder=str(folder)))
    named = list(with_standard_input(paths))
    if not named:
        raise UsageError("no-records", _("standard input names no records"))
    errors: dict[str, str] = {}
    with batch_entries(job, named, resources, Outcome()) as entries:
        survey = baseline.Survey.of(folder, named, _present(entries, errors))
    errors = {Path(os.path.relpath(file, survey.root)).as_posix(): why for file, why in errors.items()}
    tolerances = job.settings.section("check", CheckSettings)
    return [] if update else list(compare_all(survey, tolerances, job.analyzers)), errors, survey


def _present(entries: Iterable[Entry], errors: dict[str, str]) -> Iterator[Entry]:
    """The entries that stand for a record. Whatever keeps one from being judged is noted in `errors`."""
    for entry in entries:
        error = entry["error"]
        if error and error["code"] in (*_ABSENT, *_MISHAPS):
            errors[entry["file"]] = error["message"]
        for name, reason in failed_analyzers(entry).items():
            errors[entry["file"]] = _("the {name} analyzer failed: {reason}", name=name, reason=reason)
        if not error or error["code"] not in _ABSENT:
            yield entry


def _update(survey: baseline.Survey, errors: dict[str, str], analyzers: Sequence[str], force: bool) -> None:
    if errors:
        raise GridsigError("not-updated", _("the baseline was left as it was"))
    if not force and (why := baseline.objection(survey)):
        raise GridsigError("not-updated", _("{why}, so the baseline was left as it was; --force updates it", why=why))
    counts = f"{baseline.update(survey, analyzers)} baselines written, {len(survey.missing)} removed"
    emit([f"{_records(len(survey.records))}: {counts}\n"], None, for_people=True)
