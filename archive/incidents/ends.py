"""Which of an incident's records are the two ends of one line."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from gridsig.archive.incidents.likeness import names, opposite_loads, same_circuit, same_level
from gridsig.archive.incidents.line_model import in_step, load_state
from gridsig.archive.incidents.sighting import FAULT_CAUSES, Sighting
from gridsig.archive.incidents.terminal import Terminal, terminals
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.route import LineEnd
from gridsig.signals.views import Views

Reread = Callable[[str], tuple[Record, Views] | None]
"""Reads a record again; None if it cannot be."""

_MOST_READ = 6
_SAME_LEVEL, _SAME_ONSET_S = 0.15, 0.1
_LEAST_EVIDENCE = 2.0
_UNPLACED = ("quiet", "swing", "oscillation", "frequency_excursion")


@dataclass
class End:
    """The records from one end of the line."""

    members: list[Sighting]
    """The first is the one that made it an end."""
    terminal: Terminal | None = None
    reversed: bool = False
    """Its current transformers are taken to be wired the other way round."""
    group: str | None = field(init=False)

    def __post_init__(self) -> None:
        fault = self.members[0].fault
        self.group = self.terminal.group.name if self.terminal else fault.group if fault else None

    @property
    def waves(self) -> list[Sighting]:
        """Its records that are fast enough for travelling waves."""
        return [member for member in self.members if member.waves]

    @property
    def fault_record(self) -> Sighting | None:
        return next((member for member in self.members if member.fault), None)

    def line_end(self, settings: Settings) -> LineEnd | None:
        return next(filter(None, (_line_end(member, self.group, settings) for member in self.members)), None)


def find_ends(members: Sequence[Sighting], onsets_s: Sequence[float], reread: Reread, settings: Settings) -> list[End]:
    """Two ends, the near one first; one, if only one sees a fault; or none."""
    first_s = min((s for its, s in zip(members, onsets_s, strict=True) if its.fault), default=min(onsets_s))
    early = [its for its, s in zip(members, onsets_s, strict=True) if abs(s - first_s) <= _SAME_ONSET_S + its.doubt_s]
    early.sort(key=_closeness)
    ends = _by_waveforms(early, reread, settings) or _by_entries(early, settings)
    if not ends and early[0].fault:
        ends = [End([early[0]])]
    for member in members:
        if all(member is not end.members[0] for end in ends) and (end := _end_of(member, ends)):
            end.members.append(member)

    def order(end: End) -> tuple[int, str, str]:
        stated = end.line_end(settings)
        return stated.number if stated else 0, end.members[0].station, end.members[0].file

    return sorted(ends, key=order)


def _closeness(seen: Sighting) -> tuple[bool, bool, float, bool]:
    """Sorts first the records nearest to the fault."""
    fault = seen.fault
    residual = 1.0 if fault is None or fault.residual_pu is None else fault.residual_pu
    return not _opened(seen), not fault or fault.direction == "reverse", residual, seen.cause not in FAULT_CAUSES


def _opened(seen: Sighting, group: str | None = None) -> bool:
    return any(its.kind == "breaker_open" and group in (None, its.group) for its in seen.moments)


def _line_end(seen: Sighting, group: str | None, settings: Settings) -> LineEnd | None:
    return settings.for_record(seen.file, seen.station).line_end(group) if settings.rules else None


def _by_network(a: LineEnd | None, b: LineEnd | None) -> float:
    if not (a and b):
        return 0
    return 10 if a.route.name == b.route.name and a.number != b.number else -100


def _by_waveforms(members: Sequence[Sighting], reread: Reread, settings: Settings) -> list[End]:
    worth = [its for its in members if its.phasors and its.cause not in _UNPLACED][:_MOST_READ]
    if len(worth) < 2:
        return []
    read = ((its, reread(its.file)) for its in worth)
    found = [terminal for its, again in read if again for terminal in terminals(its, *again)]
    scored = [each for a, b in combinations(found, 2) if a.seen is not b.seen for each in _scored(a, b, settings)]
    return max(scored, key=lambda each: each[0])[1] if scored else []


def _scored(a: Terminal, b: Terminal, settings: Settings) -> Iterator[tuple[float, list[End]]]:
    """The pair as two ends, if there is evidence enough, with a score that prefers the faulted line."""
    volts = abs(a.positive[0]), abs(b.positive[0])
    if abs(volts[0] - volts[1]) >= _SAME_LEVEL * max(volts):
        return
    faults = [its.seen.fault for its in (a, b) if its.seen.fault and its.seen.fault.group == its.group.name]
    opened = sum(_opened(its.seen, its.group.name) for its in (a, b))
    network = _by_network(*(_line_end(its.seen, its.group.name, settings) for its in (a, b)))
    if len(faults) == 2 and same_circuit(a.seen, b.seen) and not network:
        return
    a, b = in_step(a, b)
    ends = [End([a.seen], a), End([b.seen], b)]
    load, directions = load_state(a, b, None), [fault.direction for fault in faults]
    if not load.balanced and opened == 2 and set(directions) == {"forward", "reverse"}:
        k = directions.index("reverse")
        turned = (a, b)[k].reversed()
        if (load := load_state(turned, (b, a)[k], None)).turn is None:
            return
        ends[k], directions = End([turned.seen], turned, reversed=True), ["forward"] * 2
    evidence = network + (3 if load.turn is not None else 0.5 * load.balanced)
    if len(faults) == 2:
        evidence += names(a.seen, b.seen) + (opened == 2) + (directions == ["forward"] * 2)
        evidence -= 2 * (a.power.real * b.power.real > 0 and not load.balanced)
    if evidence >= _LEAST_EVIDENCE:
        yield min(evidence, 5) + 2 * len(faults) + 2 * opened + directions.count("forward") - load.imbalance, ends


def _by_entries(members: Sequence[Sighting], settings: Settings) -> list[End]:
    """For wave records, and for those that lack a voltage or cannot be read again."""

    def evidence(pair: tuple[Sighting, Sighting]) -> float:
        a, b = pair
        stated = _by_network(*(_line_end(its, its.fault.group if its.fault else None, settings) for its in pair))
        if a.waves and b.waves:
            alone = sum(its.waves for its in members) == 2 and (
                a.station != b.station or a.circuit_words == b.circuit_words
            )
            return stated + names(a, b) + 2 * alone + 0.5
        if not (a.fault and b.fault) or same_level(a, b) is False or same_circuit(a, b):
            return 0
        facing = a.fault.direction == b.fault.direction == "forward"
        return stated + names(a, b) + 3 * opposite_loads(a, b) + facing + (_opened(a) and _opened(b)) - 0.5

    best = max(combinations(members[: 4 * _MOST_READ], 2), key=evidence, default=None)
    return [End([its]) for its in best] if best and evidence(best) >= _LEAST_EVIDENCE else []


def _end_of(member: Sighting, ends: Sequence[End]) -> End | None:
    """Another device on the same bay, a later record of the same device, or its travelling-wave recorder."""

    def belonging(end: End) -> tuple[bool, bool, int]:
        seed = end.members[0]
        measured = same_circuit(member, seed)
        if member.fault and seed.fault and member.recorder != seed.recorder and not member.waves:
            return measured, False, 0
        named = bool(member.station) and member.station == seed.station
        either_fast = member.waves != seed.waves
        alike = len(os.path.commonprefix([member.stem, seed.stem])) if either_fast else 0  # noqa: RUF071
        return measured, member.recorder == seed.recorder or (named and either_fast), alike

    ranked = sorted(((belonging(end), k) for k, end in enumerate(ends)), reverse=True)
    if not ranked or (len(ranked) > 1 and ranked[0][0] == ranked[1][0]):
        return None
    (measured, named, alike), k = ranked[0]
    return ends[k] if measured or named or alike >= min(len(member.stem), len(ends[k].members[0].stem)) else None
