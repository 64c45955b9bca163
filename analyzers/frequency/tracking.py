"""Frequency and its rate of change through a record, with no value where there is no trustworthy one."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Literal

import numpy as np
from msgspec import Struct

from gridsig.analyzers.frequency import estimators
from gridsig.analyzers.frequency.front_end import FILTER_CYCLES, Fundamental, filtered_fundamental, jumps
from gridsig.analyzers.frequency.ring_down import ring_down_frames
from gridsig.analyzers.frequency.settings import FrequencySettings
from gridsig.core.arrays import BoolArray, ComplexArray, FloatArray
from gridsig.core.entry.results import BlankEntry
from gridsig.core.errors import NotApplicable
from gridsig.core.messages import _
from gridsig.core.record import Group, Record
from gridsig.signals.filters import central_slope, running_sums
from gridsig.signals.runs import first_true, true_runs, widened
from gridsig.signals.views import Views, Waveforms

Reason = Literal["voltage_step", "low_voltage", "ring_down"]
SLOPE_CYCLES = 4
_ROCOF_CYCLES = 2
_PRE_EVENT_S = 0.1
# Each estimator, and the sample that its answer at n describes, counted from n, for an order.
_PUBLISHED: dict[str, tuple[Callable[[ComplexArray, float, int], FloatArray], Callable[[int], float]]] = {
    "derivative": (estimators.derivative, lambda order: 0.5),
    "newton": (estimators.newton, lambda order: -order / 2),
    "linear-prediction": (estimators.linear_prediction, lambda order: 0),
}


class FrequencyTrack(Struct, frozen=True, eq=False):
    """Frequency, ROCOF and RMS voltage through one unbroken piece of a group. NaN stands for no value."""

    waves: Waveforms
    time_s: FloatArray
    frequency_hz: FloatArray
    rocof_hz_s: FloatArray
    volts: FloatArray
    blanks: list[BlankEntry]
    opening_hz: float | None
    """The frequency before anything happens, if the piece opens undisturbed."""
    row: int | None
    """The phase that was followed, or None for the positive sequence."""

    @property
    def step_s(self) -> float:
        return float(self.time_s[1] - self.time_s[0])


def tracks(record: Record, views: Views, group: Group, settings: FrequencySettings) -> list[FrequencyTrack]:
    """The frequency and ROCOF of each unbroken piece of a voltage group."""
    fundamentals = [Fundamental.of(piece) for piece in views.waveforms(group)]
    normal = max(float(np.quantile(fundamental.level, 0.9, method="nearest")) for fundamental in fundamentals)
    # A bus that is dead for most of the record is still normal at the level at which it starts.
    opening = fundamentals[0].level[: fundamentals[0].waves.frames_a_cycle]
    if opening.max() > normal:
        normal = max(normal, float(np.median(opening)))
    fed = [
        piece for c in record.live_groups("current") if c.voltage_group == group.name for piece in views.waveforms(c)
    ]
    return [_track(fundamental, normal, fed, settings) for fundamental in fundamentals]


def _track(
    fundamental: Fundamental, normal: float, currents: Sequence[Waveforms], settings: FrequencySettings
) -> FrequencyTrack:
    waves, frame_s = fundamental.waves, fundamental.waves.frame_times_s
    low = fundamental.level <= settings.least_voltage_pu * normal
    causes: dict[Reason, BoolArray] = {"low_voltage": low}
    if settings.front_end:
        stepped = jumps(fundamental, ~low)
        # A flag reaches at least half a cycle past its step, so this keeps the step out of every window.
        reach = round((FILTER_CYCLES + SLOPE_CYCLES - 1) / 2 * waves.period / waves.hop)
        causes["ring_down"] = ring_down_frames(fundamental, normal, low, stepped, currents)
        causes["voltage_step"] = widened(stepped, reach, reach)
        disturbed, blank = stepped | low, reduce(np.logical_or, causes.values())
        time_s, frequency_hz = _filtered_estimate(fundamental, int(np.flatnonzero(~blank).max(initial=-1)), settings)
    else:
        disturbed = blank = low
        time_s, frequency_hz = _raw_estimate(waves, settings)
    frequency_hz[np.interp(time_s, frame_s, blank) > 0] = np.nan
    lag = max(round(_ROCOF_CYCLES / 2 / waves.frequency_hz / (time_s[1] - time_s[0])), 1)
    rocof_hz_s = central_slope(frequency_hz, time_s, lag)
    volts = np.interp(time_s, frame_s, fundamental.level)
    blanks, opening_hz = _blanks(waves, blank, causes), _opening_hz(fundamental, disturbed)
    return FrequencyTrack(waves, time_s, frequency_hz, rocof_hz_s, volts, blanks, opening_hz, fundamental.row)


def _filtered_estimate(
    fundamental: Fundamental, last: int, settings: FrequencySettings
) -> tuple[FloatArray, FloatArray]:
    """Instants and hertz, with f = f0 + (dφ/dt) / 2π by default. Frames after `last` are blank, and are skipped."""
    waves = fundamental.waves
    hop = max(round(waves.period / 4), 1)
    stop = round(waves.frame_centre(last) + ((FILTER_CYCLES + SLOPE_CYCLES) / 2 + 1) * waves.period)
    time_s, phasors = filtered_fundamental(fundamental, hop, stop)
    step_s, frequency_hz = hop / waves.rate_hz, np.full(len(time_s), np.nan)
    if len(time_s) and settings.method == "phasor":
        turns = running_sums(np.angle(phasors[1:] * phasors[:-1].conj())) / (2 * np.pi)
        frequency_hz = waves.frequency_hz + central_slope(turns, time_s, round(SLOPE_CYCLES / 2 * waves.period / hop))
    elif len(time_s):
        estimate, described = _PUBLISHED[settings.method]
        # The polynomials are nearly exact on a slowly turning phasor; linear prediction needs it to oscillate.
        carrier_hz = waves.frequency_hz * (settings.method == "linear-prediction")
        u = phasors * np.exp(2j * np.pi * carrier_hz * time_s)
        frequency_hz = estimate(u, 1 / step_s, settings.chosen_order) + waves.frequency_hz - carrier_hz
        time_s = time_s + described(settings.chosen_order) * step_s
    # Empty places out to both ends of the piece keep an export's time axis whole.
    first_s = float(time_s[0]) if len(time_s) else waves.start_s
    before = int((first_s - waves.start_s) / step_s)
    after = max(int((waves.end_s - first_s) / step_s) + 1 - len(time_s), 0)
    padded = np.full(before + len(time_s) + after, np.nan)
    padded[before : before + len(time_s)] = frequency_hz
    return first_s + np.arange(-before, len(padded) - before, dtype=np.float64) * step_s, padded


def _raw_estimate(waves: Waveforms, settings: FrequencySettings) -> tuple[FloatArray, FloatArray]:
    if not waves.group.three_phase:
        raise NotApplicable("needs-three-phases", _("the published estimators need three phases, or the front end"))
    estimate, described = _PUBLISHED[settings.method]
    u = estimators.clarke(waves.samples[[0, 2, 1]] if waves.group.rotation == "ACB" else waves.samples)
    samples = np.arange(waves.length, dtype=np.float64) + described(settings.chosen_order)
    return waves.start_s + samples / waves.rate_hz, estimate(u, waves.rate_hz, settings.chosen_order)


def _blanks(waves: Waveforms, blank: BoolArray, causes: dict[Reason, BoolArray]) -> list[BlankEntry]:
    """Each unbroken blank, under the cause that accounts for most of it."""
    frame_s, found = waves.frame_times_s, []
    for first, stop in true_runs(blank):
        shares = {
            reason: np.count_nonzero(mask[first:stop]) * (0.2 if reason == "voltage_step" else 1)
            for reason, mask in causes.items()
        }
        end_s = waves.end_s if stop == len(frame_s) else float(frame_s[stop - 1])
        start_s = float(frame_s[first]) if first else waves.start_s
        found.append(BlankEntry(start_s=start_s, end_s=end_s, reason=max(shares, key=shares.__getitem__)))
    return found


def _opening_hz(fundamental: Fundamental, disturbed: BoolArray) -> float | None:
    """The slope of the angle over the opening frames. Recorders often keep too few cycles for the full filter."""
    waves, first = fundamental.waves, first_true(disturbed)
    count = len(disturbed) if first is None else first - waves.frames_a_cycle // 2
    count = min(count, round(_PRE_EVENT_S * waves.rate_hz / waves.hop))
    if count < waves.frames_a_cycle:
        return None
    phasors, time_s = fundamental.phasors[:count], waves.frame_times_s[:count]
    angle = running_sums(np.angle(phasors[1:] * phasors[:-1].conj()))
    centred = time_s - time_s.mean()
    return waves.frequency_hz + float(centred @ angle / (centred @ centred)) / (2 * np.pi)
