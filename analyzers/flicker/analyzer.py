"""Flicker of each voltage group that is long enough. The meter is loaded only then."""

from dataclasses import dataclass
from typing import Literal

from gridsig.analyzers.base import Context
from gridsig.core.errors import NotApplicable
from gridsig.core.findings import LOW_VOLTAGE_TYPES, Findings
from gridsig.core.messages import _
from gridsig.core.record import Notice
from gridsig.core.settings.fields import setting

_SHORTEST_S = 30
_VARIATIONS = (*LOW_VOLTAGE_TYPES, "swell", "overvoltage", "energisation")


@dataclass(frozen=True)
class FlickerSettings:
    lamp_v: Literal["120", "230"] | None = setting(None, "The lamp; else by the voltage or the frequency", "V")


class FlickerAnalyzer:
    description = "Pst for each ten minutes, Plt, and the largest instantaneous flicker; needs 30 s or more"
    settings_type = FlickerSettings
    needs = ("pq",)
    event_types = ()

    def analyze(self, context: Context) -> Findings:
        found, notices = [], []
        for group in context.groups("voltage"):
            pieces = [
                piece for piece in context.views.waveforms(group) if piece.length + 1 >= _SHORTEST_S * piece.rate_hz
            ]
            if not pieces:
                continue
            from gridsig.analyzers.flicker.severity import group_flicker, likely_lamp_v

            chosen = context.settings(FlickerSettings, group).lamp_v
            lamp_v = int(chosen) if chosen else likely_lamp_v(pieces)
            if not chosen:
                message = _("Flicker is weighted for the {volts} V lamp; flicker.lamp_v sets the other.", volts=lamp_v)
                notices.append(Notice("flicker-lamp", message))
            variations = [event for event in context.events("pq", *_VARIATIONS) if event.group == group.name]
            found.append(group_flicker(pieces, list(filter(context.wants, group.phases)), lamp_v, variations))
        if not found:
            reason = _("flicker needs {seconds} s of unbroken voltage, and Pst ten minutes", seconds=_SHORTEST_S)
            raise NotApplicable("too-short", reason)
        return Findings(results={"groups": found}, notices=notices)
