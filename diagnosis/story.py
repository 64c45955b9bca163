"""The story of a record: its episodes in order of time, and what the analyzers may ask of it."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from math import inf

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.story import BreakerOperation
from gridsig.diagnosis.cause import AFTERMATH_CYCLES, Affected
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.judging import Judgement
from gridsig.diagnosis.switching import DeadTime

_LEAD_CYCLES = 1.5  # Two analyzers may place one instant this far apart.
_LATEST_LOSS_S = 0.75  # The far end, or a machine, may hold the voltage up after the first pole opens.


class Story(Struct, frozen=True, dict=True):
    episodes: Sequence[DiagnosedEpisode]
    leading: int | None
    """The place of the episode that started it."""
    judgement: Judgement
    """That of the leading episode; or with none, why the record is quiet or cannot tell."""
    cycle_s: float = 0.02

    def caused_by(self, key: str) -> Iterator[tuple[int, DiagnosedEpisode]]:
        """The episodes of one cause, each with its place."""
        return ((place, episode) for place, episode in enumerate(self.episodes) if episode.cause.key == key)

    @cached_property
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

    def begins_in(self, time_s: float, start_s: float, end_s: float) -> bool:
        return start_s - _LEAD_CYCLES * self.cycle_s <= time_s <= end_s + AFTERMATH_CYCLES * self.cycle_s

    def episode_at(self, start_s: float, end_s: float, affected: Affected | None = None) -> int | None:
        """The episode in which something begins, or spends most of its time. A sudden cause goes before a slow one."""

        starts_s, ends_s, reaches_s = self._spans_s
        begins = (starts_s - _LEAD_CYCLES * self.cycle_s <= start_s) & (start_s <= reaches_s)
        mostly = np.minimum(end_s, ends_s) - np.maximum(start_s, starts_s) > (end_s - start_s) / 2

        def remoteness(place: int) -> tuple[bool, bool, bool, bool, int]:
            episode, cause = self.episodes[place], self.episodes[place].cause
            return cause.is_switching, not episode.findings, start_s > episode.end_s, cause.effect is None, -place

        places: list[int] = np.flatnonzero(begins | mostly).tolist()
        return min(
            (k for k in places if affected in (None, *self.episodes[k].cause.affects)), key=remoteness, default=None
        )

    @cached_property
    def _spans_s(self) -> FloatArray:
        """Rows of the episodes' starts, their ends, and the ends of their aftermaths."""
        spans_s = [(e.start_s, e.end_s, e.end_s + e.cause.aftermath_cycles * self.cycle_s) for e in self.episodes]
        return np.array(spans_s).reshape(-1, 3).T

    def switched_at(self, time_s: float) -> int | None:
        """The episode whose breaker operates at that time."""
        near = (
            place
            for place, switching in self.operations
            if self.begins_in(time_s, switching.first_pole_s, switching.last_pole_s)
        )
        return next(near, None)

    def switched_off_in(self, time_s: float) -> int | None:
        """The episode that left a line dead from that time: the nearest to open a breaker or to end a short circuit."""
        openings = [(operation.first_pole_s, place) for place, operation in self.operations if not operation.closes]
        openings += [(fault.end_s, place) for place, fault in self.caused_by("short_circuit")]
        opened_s, place = min(openings, key=lambda opening: abs(opening[0] - time_s), default=(inf, None))
        # A trend shows no breaker, so there the loss of voltage is all that marks the episode.
        return place if abs(opened_s - time_s) <= _LATEST_LOSS_S else self.episode_at(time_s, time_s)
