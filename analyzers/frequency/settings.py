"""Settings of the frequency analyzer."""

from dataclasses import dataclass
from typing import Literal

from gridsig.core.errors import UsageError
from gridsig.core.settings.fields import setting

# Lowest, best and highest order.
ORDERS = {"derivative": (3, 4, 10), "newton": (1, 2, 3), "linear-prediction": (1, 2, 4)}


@dataclass(frozen=True)
class FrequencySettings:
    method: Literal["phasor", "derivative", "newton", "linear-prediction"] = setting("phasor", "Estimator")
    order: int | None = setting(None, "Order of a published estimator; else the one that did best")
    front_end: bool = setting(True, "Filter the fundamental first; false feeds a published estimator raw samples")
    least_voltage_pu: float = setting(0.2, "No value under this share of the normal voltage", "pu", low=0.01, high=1)
    under_hz: float = setting(0.5, "Underfrequency picks up this far below nominal", "Hz", low=0.001)
    over_hz: float = setting(0.5, "Overfrequency picks up this far above nominal", "Hz", low=0.001)
    delay_s: float = setting(0.1, "Time that either must last", "s", low=0)
    rocof_hz_s: float = setting(1.0, "Pick-up for the rate of change, either way", "Hz/s", low=0.01)
    rocof_delay_s: float = setting(0.3, "Time that it must last", "s", low=0)
    volts_per_hertz_pu: float = setting(1.1, "Pick-up for overexcitation", "pu", low=1)
    volts_per_hertz_delay_s: float = setting(1.0, "Time that it must last", "s", low=0)

    def __post_init__(self) -> None:
        if self.method == "phasor":
            if self.order is not None or not self.front_end:
                raise UsageError(
                    "bad-setting", "frequency.order and frequency.front_end need a published frequency.method"
                )
            return
        lowest, _, highest = ORDERS[self.method]
        if not lowest <= self.chosen_order <= highest:
            raise UsageError("bad-setting", f"frequency.order must be from {lowest} to {highest} for {self.method}")

    @property
    def chosen_order(self) -> int:
        return ORDERS[self.method][1] if self.order is None else self.order
