"""The episodes that have no one transition: swings, oscillations and drifts of frequency."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from gridsig.core.settings.layers import Settings
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.cause import Precedence
from gridsig.diagnosis.causes import MOTION_SIGNATURES
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.judging import Judgement, judge
from gridsig.diagnosis.modulation import LIVE_SHARE, Modulation, modulation
from gridsig.diagnosis.motion import frequency_motion, modulation_motion, swing_motion
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.search import TerminalSwing, swings_at
from gridsig.diagnosis.track import Track
from gridsig.signals.runs import true_runs

_RINGS_WITHIN_S = 0.5  # Of an opening.
_SWING_AFTER_FAULT_S = 0.25
_EDGE_S = 0.05  # How closely the start or the end of a slow movement is known.
_LEAST_SUPPORT_IN_MOTION = 0.3


def swing_episodes(
    terminals: Sequence[Terminal], findings: Sequence[Finding], settings: Settings
) -> Iterator[DiagnosedEpisode]:
    """One for each physical swing, named for the circuit that shows it best."""
    disturbed_s = _disturbed_s(findings)
    left: list[tuple[TerminalSwing, Judgement]] = [
        (seen, judgement)
        for terminal in terminals
        for seen in swings_at(terminal, disturbed_s, settings)
        if (judgement := judge(MOTION_SIGNATURES, swing_motion(seen)))
    ]
    left.sort(key=lambda judged: _clarity(judged[0]), reverse=True)
    while left:
        best = left[0][0]
        fault = next((found for found in findings if _sets_off(found, best)), None)
        start_s = fault.end_s if fault else best.start_s
        members = [
            left[0],
            *(judged for judged in left[1:] if judged[0].start_s <= best.end_s and judged[0].end_s >= start_s),
        ]
        left = [judged for judged in left if judged not in members]
        yield DiagnosedEpisode(
            max((judgement for _seen, judgement in members), key=lambda judgement: judgement.support),
            start_s,
            best.end_s,
            tuple(dict.fromkeys(seen.terminal.name for seen, _judgement in members)),
            best.open_start and not fault,
            best.open_end,
            swings=[seen for seen, _judgement in members],
            follows_fault=fault is not None,
        )


def _clarity(seen: TerminalSwing) -> tuple[bool, bool, bool, float]:
    """A swing shows best on a circuit with currents, that slips, that is this end's, and that carries most."""
    currents = seen.terminal.currents
    local = not (currents and currents.group.remote)
    return currents is not None, bool(seen.swing.slips_s), local, seen.highest_current_a or -seen.lowest_voltage_pu


def _sets_off(found: Finding, seen: TerminalSwing) -> bool:
    return found.cause.key == "short_circuit" and -_EDGE_S < seen.onset_s - found.end_s < _SWING_AFTER_FAULT_S


def _disturbed_s(findings: Sequence[Finding]) -> list[tuple[float, float]]:
    return [(found.start_s, found.end_s) for found in findings if found.cause.interrupts_motion]


def oscillation_episodes(modulations: Iterable[Modulation]) -> list[DiagnosedEpisode]:
    """One for each stretch of time, from the first of the modulations there that passes for an oscillation."""
    kept: list[DiagnosedEpisode] = []
    for found in modulations:
        new = not any(other.start_s < found.end_s and found.start_s < other.end_s for other in kept)
        if new and (judgement := judge(MOTION_SIGNATURES, modulation_motion(found))):
            span = found.start_s, found.end_s, [found.group.name], found.open_start, found.open_end
            kept.append(DiagnosedEpisode(judgement, *span, modulation=found))
    return kept


def modulations(
    bays: Sequence[Bay], findings: Sequence[Finding], swings: Sequence[DiagnosedEpisode]
) -> list[Modulation]:
    """The best supported first, and of those the deepest. A swing is no oscillation."""
    swinging = [seen for episode in swings for seen in episode.swings]
    found = [
        candidate
        for track in dict.fromkeys(track for bay in bays for track in (bay.voltages, bay.currents) if track)
        for candidate in _modulations_of(track, findings)
        if not any(candidate.start_s < seen.end_s and seen.start_s < candidate.end_s for seen in swinging)
    ]

    def clarity(candidate: Modulation) -> tuple[float, float]:
        judgement = judge(MOTION_SIGNATURES, modulation_motion(candidate))
        return round(judgement.support, 1) if judgement else 0, candidate.depth

    return sorted(found, key=clarity, reverse=True)


def _modulations_of(track: Track, findings: Sequence[Finding]) -> Iterator[Modulation]:
    """Between the faults. A line that has been switched off beats at its own frequencies, which are left out."""
    if track.group.three_phase and not track.group.rotation:
        return  # What an idle input picks up wanders too.
    times_s, calm = track.waves.frame_times_s, np.ones(len(track.level), dtype=np.bool_)
    for start_s, end_s in _disturbed_s(findings):
        calm[times_s.searchsorted(start_s - 0.02) : times_s.searchsorted(end_s + 0.02)] = False
    switched_off_s = [found.end_s for found in findings if found.bay.voltages is track and _switches_off(found)]

    def rings(time_s: float) -> bool:
        return any(-0.1 < time_s - off_s < _RINGS_WITHIN_S for off_s in switched_off_s)

    for first, stop in true_runs(calm):
        last_live = first + np.flatnonzero(track.level[first:stop] >= LIVE_SHARE * track.peak).max(initial=0)
        if rings(times_s.item(first)) and rings(times_s.item(last_live)):
            continue
        if (found := modulation(track, slice(first, stop))) and not rings(found.start_s):
            yield found


def _switches_off(found: Finding) -> bool:
    return found.cause.key == "de_energisation" or (
        found.cause.key == "short_circuit" and bool(found.evidence.interrupted)
    )


def drift_episodes(bays: Sequence[Bay], others: Sequence[DiagnosedEpisode]) -> Iterator[DiagnosedEpisode]:
    """That of the first bus that has one. A fault's jump of phase, a swing and a line's ringing are no drift."""
    major = [other for other in others if other.cause.precedence == Precedence.MAJOR]
    for bay in {bay.voltages: bay for bay in bays}.values():
        if (found := frequency_motion(bay)) and (judgement := judge(MOTION_SIGNATURES, found[1])):
            start_s, end_s = found[0], found[0] + found[1].seconds
            if not any(other.start_s <= start_s and end_s <= other.end_s + _RINGS_WITHIN_S for other in major):
                yield DiagnosedEpisode(judgement, start_s, end_s, [bay.voltages.group.name])
            return


def is_part_of_motion(episode: DiagnosedEpisode, movements: Sequence[DiagnosedEpisode]) -> bool:
    """The lesser transitions that a swing or an oscillation passes through are no episodes of their own."""
    if not any(moving.start_s <= episode.start_s + _EDGE_S < moving.end_s for moving in movements):
        return False
    if stands_out := episode.cause.stands_out_in_motion:
        return not stands_out(episode.findings[0].evidence)
    return not (episode.cause.interrupts_motion and episode.judgement.support > _LEAST_SUPPORT_IN_MOTION)
