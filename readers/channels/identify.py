"""Complete a record as read: its power frequency, which stretches are waveforms, and its groups."""

from collections.abc import Sequence

import numpy as np

from gridsig.core.frozen import replace
from gridsig.core.messages import _, ngettext
from gridsig.core.record import COARSE_PERIOD, FILTERED_MARK, AnalogChannel, Group, Notice, Record, Stretch
from gridsig.core.rules import GroupOverride, matches
from gridsig.core.sections import ReadSettings
from gridsig.core.settings import Settings
from gridsig.readers.channels.evidence import (
    FEWEST_SAMPLES_A_CYCLE,
    STANDARD_HZ,
    UNEXAMINED,
    Evidence,
    examine,
    power_frequency_hz,
)
from gridsig.readers.channels.grouping import Grouper
from gridsig.readers.channels.labels import Label, label, status_role
from gridsig.readers.channels.left_out import left_out, with_units_heeded
from gridsig.readers.channels.naming import named, paired, without_kind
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
_FEWEST_BESIDE_FASTER = 7  # Samples a cycle.


def identify(record: Record, settings: Settings) -> Record:
    notices = list(record.notices)
    record = replace(record, stretches=record.stretches or find_stretches(record.time_s))
    record = _with_filter_known(record)
    record = with_units_heeded(record, notices)
    labels = [_as_known(its, channel) for channel, its in zip(record.analog, _labels(record, notices), strict=True)]
    stated = [group for rule in settings.rules for group in rule.groups]
    ignored = [pattern for rule in settings.rules for pattern in rule.ignore]
    analog = [_with_reason(channel, ignored) for channel in record.analog]
    free = {
        k for k, its in enumerate(labels) if its.quantity != "other" and its.role == "phase" and not analog[k].reason
    }
    witnesses = [analog[k] for k in sorted(free, key=lambda k: (labels[k].quantity != "voltage", k))] or analog
    nominal_hz, fundamental_hz = settings.section("read", ReadSettings).nominal_hz, None
    if nominal_hz is None:
        nominal_hz, fundamental_hz = _frequencies(record, witnesses, notices)
    stretches = _waveform_stretches(record, fundamental_hz or nominal_hz, witnesses, notices)

    examined = range(len(analog)) if stated else sorted(free)
    found = dict(
        zip(examined, examine([analog[k] for k in examined], stretches, fundamental_hz or nominal_hz), strict=True)
    )
    evidence = [found.get(k, UNEXAMINED) for k in range(len(analog))]
    grouper = Grouper(analog, labels, evidence, free)
    groups = paired(named(_grouped(record, grouper, stated), labels), labels)
    if not any(group.live for group in groups):
        from gridsig.readers.channels.trends import trend_groups

        if trends := trend_groups(analog, labels, stretches, groups):
            groups, grouper.notices = trends, []
            stretches = tuple(replace(stretch, waveform=False) for stretch in stretches)
    notices += grouper.notices + _group_notices(groups)
    described = _described(analog, labels, evidence, groups)
    notices += left_out(_unused(described, analog, labels, evidence), stretches, fundamental_hz or nominal_hz)
    return replace(
        record,
        analog=described,
        residuals=tuple(_residual(k, c, labels[k]) for k, c in enumerate(described) if c.phase == "N"),
        status=tuple(replace(c, role=role) if (role := status_role(c.name)) else c for c in record.status),
        nominal_hz=nominal_hz,
        fundamental_hz=fundamental_hz,
        stretches=stretches,
        groups=tuple(groups),
        notices=tuple(notices),
    )


def _as_known(its: Label, channel: AnalogChannel) -> Label:
    """The reader or the channel map may know a quantity that neither the name nor the unit gives."""
    return its if channel.quantity in ("other", its.quantity) else replace(its, quantity=channel.quantity)


def _with_reason(channel: AnalogChannel, ignored: list[str]) -> AnalogChannel:
    """Why it cannot be used, if it cannot."""
    if any(matches(channel.name, pattern) for pattern in ignored):
        return replace(channel, reason=_("ignored by the settings"))
    if np.isnan(channel.values[0]) and np.isnan(channel.values).all():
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
    described: tuple[AnalogChannel, ...], analog: list[AnalogChannel], labels: list[Label], evidence: list[Evidence]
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


def _frequencies(
    record: Record, witnesses: Sequence[AnalogChannel], notices: list[Notice]
) -> tuple[float | None, float | None]:
    """The nominal frequency, and the waveforms' own if it is far from that."""
    declared = record.declared_hz if record.declared_hz and 10 <= record.declared_hz <= 1000 else None
    found = power_frequency_hz(record, witnesses)
    if found and declared and found not in (declared, *STANDARD_HZ):
        message = _(
            "The waveforms are at {found:.1f} Hz, far from the declared {declared:g} Hz; the filters were tuned to "
            "them.",
            found=found,
            declared=declared,
        )
        notices.append(Notice("far-off-nominal", message))
        return declared, found
    if found and declared and found != declared:
        message = _(
            "The file declares {declared:g} Hz but the waveforms are at {found:g} Hz, which was used.",
            declared=declared,
            found=found,
        )
        notices.append(Notice("line-frequency", message))
    elif found and not declared:
        message = _("The file declares no power frequency; {found:g} Hz was found from the waveforms.", found=found)
        notices.append(Notice("line-frequency", message))
    return found or declared, None


def _waveform_stretches(
    record: Record, nominal_hz: float | None, witnesses: Sequence[AnalogChannel], notices: list[Notice]
) -> tuple[Stretch, ...]:
    fastest = max(stretch.rate_hz for stretch in record.stretches)

    def is_waveform(stretch: Stretch) -> bool:
        if not stretch.waveform or stretch.rate_hz < FEWEST_SAMPLES_A_CYCLE * (nominal_hz or 50):
            return False
        if stretch.rate_hz < min(_FEWEST_BESIDE_FASTER * (nominal_hz or 50), 0.7 * fastest):
            return False  # Beside true waveforms, so slow a part is there to show the trend.
        if stretch.rate_hz > 0.7 * fastest or stretch.stop - stretch.start < stretch.rate_hz / (nominal_hz or 50):
            return True
        # A slower segment may hold magnitudes, which stay on one side of zero.
        pieces = [channel.values[stretch.start : stretch.stop] for channel in witnesses[:12]]
        return any(
            np.fmin.reduce(x) < -0.2 * np.fmax.reduce(x)
            and np.fmax.reduce(np.abs(x)) > 0.05 * np.fmax.reduce(np.abs(c.values))
            for x, c in zip(pieces, witnesses, strict=False)
        )

    stretches = tuple(replace(stretch, waveform=is_waveform(stretch)) for stretch in record.stretches)
    slow = [s for s in stretches if not s.waveform and s.stop - s.start > 2]
    if slow and any(stretch.waveform for stretch in stretches):
        message = ngettext(
            "{count} stretch, from {time:.3f} s, holds magnitudes or too few samples a cycle; it was not analysed.",
            "{count} stretches, the first from {time:.3f} s, hold magnitudes or too few samples a cycle; they were "
            "not analysed.",
            len(slow),
            time=record.time_s[slow[0].start],
        )
        notices.append(Notice("slow-segments", message))
    if any(stretch.waveform and not stretch.even for stretch in stretches):
        notices.append(
            Notice("uneven-sampling", _("The samples are unevenly spaced; they were interpolated to one rate."))
        )
    return stretches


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
    analog: Sequence[AnalogChannel], labels: Sequence[Label], evidence: Sequence[Evidence], groups: Sequence[Group]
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
