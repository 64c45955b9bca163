"""The story of a record: its episodes in order of time, and what the analyzers may ask of it."""

from collections.abc import Collection, Iterator, Sequence
from math import inf

from msgspec import Struct

from gridsig.core.story import BreakerOperation
from gridsig.diagnosis.cause import Affected
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.judging import Judgement
from gridsig.diagnosis.switching import DeadTime

_LEAD_CYCLES = 1.5  # Two analyzers may place one instant this far apart.


class Story(Struct, frozen=True):
    episodes: Sequence[DiagnosedEpisode]
    leading: int | None
    """The place of the episode that started it."""
    judgement: Judgement
    """That of the leading episode; or with none, why the record is quiet or cannot tell."""
    cycle_s: float = 0.02

    def caused_by(self, key: str) -> Iterator[tuple[int, DiagnosedEpisode]]:
        """The episodes of one cause, each with its place."""
        return ((place, episode) for place, episode in enumerate(self.episodes) if episode.cause.key == key)

    @property
    def operations(self) -> list[tuple[int, BreakerOperation]]:
        """In order of time, each with the place of its episode."""
        found = [(place, operation) for place, episode in enumerate(self.episodes) for operation in episode.operations]
        return sorted(found, key=lambda placed: placed[1].first_pole_s)

    def short_circuits(self, circuits: Collection[str]) -> list[Finding]:
        """As each of these circuits saw them."""
        seen = (found for _place, episode in self.caused_by("short_circuit") for found in episode.findings)
        return [found for found in seen if found.bay.group.name in circuits]

    def dead_times(self, circuits: Collection[str]) -> Iterator[DeadTime]:
        """From each opening of these circuits until current flows again. An idle line shows only its fault's end."""
        operations = [operation for _place, operation in self.operations if operation.group in circuits]
        faults = self.short_circuits(circuits)
        live_s = [(operation.group, operation.first_pole_s) for operation in operations if operation.closes]
        live_s += [(fault.bay.group.name, fault.start_s) for fault in faults]

        def live_again_s(circuit: str, after_s: float) -> float:
            return min((time_s for group, time_s in live_s if group == circuit and time_s > after_s), default=inf)

        for opening in (operation for operation in operations if not operation.closes):
            yield DeadTime(opening.first_pole_s, live_again_s(opening.group, opening.last_pole_s), opening.poles_s)
        for fault in (fault for fault in faults if not fault.open_end):
            yield DeadTime(fault.end_s, live_again_s(fault.bay.group.name, fault.end_s))

    def begins_in(self, time_s: float, start_s: float, end_s: float, aftermath_cycles: float = 3) -> bool:
        return start_s - _LEAD_CYCLES * self.cycle_s <= time_s <= end_s + aftermath_cycles * self.cycle_s

    def episode_at(self, start_s: float, end_s: float, affected: Affected | None = None) -> int | None:
        """The episode in which something begins, or spends most of its time. A sudden cause goes before a slow one."""

        def holds(episode: DiagnosedEpisode) -> bool:
            return (affected is None or affected in episode.cause.affects) and (
                self.begins_in(start_s, episode.start_s, episode.end_s, episode.cause.aftermath_cycles)
                or min(end_s, episode.end_s) - max(start_s, episode.start_s) > (end_s - start_s) / 2
            )

        def remoteness(place: int) -> tuple[bool, bool, bool, bool, int]:
            episode, cause = self.episodes[place], self.episodes[place].cause
            return cause.is_switching, not episode.findings, start_s > episode.end_s, cause.effect is None, -place

        return min(
            (place for place, episode in enumerate(self.episodes) if holds(episode)), key=remoteness, default=None
        )

    def switched_at(self, time_s: float) -> int | None:
        """The episode whose breaker operates at that time."""
        near = (
            place
            for place, switching in self.operations
            if self.begins_in(time_s, switching.first_pole_s, switching.last_pole_s)
        )
        return next(near, None)

    def switched_off_in(self, time_s: float) -> int | None:
        """The episode that left a line dead from that time: the last to open a breaker or to end a short circuit."""
        openings = [(operation.first_pole_s, place) for place, operation in self.operations if not operation.closes]
        openings += [(fault.end_s, place) for place, fault in self.caused_by("short_circuit")]
        return min(openings, key=lambda opening: abs(opening[0] - time_s), default=(0, None))[1]
