"""What the commands that take many records share: their paths, progress, and the resume file."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path

from gridsig.batch.run import Resources, run_batch
from gridsig.cli.progress import tracked
from gridsig.core.document import Entry
from gridsig.discovery import discover
from gridsig.job import Job

RESUME_SUFFIX = ".resume"


def with_standard_input(paths: Sequence[str]) -> Iterator[str]:
    """`-` stands for the paths on standard input, one a line or as `find -print0` writes them."""
    for path in paths:
        if path != "-":
            yield path
            continue
        for line in sys.stdin.buffer:
            names = line.removeprefix(b"\xef\xbb\xbf").rstrip(b"\r\n").split(b"\0")
            yield from (os.fsdecode(name) for name in names if name.strip())


@contextmanager
def batch_entries(
    job: Job, paths: Iterable[str], resources: Resources, output: Path | None = None, resume: bool = False
) -> Iterator[Iterator[Entry]]:
    """A batch that writes to a file keeps a resume file beside it: until it succeeds, or with `resume` for good."""
    counted = list(paths) if sys.stderr.isatty() else None
    targets = discover(paths if counted is None else counted)
    first = list(islice(targets, 2))
    journal = None
    if output and (resume or len(first) > 1) and output.parent.is_dir() and (output.is_file() or not output.exists()):
        from gridsig.batch.journal import Journal

        journal = Journal(output.with_name(output.name + RESUME_SUFFIX), job)
    try:
        with closing(run_batch(job, chain(first, targets), resources, journal, resume=resume)) as results:
            if counted is None or len(first) < 2:
                yield chain.from_iterable(results)
            else:
                with closing(tracked(results, "records", lambda: sum(1 for _ in discover(counted)))) as shown:
                    yield chain.from_iterable(shown)
    finally:
        if journal:
            journal.close()
    if journal and journal.is_new and not resume:
        journal.path.unlink(missing_ok=True)
