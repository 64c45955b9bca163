"""Complete a record as read: its power frequency, which stretches are waveforms, and its groups."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import (
    COARSE_PERIOD,
    FILTERED_MARK,
    AnalogChannel,
    Group,
    Notice,
    Record,
    StatusChannel,
    Stretch,
)
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.rules import GroupOverride, matches
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.channels.evidence import FEWEST_SAMPLES_A_CYCLE, UNEXAMINED, ChannelContent, examine
from gridsig.readers.channels.frequency import frequencies
from gridsig.readers.channels.grouping import Grouper
from gridsig.readers.channels.labels import Label, parse_label, status_roles
from gridsig.readers.channels.left_out import left_out, with_secondary_units
from gridsig.readers.channels.naming import named, paired, without_kind
from gridsig.readers.channels.stretches import waveform_stretches
from gridsig.readers.timeline import find_stretches

_ROLE_REASONS = {
    "neutral": _("neutral or residual channel"),
    "not_waveform": _("named as an RMS, phasor, DC or control value"),
    "computed": _("named as a differential or incremental quantity"),
}
_CONTENT_REASONS = {
    "waveform": _("in no set of phases"),
    "noise": _("noise only"),
    "constant": _("DC or slowly varying"),
    "unknown": _("in no set of phases"),
}


def identify(record: Record, settings: Settings) -> Record:
    if not record.stretches:
        record = replace(record, stretches=find_stretches(record.time_s))
    record, notices = _with_filter_known(record), list(record.notices)
    ignored = [pattern for rule in settings.rules for pattern in rule.ignore]
    analog = [_with_reason(channel, ignored) for channel in with_secondary_units(record.analog, notices)]
    labels = list(map(_with_stated_quantity, _labels(analog, notices), analog))
    electrical = (k for k, label in enumerate(labels) if label.quantity != "other")
    free = {k for k in electrical if labels[k].role == "phase" and not analog[k].reason}

    # Frequency and rate are judged by the voltages first, as they are the steadier.
    references = [analog[k] for k in sorted(free, key=lambda k: (labels[k].quantity != "voltage", k))] or analog
    nominal_hz, fundamental_hz = settings.section("read", ReadSettings).nominal_hz, None
    if nominal_hz is None:
        nominal_hz, fundamental_hz = frequencies(record, references, notices)
    tuned_hz = fundamental_hz or nominal_hz
    stretches = waveform_stretches(record, tuned_hz, references, notices)

    stated = [group for rule in settings.rules for group in rule.groups]
    contents = _contents(analog, range(len(analog)) if stated else free, stretches, tuned_hz)
    grouper = Grouper(analog, labels, contents, free)
    groups = _groups(record, grouper, stated, stretches, notices)
    if any(group.trend for group in groups):
        stretches = tuple(replace(stretch, waveform=False) for stretch in stretches)

    described = _described(grouper, groups)
    notices += left_out(grouper, described, stretches, tuned_hz)
    return replace(
        record,
        analog=described,
        status=_with_roles(record.status),
        nominal_hz=nominal_hz,
        fundamental_hz=fundamental_hz,
        stretches=stretches,
        groups=tuple(groups),
        residuals=tuple(_residual(k, c, labels[k]) for k, c in enumerate(described) if c.phase == "N"),
        notices=tuple(notices),
    )


def _with_roles(status: Sequence[StatusChannel]) -> tuple[StatusChannel, ...]:
    channels = list(status)
    for k, role in status_roles(tuple([channel.name for channel in status])).items():
        channel = channels[k]
        channels[k] = StatusChannel(channel.name, channel.initial, channel.changes, role, channel.active_low)
    return tuple(channels)


def _contents(
    analog: Sequence[AnalogChannel], wanted: Collection[int], stretches: Sequence[Stretch], frequency_hz: float | None
) -> list[ChannelContent]:
    """For every channel, though only the `wanted` ones are examined."""
    examined = dict(zip(wanted, examine([analog[k] for k in wanted], stretches, frequency_hz), strict=True))
    return [examined.get(k, UNEXAMINED) for k in range(len(analog))]


def _groups(
    record: Record, grouper: Grouper, stated: list[GroupOverride], stretches: Sequence[Stretch], notices: list[Notice]
) -> list[Group]:
    """Groups of waveforms or, where none is live, of RMS values."""
    for override in stated:
        grouper.add_stated(override, record.file)
    grouper.add_sets()
    grouper.add_single_phases()
    groups, labels = grouper.in_file_order(), grouper.labels
    if record.format == "pqdif":
        groups = [group if group.reason == "settings" else without_kind(group) for group in groups]
    groups = paired(named(groups, labels), labels)
    if not any(group.live for group in groups):
        from gridsig.readers.channels.trends import trend_groups

        if trends := trend_groups(grouper.channels, labels, stretches, groups):
            return trends
    notices += grouper.notices + _group_notices(groups)
    return groups


def _with_stated_quantity(label: Label, channel: AnalogChannel) -> Label:
    """The reader or the channel map may know a quantity that neither the name nor the unit gives."""
    return label if channel.quantity in ("other", label.quantity) else replace(label, quantity=channel.quantity)


def _with_reason(channel: AnalogChannel, ignored: list[str]) -> AnalogChannel:
    """A channel that cannot be used says why."""
    if ignored and any(matches(channel.name, pattern) for pattern in ignored):
        return replace(channel, reason=_("ignored by the settings"))
    if math.isnan(channel.values[0]) and np.isnan(channel.values).all():
        return replace(channel, reason=_("every sample is missing"))
    return channel


def _with_filter_known(record: Record) -> Record:
    """COMTRADE has no field for it. Our exports carry a mark, and SEL's records of few samples a cycle are filtered."""
    if record.device.endswith(FILTERED_MARK):
        return replace(record, device=record.device.removesuffix(FILTERED_MARK), filtered=True)
    if "SEL-" not in record.station + record.device or not record.declared_hz:
        return record
    period = max(stretch.rate_hz for stretch in record.stretches) / record.declared_hz
    return replace(record, filtered=True) if FEWEST_SAMPLES_A_CYCLE <= period < COARSE_PERIOD else record


def _residual(index: int, channel: AnalogChannel, label: Label) -> Group:
    scale = label.factor * channel.ratio
    return Group(channel.name, label.quantity, {"N": index}, {"N": scale}, label.unit, secondary=channel.secondary)


def _labels(analog: Sequence[AnalogChannel], notices: list[Notice]) -> list[Label]:
    labels = [parse_label(channel.name, channel.unit, channel.phase_field, channel.circuit) for channel in analog]
    units, names = {channel.unit for channel in analog}, {label.folded for label in labels}
    both_named = {"IA", "IB", "IC"} <= names and ({"UA", "UB", "UC"} <= names or {"VA", "VB", "VC"} <= names)
    if both_named and len(units) == 1 and len({label.quantity for label in labels}) == 1:
        message = _("Every channel has the unit {unit}; quantities were taken from the names.", unit=analog[0].unit)
        notices.append(Notice("units-ignored", message))
        return [parse_label(channel.name, "", channel.phase_field, channel.circuit) for channel in analog]
    currents = [k for k, label in enumerate(labels) if label.quantity == "current" and label.role == "phase"]
    if len(currents) == 1 and (lone := labels[currents[0]]).folded in ("IR", "I_R") and not lone.field_phase:
        labels[currents[0]] = replace(lone, role="neutral")  # With no S and T beside it, R means residual.
    return labels


def _group_notices(groups: Sequence[Group]) -> list[Notice]:
    notices = []
    live = [group for group in groups if group.live]
    if names := ", ".join(dict.fromkeys(group.name for group in live if group.rotation == "ACB")):
        message = _("The phase order of {names} is A-C-B; sequence components follow that order.", names=names)
        notices.append(Notice("phase-order", message))
    if names := ", ".join(group.name for group in live if group.reason.startswith("neighbouring")):
        message = _(
            "Channels {names} have no phase in their names; being 120° apart, they were lettered in file order.",
            names=names,
        )
        notices.append(Notice("phases-guessed", message))
    if any(group.secondary for group in live):
        notices.append(Notice("secondary-values", _("The file gives no transformer ratio; values are secondary.")))
    return notices


def _described(grouper: Grouper, groups: Sequence[Group]) -> tuple[AnalogChannel, ...]:
    """Each channel with its quantity, phase and group, and the reason for them."""
    members = {k: (phase, group) for group in groups for phase, k in group.channels.items()}
    described = []
    for k, (channel, label) in enumerate(zip(grouper.channels, grouper.labels, strict=True)):
        if k in members:
            phase, group = members[k]
            channel = replace(channel, quantity=group.quantity, phase=phase, group=group.name, reason=group.reason)
        elif label.quantity == "other" and not channel.reason:
            channel = replace(channel, reason=_("neither a voltage nor a current"))
        elif label.role == "neutral" and not channel.reason:
            # A neutral channel belongs to the set that it follows.
            before = [members[j][1] for j in range(k - 1, k - 3, -1) if j in members]
            owner = next((group.name for group in before if group.quantity == label.quantity), None)
            channel = replace(channel, quantity=label.quantity, phase="N", group=owner, reason=_ROLE_REASONS["neutral"])
        elif not channel.reason:
            reason = _ROLE_REASONS.get(label.role) or _CONTENT_REASONS[grouper.contents[k].kind]
            channel = replace(channel, quantity=label.quantity, reason=reason)
        described.append(channel)
    return tuple(described)
