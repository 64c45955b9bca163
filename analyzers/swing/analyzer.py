"""The story's swings and oscillations as events, and the replay of a distance relay."""

from collections.abc import Iterator, Sequence

from gridsig.analyzers.base import Context
from gridsig.analyzers.swing.replay import replay
from gridsig.core.findings import Event, Findings
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.diagnosis.story import Story
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings

_MID_SWING = Notice(
    "mid-swing",
    _(
        "The record begins in mid-swing, so its normal voltage is not known; per-unit figures that do not come from "
        "pq.nominal_kv are estimates."
    ),
)


class SwingAnalyzer:
    description = "Power swings, loss of synchronism and oscillations; replay of a distance relay (21, 68, 78)"
    settings_type = SwingSettings
    needs = ("fault",)
    event_types = ("stable_swing", "unstable_swing", "oscillation")

    def analyze(self, context: Context) -> Findings:
        diagnosis = context.diagnosis
        events = list(_events(diagnosis.story))
        if context.record.is_trend and diagnosis.trend.trends:
            return Findings(events, {"groups": []})
        if not (diagnosis.terminals or events):
            context.groups("voltage")  # Says why there is nothing to analyse.
        swings = [episode for episode in diagnosis.story.episodes if episode.swings]
        swinging, faults = [episode.swings[0].terminal for episode in swings], context.events("fault", "fault")
        replays = [
            replay(end, [fault for fault in faults if fault.group == end.name], _settings(end, context))
            for end in _replayed(diagnosis.terminals, swinging, faults, context)
        ]
        return Findings(events, {"groups": replays}, [_MID_SWING] * any(episode.open_start for episode in swings))


def _settings(terminal: Terminal, context: Context) -> SwingSettings:
    return context.settings(SwingSettings, (terminal.currents or terminal.voltages).group)


def _events(story: Story) -> Iterator[Event]:
    for place, episode in enumerate(story.episodes):
        if episode.cause.key in ("swing", "oscillation"):
            from gridsig.analyzers.swing.figures import oscillation_event, swing_event  # Few records need them.

            yield (swing_event if episode.swings else oscillation_event)(place, episode)


def _replayed(
    ends: Sequence[Terminal], swinging: Sequence[Terminal], faults: Sequence[Event], context: Context
) -> list[Terminal]:
    """The line end of most interest, and every other that has line data of its own."""
    faulted = [
        end
        for f in faults
        if getattr(f, "principal", False)
        for end in ends
        if end.name == f.group and end.time_s[-1] > f.start_s
    ]
    chosen = {end.name: end for end in (swinging or faulted or ends)[:1]}
    for end in ends:
        if end.line.z1_ohm and end.line != context.line(None):
            chosen.setdefault(end.name, end)
    return list(chosen.values())
