"""The time of each sample, from the declared rates and the stamps, which often disagree."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _, ngettext
from gridsig.core.record import AnalogChannel, Notice
from gridsig.readers.comtrade.config import Config
from gridsig.readers.comtrade.values import RawSamples
from gridsig.readers.source import Source
from gridsig.readers.timeline import Timeline, cut_short, dominant_hz, even_timeline, find_stretches, stated_rate
from gridsig.signals.filters import running_sums
from gridsig.signals.phasors import steady_frequency_hz

_SAME_STEP = 0.002


def timeline(
    raw: RawSamples, config: Config, channels: Sequence[AnalogChannel], source: Source, notices: list[Notice]
) -> Timeline:
    rows = len(raw.stamps)
    segments = _segments(config, rows, source, notices)
    if rate_hz := source.options.rate_hz:
        notices.append(stated_rate(rate_hz))
        return even_timeline(rows, rate_hz)
    ticks = _stamp_steps(raw.stamps)
    if not segments:
        return _from_stamps(ticks, _tick_s(ticks, config, channels, notices), source, notices)
    if len(segments) == 1 and _all_agree(ticks, 1 / segments[0][0] / config.tick_s):
        return even_timeline(rows, segments[0][0])
    steps = np.repeat([1 / rate for rate, _ in segments], [count for _, count in segments])[:-1]
    breaks: list[int] = []
    known = ticks[np.isfinite(ticks)]
    if len(known) > 2 and (usual := np.median(known)) > 0:
        scale = usual * config.tick_s / float(np.median(steps))
        agree = abs(scale - 1) <= 1.01 / usual + _SAME_STEP
        if not agree and _stamps_fit_better(scale, ticks, segments[0], config, channels):
            message = _("The time stamps disagree with the declared rate and fit the waveform better; they were used.")
            notices.append(Notice("stamps-disagree", message))
            return _from_stamps(ticks, config.tick_s, source, notices)
        if not agree:
            message = _(
                "The time stamps run at {scale:.4g} times the declared rate's step; the rate was used.", scale=scale
            )
            notices.append(Notice("stamps-disagree", message))
        breaks = _insert_gaps(steps, ticks, config.tick_s / (1 if agree else scale), segments, notices)
    elif rows > 2:
        breaks = _insert_skipped_numbers(steps, raw.numbers, notices)
    if len(segments) == 1 and not breaks:
        return even_timeline(rows, segments[0][0])
    time_s = np.concatenate([[0], np.cumsum(steps)])
    return time_s, find_stretches(time_s, 0, breaks)


def _all_agree(ticks: FloatArray, step_ticks: float) -> bool:
    """The usual case, worth a short cut: every stamp is within its rounding, or 0.2 %, of the declared step."""
    slack = max(1, 0.5 + _SAME_STEP * step_ticks)
    return len(ticks) > 0 and max(step_ticks - slack, 0) < ticks.min() and ticks.max() < step_ticks + slack


def _tick_s(ticks: FloatArray, config: Config, channels: Sequence[AnalogChannel], notices: list[Notice]) -> float:
    """The stamps' unit. The file tells microseconds from nanoseconds only by its digits, so the waveform decides."""
    forward = ticks[ticks > 0]
    if not (config.line_hz and 10 <= config.line_hz <= 1000 and len(forward)):
        return config.tick_s
    rate_hz = 1 / (float(np.median(forward)) * config.tick_s)
    if 4 <= rate_hz / config.line_hz <= len(ticks):
        return config.tick_s
    factor = 1e-3 if rate_hz < 4 * config.line_hz else 1e3
    found = dominant_hz([channel.values for channel in channels], rate_hz / factor)
    if found is None or abs(found / config.line_hz - 1) > 0.05:
        return config.tick_s
    message = _(
        "The time stamps fit the waveform only if their unit is {factor:g} times the declared one; read so.",
        factor=factor,
    )
    notices.append(Notice("stamp-unit", message))
    return config.tick_s * factor


def _segments(config: Config, rows: int, source: Source, notices: list[Notice]) -> list[tuple[float, int]]:
    """Rate and number of samples of each segment, made to add up to the rows that exist."""
    ends = [last for _, last in config.rates]
    if len(ends) > 1 and ends[-1] != rows and (sum(ends) == rows or ends != sorted(ends)):
        ends = np.cumsum(ends).tolist()
        notices.append(
            Notice("segment-counts", _("The rate lines give counts, not last sample numbers; read as counts."))
        )
    declared = ends[-1] if ends else 0
    if rows < declared:
        notices.append(cut_short(source.name, rows, declared))
    elif rows > declared > 0:
        message = ngettext(
            "{file} holds {rows} samples where {count} is declared; all were read.",
            "{file} holds {rows} samples where {count} are declared; all were read.",
            declared,
            file=source.name,
            rows=rows,
        )
        notices.append(Notice("extra-data", message))
    counts = [b - a for a, b in pairwise(accumulate([0, *(min(end, rows) for end in ends[:-1]), rows], max))]
    segments = [(rate, count) for (rate, _), count in zip(config.rates, counts, strict=False) if count]
    return segments if all(rate for rate, _ in segments) else []


def _stamp_steps(stamps: NDArray[Any]) -> FloatArray:
    """Ticks from each stamp to the next, with counters that overflow at 16 or 32 bits unwrapped."""
    with np.errstate(all="ignore"):
        ticks: FloatArray = np.subtract(stamps[1:], stamps[:-1], dtype=np.float64)
        if len(ticks) and not 0 <= ticks.min() <= ticks.max() < 2**31:
            ticks[np.abs(ticks) > 1e18] = np.nan
            span = 2**16 if np.fmax.reduce(np.abs(stamps)) < 2**16 else 2**32
            ticks[ticks < -0.75 * span] += span
            ticks[(ticks > 0.75 * span) & (span == 2**32) & (ticks < span)] -= span
    return ticks


def _from_stamps(ticks: FloatArray, tick_s: float, source: Source, notices: list[Notice]) -> Timeline:
    forward = ticks > 0
    if np.count_nonzero(forward) * 2 < len(ticks):
        raise source.refusal("no-time", _("no sampling rate is declared and the time stamps do not advance"))
    breaks = np.flatnonzero(~forward) + 1
    if len(breaks):
        notices.append(_stalled(len(breaks)))
        ticks = np.where(forward, ticks, float(np.median(ticks[forward])))
    time_s = running_sums(ticks) * tick_s
    whole = bool((ticks == np.rint(ticks)).all()) and len(ticks) > 0 and (ticks.min() > 2 or np.median(ticks) > 2)
    return time_s, find_stretches(time_s, tick_s if whole else 0, breaks.tolist())


def _stamps_fit_better(
    scale: float, ticks: FloatArray, segment: tuple[float, int], config: Config, channels: Sequence[AnalogChannel]
) -> bool:
    """The standard trusts the rate; but a rate a few per cent off would show as a frequency event."""
    rate_hz, count = segment
    line_hz = config.line_hz
    if not (0.8 < scale < 1.25 and line_hz and channels and 8 <= rate_hz / line_hz <= count and np.all(ticks > 0)):
        return False
    heads = [np.nan_to_num(channel.values[: min(count, round(20 * rate_hz / line_hz))]) for channel in channels]
    found = steady_frequency_hz(max(heads, key=np.std), rate_hz, line_hz)
    return found is not None and abs(found / scale - line_hz) < abs(found - line_hz)


def _insert_gaps(
    steps: FloatArray, ticks: FloatArray, tick_s: float, segments: list[tuple[float, int]], notices: list[Notice]
) -> list[int]:
    """Lengthen the steps where the stamps show a gap. Returns the samples that follow a gap or a step back."""
    excess = ticks * tick_s - steps
    odd = np.flatnonzero(np.abs(excess) > 0.75 * steps + 1.5 * tick_s)
    if not len(odd) or len(odd) > 0.1 * len(steps):
        return []
    # One wrong stamp goes out and comes straight back.
    echo = (np.diff(odd) == 1) & (np.abs(excess[odd[:-1]] + excess[odd[1:]]) < steps[odd[1:]])
    odd = odd[~(np.append(echo, False) | np.append(False, echo))]
    # Writers differ on which rate governs the step between two segments.
    other = steps[np.minimum(odd + 1, len(steps) - 1)]
    joins = np.isin(odd + 1, np.cumsum([count for _, count in segments]))
    odd = odd[~(joins & (ticks[odd] >= 0) & (ticks[odd] * tick_s < 1.5 * other))]
    gaps, back = odd[excess[odd] > 0], odd[ticks[odd] < 0]
    steps[gaps] += excess[gaps]
    if len(back):
        notices.append(_stalled(len(back)))
    if len(gaps):
        message = ngettext(
            "The time stamps show {count} gap, of {lost:.6g} s; only a very short one is bridged.",
            "The time stamps show {count} gaps, {lost:.6g} s in all; only very short ones are bridged.",
            len(gaps),
            lost=excess[gaps].sum(),
        )
        notices.append(Notice("time-gaps", message))
    return [int(k) + 1 for k in (*gaps, *back)]


def _insert_skipped_numbers(steps: FloatArray, numbers: NDArray[Any], notices: list[Notice]) -> list[int]:
    """With no stamps, only the sample numbers can show that rows were lost."""
    with np.errstate(all="ignore"):
        jumps = np.diff(numbers.astype(np.float64))
    skips = np.flatnonzero((jumps > 1) & (jumps < 1e7))
    if not len(skips) or np.count_nonzero(jumps == 1) < 0.9 * len(jumps) or np.any(jumps < 0):
        return []
    steps[skips] *= jumps[skips]
    message = ngettext(
        "The sample numbers skip at {count} place, where rows were lost; only a very short gap is bridged.",
        "The sample numbers skip at {count} places, where rows were lost; only very short gaps are bridged.",
        len(skips),
    )
    notices.append(Notice("time-gaps", message))
    return [int(k) + 1 for k in skips]


def _stalled(places: int) -> Notice:
    message = ngettext(
        "The time stamps stall or go back at {count} place; the usual step was used there, and nothing was analysed "
        "across it.",
        "The time stamps stall or go back at {count} places; the usual step was used there, and nothing was analysed "
        "across them.",
        places,
    )
    return Notice("stamps-go-back", message)
