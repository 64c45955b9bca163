"""What happened in a record of RMS values or phasors, as far as levels alone can say."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.messages import _, duration
from gridsig.core.record import Record
from gridsig.diagnosis.causes import MOTION_SIGNATURES, TREND_SIGNATURES, quiet, unknown
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.evidence import TrendEvidence
from gridsig.diagnosis.judging import Judgement, judge
from gridsig.diagnosis.modulation import Modulation
from gridsig.diagnosis.motion import Motion
from gridsig.diagnosis.movements import oscillation_episodes
from gridsig.diagnosis.trend_oscillations import oscillations
from gridsig.signals.runs import widened
from gridsig.signals.trends import Run, Timing, Trend, frequency_channels

_BAND_PU, _HYSTERESIS_PU, _DEAD_PU = 0.1, 0.02, 0.1
_STOPPED = 0.1  # Of the load.
_ONSET_S = 0.2
_STEADY_BAND_PU, _STEP_PU, _SETTLING_S = 0.25, 0.08, 0.15
_NOTABLE_HZ = 0.48
_SHARP_S = 0.11  # A longer step can hide a whole fault.


class VoltageExcursion(Struct, frozen=True, eq=False):
    """A bus out of its band on any phase."""

    bus: Trend
    run: Run
    opened: int | None
    """The value from which its circuit carries no current, if the bus then goes dead."""
    evidence: TrendEvidence

    @property
    def gravity(self) -> float:
        return round(max(self.evidence.goes_dead, self.evidence.drop_pu, self.evidence.rise_pu / 2), 1)


class FrequencyTrend(Struct, frozen=True, eq=False):
    name: str
    hertz: FloatArray
    """NaN where the voltage is too disturbed for the recorder's estimate to be believed."""
    nominal_hz: float


class TrendDiagnosis(Struct, frozen=True, eq=False, dict=True):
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
    def oscillations(self) -> list[DiagnosedEpisode]:
        """A voltage's is told before a current's."""
        return oscillation_episodes(chain.from_iterable(map(oscillations, (*self.buses, *self.circuits))))

    def oscillation_around(self, run: Run) -> Modulation | None:
        for found in filter(None, (episode.modulation for episode in self.oscillations)):
            if (
                found.start_s - 1 / found.frequency_hz <= run.start_s
                and run.end_s <= found.end_s + 1 / found.frequency_hz
            ):
                return found
        return None

    @cached_property
    def excursions(self) -> list[VoltageExcursion]:
        found = []
        for bus in self.buses:
            away = np.maximum(
                1 - bus.lows.min(axis=0) / (bus.normal or 1), bus.highs.max(axis=0) / (bus.normal or 1) - 1
            )
            runs = self.timing.excursions(away - _BAND_PU, _HYSTERESIS_PU)
            found += [_excursion(bus, run, self.circuits) for run in runs if not self.oscillation_around(run)]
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

    def episodes(self) -> tuple[list[DiagnosedEpisode], DiagnosedEpisode | None]:
        """In order of time, and the leading one: the gravest excursion, as a day's log may hold many."""
        found = [*self._voltage_episodes(), *self.oscillations, *self._drift_episodes()]
        return sorted(found, key=lambda episode: episode.start_s), next(iter(found), None)

    def _voltage_episodes(self) -> Iterator[DiagnosedEpisode]:
        """The gravest first. Excursions that overlap on several buses are one episode."""
        clusters: list[list[VoltageExcursion]] = []
        until = 0
        for excursion in sorted(self.excursions, key=lambda excursion: excursion.run.start):
            clusters += [[]] if excursion.run.start >= until else []
            clusters[-1].append(excursion)
            until = max(until, excursion.run.stop)
        gravity = attrgetter("gravity")
        for cluster in sorted(clusters, key=lambda cluster: -max(map(gravity, cluster))):
            cluster.sort(key=gravity, reverse=True)
            if judgement := judge(TREND_SIGNATURES, cluster[0].evidence):
                yield _episode(judgement, cluster[0].run, [excursion.bus.group.name for excursion in cluster])

    def _drift_episodes(self) -> Iterator[DiagnosedEpisode]:
        for source in self.frequencies:
            offset_hz = np.abs(source.hertz - source.nominal_hz)
            for run in self.timing.excursions(offset_hz - _NOTABLE_HZ, 0):
                cycles, furthest = run.duration_s * source.nominal_hz, float(offset_hz[run.values].max())
                motion = Motion(run.duration_s, frequency_offset_hz=furthest, offset_cycles=cycles)
                if judgement := judge(MOTION_SIGNATURES, motion):
                    yield _episode(judgement, run, [source.name])

    def nothing_found(self) -> Judgement:
        step = _("the record has one value every {time}", time=duration(self.timing.step_s))
        if not self.buses:
            return Judgement(unknown.CAUSE, 0, "unsure", (_("the trend holds no live voltage"), step))
        moved = max(float(np.nanmax(bus.highs) - np.nanmin(bus.lows)) / (bus.normal or 1) for bus in self.buses)
        reasons = _("the voltage moved by {value:.1%} at most", value=moved), step
        return Judgement(quiet.CAUSE, 1, "sure" if self.timing.step_s < _SHARP_S else "likely", reasons)


def _episode(judgement: Judgement, run: Run, groups: Sequence[str]) -> DiagnosedEpisode:
    span = run.start_s, run.end_s, tuple(dict.fromkeys(groups)), run.open_start, run.open_end
    return DiagnosedEpisode(judgement, *span, precedence=judgement.cause.precedence)


def _excursion(bus: Trend, run: Run, circuits: Sequence[Trend]) -> VoltageExcursion:
    normal, step_s = bus.normal or 1.0, bus.timing.step_s
    dead = bus.lows[:, run.values].max(axis=0) < _DEAD_PU * normal
    loads = [(circuit, load) for circuit in circuits if (load := _load_before(circuit, run))]
    stops = (np.flatnonzero(circuit.levels[:, run.values].max(axis=0) < _STOPPED * load) for circuit, load in loads)
    opened = min((run.start + int(values[0]) for values in stops if len(values)), default=None) if dead.any() else None
    # What follows a trip is no part of its cause.
    stop = max(min(opened or run.stop, run.start + int(dead.argmax()) if dead.any() else run.stop), run.start + 1)
    onset = slice(max(run.start - 1, 0), min(stop, run.start + round(_ONSET_S / step_s) + 1))
    rises = [float(np.fmax.reduce(circuit.highs[:, onset], axis=None)) / load for circuit, load in loads]
    lows = bus.lows[:, run.start : stop] / normal
    evidence = TrendEvidence(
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
    return VoltageExcursion(bus, run, opened, evidence)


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
    disturbed = ~(np.abs(levels - 1).max(axis=0) < _STEADY_BAND_PU)
    if bus.timing.step_s < _SHARP_S:
        steps = np.abs(np.diff(np.nan_to_num(levels), axis=1, prepend=levels[:, :1])).max(axis=0)
        reach = round(_SETTLING_S / bus.timing.step_s)
        disturbed = widened(
            disturbed | (steps > max(_STEP_PU, 2 * np.quantile(steps, 0.8, method="nearest"))), reach, reach
        )
    return np.where(disturbed | ~(hertz > 0), np.nan, hertz)
