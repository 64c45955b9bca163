"""A record's waveforms in primary units, cut where they cannot be trusted, with the views that analyzers share."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import ceil, isfinite, sqrt

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import ComplexArray, FloatArray
from gridsig.core.copying import replace
from gridsig.core.messages import _, duration, ngettext
from gridsig.core.record import COARSE_PERIOD, Group, Notice, Record, Stretch
from gridsig.signals import phasors as ph
from gridsig.signals.coarse import coarse_notices, highest_harmonic, raised
from gridsig.signals.joining import Chain, bridge, chains
from gridsig.signals.lazy import LONG, LazyRows, Rows, scaled
from gridsig.signals.runs import true_runs

FRAMES_A_CYCLE = 8
SHORTEST_CYCLES = 1.5
_BLUR_CYCLES = 0.45
_OPENING_HALF_CYCLES = 20


class Waveforms(Struct, frozen=True, eq=False, dict=True):
    """The phases of one group over evenly spaced samples with no gap and none missing.

    A frame is a one-cycle window; frames start every `hop` samples.
    """

    group: Group
    rows: Rows
    """One for each of `group.phases`, in `group.unit`."""
    start_s: float
    rate_hz: float
    nominal_hz: float
    frequency_hz: float
    """The usual frequency of the group, to which the one-cycle filters are tuned."""
    skew_s: FloatArray
    seams_s: tuple[tuple[float, float], ...] = ()
    """From when to when samples were interpolated, over a short hole or a change of rate. No detail there is real."""
    highest_harmonic: int | None = None
    """The highest order that is real, where the record is filtered or was interpolated from a low rate."""
    filtered: bool = False
    """By a one-cycle filter, which takes out any offset and spreads a step over a cycle."""

    @cached_property
    def samples(self) -> FloatArray:
        """The rows as one array, which for a long record is a copy."""
        return np.asarray(self.rows)

    @cached_property
    def length(self) -> int:
        return int(self.rows.shape[1])

    @property
    def end_s(self) -> float:
        return self.time_at(self.length - 1)

    @cached_property
    def period(self) -> float:
        """Samples a cycle."""
        return self.rate_hz / self.frequency_hz

    @cached_property
    def window(self) -> int:
        """Samples a frame."""
        return round(self.period)

    @cached_property
    def hop(self) -> int:
        return max(1, round(self.rate_hz / self.nominal_hz / FRAMES_A_CYCLE))

    @cached_property
    def frames_a_cycle(self) -> int:
        return round(self.period / self.hop)

    def time_at(self, sample: float) -> float:
        return self.start_s + sample / self.rate_hz

    def edge_s(self, sample: int) -> float:
        """When a state that first shows in `sample` began: midway from the sample before, or at either end."""
        if sample >= self.length:
            return self.end_s
        return self.start_s + (sample - 0.5) / self.rate_hz if sample > 0 else self.start_s

    @property
    def blur(self) -> int:
        """How many samples to either side of a step the filter spreads it, as far as that can be seen."""
        return round(_BLUR_CYCLES * self.period) if self.filtered else 0

    def span_s(self, start: int, stop: int) -> tuple[float, float]:
        """When a state began and ended, from the first sample that it changes and the first that is free of it."""
        blur = max(min(self.blur, (stop - start) // 3), 0)
        return self.edge_s(start + blur * (start > 0)), self.edge_s(stop - blur * (stop < self.length))

    def sample_at(self, time_s: float) -> int:
        """The first sample at or after an instant."""
        return min(max(ceil((time_s - self.start_s) * self.rate_hz - 1e-6), 0), self.length)

    def frame_centre(self, frame: float) -> float:
        return frame * self.hop + (self.window - 1) / 2

    def frames_within(self, start: int, stop: int) -> slice:
        """The frames that lie wholly between two samples."""
        first = max(ceil(start / self.hop), 0)
        after = (min(stop, self.length) - self.window) // self.hop + 1
        return slice(first, max(after, first))

    @cached_property
    def frame_times_s(self) -> FloatArray:
        frames = np.arange(self.frames_within(0, self.length).stop, dtype=np.float64)
        return self.start_s + (frames * self.hop + self.frame_centre(0)) / self.rate_hz

    @cached_property
    def phasors(self) -> ComplexArray:
        """RMS phasors by phase and frame, free of skew, against a cosine at `frequency_hz` that peaks at time 0."""
        local = ph.sliding_phasors(self.rows, self.period, self.hop)
        omega = 2 * np.pi * self.frequency_hz
        first_s = self.time_at(self.frame_centre(0))
        local *= ph.turning(-omega * first_s, -omega * self.hop / self.rate_hz, local.shape[1])
        local *= (np.exp(-1j * omega * self.skew_s) / sqrt(2))[:, None]
        return local

    @cached_property
    def magnitudes(self) -> FloatArray:
        return np.abs(self.phasors)

    @cached_property
    def sequences(self) -> ComplexArray:
        """Zero, positive and negative sequence by frame. Three-phase groups only."""
        return ph.sequences(self.phasors, self.group.rotation)

    @property
    def positive(self) -> ComplexArray:
        return ph.sequence(1, self.phasors, self.group.rotation)

    @cached_property
    def rms(self) -> FloatArray:
        return ph.sliding_rms(self.rows, self.period, self.hop)

    @cached_property
    def ac_rms(self) -> FloatArray:
        """The RMS without each frame's DC offset, which is the recorder's or a trapped charge."""
        return ph.sliding_rms(self.rows, self.period, self.hop, offset=False)


class Omission(Struct, frozen=True):
    """Samples `start` to `stop` (exclusive) of some analog channels, which say nothing of the network."""

    start: int
    stop: int
    channels: frozenset[int]
    notice: Notice


class Views:
    """Gives each group's waveforms, computed once for all analyzers."""

    def __init__(self, record: Record, omissions: Sequence[Omission] = ()) -> None:
        self._record = record
        self._omissions = omissions
        self._waveforms: dict[tuple[str, str, tuple[int, ...]], list[Waveforms]] = {}
        self._holes_s: set[float] = set()

    def waveforms(self, group: Group) -> list[Waveforms]:
        """The group's unbroken pieces in time order. Gaps, omissions and slow stretches lie between them."""
        key = (group.quantity, group.name, tuple(group.channels.values()))
        if key not in self._waveforms:
            self._waveforms[key] = self._build(group)
        return self._waveforms[key]

    @property
    def notices(self) -> list[Notice]:
        """What was left out of the waveforms given so far, and what was interpolated."""
        notices = list(dict.fromkeys(omission.notice for omission in self._omissions))
        if chain := next((chain for chain in self._chains if chain.changes_rate), None):
            message = _(
                "The sampling rate changes; the slower parts were interpolated to {rate:.0f} samples a second "
                "and show no finer detail than they were recorded with.",
                rate=chain.rate_hz,
            )
            notices.append(Notice("rate-change", message))
        if self._record.is_trend:
            message = _(
                "The record is a trend, with one value every {time}. Times are no surer than that, and nothing "
                "faster can be seen; a fault's type and distance need waveforms.",
                time=duration(float(np.median(np.diff(self._record.time_s)))),
            )
            notices.append(Notice("trend", message))
        if self._coarse_period:
            notices += coarse_notices(self._coarse_period, self._record.filtered)
        if self._holes_s:
            message = ngettext(
                "A hole of at most a quarter of a cycle, at {time:.3f} s, was bridged by interpolation.",
                "{count} holes of at most a quarter of a cycle, the first at {time:.3f} s, "
                "were bridged by interpolation.",
                len(self._holes_s),
                time=min(self._holes_s),
            )
            notices.append(Notice("holes-bridged", message))
        return notices

    def paired(self, currents: Waveforms) -> Waveforms | None:
        """The bus voltages over the same samples and frames as a piece of currents, if they cover it."""
        group = self._record.voltage_of(currents.group)
        for piece in self.waveforms(group) if group else []:
            first = round((currents.start_s - piece.start_s) * piece.rate_hz)
            if piece.rate_hz != currents.rate_hz or first < 0 or first + currents.length > piece.length:
                continue
            if piece.length == currents.length:
                return piece
            return replace(piece, rows=piece.rows[:, first : first + currents.length], start_s=currents.start_s)
        return None

    @property
    def _cycle_s(self) -> float:
        return 1 / (self._record.fundamental_hz or self._record.nominal_hz or 50)

    @cached_property
    def _chains(self) -> list[Chain]:
        return chains(self._record, self._cycle_s)

    @property
    def _coarse_period(self) -> float | None:
        """Samples a cycle, where the whole record is filtered or has too few for the methods."""
        period = max((chain.rate_hz for chain in self._chains), default=np.inf) * self._cycle_s
        return period if period < COARSE_PERIOD or (self._record.filtered and self._chains) else None

    def _workable(self, rows: Rows, start_s: float, rate_hz: float) -> tuple[Rows, float, float]:
        """Rows, start and rate after undoing a relay's filter delay and raising a rate that is too low."""
        if not self._coarse_period:
            return rows, start_s, rate_hz
        samples, period = np.asarray(rows), rate_hz * self._cycle_s
        if self._record.filtered:
            samples = -samples[:, round(period / 2) :]  # The delay is half a cycle; the sign keeps the phase.
        if period >= COARSE_PERIOD:
            return samples, start_s, rate_hz
        samples, factor = raised(samples, period)
        return samples, start_s, rate_hz * factor

    def _build(self, group: Group) -> list[Waveforms]:
        record, nominal_hz = self._record, self._record.nominal_hz
        if nominal_hz is None:
            return []
        seams_s: list[tuple[float, float]] = []
        pieces = [
            self._workable(samples, start_s, chain.rate_hz)
            for chain in self._chains
            for samples, start_s in self._unbroken(group, chain, seams_s)
            if samples.shape[1] >= (SHORTEST_CYCLES + record.filtered / 2) * chain.rate_hz * self._cycle_s
        ]
        if not pieces:
            return []
        frequency_hz = self._reference_frequency_hz(group) or _usual_frequency_hz(
            pieces, record.fundamental_hz or nominal_hz
        )
        skew_s = np.array(
            [record.analog[group.channels[p]].skew_s if p in group.channels else 0.0 for p in group.phases], float
        )
        highest = highest_harmonic(self._coarse_period, record.filtered) if self._coarse_period else None
        return [
            Waveforms(group, *piece, nominal_hz, frequency_hz, skew_s, tuple(seams_s), highest, record.filtered)
            for piece in pieces
        ]

    def _reference_frequency_hz(self, group: Group) -> float | None:
        """Currents are tuned as their bus is. A residual, which is mostly noise, is tuned as the phases are."""
        record = self._record
        references = [record.voltage_of(group)]
        if group.phases == ("N",):
            references += [
                g for g in (*record.live_groups("voltage"), *record.live_groups("current")) if g.phases != ("N",)
            ]
        return next((pieces[0].frequency_hz for g in references if g and (pieces := self.waveforms(g))), None)

    def _unbroken(self, group: Group, chain: Chain, seams_s: list[tuple[float, float]]) -> Iterator[tuple[Rows, float]]:
        if chain.length > LONG and (rows := self._as_recorded(group, chain)):
            yield rows, chain.start_s
            return
        time_s, parts = self._record.time_s, [self._recorded(group, stretch) for stretch in chain.stretches]
        holes_s = [
            (float(time_s[stretch.start + start - 1]), float(time_s[stretch.start + stop]))
            for stretch, part in zip(chain.stretches, parts, strict=True)
            for start, stop in bridge(part, stretch.rate_hz * self._cycle_s)
        ]
        samples = chain.on_one_axis(parts)
        for earlier, later in pairwise(chain.stretches):
            from_s, to_s = float(time_s[earlier.stop - 1]), float(time_s[later.start])
            lost = (to_s - from_s) * min(earlier.rate_hz, later.rate_hz) > 1.5
            (holes_s if lost else seams_s).append((from_s, to_s))
        if len(parts) > 1:
            bridge(samples, chain.rate_hz * self._cycle_s)
        seams_s += holes_s
        self._holes_s.update(from_s for from_s, _to_s in holes_s)
        if isfinite(samples.sum()):
            yield samples, chain.start_s
            return
        for start, stop in true_runs(np.isfinite(samples.sum(axis=0)), shortest=8):
            yield samples[:, start:stop], chain.start_s + start / chain.rate_hz

    def _as_recorded(self, group: Group, chain: Chain) -> LazyRows | None:
        """The record's own samples, if nothing in them has to be mended, joined or derived."""
        stretch, indices = chain.stretches[0], set(group.channels.values())
        if len(chain.stretches) > 1 or not stretch.even or group.derived:
            return None
        if any(omission.channels & indices for omission in self._omissions):
            return None
        rows = [self._record.analog[group.channels[p]].values[stretch.start : stretch.stop] for p in group.phases]
        if not all(np.isfinite(row.sum()) for row in rows):
            return None
        return LazyRows([scaled(row, group.scales[phase]) for row, phase in zip(rows, group.phases, strict=True)])

    def _recorded(self, group: Group, stretch: Stretch) -> FloatArray:
        """One row for each phase, with NaN for a sample that is missing or omitted."""
        samples = np.zeros((len(group.phases), stretch.stop - stretch.start))
        for row, phase in zip(samples, group.phases, strict=True):
            if (index := group.channels.get(phase)) is None:
                continue
            np.multiply(self._record.analog[index].values[stretch.start : stretch.stop], group.scales[phase], out=row)
            for omission in self._omissions:
                if index in omission.channels:
                    row[max(omission.start - stretch.start, 0) : max(omission.stop - stretch.start, 0)] = np.nan
        if group.derived:
            samples[group.phases.index(group.derived)] = -samples.sum(axis=0)
        return samples


def resolutions(record: Record, group: Group) -> dict[str, float]:
    """One step of the converter for each recorded phase, in the group's unit."""
    return {phase: abs(record.analog[k].resolution * group.scales[phase]) for phase, k in group.channels.items()}


def _usual_frequency_hz(pieces: list[tuple[Rows, float, float]], nominal_hz: float) -> float:
    """Measured on the strongest phase, before anything happens: later on, a tripped line rings at its own frequency."""
    heads = [(samples[:, : round(100 * rate_hz / nominal_hz)], rate_hz) for samples, _start_s, rate_hz in pieces]
    energies = [np.vecdot(head, head) / rate_hz for head, rate_hz in heads]
    peaks = [energy.max() for energy in energies]
    piece = next(k for k, peak in enumerate(peaks) if peak >= 0.1 * max(peaks))
    head, rate_hz = heads[piece]
    found = nominal_hz
    for _pass in range(2):  # Off nominal, the first pass lets some of the negative frequency in.
        hertz = ph.cycle_frequencies_hz(head[energies[piece].argmax()], rate_hz, found)
        if not len(hertz):
            break
        opening = hertz[:_OPENING_HALF_CYCLES]
        agree = np.abs(opening - np.median(opening[:3])) < 0.003 * nominal_hz
        opening = opening[: len(opening) if agree.all() else agree.argmin()]
        steady = len(opening) >= min(3, len(hertz))
        guess, found = found, float(np.median(opening)) if steady else float(np.median(hertz))
        if abs(found / guess - 1) < 0.002:
            break
    return round(found, 4) if abs(found / nominal_hz - 1) <= 0.15 else nominal_hz
