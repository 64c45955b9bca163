"""The causes found on every bay, put together in time order."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.causes import MOTION_LOOKS
from gridsig.diagnosis.episodes import Episode, episodes_of
from gridsig.diagnosis.findings import Finding, findings_of
from gridsig.diagnosis.modulation import Modulation, modulation
from gridsig.diagnosis.motion import frequency_motion, modulation_motion, swing_motion
from gridsig.diagnosis.quiet import nothing_found
from gridsig.diagnosis.signs import Judgement, judge
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.search import Sighting, sightings, terminals
from gridsig.diagnosis.wiring import bays
from gridsig.signals.runs import true_runs
from gridsig.signals.views import Views

if TYPE_CHECKING:
    from gridsig.diagnosis.trends import TrendStory

_FAULTS = ("short_circuit", "earth_fault", "remote_fault")
_LASTING_ARC_S, _SAME_CLOSING_S = 0.1, 0.1
_BREAK_MOTION = ("short_circuit", "earth_fault", "inrush")
_RINGS_WITHIN_S = 0.5
_SWING_AFTER_FAULT_S = 0.25


class Diagnosis(Struct, frozen=True, eq=False, dict=True):
    """What happened in one record. Each part is worked out once, when first asked for."""

    record: Record
    views: Views
    settings: Settings

    @cached_property
    def bays(self) -> list[Bay]:
        return bays(self.record, self.views, self.settings)

    @cached_property
    def trend(self) -> "TrendStory":
        """For a record that `is_trend`, which has no bays."""
        from gridsig.diagnosis.trends import TrendStory

        return TrendStory(self.record)

    @cached_property
    def _findings(self) -> list[Finding]:
        return [found for bay in self.bays for found in findings_of(bay, self.bays)]

    @cached_property
    def _disturbed_s(self) -> list[tuple[float, float]]:
        return [(found.start_s, found.end_s) for found in self._findings if found.cause in _BREAK_MOTION]

    @cached_property
    def terminals(self) -> list[Terminal]:
        return list(terminals(self.bays, self.settings))

    @cached_property
    def swings(self) -> list[Sighting]:
        seen = (its for terminal in self.terminals for its in sightings(terminal, self._disturbed_s, self.settings))
        return [its for its in seen if judge(MOTION_LOOKS, swing_motion(its))]

    @cached_property
    def oscillations(self) -> list[tuple[Modulation, Judgement]]:
        """One for each stretch of time, from the group that shows it best. A swing is no oscillation."""
        found = [
            (its, judgement)
            for its in self._modulations()
            if not any(its.start_s < swing.end_s and its.end_s > swing.start_s for swing in self.swings)
            and not self._rings_down(its)
            and (judgement := judge(MOTION_LOOKS, modulation_motion(its)))
        ]
        kept: list[tuple[Modulation, Judgement]] = []
        for its, judgement in sorted(found, key=lambda pair: (-round(pair[1].support, 1), -pair[0].depth)):
            if not any(its.start_s < other.end_s and its.end_s > other.start_s for other, _ in kept):
                kept.append((its, judgement))
        return kept

    def _rings_down(self, found: Modulation) -> bool:
        """A line that has been switched off beats at its own frequencies, which is no oscillation of the network."""
        openings = (
            its
            for its in self._findings
            if its.cause == "de_energisation" or (its.cause == "short_circuit" and its.evidence.interrupted)
        )
        return any(
            its.bay.voltages is found.track and -0.1 < found.start_s - its.end_s < _RINGS_WITHIN_S for its in openings
        )

    def _modulations(self) -> Iterator[Modulation]:
        for track in dict.fromkeys(track for bay in self.bays for track in (bay.voltages, bay.currents) if track):
            if track.group.three_phase and not track.group.rotation:
                continue  # What an idle input picks up wanders too.
            times_s, calm = track.waves.frame_times_s, np.ones(len(track.level), dtype=np.bool_)
            for start_s, end_s in self._disturbed_s:
                calm[times_s.searchsorted(start_s - 0.02) : times_s.searchsorted(end_s + 0.02)] = False
            yield from filter(None, (modulation(track, slice(*run)) for run in true_runs(calm)))

    @cached_property
    def episodes(self) -> list[Episode]:
        """In time order. The lesser transitions that a swing or an oscillation passes through are not of their own."""
        moving = list(self._movements())
        sudden = [
            episode
            for episode in episodes_of(self._findings)
            if episode.stands_in_motion
            or not any(its.start_s - 0.05 <= episode.start_s < its.end_s - 0.05 for its in moving)
        ]
        drifting = [
            Episode(judgement, found[0], found[0] + found[1].seconds)
            for bay in {bay.voltages: bay for bay in self.bays}.values()
            if (found := frequency_motion(bay)) and (judgement := judge(MOTION_LOOKS, found[1]))
        ]
        return sorted([*sudden, *moving, *drifting[:1]], key=lambda episode: episode.start_s)

    def _movements(self) -> Iterator[Episode]:
        for its in self.swings:
            if judgement := judge(MOTION_LOOKS, swing_motion(its)):
                fault = self.fault_before(its)
                yield Episode(judgement, fault.end_s if fault else its.start_s, its.end_s)
        yield from (Episode(judgement, its.start_s, its.end_s) for its, judgement in self.oscillations)

    def fault_before(self, swing: Sighting) -> Finding | None:
        """The fault whose clearing sets a swing off."""
        faults = (found for found in self._findings if found.cause == "short_circuit")
        return next((found for found in faults if -0.05 < swing.sets_out_s - found.end_s < _SWING_AFTER_FAULT_S), None)

    def findings(self, *causes: str) -> list[Sequence[Finding]]:
        """For each episode of these causes, the bays that see it as such; the one that sees it best comes first."""
        return [episode.findings for episode in self.episodes if episode.cause in causes and episode.findings]

    @cached_property
    def origin(self) -> Episode:
        """What started the story."""
        if self.record.is_trend:
            return self.trend.origin
        if not self.episodes:
            return Episode(nothing_found(self.record, self.bays), 0, self.record.duration_s)
        first = min(self.episodes, key=self._precedence)
        if first.cause == "unknown":
            return replace(first, judgement=replace(first.judgement, certainty="unsure"))
        rivals = (its for its in self.episodes if its.cause in _FAULTS and its.cause != first.cause)
        if (
            first.judgement.certainty == "sure"
            and first.cause not in ("short_circuit", "earth_fault", "swing")
            and any(rivals)
        ):
            return replace(first, judgement=replace(first.judgement, certainty="likely"))
        return first

    def _precedence(self, episode: Episode) -> int:
        """A fault is the story even where switching goes before it; a load change only where nothing else is."""
        lasting_arc = episode.cause == "arcing_fault" and episode.end_s - episode.start_s > _LASTING_ARC_S
        if episode.cause in (*_FAULTS, "swing") or lasting_arc:
            return 0
        soon = (its.cause for its in self.episodes if 0 <= its.start_s - episode.start_s < _SAME_CLOSING_S)
        return (
            2
            if episode.cause in ("load_change", "unknown") or (episode.cause == "energisation" and "inrush" in soon)
            else 1
        )
