"""Names for groups, and which bus voltage each set of currents belongs with."""

import re
from collections import Counter
from collections.abc import Sequence

from gridsig.core.copying import replace
from gridsig.core.record import Group
from gridsig.readers.channels import vocabulary
from gridsig.readers.channels.candidates import HOLE
from gridsig.readers.channels.labels import Label, parse_label
from gridsig.readers.channels.words import fold, pattern


def stem(template: str) -> str:
    """What is left of a channel's name without its phase and the words that every channel has."""
    for found in reversed(list(pattern(vocabulary.FILLER).finditer(fold(template)))):
        template = template[: found.start()] + " " + template[found.end() :]
    bare = re.sub(rf"(?i)(?<![^\W_])([UVI])[_ ]?L?{HOLE}+-?[NG]?(?![^\W_])", " ", template)
    for text in (bare, template):
        text = re.sub(r"\(\s*\)", " ", text.replace(HOLE, ""))
        words = [word for raw in re.split(r"\s+|(?<=\w{3})-(?=\w{2,}\s)", text + " ") if (word := raw.strip("_-:.,"))]
        if words and not (text is bare and (len("".join(words)) < 3 or words[0][0] == "(")):
            return " ".join(dict.fromkeys(words))
    return ""


def without_kind(group: Group) -> Group:
    """A meter calls one bus "Waveform V" in one record and "Phasor V" in the next. Both are named "V"."""
    return replace(group, name=re.sub(r"(?i)^(waveform( of)?|phasor|ss rms)\b|\b(avg|mag)$", "", group.name).strip())


def named(groups: Sequence[Group], labels: Sequence[Label]) -> list[Group]:
    """Each group takes its circuit's name where that tells it from the others; names are unique within a quantity."""
    circuits = [_circuit(group, labels) for group in groups]
    shared = Counter(zip((group.quantity for group in groups), circuits, strict=True))
    taken: set[tuple[str, str]] = set()
    result = []
    for group, circuit in zip(groups, circuits, strict=True):
        usable = len(circuit) > 1 and shared[group.quantity, circuit] == 1 and group.reason != "settings"
        name = wanted = circuit if usable else group.name or {"voltage": "V"}.get(group.quantity, "I")
        if group.line_to_line and (group.quantity, name) in taken:
            name = wanted = f"{wanted} L-L"
        number = 1
        while (group.quantity, name) in taken:
            number += 1
            name = f"{wanted} ({number})"
        taken.add((group.quantity, name))
        result.append(group if name == group.name else replace(group, name=name))
    return result


def _circuit(group: Group, labels: Sequence[Label]) -> str:
    circuit, *others = {labels[k].circuit for k in group.channels.values()}
    is_unit = parse_label("", circuit).quantity != "other"
    return "" if others or is_unit else circuit


def paired(groups: Sequence[Group], labels: Sequence[Label]) -> list[Group]:
    voltages = [group for group in groups if group.quantity == "voltage" and group.live]
    if not voltages:
        return list(groups)
    return [
        replace(group, voltage_group=_bus_of(group, voltages, groups, labels).name)
        if group.quantity == "current" and group.voltage_group is None
        else group
        for group in groups
    ]


def _bus_of(currents: Group, voltages: Sequence[Group], groups: Sequence[Group], labels: Sequence[Label]) -> Group:
    """The three-phase bus whose name is most like the circuit's; among equals, the nearest in the file or the first."""
    if len(voltages) == 1:
        return voltages[0]
    own, words = _words(currents, labels), [_words(bus, labels) for bus in voltages]
    everywhere = set.intersection(*words)
    position = min(currents.channels.values())
    firsts = [min(bus.channels.values()) for bus in voltages]
    others = [min(group.channels.values()) for group in groups if group.quantity == "current"]
    interleaved = any(min(firsts) < first < max(firsts) for first in others)
    leading = min(firsts) < min(others)

    def rank(k: int) -> tuple[float, ...]:
        likeness = sum(len(word) for word in (own & words[k]) - everywhere)
        on_usual_side = (firsts[k] < position) == leading
        nearness = -abs(firsts[k] - position) if interleaved else 0
        bus = voltages[k]
        return bus.rotation is not None, likeness, not bus.line_to_line, interleaved and on_usual_side, nearness

    return voltages[max(range(len(voltages)), key=rank)]


def _words(group: Group, labels: Sequence[Label]) -> set[str]:
    """The words that the names and circuits of all the group's channels share."""
    by_channel = [
        set(re.findall(r"[^\W_]+", f"{labels[k].folded} {fold(labels[k].circuit)}")) for k in group.channels.values()
    ]
    own = re.findall(r"[^\W_]+", fold(group.name))
    return set.intersection(*by_channel) | set(own) | {re.sub(r"^[UVI]|[UVI]$", "", word) for word in own}
