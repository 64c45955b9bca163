"""An episode as the diagnosis holds it, and the episodes that the bays' findings make."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.core.story import BreakerOperation
from gridsig.diagnosis.cause import Cause, Precedence
from gridsig.diagnosis.findings import Finding
from gridsig.diagnosis.judging import Judgement
from gridsig.diagnosis.modulation import Modulation
from gridsig.diagnosis.swings.search import TerminalSwing

_TOGETHER_CYCLES = 1.25
_INDUCED = 0.02  # A bay that carries less than this share of a fault only picks it up.
_WITHOUT_CURRENTS, _PARTIAL, _REMOTE = 0.7, 0.9, 0.9  # What the finding of a bay that sees less counts for.
_IN_FRONT = 1.6  # What the current of a bay that feeds the fault counts for.
_SAME_CLOSING_S = 0.1


class DiagnosedEpisode(Struct, frozen=True, eq=False):
    """With what it was judged from, which the analyzers measure."""

    judgement: Judgement
    start_s: float
    end_s: float
    groups: Sequence[str]
    """The one that shows it best comes first, here and in `findings` and `swings`."""
    open_start: bool = False
    open_end: bool = False
    findings: Sequence[Finding] = ()
    """One for each bay that has a transition of this cause."""
    repeats: Sequence[Finding] = ()
    """The later ones of a train."""
    swings: Sequence[TerminalSwing] = ()
    follows_fault: bool = False
    """A swing that a fault's clearing set off."""
    modulation: Modulation | None = None
    operations: Sequence[BreakerOperation] = ()
    precedence: Precedence = Precedence.USUAL

    @property
    def cause(self) -> Cause:
        return self.judgement.cause

    @property
    def fault_type(self) -> str | None:
        return self.findings[0].fault_type if self.findings else None


def sudden_episodes(findings: Sequence[Finding]) -> list[DiagnosedEpisode]:
    episodes = list(_across_bays(findings))
    for fault in [episode for episode in episodes if episode.cause.key == "short_circuit"]:
        parts = [episode for episode in episodes if _is_part_of(episode, fault)]
        start_s = min([fault.start_s, *(part.start_s for part in parts if not part.open_start)])
        episodes = [episode for episode in episodes if episode is not fault and episode not in parts]
        episodes.append(replace(fault, start_s=start_s))
    return episodes


def _across_bays(findings: Sequence[Finding]) -> Iterator[DiagnosedEpisode]:
    """The best supported finding names an episode, and takes in those that begin with it or that it explains."""
    left = sorted(findings, key=lambda found: (-round(_authority(found), 1), -_fault_current_a(found), found.start_s))
    while left:
        best = left[0]
        members = [found for found in left if found is best or _belongs(found, best)]
        left = [found for found in left if found not in members]
        alike = [found for found in members if found.cause is best.cause and _sees_the_same(found, best)]
        alike = _nearest_first(alike) if best.cause.key == "short_circuit" else alike
        tracks = (track for found in (*alike, *members) for track in (found.bay.currents, found.bay.voltages) if track)
        groups, first = tuple(dict.fromkeys(track.group.name for track in tracks)), alike[0]
        yield DiagnosedEpisode(
            best.judgement, first.start_s, first.end_s, groups, first.open_start, first.open_end, alike
        )


def _is_part_of(episode: DiagnosedEpisode, fault: DiagnosedEpisode) -> bool:
    """Whatever begins during a short circuit is its effect, and a sag in which one begins is its own."""
    if episode.cause.key == "remote_fault" and episode.start_s <= fault.start_s < episode.end_s:
        return True
    return episode.cause is not fault.cause and fault.start_s < episode.start_s < fault.end_s - _cycle_s(
        fault.findings[0]
    )


def _cycle_s(found: Finding) -> float:
    return 1 / found.bay.grid.frequency_hz


def _fault_current_a(found: Finding) -> float:
    """Among bays that are equally sure of a short circuit, the one that carries most knows best when it was."""
    return found.transition.during.largest_a if found.cause.key == "short_circuit" else 0.0


def _authority(found: Finding) -> float:
    bay = found.bay
    sight = (1 if bay.three_phase else _PARTIAL) if bay.currents else _WITHOUT_CURRENTS
    return found.judgement.support * sight * (_REMOTE if bay.group.remote else 1)


def _belongs(found: Finding, best: Finding) -> bool:
    if found.bay is best.bay:
        return False
    if abs(found.start_s - best.start_s) < _TOGETHER_CYCLES * _cycle_s(best):
        return True
    if found.cause is best.cause and found.start_s < best.end_s and best.start_s < found.end_s:
        return True
    return best.start_s < found.start_s < best.end_s + 2 * _cycle_s(best) and best.cause.explains(found.cause)


def _sees_the_same(found: Finding, best: Finding) -> bool:
    return found is best or found.start_s < best.end_s - _cycle_s(best) / 2


def _nearest_first(alike: list[Finding]) -> list[Finding]:
    """The bays of a short circuit. Amperes are compared only as the power that they carry."""
    largest_a = max(found.transition.during.largest_a for found in alike)
    alike = [found for found in alike if found.transition.during.largest_a >= _INDUCED * largest_a]
    with_voltages = all(found.bay.voltages and not found.bay.voltages.group.secondary for found in alike)

    def nearness(found: Finding) -> tuple[bool, bool, float]:
        t, bay = found.transition, found.bay
        size = t.during.largest_a * (bay.normal_volts if with_voltages else 1)
        size *= _IN_FRONT if (found.evidence.feeding or 0) > 0 else 1
        # Current to earth does not pass a delta winding, so a bay that has it is on the fault's side of one.
        to_earth = abs(t.change.amps.sum()) > 0.25 * t.change.largest_a and t.during.largest_a > 0.1 * largest_a
        return bay.three_phase and not bay.group.remote, bool(to_earth), float(f"{size:.3g}")

    return sorted(alike, key=nearness, reverse=True)


def in_order(episodes: Sequence[DiagnosedEpisode]) -> list[DiagnosedEpisode]:
    """In order of time, each with its precedence, and each train of strikes as one."""
    ordered: list[DiagnosedEpisode] = []
    latest: dict[Cause, int] = {}
    for episode in sorted(episodes, key=lambda episode: episode.start_s):
        episode = replace(episode, precedence=_precedence(episode, episodes))
        place, pause_s = latest.get(episode.cause), episode.cause.longest_pause_s
        if place is not None and pause_s and episode.start_s - ordered[place].end_s < pause_s:
            ordered[place] = _continued(ordered[place], episode)
        else:
            latest[episode.cause] = len(ordered)
            ordered.append(episode)
    return ordered


def _continued(train: DiagnosedEpisode, strike: DiagnosedEpisode) -> DiagnosedEpisode:
    return replace(
        train,
        end_s=max(train.end_s, strike.end_s),
        open_end=strike.open_end,
        repeats=(*train.repeats, strike.findings[0]),
        precedence=min(train.precedence, strike.precedence),
    )


def _precedence(episode: DiagnosedEpisode, episodes: Sequence[DiagnosedEpisode]) -> Precedence:
    cause = episode.cause
    if cause.major_after_s and episode.end_s - episode.start_s > cause.major_after_s:
        return Precedence.MAJOR
    soon = (other.cause.key for other in episodes if 0 <= other.start_s - episode.start_s < _SAME_CLOSING_S)
    return Precedence.MINOR if cause.gives_way_to and set(cause.gives_way_to).intersection(soon) else cause.precedence
