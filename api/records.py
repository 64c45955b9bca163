"""`read`, `analyze` and `analyze_batch`, from Python."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from gridsig.analysis import Analysis
from gridsig.analyzers.pipeline import run_analyzers
from gridsig.batch.job import Job
from gridsig.batch.run import Resources, run_batch
from gridsig.core.entry import Entry
from gridsig.core.record import Record
from gridsig.core.settings.layers import load_settings
from gridsig.inputs.discovery import PathLike, discover, path_names, read_target, single_target
from gridsig.readers.comtrade.package import from_package, is_package_object
from gridsig.readers.dispatch import prepared


def read(
    source: PathLike | Any, *, settings: Mapping[str, object] | None = None, config: PathLike | None = None
) -> Record:
    """Read one record and identify its channels, or raise `ReadError`.

    `source` is a path, a `comtrade.Comtrade`, or a `Record` of your own making. Name a record in a zip as
    `archive.zip/event.cfg`, and a later case of an ATP listing as `run.lis#2`. `settings` takes the keys that
    `gridsig list` shows, such as `{"read.encoding": "cp1251"}`, and wins over the TOML file `config`.
    """
    return _record(source, Job(load_settings(config, settings)))


def analyze(
    source: PathLike | Record | Any,
    *,
    analyzers: Sequence[str] = (),
    phases: Sequence[str] = (),
    settings: Mapping[str, object] | None = None,
    config: PathLike | None = None,
) -> Analysis:
    """Analyse one record: whatever `read` takes. With no `analyzers` or `phases`, all are taken."""
    job = Job.checked(load_settings(config, settings), analyzers, phases)
    return Analysis(**vars(run_analyzers(_record(source, job), job.settings, job.analyzers, job.phases, trace=True)))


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
    return chain.from_iterable(run_batch(job, discover(path_names(paths), job.settings), Resources(max(jobs, 1))))


def _record(source: Any, job: Job) -> Record:
    if isinstance(source, Record):
        return source if source.groups or source.nominal_hz else prepared(source, job.settings)
    if is_package_object(source):
        return prepared(from_package(source), job.settings)
    return read_target(single_target(os.fspath(source), job.settings), job.settings)[0]
