"""Sags, swells and interruptions from RMS values, at the resolution of the trend."""

from collections.abc import Iterator

import numpy as np
from msgspec import Struct

from gridsig.analyzers.base import Context
from gridsig.analyzers.effects import ENERGISATION
from gridsig.analyzers.pq.events import Variation
from gridsig.analyzers.pq.polyphase import trend_polyphase_events
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.summary import group_entry
from gridsig.core.copying import replace
from gridsig.core.errors import NotApplicable
from gridsig.core.findings import Findings, event_class
from gridsig.core.messages import _, duration
from gridsig.diagnosis.trends import TrendDiagnosis
from gridsig.signals import categories
from gridsig.signals.sags import severity
from gridsig.signals.trends import Run, Trend

_FINE_S = 0.11
_MEAN_FOLLOWS_PU = 0.05
_FEWEST_IN_A_TRAIN = 3


@event_class
class TrendVariation(Variation):
    resolution_s: float
    """Its edges are no surer than this."""
    resolved: bool = True
    """False if only an interval's extreme shows it. Its edges are then those of the interval, and it has no class."""

    @property
    def lasting(self) -> str:
        return super().lasting if self.resolved else _("at some time within {time}", time=duration(self.duration_s))


def trend_findings(context: Context) -> Findings:
    trend = context.diagnosis.trend
    if not trend.buses:
        raise NotApplicable("trend", _("the trend holds no live voltage"))
    events, summaries = [], []
    for bus in trend.buses:
        settings = context.settings(PqSettings, bus.group)
        declared_v = settings.nominal_v(bus.group) if bus.group.unit == "V" and not bus.group.secondary else 0
        reference, source = (declared_v, "declared") if declared_v else (bus.normal or 1.0, "steady")
        phases = [_Phase(trend, bus, row, reference, settings) for row in range(len(bus.levels))]
        found = [event for phase in phases if context.wants(phase.name) for event in phase.events()]
        # Statistics are made from the polyphase events, so one of unknown duration is not among them.
        joined = trend_polyphase_events([event for event in found if event.resolved], bus.group.phases)
        volts = {phase.name: (reference, phase.steady_v()) for phase in phases}
        entry = group_entry(bus.group, reference, source, volts, found, joined, settings)
        entry["resolution_s"] = bus.timing.step_s
        summaries.append(entry)
        events += found
    return Findings(events, {"groups": summaries})


class _Phase(Struct, frozen=True):
    trend: TrendDiagnosis
    bus: Trend
    row: int
    reference: float
    settings: PqSettings

    @property
    def name(self) -> str:
        return self.bus.group.phases[self.row]

    def steady_v(self) -> float | None:
        levels = self.bus.levels[self.row]
        normal = levels[np.abs(levels / (self.bus.normal or 1) - 1) < 1 - self.settings.sag_pu]
        return float(np.median(normal)) if len(normal) else None

    def events(self) -> Iterator[TrendVariation]:
        timing, settings = self.bus.timing, self.settings
        lows, highs = self.bus.lows[self.row] / self.reference, self.bus.highs[self.row] / self.reference
        for excursion in self.trend.excursions:
            if excursion.bus is self.bus and excursion.opened is not None:
                # An open line rings through every level, and is off throughout.
                off = timing.run(excursion.opened, excursion.run.stop, False, excursion.run.open_end)
                yield replace(
                    self._event(off, -1), cause="disconnection", disconnected=True, energy_s=None, severity=None
                )
                lows[off.values] = highs[off.values] = 1
        for direction, beyond in ((-1, settings.sag_pu - lows), (1, highs - settings.swell_pu)):
            trains: dict[object, list[Run]] = {}
            for run in timing.excursions(beyond, settings.hysteresis_pu):
                trains.setdefault(self.trend.oscillation_around(run) or run, []).append(run)
            for runs in trains.values():
                found = [self._event(run, direction) for run in runs]
                if len(found) >= _FEWEST_IN_A_TRAIN:
                    found = [TrendVariation.train(found, sum(event.energy_s or 0 for event in found))]
                yield from found

    def _event(self, run: Run, direction: int) -> TrendVariation:
        bus, step_s = self.bus, self.bus.timing.step_s
        extreme, mean = (
            direction * float(np.max(direction * rows[self.row, run.values])) / self.reference
            for rows in (bus.lows if direction < 0 else bus.highs, bus.levels)
        )
        kind = "swell" if direction > 0 else "interruption" if extreme < self.settings.interruption_pu else "sag"
        limit = self.settings.swell_pu if direction > 0 else self.settings.sag_pu
        lasting = direction * (mean - limit) > 0 and run.stop - run.start > 2
        resolved = (
            step_s < _FINE_S or lasting or abs(extreme - mean) < _MEAN_FOLLOWS_PU * (direction * (mean - limit) > 0)
        )
        cycles = run.duration_s * (self.trend.record.nominal_hz or 50)
        extent = categories.Extent(run.duration_s, cycles, run.open_start or run.open_end)
        classes = categories.variation_categories(kind, extreme, extent)
        event = TrendVariation(
            categories.LONG_TYPES[kind] if resolved and run.duration_s > categories.LONG_S else kind,
            run.start_s, run.end_s, bus.group.name, self.name, run.open_start, run.open_end,
            magnitude_pu=extreme, pre_class=categories.pre_class(extent), prodist=classes.prodist,
            ieee_1159=classes.ieee_1159, itic=classes.itic, votes={}, segments=[], phase_jump_deg=None,
            gradual_start=False, gradual_end=False, resolution_s=step_s, resolved=resolved,
        )  # fmt: skip
        if kind == "interruption" and run.start == 0 and not run.open_end and mean < self.settings.interruption_pu:
            return replace(event.unclassed(), type=ENERGISATION, cause="energisation", disconnected=True)
        if not resolved:
            return event.unclassed()
        squares = (bus.levels[self.row, run.values] / self.reference) ** 2
        energy_s = float(np.abs(1 - squares).mean()) * run.duration_s
        return replace(event, energy_s=energy_s, severity=severity(extreme, run.duration_s) if direction < 0 else None)
