"""`analyze_batch`: many records, from Python."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from gridsig.batch.run import Resources, run_batch
from gridsig.core.document import Entry
from gridsig.core.settings import load_settings
from gridsig.discovery import discover
from gridsig.job import Job
from gridsig.single import PathLike


def analyze_batch(
    paths: PathLike | Iterable[PathLike],
    *,
    analyzers: Sequence[str] = (),
    phases: Sequence[str] = (),
    settings: Mapping[str, object] | None = None,
    config: PathLike | None = None,
    jobs: int = 1,
) -> Iterator[Entry]:
    """The JSON entry of every record in files, folders, zips or patterns, in a fixed order.

    A record that cannot be read gives an entry with `status` "error". With more than one job, worker processes are
    spawned, so a script needs its `if __name__ == "__main__":` guard.
    """
    job = Job.checked(load_settings(config, settings), analyzers, phases)
    names = (os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths))
    return chain.from_iterable(run_batch(job, discover(names, job.settings), Resources(max(jobs, 1))))
