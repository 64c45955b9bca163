"""Ten-minute intervals of one voltage group, and each phase's flicker in them."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridsig.analyzers.flicker.meter import SETTLING_S, instantaneous, long_term, short_term
from gridsig.core.entry.results import FlickerGroupEntry, FlickerPhaseEntry
from gridsig.core.findings import Event
from gridsig.signals.lazy import blocks
from gridsig.signals.views import Waveforms

INTERVAL_S = 600.0
_SLACK_S = 0.1  # A record of ten minutes ends a sample short of them.
_LAMP_SUPPLIES_V = {120: (100, 140), 230: (200, 260)}
_DEAD = 0.1  # Of the strongest phase.


def _levels(pieces: Sequence[Waveforms]) -> list[float]:
    """Each phase's RMS over all the pieces."""
    parts = (waves.rows[:, start:stop] for waves in pieces for start, stop in blocks(0, waves.length))
    energy = sum(np.einsum("ij,ij->i", part, part) for part in parts)
    return [float(level) for level in np.sqrt(np.asarray(energy) / sum(waves.length for waves in pieces))]


def likely_lamp_v(pieces: Sequence[Waveforms]) -> int:
    """The lamp that this voltage would feed, or else the usual one at its frequency."""
    group, level = pieces[0].group, max(_levels(pieces))
    if group.unit == "V" and not (group.secondary or group.line_to_line):
        for lamp_v, (low, high) in _LAMP_SUPPLIES_V.items():
            if low <= level <= high:
                return lamp_v
    return 120 if pieces[0].nominal_hz == 60 else 230


def _intervals_s(waves: Waveforms) -> Iterator[tuple[float, float]]:
    """Start and end of each interval from the piece's start, after the meter's settling time.

    Where the piece has no time to spare for that, the first interval is shortened.
    """
    count, spare_s = divmod(waves.length / waves.rate_hz + _SLACK_S, INTERVAL_S)
    first_s = min(SETTLING_S, max(spare_s - _SLACK_S, 0))
    for k in range(int(count)):
        yield max(first_s + k * INTERVAL_S, SETTLING_S), first_s + (k + 1) * INTERVAL_S


def _phase(pieces: Sequence[Waveforms], row: int, lamp_v: int) -> FlickerPhaseEntry:
    pst: list[float] = []
    plt: list[float] = []
    peaks = []
    for waves in pieces:
        pinst, rate_hz = instantaneous(waves.rows[row], waves.rate_hz, waves.nominal_hz, lamp_v)
        piece_pst = [short_term(pinst[round(a * rate_hz) : round(b * rate_hz)]) for a, b in _intervals_s(waves)]
        pst, plt = pst + piece_pst, plt + long_term(piece_pst)
        settled = round(SETTLING_S * rate_hz)
        peak = settled + int(pinst[settled:].argmax())
        peaks.append((float(pinst[peak]), waves.start_s + peak / rate_hz))
    return {"pst": pst, "plt": plt, "pinst_max": max(peaks)[0], "pinst_max_s": max(peaks)[1]}


def group_flicker(
    pieces: Sequence[Waveforms], phases: Sequence[str], lamp_v: int, variations: Sequence[Event]
) -> FlickerGroupEntry:
    """An interval is flagged where a sag, swell or interruption, and not flicker, may have made its value."""
    group, levels = pieces[0].group, _levels(pieces)
    spans_s = [(waves.start_s + a, waves.start_s + b) for waves in pieces for a, b in _intervals_s(waves)]
    return {
        "group": group.name,
        "lamp_v": lamp_v,
        "intervals": [
            {"start_s": a, "end_s": b, "flagged": any(event.overlaps(a, b) for event in variations)} for a, b in spans_s
        ],
        "phases": {
            phase: _phase(pieces, row, lamp_v)
            for row, phase in enumerate(group.phases)
            if phase in phases and levels[row] > _DEAD * max(levels)
        },
    }
