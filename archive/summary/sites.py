"""One measuring point, and what its records have shown."""

from collections import Counter
from datetime import datetime
from functools import cached_property
from math import sqrt
from statistics import median

from msgspec import Struct, field

from gridsig.archive.summary.aggregation import DatedEvent, aggregated, stuck_starts
from gridsig.archive.summary.indices import period_entry
from gridsig.archive.summary.periods import Calendar
from gridsig.core.entry.results import PqGroupEntry
from gridsig.core.messages import _
from gridsig.signals.sag_tables import impact_base
from gridsig.signals.summary_entry import SiteEntry

_CLASS_EDGES_KV = (69, 230)
_RUNS_LOW = 0.95  # A bus at this share of its nominal voltage is still in its normal band.
_OTHER_LEVEL = 1.35


class Site(Struct, dict=True):
    station: str
    group: str
    devices: set[str] = field(default_factory=set)
    levels_kv: list[float] = field(default_factory=list)
    """Between phases, from each record whose values are primary."""
    declared_kv: float | None = None
    records: Counter[str] = field(default_factory=Counter)
    disconnections: Counter[str] = field(default_factory=Counter)
    """These two by period."""
    events: list[DatedEvent] = field(default_factory=list)

    def matches(self, device: str, group: PqGroupEntry) -> bool:
        """Another device that has the same names at another voltage measures another bus."""
        level = _level_kv(group)
        if device in self.devices or not level or not self.levels_kv:
            return True
        return 1 / _OTHER_LEVEL < level / self.levels_kv[0] < _OTHER_LEVEL

    def add_level(self, device: str, group: PqGroupEntry) -> None:
        self.devices.add(device)
        if level := _level_kv(group):
            self.levels_kv.append(level)
            self.declared_kv = level if group["reference_source"] == "declared" else self.declared_kv

    @cached_property
    def stuck(self) -> set[datetime]:
        return stuck_starts(self.events)

    def _class_kv(self, given_kv: float | None) -> float | None:
        """A class that is given for all sites does not replace a primary voltage that is plainly another."""
        measured = median(self.levels_kv) if self.levels_kv else None
        if given_kv and (not measured or measured <= 1 or 1 / _OTHER_LEVEL < given_kv / measured < _OTHER_LEVEL):
            return given_kv
        if self.declared_kv:
            return round(self.declared_kv, 3)
        if measured is None:
            return None
        # A 69 kV bus that runs at 68 kV is not of the class under 69 kV.
        return next((edge for edge in _CLASS_EDGES_KV if _RUNS_LOW * edge <= measured < edge), float(f"{measured:.3g}"))

    def entry(self, calendar: Calendar, window_s: float, nominal_kv: float | None) -> SiteEntry:
        nominal_kv = self._class_kv(nominal_kv)
        base = impact_base(nominal_kv) if nominal_kv else None
        periods: dict[str, list[DatedEvent]] = {name: [] for name in (*self.records, *self.disconnections)}
        for dated in aggregated(self.events, window_s, self.stuck):
            if name := calendar.name(dated.record_start, dated.start):
                periods.setdefault(name, []).append(dated)
        sliding = calendar.by in ("year", "all")
        return {
            "station": self.station,
            "group": self.group,
            "nominal_kv": nominal_kv,
            "impact_base": base,
            "impact_reason": None if base else _why_no_base(nominal_kv),
            "periods": [
                period_entry(name, events, self.records[name], self.disconnections[name], base, sliding=sliding)
                for name, events in sorted(periods.items())
            ],
        }


def _level_kv(group: PqGroupEntry) -> float | None:
    """Between phases; None unless the values are primary volts."""
    if group["unit"] != "V" or group["secondary"] or not group["reference_v"]:
        return None
    declared_alone = group["reference_source"] == "declared" and len(group["phases"]) == 1
    return group["reference_v"] / 1e3 * (1 if group["line_to_line"] or declared_alone else sqrt(3))


def _why_no_base(nominal_kv: float | None) -> str:
    if nominal_kv is None:
        return _("No impact factor: the primary voltage is not known; give --nominal-kv.")
    if nominal_kv <= 1:
        return _("No impact factor: PRODIST has none for low voltage. If the values are secondary, give --nominal-kv.")
    return _("No impact factor: PRODIST has none from 230 kV up.")
