"""`read` and `analyze`: one record at a time, from Python."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from gridsig.analysis import Analysis, run_analyzers
from gridsig.core.record import Record
from gridsig.core.settings import load_settings
from gridsig.discovery import single_target
from gridsig.job import Job, read_target
from gridsig.readers.comtrade.package import from_package, is_package_object
from gridsig.readers.dispatch import prepared

PathLike = str | os.PathLike[str]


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
    return run_analyzers(_record(source, job), job.settings, job.analyzers, job.phases, trace=True)


def _record(source: Any, job: Job) -> Record:
    if isinstance(source, Record):
        return source if source.groups or source.nominal_hz else prepared(source, job.settings)
    if is_package_object(source):
        return prepared(from_package(source), job.settings)
    return read_target(single_target(os.fspath(source), job.settings), job.settings)[0]
