"""Which of an incident's records are the two ends of one line, and what is known of that line."""

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from os.path import commonprefix

from msgspec import Struct

from gridsig.archive.incidents.digest import RecordDigest
from gridsig.archive.incidents.grouping import Gathering
from gridsig.archive.incidents.likeness import name_score, opposite_loads, same_circuit, same_level
from gridsig.archive.incidents.line_model import in_step, load_state
from gridsig.archive.incidents.terminal_waveforms import TerminalWaveforms, terminals
from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import Notice, Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.line_data import line_data
from gridsig.core.settings.route import LineEnd, Route
from gridsig.core.settings.sections import LineSettings
from gridsig.core.story import FAULT_CAUSES
from gridsig.signals.views import Views

Reread = Callable[[str], tuple[Record, Views] | None]
"""Reads a record again; None if it cannot be."""

_MOST_READ = 6
_SAME_LEVEL, _SAME_ONSET_S = 0.15, 0.1
_LEAST_EVIDENCE = 2.0
_SAME_DATA = 0.1


class End(Struct, frozen=True):
    """The records from one end of the line."""

    members: list[RecordDigest]
    """The first is the one that made it an end."""
    terminal: TerminalWaveforms | None = None
    reversed: bool = False
    """Its current transformers are taken to be wired the other way round."""
    name: str = ""

    @property
    def group(self) -> str | None:
        """The line's currents in the first record."""
        return self.terminal.group.name if self.terminal else self.members[0].faulted_group

    @property
    def fault_record(self) -> RecordDigest | None:
        return next((member for member in self.members if member.fault), None)

    def line_end(self, settings: Settings) -> LineEnd | None:
        return next(filter(None, (_line_end(member, self.group, settings) for member in self.members)), None)


class LineDescription(Struct, frozen=True):
    data: LineSettings
    route: Route | None = None
    """From the near end, where a network file has the line."""
    source: str | None = None
    """The file that supplied data which the settings did not."""
    notices: Sequence[Notice] = ()


def find_ends(gathering: Gathering, reread: Reread, settings: Settings) -> list[End]:
    """Two ends, the near one first; one, if only one sees a fault; or none."""
    members, onsets_s = gathering.members, gathering.onsets_s
    first_s = min((onsets_s[member] for member in members if member.fault), default=min(onsets_s.values()))
    early = [member for member in members if abs(onsets_s[member] - first_s) <= _SAME_ONSET_S + member.doubt_s]
    early.sort(key=_closeness)
    ends = _by_waveforms(early, reread, settings) or _by_entries(early, settings)
    if not ends and early[0].fault:
        ends = [End([early[0]])]
    for member in members:
        if not any(member in end.members for end in ends) and (end := _end_of(member, ends)):
            end.members.append(member)

    def order(end: End) -> tuple[int, str, str]:
        stated = end.line_end(settings)
        return stated.number if stated else 0, end.members[0].station, end.members[0].file

    ends.sort(key=order)
    return [replace(end, name=name) for end, name in zip(ends, _names(ends), strict=True)]


def line_of(ends: Sequence[End], settings: Settings) -> LineDescription:
    """The user's settings for either end, over what either end's files state."""
    given, stated, source = [], [], None
    for end in ends:
        end_settings = settings.for_record(end.members[0].file, end.members[0].station)
        given.append(end_settings.section("line", LineSettings, end.group))
        if end.terminal and (data := line_data(end.terminal.record, end_settings, end.terminal.group)).stated:
            stated.append(data.line)
            source = source or data.stated.source
    values = [{name: value for name, value in vars(line).items() if value is not None} for line in (*given, *stated)]
    merged = LineSettings(**ChainMap(*values))
    line_ends = enumerate(end.line_end(settings) for end in ends)
    routes = (line_end.route.reversed() if k else line_end.route for k, line_end in line_ends if line_end)
    return LineDescription(merged, next(routes, None), source, _disagreement(given) or _disagreement(stated))


def _disagreement(lines: Sequence[LineSettings]) -> list[Notice]:
    ohms = [line.z1_ohm for line in lines if line.z1_ohm]
    if len(ohms) < 2 or abs(ohms[0] / ohms[1] - 1) <= _SAME_DATA:
        return []
    message = _(
        "The two ends give the line {first:.1f} and {second:.1f} ohm; the first was taken.",
        first=abs(ohms[0]),
        second=abs(ohms[1]),
    )
    return [Notice("line-data-differ", message)]


def _names(ends: Sequence[End]) -> list[str]:
    """Their stations; where those are alike, the first word in which their files' names differ."""
    names = [end.members[0].name for end in ends]
    if len(set(names)) == len(names):
        return names
    files = [end.members[0].file for end in ends]
    parts = [re.findall(r"\b[^\W\d_]\w*", re.split(r"[/\\]", file)[-1]) for file in files]
    own = [next((word for word in parts[k] if word not in parts[1 - k]), None) for k in (0, 1)]
    if own[0] and own[1]:
        return [own[0], own[1]]
    shared = len(re.sub(r"[^/\\]*$", "", commonprefix(files)))  # noqa: RUF071
    return [re.split(r"[/\\]", file[shared:])[0] for file in files]


def _closeness(digest: RecordDigest) -> tuple[bool, bool, float, bool]:
    """Sorts first the records nearest to the fault."""
    fault = digest.fault
    residual = 1.0 if fault is None or fault.residual_pu is None else fault.residual_pu
    return not digest.opened(), not fault or fault.direction == "reverse", residual, digest.cause not in FAULT_CAUSES


def _line_end(digest: RecordDigest, group: str | None, settings: Settings) -> LineEnd | None:
    return settings.for_record(digest.file, digest.station).line_end(group) if settings.rules else None


def _by_network(a: LineEnd | None, b: LineEnd | None) -> float:
    """The evidence from the network file, which outweighs any other."""
    if not (a and b):
        return 0
    return 10 if a.route.name == b.route.name and a.number != b.number else -100


def _by_waveforms(members: Sequence[RecordDigest], reread: Reread, settings: Settings) -> list[End]:
    usable = [member for member in members if member.suits_phasor_location][:_MOST_READ]
    if len(usable) < 2:
        return []
    records = ((member, reread(member.file)) for member in usable)
    found = [terminal for member, record in records if record for terminal in terminals(member, *record)]
    pairs = [(a, b) for a, b in combinations(found, 2) if a.digest is not b.digest]
    scores = [score for a, b in pairs for score in _scored(a, b, settings)]
    return max(scores, key=lambda score: score[0])[1] if scores else []


def _scored(a: TerminalWaveforms, b: TerminalWaveforms, settings: Settings) -> Iterator[tuple[float, list[End]]]:
    """The pair as two ends, if there is evidence enough, with a score that prefers the faulted line."""
    volts = abs(a.positive[0]), abs(b.positive[0])
    if abs(volts[0] - volts[1]) >= _SAME_LEVEL * max(volts):
        return
    faults = [end.digest.fault for end in (a, b) if end.digest.fault and end.digest.fault.group == end.group.name]
    opened = sum(end.digest.opened(end.group.name) for end in (a, b))
    network = _by_network(*(_line_end(end.digest, end.group.name, settings) for end in (a, b)))
    if len(faults) == 2 and same_circuit(a.digest, b.digest) and not network:
        return
    a, b = in_step(a, b)
    ends = [End([a.digest], a), End([b.digest], b)]
    load, directions = load_state(a, b, None), [fault.direction for fault in faults]
    if not load.balanced and opened == 2 and set(directions) == {"forward", "reverse"}:
        k = directions.index("reverse")
        turned = (a, b)[k].reversed()
        if (load := load_state(turned, (b, a)[k], None)).turn is None:
            return
        ends[k], directions = End([turned.digest], turned, reversed=True), ["forward"] * 2
    evidence = network + (3 if load.turn is not None else 0.5 * load.balanced)
    if len(faults) == 2:
        evidence += name_score(a.digest, b.digest) + (opened == 2) + (directions == ["forward"] * 2)
        evidence -= 2 * (a.power.real * b.power.real > 0 and not load.balanced)
    if evidence >= _LEAST_EVIDENCE:
        yield min(evidence, 5) + 2 * len(faults) + 2 * opened + directions.count("forward") - load.imbalance, ends


def _by_entries(members: Sequence[RecordDigest], settings: Settings) -> list[End]:
    """For wave records, and for those that lack a voltage or cannot be read again."""

    def evidence(pair: tuple[RecordDigest, RecordDigest]) -> float:
        a, b = pair
        stated = _by_network(*(_line_end(member, member.faulted_group, settings) for member in pair))
        if a.is_wave_record and b.is_wave_record:
            only_two = sum(member.is_wave_record for member in members) == 2
            two_ends = a.station != b.station or a.circuit_words == b.circuit_words
            return stated + name_score(a, b) + 2 * (only_two and two_ends) + 0.5
        if not (a.fault and b.fault) or same_level(a, b) is False or same_circuit(a, b):
            return 0
        facing = a.fault.direction == b.fault.direction == "forward"
        return stated + name_score(a, b) + 3 * opposite_loads(a, b) + facing + (a.opened() and b.opened()) - 0.5

    best = max(combinations(members[: 4 * _MOST_READ], 2), key=evidence, default=None)
    return [End([member]) for member in best] if best and evidence(best) >= _LEAST_EVIDENCE else []


def _end_of(member: RecordDigest, ends: Sequence[End]) -> End | None:
    """Another device on the same bay, a later record of the same device, or its travelling-wave recorder."""

    def belonging(end: End) -> tuple[bool, bool, int]:
        seed = end.members[0]
        measured = same_circuit(member, seed)
        if member.fault and seed.fault and member.recorder != seed.recorder and not member.is_wave_record:
            return measured, False, 0
        named = bool(member.station) and member.station == seed.station
        one_has_waves = member.is_wave_record != seed.is_wave_record
        alike = len(commonprefix([member.stem, seed.stem])) if one_has_waves else 0  # noqa: RUF071
        return measured, member.recorder == seed.recorder or (named and one_has_waves), alike

    ranked = sorted(((belonging(end), k) for k, end in enumerate(ends)), reverse=True)
    if not ranked or (len(ranked) > 1 and ranked[0][0] == ranked[1][0]):
        return None
    (measured, named, alike), k = ranked[0]
    return ends[k] if measured or named or alike >= min(len(member.stem), len(ends[k].members[0].stem)) else None
