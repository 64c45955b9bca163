"""Choose where a batch runs, and stream its entries in a fixed order."""

import os
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import redirect_stdout, suppress
from itertools import chain, islice
from typing import TYPE_CHECKING

from msgspec import Struct

from gridsig.batch.job import Job, Task
from gridsig.core.entry import Entry
from gridsig.inputs.discovery import Target

if TYPE_CHECKING:
    from gridsig.batch.journal import Journal

TIMEOUT_S = 600.0
# Starting workers takes about as long as analysing this much in one process.
_WORTH_RECORDS, _WORTH_BYTES = 48, 20_000_000


class Resources(Struct, frozen=True):
    jobs: int | None = None
    """None for every core, if the batch is worth it."""
    timeout_s: float | None = None
    scheduler: str | None = None


def run_batch(
    job: Job, targets: Iterable[Target], resources: Resources, journal: "Journal | None" = None, *, resume: bool = False
) -> Generator[list[Entry], None, None]:
    """The entries of each target in turn. Results go into the journal, and with `resume` are also taken from it."""
    tasks = (_task(target, journal, resume) for target in targets)
    for task in _completed(job, tasks, resources):
        entries = task.entries or []
        if journal and task.fingerprint:
            journal.store(task.target, task.fingerprint, entries)
        yield entries


def _task(target: Target, journal: "Journal | None", resume: bool) -> Task:
    if journal is None or target.error:
        return Task(target)
    fingerprint = journal.fingerprint(target)
    stored = journal.stored(target, fingerprint) if resume else None
    return Task(target, stored) if stored else Task(target, None, fingerprint)


def _completed(job: Job, tasks: Iterator[Task], resources: Resources) -> Iterator[Task]:
    timeout_s = resources.timeout_s or TIMEOUT_S
    if resources.scheduler:
        from gridsig.batch.cluster import on_cluster

        yield from on_cluster(job, tasks, resources.scheduler, timeout_s)
        return
    first = list(islice(tasks, _WORTH_RECORDS))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = resources.jobs or (cores if _worth_workers(first) else 1)
    # Only another process can be stopped when it hangs, so a time limit needs one.
    if (count > 1 and len(first) > 1) or resources.timeout_s:
        from gridsig.batch.workers import in_workers

        yield from in_workers(job, chain(first, tasks), count, timeout_s)
        return
    for task in chain(first, tasks):
        with redirect_stdout(sys.stderr):  # A plug-in's print must not land in the report.
            task.entries = task.entries or job.run(task.target)
        yield task


def _worth_workers(first: list[Task]) -> bool:
    if not 1 < len(first) < _WORTH_RECORDS:
        return len(first) > 1
    size = 0
    for task in first:
        with suppress(OSError):
            source = task.target.source
            data = source.companion(".dat") if source.member is None else None
            size += 0 if task.entries else (data or source).path.stat().st_size
    return size > _WORTH_BYTES
