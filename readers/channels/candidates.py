"""Sets of channels whose labels suggest the phases of one bus or circuit, the most certain first."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from msgspec import Struct

from gridsig.core.messages import _
from gridsig.core.record import LINE_PAIRS, PHASES
from gridsig.readers.channels import vocabulary
from gridsig.readers.channels.labels import Label
from gridsig.readers.channels.words import fold

HOLE = "\0"
"""Stands in a template for each character of the phase's name."""


class Candidate(Struct, frozen=True):
    channels: tuple[tuple[str, int], ...]
    """Phase and channel index."""
    template: str
    """The first channel's name with its phase blanked out."""
    reason: str
    needs_proof: bool = False
    """Accept only if the waveforms are 120° apart."""
    reversed: tuple[str, ...] = ()


@lru_cache(maxsize=64)  # Every record of a device has the same labels.
def candidates(labels: tuple[Label | None, ...]) -> tuple[Candidate, ...]:
    """None stands for a channel that may not join a set. Candidates overlap; the first to claim a channel keeps it."""
    return tuple(_candidates([(k, label) for k, label in enumerate(labels) if label]))


def _candidates(labels: Sequence[tuple[int, Label]]) -> Iterator[Candidate]:
    voltages = [(k, label) for k, label in labels if label.quantity == "voltage"]
    worded = [alphabet for alphabet in vocabulary.PAIR_ALPHABETS if not alphabet[0].isdigit()]
    numbered = [alphabet for alphabet in vocabulary.PAIR_ALPHABETS if alphabet[0].isdigit()]
    for alphabet in worded:
        yield from _by_name(labels, alphabet, LINE_PAIRS)
    for alphabet in vocabulary.LETTER_ALPHABETS:
        yield from _by_name(labels, alphabet, PHASES)
    yield from _by_field(labels)
    for alphabet in numbered:
        yield from _by_name(voltages, alphabet, LINE_PAIRS, needs_proof=True)
    for alphabet in vocabulary.DIGIT_ALPHABETS:
        yield from _by_name(labels, alphabet, PHASES, needs_proof=True)
    for trio in zip(labels, labels[1:], labels[2:], strict=False):
        if len({label.quantity for _, label in trio}) == 1 and trio[2][0] - trio[0][0] == 2:
            channels = tuple(zip(PHASES, (k for k, _ in trio), strict=True))
            name = f"{trio[0][1].name} to {trio[2][1].name}"
            yield Candidate(channels, name, _("neighbouring channels, lettered in file order"), needs_proof=True)
    for alphabet in (*worded, *numbered):
        yield from _by_name(voltages, alphabet, LINE_PAIRS, size=2, needs_proof=alphabet in numbered)
    for usual in (PHASES, ("L1", "L2", "L3"), ("R", "S", "T"), ("1", "2", "3")):
        yield from _by_name(labels, usual, PHASES, size=2, needs_proof=usual[0] != "A")


def _by_name(
    labels: Sequence[tuple[int, Label]],
    alphabet: Sequence[str],
    phases: Sequence[str],
    *,
    size: int = 3,
    needs_proof: bool = False,
) -> Iterator[Candidate]:
    """Channels whose names are the same but for the phase."""
    found: dict[tuple[str, str], dict[str, list[tuple[int, str]]]] = defaultdict(lambda: defaultdict(list))
    for phase, token in zip(phases, map(fold, alphabet), strict=True):
        for k, label in labels:
            if token in label.folded:
                for key, template in _templates(label, token):
                    found[label.quantity, key][phase].append((k, template))
    backwards = tuple(p for p, token in zip(phases, alphabet, strict=True) if token in vocabulary.REVERSED_PAIRS)
    for members in found.values():
        if len(members) == size:
            spelt = "/".join(token for p, token in zip(phases, alphabet, strict=True) if p in members)
            # Channels with the same name form their sets in file order.
            for trio in zip(*members.values(), strict=False):
                channels = tuple((phase, k) for phase, (k, _) in zip(members, trio, strict=True))
                yield Candidate(
                    channels, trio[0][1], _("names differ only in {letters}", letters=spelt), needs_proof, backwards
                )


def _templates(label: Label, token: str) -> Iterator[tuple[str, str]]:
    """The name with the token blanked at one place, or at two, as in BUSA-LINEA: folded, and as written."""
    guard = (r"(?<!\d)", r"(?!\d)") if token.isdigit() and len(token) > 1 else ("", "")
    places = [found.start() for found in re.finditer(re.escape(token).join(guard), label.folded)][-8:]
    for chosen in [(a,) for a in places] + [(a, b) for a in places for b in places if a < b]:
        folded, written = label.folded, label.name
        for at in reversed(chosen):
            folded = folded[:at] + HOLE + folded[at + len(token) :]
            written = written[:at] + HOLE + written[at + len(token) :]
        yield " ".join(folded.split()), written


def _by_field(labels: Sequence[tuple[int, Label]]) -> Iterator[Candidate]:
    """Channels whose phase fields complete a set: within one circuit, or else next to each other."""
    for by_circuit in (True, False):
        gathering: dict[tuple[str, str, int], dict[str, tuple[int, Label]]] = defaultdict(dict)
        for k, label in labels:
            if (phase := label.field_phase) is None:
                continue
            members = gathering[label.quantity, label.circuit if by_circuit else "", len(phase)]
            if phase in members:
                members.clear()
            members[phase] = (k, label)
            if len(members) == 3:
                names = [member.name for _, member in members.values()]
                common = "".join(a if a == b == c else HOLE for a, b, c in zip(*names, strict=False))
                channels = tuple(sorted((p, index) for p, (index, _) in members.items()))
                yield Candidate(channels, common, _("phase fields"))
                members.clear()
