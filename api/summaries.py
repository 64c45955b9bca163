"""`summary`: counts and indices of an archive, from Python."""

import os
from collections.abc import Iterable, Mapping
from datetime import date
from itertools import chain
from typing import Any

from gridsig.archive.summary.periods import Calendar
from gridsig.archive.summary.summary import AGGREGATION_S, Summary
from gridsig.batch.public import analyze_batch
from gridsig.core.document import plain
from gridsig.single import PathLike
from gridsig.stored import split_reports, stored_entries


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
    made = Summary(Calendar.checked(by, start, end), aggregation_s, nominal_kv)
    reports, others = split_reports(os.fspath(p) for p in ([paths] if isinstance(paths, str | os.PathLike) else paths))
    for entry in chain(analyze_batch(others, settings=settings, config=config, jobs=jobs), stored_entries(reports)):
        made.add(entry)
    document: dict[str, Any] = plain(made.head())
    return document | {"sites": [plain(site) for site in made.sites()]}
