"""Frequency figures and events for each voltage group."""

from collections.abc import Sequence

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.frequency.elements import frequency_events, group_entry, prodist_times
from gridsig.analyzers.frequency.settings import FrequencySettings
from gridsig.analyzers.frequency.tracking import FrequencyTrack, tracks
from gridsig.core.entry.results import FrequencyGroupEntry, PqGroupEntry
from gridsig.core.findings import Event, Findings
from gridsig.core.messages import _
from gridsig.core.record import Notice


class FrequencyAnalyzer:
    description = "Frequency and ROCOF; under- and overfrequency (81) and overexcitation (24)"
    settings_type = FrequencySettings
    needs = ("pq",)
    event_types = ("underfrequency", "overfrequency", "rocof", "overexcitation")

    def analyze(self, context: Context) -> Findings:
        if context.record.is_trend:
            from gridsig.analyzers.frequency.trends import trend_findings

            return trend_findings(context)
        pq_groups: list[PqGroupEntry] = context.findings["pq"].results["groups"] if "pq" in context.findings else []
        references = {summary["group"]: summary["reference_v"] for summary in pq_groups}
        events: list[Event] = []
        summaries, notices = [], []
        for group in context.groups("voltage"):
            settings = context.settings(FrequencySettings, group)
            found = tracks(context.record, context.views, group, settings)
            reference_v = references.get(group.name) or np.nan
            events += [event for track in found for event in frequency_events(track, reference_v, settings)]
            summaries.append(_summary(found, settings))
            if not settings.front_end:
                message = _(
                    "Frequency was estimated on raw samples, so noise, unbalance and phase jumps show as deviations."
                )
                notices.append(Notice("raw-frequency", message))
        return Findings(events, {"groups": summaries}, notices)


def _summary(found: Sequence[FrequencyTrack], settings: FrequencySettings) -> FrequencyGroupEntry:
    waves, row = found[0].waves, found[0].row
    series = np.hstack([(track.time_s, track.frequency_hz, track.rocof_hz_s) for track in found])
    signal = "positive_sequence" if row is None else waves.group.phases[row]
    entry = group_entry(waves.group.name, settings.method, signal, found[0].opening_hz, list(series))
    entry["blanks"] = [blank for track in found for blank in track.blanks]
    entry["prodist"] = prodist_times(found) if waves.nominal_hz == 60 else None
    return entry
