"""Complete a record as read: its power frequency, which stretches are waveforms, and its groups."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.record import COARSE_PERIOD, FILTERED_MARK, AnalogChannel, Group, Notice, Record, StatusChannel
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.rules import GroupOverride, matches
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.channels.evidence import FEWEST_SAMPLES_A_CYCLE, UNEXAMINED, ChannelContent, examine
from gridsig.readers.channels.frequency import frequencies
from gridsig.readers.channels.grouping import Grouper
from gridsig.readers.channels.labels import Label, label, status_roles
from gridsig.readers.channels.left_out import left_out, with_units_heeded
from gridsig.readers.channels.naming import named, paired, without_kind
from gridsig.readers.channels.stretches import waveform_stretches
from gridsig.readers.timeline import find_stretches

_ROLE_REASONS = {
    "neutral": _("neutral or residual channel"),
    "not_waveform": _("named as an RMS, phasor, DC or control value"),
    "computed": _("named as a differential or incremental quantity"),
}
_EVIDENCE_REASONS = {
    "waveform": _("in no set of phases"),
    "noise": _("noise only"),
    "constant": _("DC or slowly varying"),
    "unknown": _("in no set of phases"),
}


def identify(record: Record, settings: Settings) -> Record:
    notices = list(record.notices)
    record = with_units_heeded(_with_filter_known(_with_stretches(record)), notices)
    labels = list(map(_as_known, _labels(record, notices), record.analog))
    record = _with_reasons(record, [pattern for rule in settings.rules for pattern in rule.ignore])
    free = _possible_phases(record.analog, labels)
    record = _with_frequency(record, _witnesses(record.analog, labels, free), settings, notices)
    stated = [group for rule in settings.rules for group in rule.groups]
    evidence = _evidence(record, range(len(labels)) if stated else free)
    record = _with_groups(record, Grouper(record.analog, labels, evidence, free), stated, notices)
    described = _described(record.analog, labels, evidence, record.groups)
    notices += left_out(_unused(described, record.analog, labels, evidence), record.stretches, _tuned_hz(record))
    return replace(
        record,
        analog=described,
        residuals=tuple(_residual(k, c, labels[k]) for k, c in enumerate(described) if c.phase == "N"),
        status=_with_roles(record.status),
        notices=tuple(notices),
    )


def _with_roles(status: Sequence[StatusChannel]) -> tuple[StatusChannel, ...]:
    channels = list(status)
    for k, role in status_roles(tuple([channel.name for channel in status])):
        channels[k] = replace(channels[k], role=role)
    return tuple(channels)


def _with_stretches(record: Record) -> Record:
    return record if record.stretches else replace(record, stretches=find_stretches(record.time_s))


def _possible_phases(analog: Sequence[AnalogChannel], labels: Sequence[Label]) -> set[int]:
    return {
        k for k, its in enumerate(labels) if its.quantity != "other" and its.role == "phase" and not analog[k].reason
    }


def _witnesses(analog: Sequence[AnalogChannel], labels: Sequence[Label], phases: set[int]) -> Sequence[AnalogChannel]:
    """The channels by which to judge frequency and rate: voltages first, as they are the steadier."""
    return [analog[k] for k in sorted(phases, key=lambda k: (labels[k].quantity != "voltage", k))] or analog


def _with_frequency(
    record: Record, witnesses: Sequence[AnalogChannel], settings: Settings, notices: list[Notice]
) -> Record:
    """With its power frequency, and with only those stretches marked as waveforms that can show it."""
    nominal_hz, fundamental_hz = settings.section("read", ReadSettings).nominal_hz, None
    if nominal_hz is None:
        nominal_hz, fundamental_hz = frequencies(record, witnesses, notices)
    stretches = waveform_stretches(record, fundamental_hz or nominal_hz, witnesses, notices)
    return replace(record, nominal_hz=nominal_hz, fundamental_hz=fundamental_hz, stretches=stretches)


def _tuned_hz(record: Record) -> float | None:
    return record.fundamental_hz or record.nominal_hz


def _evidence(record: Record, wanted: Collection[int]) -> list[ChannelContent]:
    """For every channel, though only the `wanted` ones are examined."""
    found = examine([record.analog[k] for k in wanted], record.stretches, _tuned_hz(record))
    by_index = dict(zip(wanted, found, strict=True))
    return [by_index.get(k, UNEXAMINED) for k in range(len(record.analog))]


def _with_groups(record: Record, grouper: Grouper, stated: list[GroupOverride], notices: list[Notice]) -> Record:
    """Groups of waveforms or, where none is live, of RMS values."""
    labels = grouper.labels
    groups = paired(named(_grouped(record, grouper, stated), labels), labels)
    if not any(group.live for group in groups):
        from gridsig.readers.channels.trends import trend_groups

        if trends := trend_groups(record.analog, labels, record.stretches, groups):
            stretches = tuple(replace(stretch, waveform=False) for stretch in record.stretches)
            return replace(record, groups=tuple(trends), stretches=stretches)
    notices += grouper.notices + _group_notices(groups)
    return replace(record, groups=tuple(groups))


def _as_known(its: Label, channel: AnalogChannel) -> Label:
    """The reader or the channel map may know a quantity that neither the name nor the unit gives."""
    return its if channel.quantity in ("other", its.quantity) else replace(its, quantity=channel.quantity)


def _with_reasons(record: Record, ignored: list[str]) -> Record:
    """Each channel that cannot be used says why."""
    return replace(record, analog=tuple(_with_reason(channel, ignored) for channel in record.analog))


def _with_reason(channel: AnalogChannel, ignored: list[str]) -> AnalogChannel:
    if ignored and any(matches(channel.name, pattern) for pattern in ignored):
        return replace(channel, reason=_("ignored by the settings"))
    if math.isnan(channel.values[0]) and np.isnan(channel.values).all():
        return replace(channel, reason=_("every sample is missing"))
    return channel


def _grouped(record: Record, grouper: Grouper, stated: list[GroupOverride]) -> list[Group]:
    for override in stated:
        grouper.add_stated(override, record.file)
    grouper.add_sets()
    grouper.add_single_phases()
    groups = sorted(grouper.groups, key=lambda group: min(group.channels.values()))
    if record.format != "pqdif":
        return groups
    return [group if group.reason == "settings" else replace(group, name=without_kind(group.name)) for group in groups]


def _unused(
    described: Sequence[AnalogChannel],
    analog: Sequence[AnalogChannel],
    labels: list[Label],
    evidence: list[ChannelContent],
) -> list[AnalogChannel]:
    """Those that may hold a waveform, and are in no group for no stated reason."""
    return [
        channel
        for k, channel in enumerate(described)
        if not (channel.phase or analog[k].reason or labels[k].role in ("computed", "not_waveform"))
        and evidence[k].kind in ("waveform", "unknown")
    ]


def _with_filter_known(record: Record) -> Record:
    """COMTRADE cannot say so, but our own copies are marked, and a SEL relay's raw records are never so slow."""
    if record.device.endswith(FILTERED_MARK):
        return replace(record, device=record.device.removesuffix(FILTERED_MARK), filtered=True)
    if "SEL-" not in record.station + record.device or not record.declared_hz:
        return record
    period = max(stretch.rate_hz for stretch in record.stretches) / record.declared_hz
    return replace(record, filtered=True) if FEWEST_SAMPLES_A_CYCLE <= period < COARSE_PERIOD else record


def _residual(index: int, channel: AnalogChannel, its: Label) -> Group:
    scale = its.factor * channel.ratio
    return Group(channel.name, its.quantity, {"N": index}, {"N": scale}, its.unit, secondary=channel.secondary)


def _labels(record: Record, notices: list[Notice]) -> list[Label]:
    labels = [label(c.name, c.unit, c.phase_field, c.circuit) for c in record.analog]
    units, names = {channel.unit for channel in record.analog}, {its.folded for its in labels}
    both_named = {"IA", "IB", "IC"} <= names and ({"UA", "UB", "UC"} <= names or {"VA", "VB", "VC"} <= names)
    if both_named and len(units) == 1 and len({its.quantity for its in labels}) == 1:
        message = _(
            "Every channel has the unit {unit}; quantities were taken from the names.", unit=record.analog[0].unit
        )
        notices.append(Notice("units-ignored", message))
        return [label(c.name, "", c.phase_field, c.circuit) for c in record.analog]
    currents = [k for k, its in enumerate(labels) if its.quantity == "current" and its.role == "phase"]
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


def _described(
    analog: Sequence[AnalogChannel],
    labels: Sequence[Label],
    evidence: Sequence[ChannelContent],
    groups: Sequence[Group],
) -> tuple[AnalogChannel, ...]:
    members = {k: (phase, group) for group in groups for phase, k in group.channels.items()}
    described = []
    for k, (channel, its) in enumerate(zip(analog, labels, strict=True)):
        if k in members:
            phase, group = members[k]
            channel = replace(channel, quantity=group.quantity, phase=phase, group=group.name, reason=group.reason)
        elif its.quantity == "other" and not channel.reason:
            channel = replace(channel, reason=_("neither a voltage nor a current"))
        elif its.role == "neutral" and not channel.reason:
            # A neutral channel belongs to the set that it follows.
            before = [members[j][1] for j in range(k - 1, k - 3, -1) if j in members]
            owner = next((group.name for group in before if group.quantity == its.quantity), None)
            channel = replace(channel, quantity=its.quantity, phase="N", group=owner, reason=_ROLE_REASONS["neutral"])
        elif not channel.reason:
            reason = _ROLE_REASONS.get(its.role) or _EVIDENCE_REASONS[evidence[k].kind]
            channel = replace(channel, quantity=its.quantity, reason=reason)
        described.append(channel)
    return tuple(described)
