"""Match the columns of ASCII data to the channels. Sample numbers, stamps and status values show where each stands."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsig.core.messages import _, ngettext
from gridsig.core.record import Notice
from gridsig.readers.comtrade.config import Config
from gridsig.readers.delimited.rows import RowFormat, commas_in_numbers
from gridsig.readers.source import Source

Columns = NDArray[Any]
_ROWS_JUDGED = 2000


def aligned(columns: Columns, config: Config, source: Source, layout: RowFormat, notices: list[Notice]) -> Columns:
    """Sample numbers, stamps, analog and status channels, in that order; the last status channels may be absent."""
    declared = 2 + len(config.analog) + len(config.status)
    if (surplus := len(columns) - declared) > 0:
        blank = np.flatnonzero(np.isnan(columns).all(axis=1))  # Trailing or doubled separators.
        columns = np.delete(columns, blank[-surplus:], axis=0)
    if len(columns) > declared:
        columns = _without_extra(columns, config, source, layout, notices)
    elif len(columns) < declared and declared - len(columns) == 2 - (ramps := _leading_ramps(columns[:2])):
        message = _(
            "{file} has no column of sample numbers or of time stamps; the rest were matched to the channels.",
            file=source.name,
        )
        notices.append(Notice("column-count", message))
        for absent in [0, 1] if not ramps else [int(_counts_by_one(columns[0]))]:
            columns = np.insert(columns.astype(np.float64), absent, np.nan, axis=0)
    _refuse_if_shifted(columns, len(config.analog), declared, source, layout.skipped + 1)
    if len(columns) != declared:
        message = _(
            "{file} has {columns} columns where {declared} are declared; they were matched to the channels from the "
            "left.",
            file=source.name, columns=len(columns), declared=declared,
        )  # fmt: skip
        notices.append(Notice("column-count", message))
    return columns


def _refuse_if_shifted(columns: Columns, analog: int, declared: int, source: Source, line: int) -> None:
    if len(columns) < 2 + analog:
        fields = ngettext("{count} field", "{count} fields", len(columns))
        needed = ngettext(
            "{count} analog channel needs {fields}", "{count} analog channels need {fields}", analog, fields=2 + analog
        )
        raise source.refusal("bad-data", _("{fields}, where {needed}", fields=fields, needed=needed), line=line)
    if not _is_ramp(columns[0]) or (len(columns) != declared and not _is_ramp(columns[1])):
        cause = _("the rows do not begin with a rising sample number and time stamp, so the columns may be shifted")
        raise source.refusal("shifted-columns", cause, line=line)
    if analog and len(columns) < declared and _is_binary(columns[1 + analog]):
        cause = _(
            "{columns} columns where {declared} are declared, and an analog one may be lacking",
            columns=len(columns),
            declared=declared,
        )
        raise source.refusal("shifted-columns", cause, line=line)


def passed_over(numbers: list[int], source: Source) -> Notice:
    message = _(
        "{file} has more columns than declared; these were passed over: {columns}.",
        file=source.name,
        columns=", ".join(map(str, numbers)),
    )
    return Notice("column-count", message)


def _without_extra(
    columns: Columns, config: Config, source: Source, layout: RowFormat, notices: list[Notice]
) -> Columns:
    analog, status = len(config.analog), len(config.status)
    surplus = len(columns) - (2 + analog + status)
    counters = max((k + 1 for k in range(_leading_ramps(columns[: 2 + surplus])) if _rises(columns[k])), default=0)
    if (lead := counters - 2) > 0:
        number = max((k for k in range(lead + 1) if _counts_by_one(columns[k])), default=lead)
        stamp = min(range(number + 1, lead + 2), key=lambda k: _step_error(columns[k], config))
        extra = [k for k in range(lead + 2) if k not in (number, stamp)]
        notices.append(passed_over([k + 1 for k in extra], source))
        columns, surplus = np.delete(columns, extra, axis=0), surplus - lead
    values, states = columns[2 : 2 + analog + surplus], columns[2 + analog : 2 + analog + status]
    if surplus and layout.separator == "," and _has_fractions(values) and not (status and _is_binary(states)):
        raise commas_in_numbers(source, layout.skipped + 1)
    # With no status channel to show where the analog ones end, an idle column among them may be the extra one.
    idle = [] if status or not surplus else [_is_no_waveform(column) for column in values]
    if surplus and (not _is_binary(states) or (any(idle[:analog]) and not all(idle[analog:]))):
        cause = _(
            "{columns} columns where {declared} are declared, and nothing shows which are the extra ones",
            columns=len(columns), declared=2 + analog + status,
        )  # fmt: skip
        raise source.refusal("shifted-columns", cause, line=layout.skipped + 1)
    return columns


def _steps(column: Columns) -> Columns:
    with np.errstate(all="ignore"):
        steps = np.diff(column[:_ROWS_JUDGED].astype(np.float64))
    known: Columns = steps[np.isfinite(steps)]
    return known


def _is_ramp(column: Columns) -> bool:
    """Does it fall only rarely, as where a counter overflows? A blank or constant column passes."""
    steps = _steps(column)
    return bool(np.count_nonzero(steps < 0) <= 2 + len(steps) // 10)


def _rises(column: Columns) -> bool:
    return bool(np.count_nonzero((steps := _steps(column)) > 0) > 0.8 * len(steps))


def _counts_by_one(column: Columns) -> bool:
    return bool(np.count_nonzero((steps := _steps(column)) == 1) > 0.8 * len(steps))


def _leading_ramps(columns: Columns) -> int:
    return next((k for k, column in enumerate(columns) if not _is_ramp(column)), len(columns))


def _step_error(stamps: Columns, config: Config) -> float:
    rate_hz = config.rates[0][0] if config.rates else 0
    steps = _steps(stamps)
    return abs(float(np.median(steps)) * config.tick_s * rate_hz - 1) if len(steps) else np.inf


def _is_binary(columns: Columns) -> bool:
    return bool(np.all((columns == 0) | (columns == 1) | np.isnan(columns)))


def _is_no_waveform(column: Columns) -> bool:
    return _is_binary(column) or not np.any(_steps(column) < 0)


def _has_fractions(columns: Columns) -> bool:
    """Is any column the decimals of the one before, split off by a comma: never negative, and as rough as noise?"""
    return any(
        np.fmin.reduce(column) >= 0
        and (top := np.fmax.reduce(column)) > 1
        and len(steps := _steps(column))
        and np.abs(steps / len(steps)).sum() > 0.15 * top
        for column in columns[1:]
    )
