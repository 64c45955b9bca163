"""Work out the story of a record, once."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.errors import described
from gridsig.core.messages import _
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.core.story import Certainty
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.causes import unknown
from gridsig.diagnosis.causes.quiet import nothing_found
from gridsig.diagnosis.episodes import DiagnosedEpisode, in_order, sudden_episodes
from gridsig.diagnosis.findings import findings_of
from gridsig.diagnosis.judging import Judgement
from gridsig.diagnosis.movements import (
    drift_episodes,
    is_part_of_motion,
    modulations,
    oscillation_episodes,
    swing_episodes,
)
from gridsig.diagnosis.poles import breaker_operations
from gridsig.diagnosis.story import Story
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.search import terminals
from gridsig.diagnosis.switching import with_operations
from gridsig.diagnosis.wiring import bays
from gridsig.signals.views import Views

if TYPE_CHECKING:
    from gridsig.diagnosis.trends import TrendDiagnosis


class Diagnosis(Struct, frozen=True, eq=False, dict=True):
    """What happened in one record. Each part is worked out once, when first asked for."""

    record: Record
    views: Views
    settings: Settings

    @cached_property
    def bays(self) -> list[Bay]:
        return bays(self.record, self.views, self.settings)

    @cached_property
    def circuits(self) -> dict[str, list[Bay]]:
        """The bays with currents, by name. A gap or a change of rate cuts a circuit into several."""
        found: dict[str, list[Bay]] = {}
        for bay in self.bays:
            if bay.currents:
                found.setdefault(bay.group.name, []).append(bay)
        return found

    @cached_property
    def terminals(self) -> list[Terminal]:
        return list(terminals(self.bays, self.settings))

    @cached_property
    def trend(self) -> "TrendDiagnosis":
        """For a record that `is_trend`, which has no bays."""
        from gridsig.diagnosis.trends import TrendDiagnosis

        return TrendDiagnosis(self.record)

    @cached_property
    def story(self) -> Story:
        if self.record.is_trend:
            episodes, leading = self.trend.episodes()
        else:
            episodes = self._episodes()
            leading = min(episodes, key=lambda episode: episode.precedence, default=None)
        if leading is None:
            quiet = self.trend.nothing_found() if self.record.is_trend else nothing_found(self.record, self.bays)
            return Story((), None, quiet)
        place = episodes.index(leading)
        judged = [
            replace(episode, judgement=replace(episode.judgement, certainty=_certainty(episode, leading, episodes)))
            for episode in episodes
        ]
        return Story(judged, place, judged[place].judgement, 1 / (self.record.nominal_hz or 50))

    @cached_property
    def story_or_failure(self) -> Story:
        """For those who can do without it: a bug in the diagnosis must not cost their findings."""
        try:
            return self.story
        except Exception as error:
            reasons = _("the diagnosis failed"), _("{error}", error=described(error))
            return Story((), None, Judgement(unknown.CAUSE, 0, "unsure", reasons))

    def _episodes(self) -> list[DiagnosedEpisode]:
        findings = [found for bay in self.bays for found in findings_of(bay, self.bays)]
        swings = list(swing_episodes(self.terminals, findings, self.settings))
        moving = swings + oscillation_episodes(modulations(self.bays, findings, swings))
        sudden = [episode for episode in sudden_episodes(findings) if not is_part_of_motion(episode, moving)]
        operations = [operation for pieces in self.circuits.values() for operation in breaker_operations(pieces)]
        return with_operations(in_order([*sudden, *moving, *drift_episodes(self.bays, sudden + swings)]), operations)


def _certainty(episode: DiagnosedEpisode, leading: DiagnosedEpisode, episodes: Sequence[DiagnosedEpisode]) -> Certainty:
    """That of its signs, as far as the rest of the story bears it out."""
    cause, certainty = episode.cause.key, episode.judgement.certainty
    if cause == "unknown":
        return "unsure"
    if cause == "short_circuit" and certainty == "unsure" and _was_tripped(episode):
        return "likely"
    # A sag or an arc may be only the prelude of a fault of another kind.
    if episode is leading and certainty == "sure" and cause in ("remote_fault", "arcing_fault"):
        kinds = {other.cause.key for other in episodes} - {cause}
        return "likely" if kinds & {"short_circuit", "earth_fault", "remote_fault"} else "sure"
    return certainty


def _was_tripped(episode: DiagnosedEpisode) -> bool:
    """A relay tripped in it, and a breaker opened."""
    if not (episode.findings and episode.operations):
        return False
    opened_s = episode.operations[0].last_pole_s
    return any(episode.start_s <= trip_s <= opened_s for trip_s, _name in episode.findings[0].bay.trips)
