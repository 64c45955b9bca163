"""Frequency figures and events from a trend, which holds the recorder's own estimate."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.frequency.events import FrequencyEvent, Rocof
from gridsig.analyzers.frequency.settings import FrequencySettings
from gridsig.core.arrays import FloatArray
from gridsig.core.errors import NotApplicable
from gridsig.core.findings import Findings
from gridsig.core.messages import _
from gridsig.diagnosis.trends import FrequencyTrend
from gridsig.signals.trends import Timing

_RESET = 0.05  # Of the pick-up.
_SLOPE_S, _LONGEST_SLOPE_STEP_S = 0.1, 0.25


def trend_findings(context: Context) -> Findings:
    story = context.diagnosis.trend
    if not story.frequencies:
        raise NotApplicable("trend", _("the trend holds no frequency and no phasor angle"))
    events, summaries = [], []
    for found in story.frequencies:
        settings = context.all_settings.section(context.name, FrequencySettings, found.name)
        rocof = _rocof_hz_s(found.hertz, story.timing)
        events += list(_events(found, rocof, story.timing, settings))
        summaries.append(_summary(found, rocof, story.timing))
    return Findings(events, {"groups": summaries})


def _rocof_hz_s(hertz: FloatArray, timing: Timing) -> FloatArray:
    lag, rocof = max(round(_SLOPE_S / timing.step_s), 1), np.full(len(hertz), np.nan)
    if timing.step_s <= _LONGEST_SLOPE_STEP_S and len(hertz) > 2 * lag:
        span_s = np.maximum(timing.time_s[2 * lag :] - timing.time_s[: -2 * lag], timing.step_s)
        rocof[lag:-lag] = (hertz[2 * lag :] - hertz[: -2 * lag]) / span_s
    return rocof


def _events(
    found: FrequencyTrend, rocof: FloatArray, timing: Timing, settings: FrequencySettings
) -> Iterator[FrequencyEvent]:
    deviation = found.hertz - found.nominal_hz
    for kind, measure, pick_up, delay_s in (
        ("underfrequency", -deviation, settings.under_hz, settings.delay_s),
        ("overfrequency", deviation, settings.over_hz, settings.delay_s),
        ("rocof", -rocof, settings.rocof_hz_s, settings.rocof_delay_s),
        ("rocof", rocof, settings.rocof_hz_s, settings.rocof_delay_s),
    ):
        for run in (run for run in timing.excursions(measure - pick_up, _RESET * pick_up) if run.duration_s >= delay_s):
            at = run.start + int(measure[run.values].argmax())
            place = (kind, run.start_s, run.end_s, found.name, None, run.open_start, run.open_end)
            hertz, extreme_s, operate_s = float(found.hertz[at]), float(timing.time_s[at]), run.start_s + delay_s
            if kind == "rocof":
                yield Rocof(
                    *place, frequency_hz=hertz, extreme_s=extreme_s, operate_s=operate_s, rocof_hz_s=float(rocof[at])
                )
            else:
                yield FrequencyEvent(*place, frequency_hz=hertz, extreme_s=extreme_s, operate_s=operate_s)


def _summary(found: FrequencyTrend, rocof: FloatArray, timing: Timing) -> dict[str, Any]:
    known = found.hertz[np.isfinite(found.hertz)]
    blanks = timing.excursions(np.isnan(found.hertz) - 0.5, 0)
    return {
        "group": found.name,
        "method": "recorded",
        "signal": "trend",
        "pre_event_hz": found.hertz[0],
        "lowest_hz": known.min(),
        "highest_hz": known.max(),
        "mean_hz": known.mean(),
        "nadir_s": timing.time_s[np.nanargmin(found.hertz)],
        "largest_rocof_hz_s": rocof[np.nanargmax(np.abs(rocof))] if np.isfinite(rocof).any() else None,
        "reason": None,
        "blanks": [{"start_s": run.start_s, "end_s": run.end_s, "reason": "voltage_step"} for run in blanks],
        "prodist": None,
        "resolution_s": timing.step_s,
    }
