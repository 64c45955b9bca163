"""What the commands that take many records share: their paths, progress, and the resume file."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from gridsig.batch.job import Job
from gridsig.batch.run import Resources, run_batch
from gridsig.cli.idle_rules import IdleRules
from gridsig.core.document import succeeded
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _
from gridsig.inputs.discovery import discover

if TYPE_CHECKING:
    from gridsig.batch.journal import Journal

RESUME_SUFFIX = ".resume"


def with_standard_input(paths: Sequence[str]) -> Iterator[str]:
    """`-` stands for the paths on standard input, one a line or as `find -print0` writes them."""
    for path in paths:
        if path != "-":
            yield path
            continue
        from gridsig.inputs.path_lists import listed_paths

        yield from listed_paths(sys.stdin.buffer)


@contextmanager
def batch_entries(
    job: Job, paths: Iterable[str], resources: Resources, output: Path | None = None, resume: bool = False
) -> Iterator[Iterator[Entry]]:
    """A batch that writes to a file keeps a resume file beside it: until all succeed, or with `resume` for good.

    If no record at all is read, the entries end in an error, so that an earlier report at `output` stays.
    """
    counted = list(paths) if sys.stderr.isatty() else None
    targets = discover(paths if counted is None else counted, job.settings)
    first = list(islice(targets, 2))
    journal = _journal(job, output, resume) if output and job.analyse and (resume or len(first) > 1) else None
    tally = _Tally(output, IdleRules(job.settings))
    try:
        with closing(run_batch(job, chain(first, targets), resources, journal, resume=resume)) as results:
            if counted is None or len(first) < 2:
                yield tally.watch(results)
            else:
                from gridsig.cli.progress import tracked

                shown = tracked(results, "records", lambda: sum(1 for _ in discover(counted, job.settings)))
                with closing(shown):
                    yield tally.watch(shown)
    finally:
        if journal:
            journal.close()
            if journal.is_new and tally.ended and not tally.read:
                journal.path.unlink(missing_ok=True)
    if journal and journal.is_passing and not tally.failed:
        journal.path.unlink(missing_ok=True)


def _journal(job: Job, output: Path, resume: bool) -> "Journal | None":
    if not output.parent.is_dir() or (os.path.lexists(output) and not output.is_file()):
        return None
    from gridsig.batch.journal import Journal

    return Journal(output.with_name(output.name + RESUME_SUFFIX), job, for_good=resume)


class _Tally(Struct):
    """Whether any record of a batch was read, whether any failed, and whether the batch came to its end."""

    output: Path | None
    rules: IdleRules
    read: bool = False
    failed: bool = False
    ended: bool = False

    def watch(self, results: Iterable[list[Entry]]) -> Iterator[Entry]:
        for entry in chain.from_iterable(results):
            self.read |= entry["status"] == "ok"
            self.failed |= not succeeded(entry)
            self.rules.see(entry)
            yield entry
        self.ended = True
        self.rules.warn()
        if not self.read and self.output and self.output.is_file() and self.output.stat().st_size:
            raise GridsigError(
                "no-records", _("no record was read, so {output} was left as it was", output=str(self.output))
            )
