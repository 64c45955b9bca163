"""The `fault` settings: what the diagnosis examines, what marks a fault, and which distance is reported."""

from dataclasses import dataclass
from typing import Literal

from gridsig.core.settings.fields import setting


@dataclass(frozen=True)
class FaultSettings:
    location: Literal["best", "reactance", "takagi", "modified-takagi"] = setting("best", "Which distance is reported")
    least_change: float = setting(0.2, "Least change of current, as a share of the load, that is examined", low=0.01)
    least_current_a: float = setting(0.0, "Least change of current that is examined", "A", low=0)
    voltage_drop_pu: float = setting(0.15, "A drop that marks a fault without other evidence", "pu", low=0.01, high=1)
    current_rise: float = setting(4.0, "Without voltages, a rise over the load that marks a fault", low=1)
    second_harmonic: float = setting(0.15, "Second harmonic over fundamental that marks inrush", low=0.01)
