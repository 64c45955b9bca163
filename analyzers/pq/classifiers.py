"""The RMS, FFT and wavelet classifiers of one segment, and the decision between them."""

from collections import Counter
from math import sqrt

import numpy as np
from msgspec import Struct

from gridsig.analyzers.pq.conditioning import PUBLISHED_SAMPLES_A_CYCLE as CYCLE
from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.events import Ballot
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.analyzers.pq.spans import Segment
from gridsig.core.arrays import FloatArray
from gridsig.signals.phasors import fit_phasor
from gridsig.signals.resample import evenly_from
from gridsig.signals.wavelets import band_energy

DIRECTIONS = {"interruption": -1, "sag": -1, "swell": 1}

# The dissertation's figures, for one cycle of 128 samples with a nominal peak of 1.
UNIT_APPROXIMATION_ENERGY = 63.3
APPROXIMATION_LIMITS = (0.74, 43.3, 76.0)
DETAIL_LIMITS = {1.0: (0.0038, 0.0035), 0.5: (0.004, 0.01), 0.25: (0.12, 0.19)}
ONE_CYCLE_THD, FIRST_CYCLE_THD, SECOND_CYCLE_THD, THD_DECAY = 0.49, 0.90, 0.20, 0.60
SHORT_SEGMENT_DISTORTION = 0.05

_FUNDAMENTAL = np.exp(-2j * np.pi / CYCLE * np.arange(CYCLE)) * (2 / CYCLE)
_FLAT_PU = 0.012
_SETTLING = 0.15


class Decision(Struct, frozen=True):
    type: str
    amplitude_pu: float | None
    ringing: bool
    votes: dict[str, Ballot]


def classify(trace: Trace, segment: Segment, settings: PqSettings) -> Decision:
    cycles = (segment.stop - segment.start + 1) / trace.period
    if settings.published:
        return _published_decision(trace, segment, cycles, settings)
    if cycles >= 1 and not segment.burst:
        votes = _whole_cycle_votes(trace, segment, settings)
    else:
        votes = _short_votes(trace, segment, cycles, settings)
    best = votes.get("rms") or votes.get("fft") or votes.get("wavelet")
    if segment.burst:  # The printed limits hold for one rate and no noise, so the burst's own shape decides.
        kind: str = segment.burst.shape
    else:  # The standards define a variation by its RMS, so the other two cannot outvote that.
        kind = votes["rms"].type if "rms" in votes else decide(votes, settings.hysteresis_pu)
    return Decision(kind, best.magnitude_pu if best else None, kind == "oscillatory_transient", votes)


def _published_decision(trace: Trace, segment: Segment, cycles: float, settings: PqSettings) -> Decision:
    votes = (_published_votes if cycles >= 1 else _short_votes)(trace, segment, cycles, settings)
    best, kind = votes.get("fft") or votes.get("wavelet"), decide(votes, 0)
    ringing = kind == "oscillatory_transient" or sum(v.with_damped_oscillatory_transient for v in votes.values()) > 1
    return Decision(kind, best.magnitude_pu if best else None, ringing, votes)


def decide(votes: dict[str, Ballot], tolerance_pu: float) -> str:
    """The majority; a tie goes to the FFT, which also gives the amplitude.

    A vote whose amplitude is within `tolerance_pu` of the FFT's counts with it: the two differ only in which side
    of a limit they fell on, and the class must agree with the amplitude that is reported.
    """
    leader = votes.get("fft")

    def counted(vote: Ballot) -> str:
        if leader and leader.magnitude_pu is not None and vote.magnitude_pu is not None:
            return leader.type if abs(vote.magnitude_pu - leader.magnitude_pu) < tolerance_pu else vote.type
        return vote.type

    tally = Counter(counted(vote) for vote in votes.values())
    return max(tally, key=lambda kind: (tally[kind], leader and kind == leader.type), default="waveform_deviation")


def level_type(amplitude: float, limits: tuple[float, float, float]) -> str:
    interruption, sag, swell = limits
    if amplitude < interruption:
        return "interruption"
    return "sag" if amplitude <= sag else "swell" if amplitude >= swell else "steady"


def _limits(settings: PqSettings) -> tuple[float, float, float]:
    return settings.interruption_pu, settings.sag_pu, settings.swell_pu


def _cycle(trace: Trace, start: float) -> FloatArray:
    """Samples from `start` at the 128 a cycle for which the limits were made."""
    return evenly_from(trace.x, start, trace.period / CYCLE, CYCLE)


def _whole_cycle_votes(trace: Trace, segment: Segment, settings: PqSettings) -> dict[str, Ballot]:
    start, settled = _representative_cycle(trace, segment, settings)
    cycle = _cycle(trace, start)
    cycle -= cycle.sum() / CYCLE  # Charge trapped on an open line is no supply voltage.
    rms = _rms(cycle) if settled is None else settled
    fft = abs(complex(_FUNDAMENTAL.dot(cycle)))
    wavelet = sqrt(band_energy(cycle, settings.wavelet, "a", 5) / UNIT_APPROXIMATION_ENERGY)
    levels, limits = {"rms": rms, "fft": fft, "wavelet": wavelet}, _limits(settings)
    return {name: Ballot(level_type(level, limits), level) for name, level in levels.items()}


def _rms(x: FloatArray) -> float:
    """√(2 · mean x²): the RMS in pu of samples scaled to a nominal peak of 1."""
    return sqrt(2 * x.dot(x) / len(x))


def _published_votes(trace: Trace, segment: Segment, cycles: float, settings: PqSettings) -> dict[str, Ballot]:
    start, limits = segment.start, _limits(settings)
    cycle = _cycle(trace, start)
    fundamental, distortion = _spectrum(cycle)
    approximation = band_energy(cycle, settings.wavelet, "a", 5)
    rms, wavelet = _rms(cycle), sqrt(approximation / UNIT_APPROXIMATION_ENERGY)
    fft_ringing = distortion >= ONE_CYCLE_THD
    if cycles >= 2:
        second = _spectrum(_cycle(trace, start + trace.period))[1]
        fft_ringing = distortion >= FIRST_CYCLE_THD and second >= SECOND_CYCLE_THD and distortion - second >= THD_DECAY
    return {
        "rms": Ballot(level_type(rms, limits), rms),
        "fft": Ballot(level_type(fundamental, limits), fundamental, fft_ringing),
        "wavelet": Ballot(level_type(approximation, APPROXIMATION_LIMITS), wavelet, _rings(cycle, 1.0, settings)),
    }


def _spectrum(cycle: FloatArray) -> tuple[float, float]:
    """The fundamental's amplitude, and the THD in per cent."""
    lines = np.abs(np.fft.rfft(cycle)) * (2 / CYCLE)
    return float(lines[1]), 100 * float(np.sqrt(lines[2:] @ lines[2:]) / max(lines[1], 1e-12))


def _rings(x: FloatArray, cycles: float, settings: PqSettings) -> bool:
    """Whether the detail energies ED1 and ED2 both reach the dissertation's limits for a window of that length."""
    limits = enumerate(DETAIL_LIMITS[cycles], start=1)
    return all(band_energy(x, settings.wavelet, "d", level) >= limit for level, limit in limits)


def _representative_cycle(trace: Trace, segment: Segment, settings: PqSettings) -> tuple[float, float | None]:
    """The first sample of the cycle to classify, and the level in pu: the median if it is flat, else the extreme."""
    frames = trace.waves.frames_within(segment.start + 1, segment.stop - 1)
    level = trace.level[frames]
    if not len(level):
        return (segment.start + segment.stop - trace.period) / 2, None
    fundamental = trace.fundamental[frames]
    usual, middle = np.median([level, fundamental], axis=1).tolist()
    low = usual < 1 if not settings.sag_pu < usual < settings.swell_pu else 1 - level.min() > level.max() - 1
    # A decaying offset or the last of the ringing moves the first frames and means nothing for the level.
    flat = _FLAT_PU + 5 * trace.noise * sqrt(2 / trace.period)
    farthest = middle - fundamental.min() if low else fundamental.max() - middle
    if farthest < flat or (
        farthest < flat + _SETTLING * max(usual, 0.33)
        and np.abs(fundamental[min(trace.waves.frames_a_cycle, len(level) // 2) :] - middle).max() < flat
    ):
        return (frames.start + len(level) // 2) * trace.waves.hop, usual
    extreme = int(level.argmin() if low else level.argmax())
    return (frames.start + extreme) * trace.waves.hop, float(level[extreme])


def _short_votes(trace: Trace, segment: Segment, cycles: float, settings: PqSettings) -> dict[str, Ballot]:
    """Does the segment oscillate? The FFT needs half a cycle to answer and the wavelet a quarter."""
    votes = {}
    if cycles >= (0.5 if settings.published or segment.burst else 0.4):
        phasor, rest = fit_phasor(trace.x[segment.start : segment.stop], trace.period)
        distorted = _rms(rest) > SHORT_SEGMENT_DISTORTION * abs(phasor)
        kind = "oscillatory_transient" if distorted else "waveform_deviation"
        if not settings.published and not segment.burst:
            kind = level_type(abs(phasor), _limits(settings))  # IEEE 1159 counts variations from half a cycle.
            rms = sqrt(abs(phasor) ** 2 + trace.above_noise(np.array(_rms(rest) ** 2)))
            if rms - abs(phasor) > _FLAT_PU:  # Else the fit is the better measure, since the edges barely move it.
                votes["rms"] = Ballot(level_type(rms, _limits(settings)), rms)
        votes["fft"] = Ballot(kind, abs(phasor))
    if cycles >= 0.25:
        share = 0.5 if cycles >= 0.5 else 0.25
        phasor, rest = fit_phasor(_cycle(trace, segment.start)[: round(share * CYCLE)], CYCLE)
        oscillates = _rings(rest, share, settings)
        votes["wavelet"] = Ballot("oscillatory_transient" if oscillates else "waveform_deviation", abs(phasor))
    return votes
