"""Which samples are the recorder's and not the network's: padding, frozen values, a bad first or last one, clipping."""

from collections.abc import Iterator, Sequence
from math import sqrt

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import BoolArray, FloatArray
from gridsig.core.messages import _, ngettext
from gridsig.core.record import Group, Notice, Record
from gridsig.signals.changes import cycle_difference
from gridsig.signals.phasors import fit_phasor
from gridsig.signals.runs import true_runs
from gridsig.signals.views import Omission, Views

_SHORTEST_FLAT_CYCLES = 1 / 8  # Longer than a sample of a slower recorder that an export merely repeats.
_LEAST_WAVE_STEPS = 20  # A smaller wave may rest on one converter step by itself.
_LEAST_WAVE = 0.05  # Of the group's peak; the file may understate its converter's step.
_HELD = 0.3  # Of the peak. A value that is held above this is no dead circuit.
_SUDDEN = 0.6  # Of the peak. One of three phases is always above 0.87.
_SUDDEN_ON_FEWER_PHASES = 0.2
_SETTLED = 0.15  # Of the peak, from one cycle to the next.
_LEAST_NOISE, _LEAST_NOISE_STEPS = 1e-4, 0.75  # Of the peak; in converter steps, of which rounding alone gives 0.41.
_MOST_BAD_SAMPLES = 3
_BAD_OVER_USUAL, _BAD_OF_PEAK, _BAD_STEPS = 5, 0.05, 8
_IDLE = 1e-3  # Of the group's peak.


def trusted_views(record: Record) -> Views:
    """The record's views without the samples that its recorder made up. Their `notices` say which."""
    if record.nominal_hz is None or not any(stretch.waveform for stretch in record.stretches):
        return Views(record)
    flat = list(_flat_omissions(record))
    return Views(record, [*flat, *_bad_ends(record, flat)])


def clipped(samples: FloatArray, period: float, resolution: float) -> BoolArray:
    """Where a row keeps its extreme value for longer than the crest of a sinusoid would. `resolution` is one step."""
    found = np.zeros(samples.shape, dtype=np.bool_)
    for x, marks in zip(np.atleast_2d(samples), np.atleast_2d(found), strict=True):
        if not len(x) or np.ptp(x) <= _LEAST_WAVE_STEPS * resolution:
            continue
        size = np.abs(x)
        peak = float(size.max())
        crest = period / np.pi * sqrt(2 * resolution / peak)
        shortest = max(3, int(2 * crest) + 2, round(period / 20))
        for start, stop in true_runs(size >= peak - 0.51 * resolution, shortest=shortest):
            marks[start:stop] = True
    return found


class _Flat(Struct, frozen=True):
    """Samples over which no channel of a group moves, and the waveform next to them."""

    group: Group
    start: int
    stop: int
    held: FloatArray
    beside: FloatArray
    """Up to three cycles of each channel, the nearest sample first: those before, or after if there are none."""
    period: float
    resolution: float

    @property
    def peak(self) -> float:
        return float(np.abs(self.beside[:, : round(self.period)]).max())

    @property
    def borders_a_wave(self) -> bool:
        """Trapped charge and a dead line are flat too, but they come pole by pole, or with a transient."""
        cycle = self.beside[:, : round(self.period)]
        if cycle.shape[1] < self.period / 2 or not np.isfinite(self.beside).all():
            return False
        alternates = np.ptp(cycle, axis=1).max() > max(self.peak, _LEAST_WAVE_STEPS * self.resolution)
        at_once = np.count_nonzero(cycle[:, 0] != self.held) >= min(len(self.held), 2)
        return bool(alternates and at_once and (self.start or np.abs(self._change).max() < _SETTLED * self.peak))

    @property
    def frozen(self) -> bool:
        return bool(np.abs(self.held).max() > _HELD * self.peak)

    @property
    def sudden(self) -> bool:
        least = _SUDDEN if len(self.held) == 3 else _SUDDEN_ON_FEWER_PHASES
        return bool(np.abs(self.beside[:, 0] - self.held).max() > least * self.peak)

    @property
    def noisy(self) -> bool:
        """An input with noise on it does not read one exact value when it is dead. A simulation does."""
        noise = max(float(fit_phasor(row, self.period)[1].std()) for row in self._change)
        return noise > max(_LEAST_NOISE * self.peak, _LEAST_NOISE_STEPS * self.resolution)

    @property
    def _change(self) -> FloatArray:
        """From the nearest cycle to the next."""
        first, length = int(np.ceil(self.period)), self.beside.shape[1]
        if length < first + 4:
            return np.zeros((1, 1))
        return np.array([cycle_difference(x, self.period, first, min(2 * first, length)) for x in self.beside])


def _flat_omissions(record: Record) -> Iterator[Omission]:
    if record.format.startswith("atp"):  # No recorder stands between a simulator and its own file.
        return
    groups = [group for group in record.groups if group.live]
    flats = [flat for group in groups for flat in _flats(record, group) if flat.borders_a_wave]
    flats = [flat for flat in flats if flat.peak > _LEAST_WAVE * _peak(record, flat.group)]
    frozen, padding = set(), set()
    for flat in flats:
        alike = [other for other in flats if abs(other.start - flat.start) <= 1 and abs(other.stop - flat.stop) <= 1]
        span = max(other.start for other in alike), min(other.stop for other in alike)
        if flat.frozen:
            # One channel alone stands still when it is clipped, or holds a charge.
            if sum(len(other.held) for other in alike) > 1 and not _is_clipping(record, flat):
                frozen.add(span)
        elif _is_padding(record, flat, alike, len(groups)):
            padding.add(span)
    for start, stop in sorted(padding - frozen):
        message = _(
            "From {start:.3f} to {end:.3f} s the recorder filled its channels with zeros; that part was not analysed.",
            start=float(record.time_s[start]),
            end=float(record.time_s[stop - 1]),
        )
        yield Omission(start, stop, _still_channels(record, start, stop), Notice("zero-padding", message))
    if spans := sorted(frozen):
        message = ngettext(
            "The recorder held its values from {start:.3f} to {end:.3f} s; those samples were left out.",
            "The recorder held its values {count} times, first from {start:.3f} to {end:.3f} s; "
            "those samples were left out.",
            len(spans),
            start=float(record.time_s[spans[0][0]]),
            end=float(record.time_s[spans[0][1] - 1]),
        )
        for start, stop in spans:
            yield Omission(start, stop, _still_channels(record, start, stop), Notice("frozen-values", message))


def _flats(record: Record, group: Group) -> Iterator[_Flat]:
    channels = [record.analog[index] for index in group.channels.values()]
    for stretch in record.stretches:
        if not stretch.waveform:
            continue
        period = _period(record, stretch.rate_hz)
        rows = [channel.values[stretch.start : stretch.stop] for channel in channels]
        same = np.all([row[1:] == row[:-1] for row in rows], axis=0)
        reach, resolution = round(3 * period), max(channel.resolution for channel in channels)
        for first, last in true_runs(same, shortest=max(2, round(_SHORTEST_FLAT_CYCLES * period))):
            start, stop = stretch.start + first, stretch.start + last + 1
            if first:
                beside = np.array([row[max(first - reach, 0) : first][::-1] for row in rows])
            elif not start:
                beside = np.array([row[last + 1 : last + 1 + reach] for row in rows])
            else:
                continue
            yield _Flat(group, start, stop, np.array([row[first] for row in rows]), beside, period, resolution)


def _is_clipping(record: Record, flat: _Flat) -> bool:
    """Phases that are driven far beyond their range can all be at its limits together."""
    rows = (record.analog[index].values for index in flat.group.channels.values())
    return all(held in (np.fmin.reduce(x), np.fmax.reduce(x)) for held, x in zip(flat.held, rows, strict=True))


def _is_padding(record: Record, flat: _Flat, alike: Sequence[_Flat], group_count: int) -> bool:
    """Padding takes currents and voltages together, where there are both. No breaker cuts them all in mid-wave."""
    ends = flat.stop == record.samples
    if not (ends or flat.start == 0) or not flat.sudden:
        return False
    if flat.group.quantity == "current":
        return flat.noisy and len(alike) == group_count and not record.live_groups("voltage") and len(flat.held) > 1
    circuits = record.live_groups("current")
    still = _still_channels(record, flat.start + 1, flat.stop - 1)
    if circuits and not any(still.issuperset(circuit.channels.values()) for circuit in circuits):
        return False
    chopped = any(other.group.quantity == "current" and other.group.three_phase and other.sudden for other in alike)
    return flat.noisy or (ends and chopped)


def _still_channels(record: Record, start: int, stop: int) -> frozenset[int]:
    return frozenset(k for k, channel in enumerate(record.analog) if not np.ptp(channel.values[start:stop]))


def _bad_ends(record: Record, flat: Sequence[Omission]) -> Iterator[Omission]:
    """Left out of every channel, so that all keep the same samples."""
    every, samples = frozenset(range(len(record.analog))), record.samples
    if not any(omission.start == 0 for omission in flat) and (count := _bad_count(record, 1)):
        message = ngettext(
            "The first sample does not fit the waveform that follows; it was left out.",
            "The first {count} samples do not fit the waveform that follows; they were left out.",
            count,
        )
        yield Omission(0, count, every, Notice("bad-first-sample", message))
    if not any(omission.stop == samples for omission in flat) and (count := _bad_count(record, -1)):
        message = ngettext(
            "The last sample does not fit the waveform before it; it was left out.",
            "The last {count} samples do not fit the waveform before them; they were left out.",
            count,
        )
        yield Omission(samples - count, samples, every, Notice("bad-last-sample", message))


def _bad_count(record: Record, inwards: int) -> int:
    """How many samples at one end (`inwards` is 1 or -1) depart from a sinusoid far more than their neighbours.

    The measure is |x(n-1) - 2 cos ω · x(n) + x(n+1)|, which is zero on a sinusoid.
    """
    stretch = record.stretches[::inwards][0]
    groups = [group for group in record.groups if group.live]
    if not groups or not stretch.waveform:
        return 0
    period = _period(record, stretch.rate_hz)
    length = min(round(2 * period) + _MOST_BAD_SAMPLES, stretch.stop - stretch.start)
    if length < period + _MOST_BAD_SAMPLES:
        return 0
    members = [(group, record.analog[index]) for group in groups for index in group.channels.values()]
    x = np.array([channel.values[::inwards][:length] for _group, channel in members])
    bend = np.abs(x[:, :-2] - 2 * np.cos(2 * np.pi / period) * x[:, 1:-1] + x[:, 2:])
    limit = _BAD_OVER_USUAL * bend[:, _MOST_BAD_SAMPLES:].max(axis=1, keepdims=True)
    if not (bend[:, :_MOST_BAD_SAMPLES] > limit).any():
        return 0
    limit = np.maximum(limit, _BAD_OF_PEAK * np.abs(x[:, _MOST_BAD_SAMPLES:]).max(axis=1, keepdims=True))
    limit = np.maximum(limit, [[_BAD_STEPS * channel.resolution] for _group, channel in members])
    bad = np.argwhere(bend[:, :_MOST_BAD_SAMPLES] > limit).tolist()
    return max((at + 1 for row, at in bad if bend[row, at] > _IDLE * _peak(record, members[row][0])), default=0)


def _peak(record: Record, group: Group) -> float:
    return max(float(np.fmax.reduce(np.abs(record.analog[index].values))) for index in group.channels.values())


def _period(record: Record, rate_hz: float) -> float:
    return rate_hz / (record.fundamental_hz or record.nominal_hz or 50)
