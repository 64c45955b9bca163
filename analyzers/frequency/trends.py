"""Frequency figures and events from a trend, which holds the recorder's own estimate."""

from collections.abc import Iterator

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.frequency.elements import frequency_elements
from gridsig.analyzers.frequency.events import FrequencyEvent, Rocof
from gridsig.analyzers.frequency.settings import FrequencySettings
from gridsig.core.arrays import FloatArray
from gridsig.core.entry.results import FrequencyGroupEntry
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
    for trend in story.frequencies:
        settings = context.all_settings.section(context.name, FrequencySettings, trend.name)
        rocof = _rocof_hz_s(trend.hertz, story.timing)
        events += list(_events(trend, rocof, story.timing, settings))
        summaries.append(_summary(trend, rocof, story.timing))
    return Findings(events, {"groups": summaries})


def _rocof_hz_s(hertz: FloatArray, timing: Timing) -> FloatArray:
    """The central difference over about 0.2 s; NaN throughout where values are too far apart for that."""
    lag, rocof = max(round(_SLOPE_S / timing.step_s), 1), np.full(len(hertz), np.nan)
    if timing.step_s <= _LONGEST_SLOPE_STEP_S and len(hertz) > 2 * lag:
        span_s = np.maximum(timing.time_s[2 * lag :] - timing.time_s[: -2 * lag], timing.step_s)
        rocof[lag:-lag] = (hertz[2 * lag :] - hertz[: -2 * lag]) / span_s
    return rocof


def _events(
    trend: FrequencyTrend, rocof: FloatArray, timing: Timing, settings: FrequencySettings
) -> Iterator[FrequencyEvent]:
    for kind, measure, pick_up, delay_s in frequency_elements(trend.hertz - trend.nominal_hz, rocof, settings):
        for run in (run for run in timing.excursions(measure - pick_up, _RESET * pick_up) if run.duration_s >= delay_s):
            at = run.start + int(measure[run.values].argmax())
            place = (kind, run.start_s, run.end_s, trend.name, None, run.open_start, run.open_end)
            hertz, extreme_s, operate_s = float(trend.hertz[at]), float(timing.time_s[at]), run.start_s + delay_s
            if kind == "rocof":
                yield Rocof(
                    *place, frequency_hz=hertz, extreme_s=extreme_s, operate_s=operate_s, rocof_hz_s=float(rocof[at])
                )
            else:
                yield FrequencyEvent(*place, frequency_hz=hertz, extreme_s=extreme_s, operate_s=operate_s)


def _summary(trend: FrequencyTrend, rocof: FloatArray, timing: Timing) -> FrequencyGroupEntry:
    known = trend.hertz[np.isfinite(trend.hertz)]
    blanks = timing.excursions(np.isnan(trend.hertz) - 0.5, 0)
    return {
        "group": trend.name,
        "method": "recorded",
        "signal": "trend",
        "pre_event_hz": trend.hertz[0],
        "lowest_hz": known.min(),
        "highest_hz": known.max(),
        "mean_hz": known.mean(),
        "nadir_s": timing.time_s[np.nanargmin(trend.hertz)],
        "largest_rocof_hz_s": rocof[np.nanargmax(np.abs(rocof))] if np.isfinite(rocof).any() else None,
        "reason": None,
        "blanks": [{"start_s": run.start_s, "end_s": run.end_s, "reason": "voltage_step"} for run in blanks],
        "prodist": None,
        "resolution_s": timing.step_s,
    }
