"""What the commands that take many records share: their options, paths, progress, and the resume file."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import wraps
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from gridsig.batch.job import Job
from gridsig.batch.run import Resources, run_batch
from gridsig.cli import options
from gridsig.cli.idle_rules import watch_rules
from gridsig.cli.outcome import Outcome
from gridsig.cli.output import emit, refuse_to_overwrite_input, report_style
from gridsig.cli.progress import tracked
from gridsig.core import plugins
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _
from gridsig.core.settings.layers import Settings
from gridsig.inputs.discovery import discover
from gridsig.inputs.path_lists import listed_paths
from gridsig.outputs.formats import choose_format
from gridsig.reports.base import ReportOptions

if TYPE_CHECKING:
    from gridsig.batch.journal import Journal

RESUME_SUFFIX = ".resume"


def with_standard_input(paths: Sequence[str]) -> Iterator[str]:
    """`-` stands for the paths on standard input, one a line or as `find -print0` writes them."""
    for path in paths:
        yield from listed_paths(sys.stdin.buffer) if path == "-" else [path]


@contextmanager
def batch_entries(
    job: Job,
    paths: Iterable[str],
    resources: Resources,
    outcome: Outcome,
    output: Path | None = None,
    resume: bool = False,
) -> Iterator[Iterator[Entry]]:
    """A batch that writes to a file keeps a resume file beside it: until all succeed, or with `resume` for good.

    If no record at all is read, the entries end in an error, so that an earlier report at `output` stays.
    """

    def watched(results: Iterable[list[Entry]]) -> Iterator[Entry]:
        yield from outcome.watch(watch_rules(chain.from_iterable(results), job.settings))
        if not outcome.read and output and output.is_file() and output.stat().st_size:
            raise nothing_read(output)

    paths = list(paths) if sys.stderr.isatty() else paths  # The progress bar goes over them too.
    targets = discover(paths, job.settings)
    first = list(islice(targets, 2))
    journal = _journal(job, output, resume) if output and job.analyse and (resume or len(first) > 1) else None
    results = shown = run_batch(job, chain(first, targets), resources, journal, resume=resume)
    if len(first) > 1:
        shown = tracked(results, "records", lambda: sum(1 for _target in discover(paths, job.settings)))
    try:
        with closing(results), closing(shown):
            yield watched(shown)
    finally:
        if journal:
            journal.close()
            if journal.is_new and outcome.ended and not outcome.read:
                journal.path.unlink(missing_ok=True)
    if journal and journal.is_passing and not outcome.failed:
        journal.path.unlink(missing_ok=True)


def nothing_read(output: Path) -> GridsigError:
    return GridsigError("no-records", _("no record was read, so {output} was left as it was", output=str(output)))


def _journal(job: Job, output: Path, resume: bool) -> "Journal | None":
    if not output.parent.is_dir() or (os.path.lexists(output) and not output.is_file()):
        return None
    from gridsig.batch.journal import Journal

    return Journal(output.with_name(output.name + RESUME_SUFFIX), job, for_good=resume)


class Request(Struct, frozen=True):
    """What `analyze`, `incidents` or `summary` is to read, how to analyse it, and where and how to report."""

    paths: Sequence[str]
    settings: Settings
    resources: Resources
    output: Path | None
    format: str
    style: ReportOptions

    @contextmanager
    def entries(self, outcome: Outcome) -> Iterator[Iterator[Entry]]:
        """Those of the records among the paths, analysed now, and then those of the stored reports."""
        from gridsig.inputs.stored import split_reports, stored_entries

        job = Job.checked(self.settings)
        reports, records = split_reports(with_standard_input(self.paths))
        refuse_to_overwrite_input(self.output, [*self.paths, *reports])
        with batch_entries(job, records, self.resources, outcome) as analysed:
            yield chain(analysed, outcome.watch(stored_entries(reports)))

    def write(self, pieces: Iterable[str | bytes]) -> None:
        emit(pieces, self.output, for_people=self.format == "text")


def with_request(formats: Sequence[str] = ()) -> Callable[[options.Command], options.Command]:
    """Adds the shared options, and passes them as `request`. With no `formats`, every report plug-in is offered."""

    def decorate(command: options.Command) -> options.Command:
        @options.paths
        @options.format_among(formats) if formats else options.any_format
        @options.output
        @options.language
        @options.excel
        @options.verbose
        @options.with_settings
        @options.with_resources
        @wraps(command)
        def wrapper(
            paths: tuple[str, ...],
            format_name: str | None,
            output: Path | None,
            language: str,
            excel: bool,
            verbose: bool,
            settings: Settings,
            resources: Resources,
            **rest: Any,
        ) -> None:
            format_name = choose_format(format_name, output, formats or plugins.names("reports"))
            style = report_style(output, language, verbose=verbose, excel=excel)
            command(request=Request(paths, settings, resources, output, format_name, style), **rest)

        return wrapper

    return decorate
