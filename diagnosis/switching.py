"""Give each breaker operation to its episode."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.story import FAULT_CAUSES, BreakerOperation
from gridsig.diagnosis.cause import Precedence
from gridsig.diagnosis.causes import de_energisation
from gridsig.diagnosis.episodes import DiagnosedEpisode
from gridsig.diagnosis.judging import Judgement
from gridsig.diagnosis.poles import LONGEST_BREAKER_S, POLE_SCATTER_S

_SAME_SWITCHING_S = 0.05  # The far end may open or close this much sooner or later.


class DeadTime(Struct, frozen=True):
    """A circuit may be switched off from `start_s` to `end_s`, which is infinite if it is not seen to close."""

    start_s: float
    end_s: float
    poles_s: Mapping[str, float] = {}
    """When each pole opened. None was seen to, if only a fault's end hints at it."""

    def pole_s(self, phase: str) -> float | None:
        return min((time_s for pole, time_s in self.poles_s.items() if pole in phase), default=None)


def with_operations(
    episodes: Sequence[DiagnosedEpisode], operations: Sequence[BreakerOperation]
) -> list[DiagnosedEpisode]:
    """An opening is the outcome of the episode that it ends, and the next closing is too.

    A step of voltage or load that such an operation accounts for is then no episode of its own.
    """
    owned: dict[DiagnosedEpisode, list[BreakerOperation]] = {episode: [] for episode in episodes}
    opened_in: dict[str, DiagnosedEpisode] = {}
    for operation in sorted(operations, key=lambda operation: operation.first_pole_s):
        if not operation.closes:
            opened_in[operation.group] = _ended_by(operation, list(owned)) or _bare_opening(operation)
        owned.setdefault(opened_in[operation.group], []).append(operation)
    whole = [replace(episode, operations=tuple(own)) for episode, own in owned.items()]
    switched = [episode for episode in whole if episode.operations]
    kept = (episode for episode in whole if not any(_is_switching_of(episode, earlier) for earlier in switched))
    return sorted(kept, key=lambda episode: episode.start_s)


def _ended_by(opening: BreakerOperation, episodes: Sequence[DiagnosedEpisode]) -> DiagnosedEpisode | None:
    def in_reach(episode: DiagnosedEpisode) -> bool:
        lag_s = LONGEST_BREAKER_S if episode.cause.key in FAULT_CAUSES else POLE_SCATTER_S
        return episode.start_s - _SAME_SWITCHING_S <= opening.first_pole_s <= episode.end_s + lag_s

    candidates = (episode for episode in episodes if "voltage" in episode.cause.affects and in_reach(episode))
    return min(candidates, key=lambda found: (found.precedence, abs(found.end_s - opening.first_pole_s)), default=None)


def _bare_opening(opening: BreakerOperation) -> DiagnosedEpisode:
    """For a current too small to have made a transition."""
    reasons = (
        _("the current stopped in {phases}", phases="+".join(sorted(opening.poles_s))),
        _("no fault current came first"),
    )
    judgement = Judgement(de_energisation.CAUSE, 0, "likely", reasons)
    span = opening.first_pole_s, opening.last_pole_s, [opening.group]
    return DiagnosedEpisode(judgement, *span, precedence=Precedence.MINOR)


def _is_switching_of(episode: DiagnosedEpisode, earlier: DiagnosedEpisode) -> bool:
    if episode.operations or not episode.cause.is_switching:
        return False
    return (earlier.start_s < episode.start_s and earlier.precedence <= episode.precedence) and any(
        operation.first_pole_s - _SAME_SWITCHING_S <= episode.start_s <= operation.last_pole_s + _SAME_SWITCHING_S
        for operation in earlier.operations
    )
