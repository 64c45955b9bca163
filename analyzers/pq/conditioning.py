"""Conditioning: the optional filter, rate and converter, then each phase scaled to a nominal peak of 1."""

from functools import cached_property
from math import ceil, log, sqrt

import numpy as np
from msgspec import Struct

from gridsig.analyzers.pq.settings import PqSettings
from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.signals.changes import largest_departures
from gridsig.signals.filters import butterworth, quantise
from gridsig.signals.lazy import Signal, scaled
from gridsig.signals.resample import interpolate
from gridsig.signals.views import Waveforms

PUBLISHED_SAMPLES_A_CYCLE = 128
_CONVERTER_SPAN_PU = 2.0
_SEAM_MARGIN_CYCLES = 0.25
_CLEAR_OF_NOISE = 3
_LEAST_NOISE_PU = 2e-4  # Keeps thresholds finite on noise-free simulations.


class Trace(Struct, frozen=True, eq=False, dict=True):
    """One phase of a piece of waveforms, in per unit."""

    waves: Waveforms
    row: int
    reference: float
    """RMS, in the group's unit."""

    @property
    def period(self) -> float:
        return self.waves.period

    @cached_property
    def x(self) -> Signal:
        """The samples, scaled to a nominal peak of 1."""
        return scaled(self.waves.rows[self.row], 1 / (sqrt(2) * self.reference))

    @property
    def phase(self) -> str:
        return self.waves.group.phases[self.row]

    @cached_property
    def fundamental(self) -> FloatArray:
        """The fundamental's RMS in each frame."""
        level: FloatArray = self.waves.magnitudes[self.row] / self.reference
        return level

    @cached_property
    def level(self) -> FloatArray:
        """The true RMS of each frame."""
        square = np.square(self.fundamental)
        rest = np.square(self.waves.ac_rms[self.row] / self.reference) - square
        level: FloatArray = np.sqrt(square + self.above_noise(rest))
        return level

    def level_between(self, start_s: float, end_s: float) -> FloatArray:
        waves = self.waves
        return self.level[waves.frames_within(waves.sample_at(start_s), waves.sample_at(end_s))]

    @cached_property
    def departures(self) -> FloatArray:
        """For each cycle after the first, its largest difference from the cycle before."""
        length = ceil(self.period)
        return largest_departures([self.x], self.period, length, len(self.x), length)

    @cached_property
    def ripple(self) -> float:
        """The largest difference from the cycle before that an ordinary live cycle shows."""
        length = ceil(self.period)
        centres = np.arange(length, 2 * length * len(self.departures), 2 * length) // (2 * self.waves.hop)
        live = self.fundamental.take(centres, mode="clip") > 0.5
        if 0 < len(self.x) % length < self.period / 2:  # A few samples are no cycle.
            live[-1] = False
        ranked = np.sort(self.departures[live] if live.any() else self.departures)
        return float(ranked[int(0.3 * (len(ranked) - 1))])

    @cached_property
    def noise(self) -> float:
        """The standard deviation of one sample, if the ripple is the largest of a cycle of Gaussian differences."""
        return max(self.ripple / sqrt(3 * log(self.period)), _LEAST_NOISE_PU)

    def above_noise(self, square_pu: FloatArray) -> FloatArray:
        """A mean square without the recorder's noise, which would lift a dead line off zero."""
        noise = 2 * self.noise**2
        return (square_pu - noise) * (square_pu > _CLEAR_OF_NOISE * noise)

    def on_a_seam(self, start: int, stop: int) -> bool:
        """Whether these samples lie wholly at a place where samples were interpolated."""
        margin_s = _SEAM_MARGIN_CYCLES / self.waves.frequency_hz
        from_s, to_s = self.waves.time_at(start), self.waves.time_at(stop - 1)
        return any(first_s - margin_s <= from_s and to_s <= last_s + margin_s for first_s, last_s in self.waves.seams_s)

    def edge_s(self, sample: int) -> float:
        edge_s = self.waves.edge_s(sample)
        return edge_s + float(self.waves.skew_s[self.row]) if 0 < sample < self.waves.length else edge_s


def conditioned(waves: Waveforms, settings: PqSettings, references: FloatArray) -> Waveforms:
    """The waveforms after the filter, resampling and converter that the settings ask for; `references` are RMS."""
    rate_hz = settings.rate_hz or (
        PUBLISHED_SAMPLES_A_CYCLE * waves.nominal_hz if settings.published else waves.rate_hz
    )
    resampled = abs(rate_hz / waves.rate_hz - 1) > 1e-3
    if not (settings.filter_order or resampled or settings.converter_bits):
        return waves
    samples = waves.samples
    if settings.filter_order:
        cutoff_hz = min(settings.filter_hz or 0.4 * rate_hz, 0.49 * waves.rate_hz)
        # One cycle repeated in front lets the filter settle, so that its start is not taken for a transient.
        repeated = np.mod(np.arange(-3 * round(waves.period), 0), waves.period, dtype=np.float64)
        lead = interpolate(samples, repeated)
        filtered = butterworth(np.hstack([lead, samples]), settings.filter_order, cutoff_hz, waves.rate_hz)
        samples = filtered[:, lead.shape[1] :]
    if resampled:
        positions = np.arange(0, waves.length - 1, waves.rate_hz / rate_hz, dtype=np.float64)
        samples = interpolate(samples, positions)
    else:
        rate_hz = waves.rate_hz
    if settings.converter_bits:
        samples = quantise(samples, settings.converter_bits, _CONVERTER_SPAN_PU * sqrt(2) * np.nanmax(references))
    return replace(waves, rows=samples, rate_hz=rate_hz)
