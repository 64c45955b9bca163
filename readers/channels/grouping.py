"""Form groups from what the labels suggest and the waveforms confirm."""

import re
from collections.abc import Sequence
from typing import Literal

from msgspec import Struct, field

from gridsig.core.errors import ReadError
from gridsig.core.messages import _
from gridsig.core.record import LINE_PAIRS, PHASES, AnalogChannel, Group, Notice, Quantity
from gridsig.core.settings.rules import GroupOverride
from gridsig.readers.channels import vocabulary
from gridsig.readers.channels.candidates import HOLE, Candidate, candidates
from gridsig.readers.channels.evidence import ChannelContent, phase_order
from gridsig.readers.channels.labels import Label
from gridsig.readers.channels.naming import stem
from gridsig.readers.channels.words import pattern

_DEAD_SECONDARY_VOLTS = 2.0  # Peak; a voltage transformer gives 57 to 120 V, and a spare input picks up less than this.
_DEAD_SHARE = 0.01  # Of the largest voltage in the record with the same scaling.
_TRAILING_PHASE = r"(?:^[UVI]_?|[\W_\d]|PHASE|(?<=^.{5}))([ABC])(?:[NG]?$|-)|^[UVI]_?(AB|BC|CA|[ABC])(?![A-Z])"


class Grouper(Struct):
    channels: Sequence[AnalogChannel]
    labels: Sequence[Label]
    contents: Sequence[ChannelContent]
    free: set[int]
    """The channels that may still join a group."""
    groups: list[Group] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def add_stated(self, stated: GroupOverride, file: str) -> None:
        indices, backwards = {}, []
        names = [channel.name for channel in self.channels]
        for phase, key in stated.channels.items():
            if key not in names and str(key).startswith("-"):
                key = -key if isinstance(key, int) else key[1:]
                backwards.append(phase)
            index = key - 1 if isinstance(key, int) else names.index(key) if key in names else -1
            if not 0 <= index < len(names):
                cause = _(
                    "the settings put channel {key!r} in group {group!r}, but the record has no such channel",
                    key=key,
                    group=stated.name,
                )
                raise ReadError("bad-channel-map", f"{file}: {cause}")
            indices[phase] = index
        if indices:
            candidate = Candidate(tuple(sorted(indices.items())), "", _("settings"), reversed=tuple(backwards))
            quantity: Quantity = "voltage" if stated.quantity == "voltage" else "current"
            self._add(candidate, quantity, stated.name, stated.voltage_group)

    def add_sets(self) -> None:
        for candidate in candidates(tuple(label if k in self.free else None for k, label in enumerate(self.labels))):
            indices = [k for _, k in candidate.channels]
            if not self.free.issuperset(indices) or len(set(indices)) < len(indices):
                continue
            if candidate.needs_proof and self._order(candidate) is None and not self._are_numbered_phases(candidate):
                continue
            if len(indices) == 2 and not all(self.contents[k].kind == "waveform" for k in indices):
                continue
            self._add(candidate, self.labels[indices[0]].quantity, stem(candidate.template))

    def add_single_phases(self) -> None:
        """A lone channel makes a group only if its quantity has no live set. Otherwise it is an auxiliary input."""
        served = {group.quantity for group in self.groups if group.live}
        for k in sorted(self.free):
            if self.labels[k].quantity not in served and self._is_live(k):
                self.add_lone(k)

    def add_lone(self, k: int) -> None:
        label = self.labels[k]
        found = re.search(_TRAILING_PHASE, label.folded)
        phase = label.field_phase or (found and (found[1] or found[2])) or "A"
        self._add(Candidate(((phase, k),), "", _("single phase")), label.quantity, label.name)

    def in_file_order(self) -> list[Group]:
        return sorted(self.groups, key=lambda group: min(group.channels.values()))

    def _are_numbered_phases(self, candidate: Candidate) -> bool:
        """V1, V2, V3 are phases even when unbalanced, unless they are in phase, as three buses would be."""
        rows = [self.contents[k].cycles for _, k in candidate.channels]
        if not (candidate.reason.endswith("1/2/3") and re.match(f"(?i)[UVI]_?{HOLE}", candidate.template)):
            return False
        if not any(self._is_live(k) for _, k in candidate.channels):
            return len(candidate.template) == 2
        products = [complex(a @ b.conj()) for a, b in zip(rows, (*rows[1:], rows[0]), strict=True)]
        return any(product.real < 0.5 * abs(product) for product in products)

    def _order(self, candidate: Candidate) -> Literal["ABC", "ACB"] | None:
        return phase_order({phase: self.contents[k] for phase, k in candidate.channels}, candidate.reversed)

    def _is_live(self, k: int) -> bool:
        """It holds a waveform, which for a voltage must be more than an open input picks up."""
        channel, label, content = self.channels[k], self.labels[k], self.contents[k]
        if content.kind != "waveform" or label.quantity != "voltage":
            return content.kind == "waveform"
        if (channel.secondary or channel.ratio > 1) and channel.resolution and label.factor == 1 and label.unit == "V":
            full_scale = 32768 * channel.resolution
            return content.peak > min(_DEAD_SECONDARY_VOLTS, _DEAD_SHARE * full_scale)
        alike = (
            other.peak
            for other, twin, other_label in zip(self.contents, self.channels, self.labels, strict=True)
            if other_label.quantity == "voltage"
            and twin.unit == channel.unit
            and 0 < twin.resolution < 1.5 * channel.resolution
        )
        return content.peak > _DEAD_SHARE * max(alike, default=0)

    def _add(self, candidate: Candidate, quantity: Quantity, name: str, voltage_group: str | None = None) -> None:
        channels, first = dict(candidate.channels), candidate.channels[0][1]
        order = self._order(candidate) if len(channels) > 1 else None
        live = any(self._is_live(k) for k in channels.values())
        if derived := _derived_phase(channels, quantity):
            message = _(
                "Phase {phase} of {group} is not recorded; it was taken as minus the sum of the other two.",
                phase=derived,
                group=name or _(quantity),
            )
            self.notices.append(Notice("derived-phase", message))
        reason = candidate.reason
        if reason != "settings" and len(channels) > 1:
            reason = _("{names}; {proof}", names=reason, proof=self._proof(candidate, order, live))
        scales = {
            phase: self.labels[k].factor * self.channels[k].ratio * (-1 if phase in candidate.reversed else 1)
            for phase, k in channels.items()
        }
        self.free -= set(channels.values())
        self.groups.append(
            Group(
                name, quantity, channels, scales, self.labels[first].unit, derived, self.channels[first].secondary,
                live, order, voltage_group, reason, bool(pattern(vocabulary.REMOTE).search(self.labels[first].folded)),
            )
        )  # fmt: skip

    def _proof(self, candidate: Candidate, order: str | None, live: bool) -> str:
        """What the waveforms add to the names."""
        if live:
            return _("120° apart in the order {order}", order=order) if order else _("not seen 120° apart")
        if any(self.contents[k].kind == "unknown" for _phase, k in candidate.channels):
            return _("too few samples to confirm")
        return _("idle: no power-frequency waveform")


def _derived_phase(recorded: dict[str, int], quantity: Quantity) -> str | None:
    """The third of two line voltages, or the current of phase B where only A and C have transformers."""
    phases = LINE_PAIRS if len(next(iter(recorded))) == 2 else PHASES
    if len(recorded) == 2 and (phases is LINE_PAIRS or (quantity == "current" and "B" not in recorded)):
        return next(phase for phase in phases if phase not in recorded)
    return None
