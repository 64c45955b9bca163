"""Frequency figures and events from a trend, which holds the recorder's own estimate."""

from collections.abc import Iterator

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.frequency.elements import frequency_elements, group_entry
from gridsig.analyzers.frequency.events import FrequencyEvent, Rocof
from gridsig.analyzers.frequency.settings import FrequencySettings
from gridsig.core.arrays import FloatArray
from gridsig.core.errors import NotApplicable
from gridsig.core.findings import Findings
from gridsig.core.messages import _
from gridsig.diagnosis.trends import FrequencyTrend
from gridsig.signals.filters import central_slope
from gridsig.signals.trends import Timing

_RESET = 0.05  # Of the pick-up.
_SLOPE_S, _LONGEST_SLOPE_STEP_S = 0.1, 0.25  # ROCOF is taken over the first to either side.


def trend_findings(context: Context) -> Findings:
    story = context.diagnosis.trend
    if not story.frequencies:
        raise NotApplicable("trend", _("the trend holds no frequency and no phasor angle"))
    events, summaries, timing = [], [], story.timing
    for trend in story.frequencies:
        settings = context.all_settings.section(context.name, FrequencySettings, trend.name)
        rocof = central_slope(trend.hertz, timing.time_s, max(round(_SLOPE_S / timing.step_s), 1), timing.step_s)
        if timing.step_s > _LONGEST_SLOPE_STEP_S:
            rocof[:] = np.nan
        events += list(_events(trend, rocof, timing, settings))
        entry = group_entry(trend.name, "recorded", "trend", trend.hertz[0], (timing.time_s, trend.hertz, rocof))
        blanks = timing.excursions(np.isnan(trend.hertz) - 0.5, 0)
        entry["blanks"] = [{"start_s": run.start_s, "end_s": run.end_s, "reason": "voltage_step"} for run in blanks]
        entry["resolution_s"] = timing.step_s
        summaries.append(entry)
    return Findings(events, {"groups": summaries})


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
