"""The travelling waves of one record, and how those of two records compare."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
from msgspec import Struct

from gridsig.core.entry import AnalysisEntry, events_of
from gridsig.core.entry.events import is_wave
from gridsig.core.record import CLOCK_ERRORS_S
from gridsig.signals.fronts import CLEAR_OF_NOISE, Front

_NEARLY_FULL = 0.75
_ECHO_DELAYS_S, _MAIN_ECHOES, _SAME_DELAY_S = (100e-6, 4e-3), 3, 8e-6
_ZONE_S, _LEAP_S = 900, 60


class WaveEnd(Struct, frozen=True):
    """The principal wave of one record."""

    start: datetime | None
    start_remainder_s: float
    clock_error_s: float
    faint: bool
    """So near the noise that its foot cannot be told from the background."""
    current: bool
    step: Mapping[str, float]
    fronts: Sequence[Front]
    length_km: float | None
    wave_speed_pu: float | None
    """These two as the record's own files state them, if they describe one line."""

    @classmethod
    def of(cls, entry: AnalysisEntry) -> "WaveEnd | None":
        event = next((wave for wave in events_of(entry, is_wave) if wave["principal"]), None)
        if event is None or event["open_start"]:
            return None
        record = entry["record"]
        stated = record["lines"][0] if len(record["lines"]) == 1 else None
        return cls(
            datetime.fromisoformat(record["start"]).replace(tzinfo=None) if record["start"] else None,
            record["start_remainder_s"],
            CLOCK_ERRORS_S.get(record["clock_quality"] or "locked", math.inf),
            event["signal_to_noise"] < CLEAR_OF_NOISE,
            event["quantity"] == "current",
            event["step"],
            [Front(**front) for front in event["fronts"]],
            stated["length_km"] if stated else None,
            stated["wave_speed_pu"] if stated else None,
        )

    @property
    def main(self) -> int:
        """The first front of nearly full size. Those before it are the fault growing."""
        return next((k for k, front in enumerate(self.fronts) if front.size >= _NEARLY_FULL), 0)

    @property
    def delays_s(self) -> list[float]:
        """Of the largest echoes, in order of time."""
        first_s, (soonest_s, latest_s) = self.fronts[self.main].time_s, _ECHO_DELAYS_S
        echoes = [front for front in self.fronts if soonest_s < front.time_s - first_s < latest_s]
        return sorted(front.time_s - first_s for front in sorted(echoes, key=lambda echo: -echo.size)[:_MAIN_ECHOES])


def same_echoes(a: WaveEnd, b: WaveEnd) -> bool:
    """Both ends of a faulted line see the same delays, whatever their clocks say. One may be chance; two are not."""
    return sum(any(abs(own - other) < _SAME_DELAY_S for other in b.delays_s) for own in a.delays_s) >= 2


def polarity(near: WaveEnd, far: WaveEnd) -> float:
    """1 if the first current waves flow into the line at both ends or out at both, -1 if one passes through.

    Voltages do not tell, and give 0.
    """
    if not (near.current and far.current) or near.step.keys() != far.step.keys():
        return 0.0
    a, b = (np.array([end.step[phase] for phase in near.step]) for end in (near, far))
    return float(a @ b / (np.linalg.norm(a) * np.linalg.norm(b) or 1))


def start_offset_s(near: WaveEnd, far: WaveEnd, travel_s: float) -> float | None:
    """How much later the far record starts, less a difference of time zone or of leap seconds."""
    if not (near.start and far.start) or max(near.clock_error_s, far.clock_error_s) > 0.05 * travel_s:
        return None
    apart = far.start - near.start
    offset_s = math.remainder(apart.seconds, _ZONE_S) + apart.microseconds * 1e-6
    offset_s += far.start_remainder_s - near.start_remainder_s
    seconds = round(offset_s + far.fronts[0].time_s - near.fronts[0].time_s)
    return offset_s - seconds if abs(seconds) <= _LEAP_S else offset_s
