"""The character of a group's worst sag."""

from collections.abc import Iterator, Mapping
from typing import Any

from gridsig.core.messages import _
from gridsig.reports.wording import Wording


def character(group: Mapping[str, Any], say: Wording) -> Iterator[tuple[str, str]]:
    rated = [event for event in group["polyphase_events"] if event.get("severity") is not None]
    if not (sag := max(rated, key=lambda event: event["severity"], default=None)):
        return
    level, source = sag["characteristic_voltage_pu"], sag["source"]
    parts = [
        sag["sag_type"] and _("type {kind}", kind=sag["sag_type"]),
        level is not None and _("characteristic {value:.2f} pu", value=level),
        _("energy {time}", time=say.duration(sag["energy_s"])),
        _("severity {value:.2f}", value=sag["severity"]),
        source,
    ]
    yield say("Worst sag"), "; ".join(say(part) for part in parts if part)
