"""Events that another event may explain."""

from dataclasses import dataclass
from typing import Literal

from gridsig.core.findings import TypedEvent
from gridsig.core.messages import _, duration

Cause = Literal[
    "fault", "disconnection", "energisation", "inrush", "motor_start", "capacitor_switching", "swing", "oscillation"
]


@dataclass(frozen=True, kw_only=True)
class Effect(TypedEvent):
    """The verdict tells the cause, where there is one, and leaves the effect out."""

    cause: Cause | None = None

    @property
    def lasting(self) -> str:
        if self.open_start and self.open_end:
            return _("throughout the record")
        time = duration(self.duration_s)
        return _("at least {time}", time=time) if self.open_start or self.open_end else time


@dataclass(frozen=True, kw_only=True)
class VoltageEffect(Effect):
    magnitude_pu: float
    disconnected: bool = False
    """The voltage is low because its line is switched off."""
