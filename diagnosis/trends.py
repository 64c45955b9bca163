"""What happened in a record of RMS values or phasors, as far as levels alone can say."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _, duration
from gridsig.core.record import Record
from gridsig.diagnosis.causes import MOTION_LOOKS
from gridsig.diagnosis.causes.trend import LOOKS, LevelEvidence
from gridsig.diagnosis.episodes import Episode
from gridsig.diagnosis.motion import Motion
from gridsig.diagnosis.signs import Judgement, judge
from gridsig.diagnosis.trend_oscillations import Oscillation, oscillations
from gridsig.signals.runs import widened
from gridsig.signals.trends import Run, Timing, Trend, frequency_channels

_BAND_PU, _HYSTERESIS_PU, _DEAD_PU = 0.1, 0.02, 0.1
_STOPPED = 0.1  # Of the load.
_ONSET_S = 0.2
_STEADY_BAND_PU, _STEP_PU, _SETTLING_S = 0.25, 0.08, 0.15
_NOTABLE_HZ = 0.48
_SHARP_S = 0.11  # A longer step can hide a whole fault.


class Upset(Struct, frozen=True, eq=False):
    """A bus out of its band on any phase."""

    bus: Trend
    run: Run
    opened: int | None
    """The value from which its circuit carries no current, if the bus then goes dead."""
    evidence: LevelEvidence

    @property
    def gravity(self) -> float:
        return round(max(self.evidence.goes_dead, self.evidence.drop_pu, self.evidence.rise_pu / 2), 1)


class FrequencyTrend(Struct, frozen=True, eq=False):
    name: str
    hertz: FloatArray
    """NaN where the voltage is too disturbed for the recorder's estimate to be believed."""
    nominal_hz: float


class TrendStory(Struct, frozen=True, eq=False, dict=True):
    record: Record

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.record.time_s)

    @cached_property
    def trends(self) -> list[Trend]:
        return [Trend(self.record, group, self.timing) for group in self.record.groups if group.trend]

    @cached_property
    def buses(self) -> list[Trend]:
        return [trend for trend in self.trends if trend.group.quantity == "voltage" and trend.normal]

    @cached_property
    def circuits(self) -> list[Trend]:
        return [trend for trend in self.trends if trend.group.quantity == "current"]

    @cached_property
    def oscillations(self) -> list[tuple[Oscillation, Judgement]]:
        """One for each stretch of time; a voltage's is told before a current's."""
        kept: list[tuple[Oscillation, Judgement]] = []
        for found in (its for trend in (*self.buses, *self.circuits) for its in oscillations(trend)):
            new = not any(found.run.start < its.run.stop and its.run.start < found.run.stop for its, _judged in kept)
            if new and (judgement := judge(MOTION_LOOKS, found.motion)):
                kept.append((found, judgement))
        return kept

    def oscillation_around(self, run: Run) -> Oscillation | None:
        return next((its for its, _judged in self.oscillations if its.covers(run)), None)

    @cached_property
    def upsets(self) -> list[Upset]:
        found = []
        for bus in self.buses:
            away = np.maximum(
                1 - bus.lows.min(axis=0) / (bus.normal or 1), bus.highs.max(axis=0) / (bus.normal or 1) - 1
            )
            runs = self.timing.excursions(away - _BAND_PU, _HYSTERESIS_PU)
            found += [_upset(bus, run, self.circuits) for run in runs if not self.oscillation_around(run)]
        return found

    @cached_property
    def frequencies(self) -> list[FrequencyTrend]:
        """Of the first bus that has one, or of the first frequency channel of a record with no voltage."""
        sources = [
            (bus.group.name, _believed(bus, hertz)) for bus in self.buses if (hertz := bus.frequency_hz()) is not None
        ]
        if not self.buses:
            sources = [(c.name, np.where(c.values > 0, c.values, np.nan)) for c in frequency_channels(self.record)]
        return [
            FrequencyTrend(name, hertz, self.record.nominal_hz or (50 if np.nanmedian(hertz) < 55 else 60))
            for name, hertz in sources[:1]
            if np.isfinite(hertz).any()
        ]

    @cached_property
    def origin(self) -> Episode:
        """The gravest upset, as a day's log may hold many; else an oscillation, or the frequency."""
        if self.upsets:
            worst = max(self.upsets, key=lambda its: its.gravity)
            if judgement := judge(LOOKS, worst.evidence):
                return Episode(judgement, worst.run.start_s, worst.run.end_s)
        for found, judgement in self.oscillations:
            return Episode(judgement, found.run.start_s, found.run.end_s)
        return next(self._drifts(), None) or Episode(self._nothing_found(), 0, self.record.duration_s)

    def _drifts(self) -> Iterator[Episode]:
        for its in self.frequencies:
            offset_hz = np.abs(its.hertz - its.nominal_hz)
            for run in self.timing.excursions(offset_hz - _NOTABLE_HZ, 0):
                cycles, furthest = run.duration_s * its.nominal_hz, float(offset_hz[run.values].max())
                motion = Motion(run.duration_s, frequency_offset_hz=furthest, offset_cycles=cycles)
                if judgement := judge(MOTION_LOOKS, motion):
                    yield Episode(judgement, run.start_s, run.end_s)

    def _nothing_found(self) -> Judgement:
        step = _("the record has one value every {time}", time=duration(self.timing.step_s))
        if not self.buses:
            return Judgement("unknown", 0, "unsure", (_("the trend holds no live voltage"), step))
        moved = max(float(np.nanmax(bus.highs) - np.nanmin(bus.lows)) / (bus.normal or 1) for bus in self.buses)
        reasons = _("the voltage moved by {value:.1%} at most", value=moved), step
        return Judgement("quiet", 1, "sure" if self.timing.step_s < _SHARP_S else "likely", reasons)


def _upset(bus: Trend, run: Run, circuits: Sequence[Trend]) -> Upset:
    normal, step_s = bus.normal or 1.0, bus.timing.step_s
    dead = bus.lows[:, run.values].max(axis=0) < _DEAD_PU * normal
    loads = [(its, load) for its in circuits if (load := _load_before(its, run))]
    stops = (np.flatnonzero(its.levels[:, run.values].max(axis=0) < _STOPPED * load) for its, load in loads)
    opened = min((run.start + int(its[0]) for its in stops if len(its)), default=None) if dead.any() else None
    # What follows a trip is no part of its cause.
    stop = max(min(opened or run.stop, run.start + int(dead.argmax()) if dead.any() else run.stop), run.start + 1)
    onset = slice(max(run.start - 1, 0), min(stop, run.start + round(_ONSET_S / step_s) + 1))
    rises = [float(np.fmax.reduce(its.highs[:, onset], axis=None)) / load for its, load in loads]
    lows = bus.lows[:, run.start : stop] / normal
    evidence = LevelEvidence(
        step_s=step_s,
        drop_pu=1 - float(lows.min() if opened else bus.lows[:, run.values].min() / normal),
        rise_pu=float(bus.highs[:, run.values].max()) / normal - 1,
        unbalance_pu=float(np.median(np.ptp(lows, axis=0))) if bus.group.three_phase else None,
        seconds=bus.timing.run(run.start, stop, run.open_start).duration_s,
        goes_dead=bool(dead.any()),
        from_start=run.open_start,
        recovers=not run.open_end,
        current_rise=max(rises, default=None),
        fade=_fade(lows.min(axis=0)),
    )
    return Upset(bus, run, opened, evidence)


def _load_before(circuit: Trend, run: Run) -> float | None:
    before = circuit.levels[:, max(run.start - 8, 0) : max(run.start - 1, 0)].max(axis=0)
    before = before[np.isfinite(before)]
    return float(np.median(before)) or None if len(before) else None


def _fade(lowest: FloatArray) -> float | None:
    """How much of a sag's depth has gone three quarters of the way through it."""
    depth = 1 - lowest
    return 1 - float(depth[len(depth) * 3 // 4] / depth.max()) if len(depth) >= 8 and depth.max() > 0 else None


def _believed(bus: Trend, hertz: FloatArray) -> FloatArray:
    """A step of voltage moves a recorder's estimate, and an open line rings at a frequency of its own."""
    levels = bus.levels / (bus.normal or 1)
    upset = ~(np.abs(levels - 1).max(axis=0) < _STEADY_BAND_PU)
    if bus.timing.step_s < _SHARP_S:
        steps = np.abs(np.diff(np.nan_to_num(levels), axis=1, prepend=levels[:, :1])).max(axis=0)
        reach = round(_SETTLING_S / bus.timing.step_s)
        upset = widened(upset | (steps > max(_STEP_PU, 2 * np.quantile(steps, 0.8))), reach, reach)
    return np.where(upset | ~(hertz > 0), np.nan, hertz)
