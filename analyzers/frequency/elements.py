"""Definite-time elements in the manner of ANSI 81 and 24, PRODIST's time limits, and a group's extremes."""

from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np

from gridsig.analyzers.frequency.settings import FrequencySettings
from gridsig.analyzers.frequency.tracking import FrequencyTrack
from gridsig.core.arrays import FloatArray
from gridsig.core.entry.results import FrequencyGroupEntry, FrequencyLimitEntry
from gridsig.core.findings import Event
from gridsig.core.messages import _
from gridsig.signals.runs import latched_runs

# PRODIST module 8: the frequency in hertz, and for how many seconds the system may stay beyond it.
PRODIST_LIMITS = (
    (66.0, 0.0),
    (63.5, 10.0),
    (62.0, 30.0),
    (60.5, 30.0),
    (59.5, 30.0),
    (58.5, 10.0),
    (57.5, 5.0),
    (56.5, 0.0),
)
_LIMITS_HZ = np.array(PRODIST_LIMITS)[:, 0]
_RESET = 0.95  # Of the pick-up's distance from normal.
_LONGEST_BLANK_S = 0.5


class _Figures(TypedDict):
    frequency_hz: float
    extreme_s: float
    operate_s: float


def frequency_elements(
    deviation_hz: FloatArray, rocof_hz_s: FloatArray, settings: FrequencySettings
) -> list[tuple[str, FloatArray, float, float]]:
    """81U, 81O, and 81R in both directions: each one's event type, measure, pick-up, and delay in seconds."""
    return [
        ("underfrequency", -deviation_hz, settings.under_hz, settings.delay_s),
        ("overfrequency", deviation_hz, settings.over_hz, settings.delay_s),
        ("rocof", -rocof_hz_s, settings.rocof_hz_s, settings.rocof_delay_s),
        ("rocof", rocof_hz_s, settings.rocof_hz_s, settings.rocof_delay_s),
    ]


def frequency_events(track: FrequencyTrack, reference_v: float, settings: FrequencySettings) -> Iterator[Event]:
    nominal_hz = track.waves.nominal_hz
    flux = track.volts / reference_v * nominal_hz / np.maximum(track.frequency_hz, 1)
    elements = [
        *frequency_elements(track.frequency_hz - nominal_hz, track.rocof_hz_s, settings),
        ("overexcitation", flux - 1, settings.volts_per_hertz_pu - 1, settings.volts_per_hertz_delay_s),
    ]
    for kind, measure, pick_up, delay_s in elements:
        for first, last, open_start, open_end in _excursions(track.time_s, measure, pick_up, delay_s):
            from gridsig.analyzers.frequency.events import (  # Few records need them.
                FrequencyEvent,
                Overexcitation,
                Rocof,
            )

            extreme = first + int(np.nanargmax(measure[first : last + 1]))
            start_s = track.waves.start_s if open_start else float(track.time_s[first])
            end_s = track.waves.end_s if open_end else float(track.time_s[last])
            place = (kind, start_s, end_s, track.waves.group.name, None, open_start, open_end)
            figures = _Figures(
                frequency_hz=float(track.frequency_hz[extreme]),
                extreme_s=float(track.time_s[extreme]),
                operate_s=float(track.time_s[first]) + delay_s,
            )
            if kind == "rocof":
                yield Rocof(*place, **figures, rocof_hz_s=float(track.rocof_hz_s[extreme]))
            elif kind == "overexcitation":
                yield Overexcitation(*place, **figures, volts_per_hertz_pu=float(flux[extreme]))
            else:
                yield FrequencyEvent(*place, **figures)


def _excursions(
    time_s: FloatArray, measure: FloatArray, pick_up: float, delay_s: float
) -> Iterator[tuple[int, int, bool, bool]]:
    """First and last index, and whether the record cuts each. Short blanks inside an excursion are bridged."""
    if not np.fmax.reduce(measure) > pick_up:
        return
    step_s = time_s[1] - time_s[0]
    known = np.flatnonzero(np.isfinite(measure))
    for part in np.split(known, np.flatnonzero(np.diff(known) * step_s > _LONGEST_BLANK_S) + 1):
        for a, b in latched_runs(measure[part] > pick_up, measure[part] > _RESET * pick_up):
            if (b - a) * step_s >= delay_s:
                first, last = int(part[a]), int(part[b - 1])
                open_start = first == known[0] and time_s[first] - time_s[0] < 0.2
                yield first, last, bool(open_start), bool(last == known[-1] and time_s[-1] - time_s[last] < 0.2)


def prodist_times(tracks: Sequence[FrequencyTrack]) -> list[FrequencyLimitEntry]:
    """How long the frequency stayed beyond each limit for 60 Hz systems."""
    beyond_s = np.zeros(len(_LIMITS_HZ))
    for track in tracks:
        hertz = np.sort(track.frequency_hz[~np.isnan(track.frequency_hz)])
        over, under = len(hertz) - hertz.searchsorted(_LIMITS_HZ, "right"), hertz.searchsorted(_LIMITS_HZ)
        beyond_s += np.where(_LIMITS_HZ > 60, over, under) * track.step_s
    return [
        {"limit_hz": limit_hz, "allowed_s": allowed_s, "beyond_s": time_s, "exceeded": time_s > allowed_s}
        for (limit_hz, allowed_s), time_s in zip(PRODIST_LIMITS, beyond_s.tolist(), strict=True)
    ]


def group_entry(
    name: str, method: str, signal: str, opening_hz: float | None, series: Sequence[FloatArray]
) -> FrequencyGroupEntry:
    """`series` are the instants, the frequency and its rate of change."""
    time_s, hertz, rocof = series
    known = np.isfinite(hertz)
    known_s, hertz, steepness = time_s[known], hertz[known], np.fmax(np.abs(rocof), -1)
    steepest = steepness.argmax()
    return {
        "group": name,
        "method": method,
        "signal": signal,
        "pre_event_hz": opening_hz,
        "lowest_hz": hertz.min() if len(hertz) else None,
        "highest_hz": hertz.max() if len(hertz) else None,
        "mean_hz": hertz.mean() if len(hertz) else None,
        "nadir_s": known_s[hertz.argmin()] if len(hertz) else None,
        "largest_rocof_hz_s": rocof[steepest] if steepness[steepest] >= 0 else None,
        "reason": None if len(hertz) else _("there are not seven undisturbed cycles in a row"),
        "blanks": [],
        "prodist": None,
    }
