"""`incidents` and `summary` of an archive, from Python."""

from collections.abc import Iterable, Mapping
from datetime import date
from itertools import chain
from typing import Any

from gridsig.archive.summary.periods import Calendar
from gridsig.archive.summary.summary import AGGREGATION_S, Summary
from gridsig.batch.incidents import GroupedRecords
from gridsig.batch.job import Job
from gridsig.batch.run import Resources, run_batch
from gridsig.core.document import plain
from gridsig.core.settings.layers import load_settings
from gridsig.inputs.discovery import PathLike, discover, path_names
from gridsig.inputs.stored import split_reports, stored_entries
from gridsig.records import analyze_batch


def incidents(
    paths: PathLike | Iterable[PathLike],
    *,
    settings: dict[str, object] | None = None,
    config: PathLike | None = None,
    jobs: int = 1,
) -> dict[str, Any]:
    """The JSON document of `gridsig incidents`: `incidents` in order of time, `quiet_files` and `errors`.

    `paths` are records, folders, zips or patterns, or JSON reports of `analyze`. The rest is as for `analyze_batch`.
    """
    job = Job.checked(load_settings(config, settings))
    reports, records = split_reports(path_names(paths))
    batch = run_batch(job, discover(records, job.settings), Resources(max(jobs, 1)))
    grouped = GroupedRecords.of(chain(chain.from_iterable(batch), stored_entries(reports)))
    return {**grouped.head, "incidents": list(grouped.incidents(job.settings))}


def summary(
    paths: PathLike | Iterable[PathLike],
    *,
    by: str = "month",
    start: str | date | None = None,
    end: str | date | None = None,
    aggregation_s: float = AGGREGATION_S,
    nominal_kv: float | None = None,
    settings: Mapping[str, object] | None = None,
    config: PathLike | None = None,
    jobs: int = 1,
) -> dict[str, Any]:
    """The JSON document of `gridsig summary`, from records or stored JSON reports.

    `by` is day, week, month, year or all. `start` and `end` are days, months or years, such as "2024-03", and both are
    included. Files that cannot be read are counted in the document's `notices`.
    """
    counted = Summary(Calendar.checked(by, start, end), aggregation_s, nominal_kv)
    reports, others = split_reports(path_names(paths))
    for entry in chain(analyze_batch(others, settings=settings, config=config, jobs=jobs), stored_entries(reports)):
        counted.add(entry)
    document: dict[str, Any] = plain({**counted.document(), "sites": list(counted.sites())})
    return document
