"""Settings of the swing analyzer and of the relay that it replays.

The crossing time is the one shown in the manual of the GE D30.
"""

from dataclasses import dataclass
from typing import Literal

from gridsig.core.settings.fields import setting

Characteristic = Literal["mho", "impedance", "reactance", "quadrilateral"]


@dataclass(frozen=True)
class SwingSettings:
    least_power_change: float = setting(0.45, "Least range of power, as a share of the highest", low=0.01)
    least_voltage_change_pu: float = setting(0.005, "Least range of voltage; tripled without currents", "pu", low=0)
    butterworth: bool = setting(False, "Smooth the phasors with the paper's ninth-order 90 Hz filter")
    characteristic: Characteristic = setting("mho", "Shape of the replayed zones")
    zone1_reach: float = setting(0.8, "Reach of zone 1, as a share of the line", low=0.01)
    zone2_reach: float = setting(1.2, "Reach of zone 2", low=0.01)
    zone3_reach: float = setting(1.8, "Reach of zone 3", low=0.01)
    zone1_s: float = setting(0.0, "Delay of zone 1", "s", low=0)
    zone2_s: float = setting(0.4, "Delay of zone 2", "s", low=0)
    zone3_s: float = setting(1.0, "Delay of zone 3", "s", low=0)
    resistive_reach: float = setting(0.5, "Resistive reach of a quadrilateral zone, over its reactive reach", low=0.01)
    inner_size: float = setting(1.1, "Inner swing circle, over the mho circle of zone 2", low=1)
    outer_size: float = setting(1.6, "Outer swing circle, likewise", low=1)
    crossing_s: float = setting(0.03, "Slower than this between the circles is a swing", "s", low=0.001)
    unbalance: float = setting(0.15, "Negative- over positive-sequence current that marks a fault", low=0.01)

    @property
    def zones(self) -> tuple[tuple[float, float], ...]:
        """Reach and delay."""
        return (self.zone1_reach, self.zone1_s), (self.zone2_reach, self.zone2_s), (self.zone3_reach, self.zone3_s)
