"""Where voltage events stand on the ITIC curve."""

from typing import TypeGuard

from gridsig.core.entry.events import EventEntry, VoltageEventEntry, is_transient, is_voltage_event
from gridsig.signals.itic import rated_duration_s

_NOT_RATED = ("swing", "oscillation", "disconnection")


def is_disturbance(event: EventEntry) -> TypeGuard[VoltageEventEntry]:
    """A voltage event other than a swing's envelope or a line that is switched off."""
    return is_voltage_event(event) and not event["disconnected"] and event["cause"] not in _NOT_RATED


def rated(event: VoltageEventEntry) -> tuple[float, float, bool]:
    """The seconds and the pu at which it stands, and whether that is within the curve."""
    duration_s, level_pu = event["duration_s"], event["magnitude_pu"]
    if is_transient(event):  # It is rated by its peak, and one that stays under the crest does not count.
        duration_s, level_pu = rated_duration_s(duration_s, event["frequency_hz"]), max(level_pu, 1)
    return duration_s, level_pu, event["itic"] in ("within", None)
