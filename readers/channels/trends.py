"""Groups for a record that holds RMS values or phasors, and no waveform."""

from collections.abc import Sequence

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import AnalogChannel, Group, Stretch
from gridsig.readers.channels import vocabulary
from gridsig.readers.channels.evidence import UNEXAMINED
from gridsig.readers.channels.grouping import Grouper
from gridsig.readers.channels.labels import Label
from gridsig.readers.channels.naming import named, without_kind
from gridsig.readers.channels.words import pattern

_BELOW_ZERO = 0.01  # Of the largest value: an offset in the scaling, and not the trough of a slowly sampled wave.
_FEWEST_VALUES = 3
_MOST_UNNAMED = 2  # Among more voltages or currents than this, a lone one must be named as a magnitude.


def trend_groups(
    analog: Sequence[AnalogChannel], labels: Sequence[Label], stretches: Sequence[Stretch], found: Sequence[Group]
) -> list[Group]:
    """`found` are the groups that were formed as for waveforms, of which none is live."""
    fast = any(stretch.waveform for stretch in stretches)
    stated = [g for g in found if g.reason == "settings" and all(_is_level(analog[k]) for k in g.channels.values())]
    if (fast and len(stated) < len(found)) or not any(stretch.rate_hz for stretch in stretches):
        return []
    taken = {k for group in stated for k in group.channels.values()}
    free = {k for k, label in enumerate(labels) if k not in taken and _may_join(analog[k], label, fast)}
    grouper = Grouper(analog, labels, [UNEXAMINED] * len(analog), free)
    grouper.add_sets()
    served = {group.quantity for group in (*stated, *grouper.groups)}
    for quantity in {"voltage", "current"} - served:
        own = [k for k in sorted(free) if labels[k].quantity == quantity]
        magnitudes = [k for k in own if pattern(vocabulary.TREND_MAGNITUDE).search(labels[k].folded)]
        for k in magnitudes or own * (len(own) <= _MOST_UNNAMED):
            grouper.add_lone(k)
    # A recorder may give one circuit both as phasors and as true RMS values.
    unique: dict[object, Group] = {}
    for group in grouper.in_file_order():
        circuit = labels[min(group.channels.values())].circuit
        levels = replace(without_kind(group), reason=_("RMS values"))
        unique.setdefault((circuit or id(group), group.quantity, group.phases), levels)
    groups = [replace(group, trend=True, live=False, derived=None) for group in (*stated, *unique.values())]
    return named(groups, labels)


def _may_join(channel: AnalogChannel, label: Label, fast: bool) -> bool:
    """At a waveform's rate, a channel that stays above zero is more often a direct voltage than an RMS value."""
    if label.quantity == "other" or channel.reason or label.role in ("neutral", "computed"):
        return False
    if pattern(vocabulary.TREND_OTHER).search(label.folded) or pattern(vocabulary.NEUTRAL).search(label.folded):
        return False
    return (not fast or bool(pattern(vocabulary.TREND_MAGNITUDE).search(label.folded))) and _is_level(channel)


def _is_level(channel: AnalogChannel) -> bool:
    known = channel.values[np.isfinite(channel.values)]
    return len(known) >= _FEWEST_VALUES and bool(known.min() >= -_BELOW_ZERO * known.max())
