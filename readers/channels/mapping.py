"""Apply a channel map. What it does not change is identified as usual."""

from collections.abc import Mapping

from gridsig.core.copying import replace
from gridsig.core.errors import ReadError
from gridsig.core.messages import _, about
from gridsig.core.plugins import suggestion
from gridsig.core.record import AnalogChannel, Notice, Record
from gridsig.core.settings.channel_map import ChannelOverride
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.rules import GroupOverride, Rule, matches
from gridsig.readers.channels.identify import identify
from gridsig.readers.channels.labels import parse_label

_UNITS = {"voltage": "V", "current": "A"}
_PREFIXES = {1e3: "k", 1e-3: "m", 1e6: "M", 1e-6: "u"}
_Key = tuple[str, str]
"""A group's quantity and name."""


def entries_for(record: Record, settings: Settings) -> tuple[dict[int, ChannelOverride], list[str | int]]:
    """By channel index, later entries over earlier ones; and the channels named that the record does not have."""
    found: dict[int, ChannelOverride] = {}
    absent, names = [], [channel.name for channel in record.analog]
    for entry in (entry for rule in settings.rules for entry in rule.channels):
        key = entry.channel
        indices = [k for k, name in enumerate(names) if key in (name, k + 1)]
        indices = indices or [k for k, name in enumerate(names) if isinstance(key, str) and matches(name, key)]
        found |= {k: entry.over(found.get(k, entry)) for k in indices}
        absent += [] if indices else [key]
    return found, absent


def mapped(record: Record, settings: Settings) -> Record:
    entries, absent = entries_for(record, settings)
    names = [channel.name for channel in record.analog]
    notices = []
    for key in absent:
        hint = suggestion(str(key), names) or "."
        message = _("The channel map names {key!r}, which the record lacks{hint}", key=key, hint=hint)
        notices.append(Notice("channel-not-found", message))
    usual = identify(record, settings)
    analog = [
        _restated(channel, usual.analog[k], entries[k]) if k in entries else channel
        for k, channel in enumerate(record.analog)
    ]
    record = replace(record, analog=tuple(analog), notices=(*record.notices, *notices))
    understood = identify(record, settings)
    if not (stated := _changed_groups(understood, entries)):
        return understood
    return identify(record, replace(settings, rules=(*settings.rules, Rule({}, groups=stated))))


def _restated(channel: AnalogChannel, usual: AnalogChannel, entry: ChannelOverride) -> AnalogChannel:
    """`usual` is the channel as it is understood without the map."""
    if entry.polarity == -1:
        channel = replace(channel, values=-channel.values)
    if entry.ratio is not None and entry.ratio != channel.ratio:
        channel = replace(channel, ratio=entry.ratio, secondary=False)
    if entry.unit is not None and entry.unit != channel.unit:
        channel = replace(channel, unit=entry.unit, reason="")
    if entry.ignore or (entry.quantity == "other" != usual.quantity):
        return replace(channel, reason=_("ignored by the settings"))
    if entry.quantity not in (None, usual.quantity):
        label = parse_label("", channel.unit)
        # A scope gives a current probe in volts.
        if label.quantity not in ("other", entry.quantity):
            channel = replace(channel, unit=_PREFIXES.get(label.factor, "") + _UNITS[entry.quantity])
        channel = replace(channel, quantity=entry.quantity, reason="")
    if entry.phase and entry.phase.upper() != usual.phase and "N" in (entry.phase.upper(), usual.phase):
        channel = replace(channel, phase_field=entry.phase.upper(), reason="")
    return channel


def _changed_groups(record: Record, entries: Mapping[int, ChannelOverride]) -> tuple[GroupOverride, ...]:
    """The groups that the map changes, each with all its channels."""
    found = {(str(group.quantity), group.name): group for group in record.groups}
    wanted = _members(record, entries)
    buses = {
        key: bus
        for key, members in wanted.items()
        for k in members.values()
        if k in entries and (bus := entries[k].voltage_group) and (key not in found or bus != found[key].voltage_group)
    }
    if unknown := [bus for bus in buses.values() if ("voltage", bus) not in wanted]:
        raise _refusal(record, _("there is no voltage group {group!r}", group=unknown[0]))
    backwards = {(p, k) for group in record.groups for p, k in group.channels.items() if group.scales[p] < 0}
    return tuple(
        GroupOverride(
            key[1], key[0], {p: -(k + 1) if (p, k) in backwards else k + 1 for p, k in members.items()}, buses.get(key)
        )
        for key, members in wanted.items()
        if key not in found or key in buses or members != found[key].channels
    )


def _members(record: Record, entries: Mapping[int, ChannelOverride]) -> dict[_Key, dict[str, int]]:
    """The channel of each phase of each group, with the map applied."""
    wanted: dict[_Key, dict[str, int]] = {}
    for k, channel in enumerate(record.analog):
        entry = entries.get(k, ChannelOverride())
        phase = entry.phase.upper() if entry.phase else channel.phase or ("A" if entry.group else None)
        if phase in (None, "N") or entry.ignore or entry.quantity == "other":
            continue
        quantity = entry.quantity or channel.quantity
        if quantity == "other":
            raise _refusal(record, _("it gives {name} a phase but no quantity", name=channel.name))
        key = quantity, entry.group or _usual_group(record, channel, entry)
        members = wanted.setdefault(key, {})
        if phase in members or any(len(other) != len(phase) for other in members):
            other = record.analog[members.get(phase, next(iter(members.values())))].name
            cause = _(
                "{name} and {other} cannot both be in group {group!r} with those phases",
                name=channel.name,
                other=other,
                group=key[1],
            )
            raise _refusal(record, cause)
        members[phase] = k
    return wanted


def _usual_group(record: Record, channel: AnalogChannel, entry: ChannelOverride) -> str:
    """Lone channels that are given phases form one set."""
    alone = sum(other.group == channel.group and other.quantity == channel.quantity for other in record.analog) == 1
    if channel.group and not (alone and entry.phase):
        return channel.group
    return "V" if (entry.quantity or channel.quantity) == "voltage" else "I"


def _refusal(record: Record, cause: str) -> ReadError:
    return ReadError("bad-channel-map", about(record.file, _("the channel map is wrong: {cause}", cause=cause)))
