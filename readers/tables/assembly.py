"""Columns to a record, whatever file they came from."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Notice, Record
from gridsig.readers.channels.labels import status_role
from gridsig.readers.comtrade.values import NO_MEASUREMENT, missing_samples, status_channel
from gridsig.readers.source import Source
from gridsig.readers.tables.time_axis import evened, is_counter, time_column, uneven, unit_s
from gridsig.readers.tables.titles import is_electrical, is_time_title
from gridsig.readers.timeline import Timeline, dominant_hz, even_timeline, stated_rate
from gridsig.signals.filters import held

_UNIX_TIMES_S = (9e8, 4e9)


def table_record(
    columns: list[AnalogChannel], format_name: str, source: Source, notices: list[Notice], rate_hz: float | None = None
) -> Record:
    """`rate_hz` is one that the file states; a column named as the time wins over it, and the settings over both."""
    for column in columns:
        if not -NO_MEASUREMENT < column.values.min() <= column.values.max() < NO_MEASUREMENT:
            column.values[~(np.abs(column.values) < NO_MEASUREMENT)] = np.nan
    (time_s, stretches), channels, origin_s = _time_and_channels(columns, rate_hz, source, notices)
    has_units = any(column.unit for column in channels)
    states = [column for column in channels if _is_status(column, has_units)]
    analog = tuple(column for column in channels if column not in states)
    if lost := [(c.name, count) for c in analog if (count := int(np.count_nonzero(np.isnan(c.values))))]:
        notices.append(missing_samples(lost))
    is_unix = _UNIX_TIMES_S[0] < origin_s < _UNIX_TIMES_S[1]
    return Record(
        source.name,
        format_name,
        time_s,
        analog,
        tuple(status_channel(c.name, held(c.values, np.isnan(c.values))) for c in states),
        start=datetime(1970, 1, 1) + timedelta(seconds=origin_s) if is_unix else None,
        trigger_s=-origin_s if 0 < -origin_s <= time_s[-1] else None,
        stretches=stretches,
        notices=tuple(notices),
        utc_offset_s=0.0 if is_unix else None,
    )


def _time_and_channels(
    columns: Sequence[AnalogChannel], rate_hz: float | None, source: Source, notices: list[Notice]
) -> tuple[Timeline, list[AnalogChannel], float]:
    """The time axis, the other columns at its rows, and the time that the file gives the first row."""
    time = time_column(columns)
    if time and rate_hz and not is_time_title(time):
        time = None
    channels = [c for k, c in enumerate(columns) if c is not time and not _is_axis(c, k, time)]
    if not channels or len(channels[0].values) < 2:
        raise source.refusal("no-samples", _("the table holds no two samples of any channel"))
    if (first := columns[0]).unit.lower() == "hz" and not time:
        cause = _("the first column, {name}, is a frequency: this is a scan, not a waveform", name=first.name)
        raise source.refusal("frequency-scan", cause)
    if stated_hz := source.options.rate_hz:
        notices.append(stated_rate(stated_hz))
    elif time:
        return _from_time_column(time, channels, source, notices)
    if not (rate_hz := stated_hz or rate_hz):
        raise source.refusal("no-time", _("no column holds rising times; give the sampling rate as read.rate_hz"))
    return even_timeline(len(channels[0].values), rate_hz), channels, 0.0


def is_plainly_waveform(record: Record) -> bool:
    """Fit to be analysed unasked: at a power frequency, or fast, timed, and named as a voltage or current."""
    rate_hz = (record.samples - 1) / record.duration_s
    if rate_hz < 200:
        return False
    electrical = [channel for channel in record.analog if is_electrical(channel)]
    found_hz = dominant_hz((c.values for c in record.analog if not c.unit or c in electrical), rate_hz)
    if found_hz and 14 < found_hz < 450:
        return True
    if rate_hz < 1000 or any(notice.code == "time-guessed" for notice in record.notices):
        return False
    return any(record.duration_s < 0.02 or np.fmin.reduce(c.values) < 0 < np.fmax.reduce(c.values) for c in electrical)


def _is_axis(column: AnalogChannel, position: int, time: AnalogChannel | None) -> bool:
    """Row numbers, or the times once more."""
    if position < 2 and is_counter(column.values):
        return True
    return time is not None and all(
        np.array_equal(column.values[part], time.values[part]) for part in (slice(9), slice(None))
    )


def _from_time_column(
    time: AnalogChannel, channels: list[AnalogChannel], source: Source, notices: list[Notice]
) -> tuple[Timeline, list[AnalogChannel], float]:
    rows = None if np.isfinite(time.values).all() else np.flatnonzero(np.isfinite(time.values))
    times = time.values if rows is None else time.values[rows]
    if rows is not None:
        notices.append(Notice("damaged-rows", _("Rows with no time were left out.")))
    if times[-1] < times[0] and np.all(np.diff(times) <= 0):
        notices.append(Notice("rows-reversed", _("The rows run backwards in time; they were read from the last.")))
        rows, times = (np.arange(len(times)) if rows is None else rows)[::-1], times[::-1]
    unit = unit_s(replace(time, values=times), channels, notices)
    timeline = evened(times, unit)
    if timeline is None:
        steps = np.diff(times) * unit
        if len(back := np.flatnonzero(steps < 0)):
            cause = _(
                "the time goes back from {time:g}, after {rows} rows; keep one run in each file",
                time=times[back[0]],
                rows=int(back[0]) + 1,
            )
            raise source.refusal("bad-data", cause)
        kept = np.flatnonzero(np.append(steps > 1e-13, True))
        if len(kept) < max(2, len(times) // 2):
            raise source.refusal("no-time", _("the times are too coarse to tell the rows apart; set read.rate_hz"))
        if len(kept) < len(times):
            message = _("Some times occur more than once; the last row of each was kept.")
            notices.append(Notice("repeated-times", message))
            rows = kept if rows is None else rows[kept]
        timeline = uneven((times[kept] - times[0]) * unit)
    if rows is not None:
        channels = [replace(column, values=column.values[rows]) for column in channels]
    return timeline, channels, float(times[0]) * unit


def _is_status(column: AnalogChannel, others_have_units: bool) -> bool:
    x = column.values
    if column.unit or np.fmin.reduce(x) not in (0, 1) or np.fmax.reduce(x) not in (0, 1) or np.any((x > 0) & (x < 1)):
        return False
    named_as_status = not is_electrical(column) or status_role(column.name) is not None
    return others_have_units or named_as_status or np.fmax.reduce(x) == 1
