"""Notices of ambiguous units, and of waveforms that are in no group and so are not analysed."""

from collections.abc import Sequence

from gridsig.core.copying import replace
from gridsig.core.messages import _, ngettext
from gridsig.core.record import AnalogChannel, Notice, Stretch
from gridsig.readers.channels.evidence import examine
from gridsig.readers.channels.grouping import Grouper
from gridsig.readers.channels.units import parse_unit

_NAMED = 6


def with_secondary_units(analog: Sequence[AnalogChannel], notices: list[Notice]) -> list[AnalogChannel]:
    """A unit such as `A sec` says that the values are secondary."""
    units = {text: parse_unit(text) for text in {channel.unit for channel in analog}}
    for text in sorted(text for text, unit in units.items() if unit.doubtful):
        message = _(
            "The unit {unit} names two scales; the first was taken, and values may be wrong by their ratio.", unit=text
        )
        notices.append(Notice("unit-ambiguous", message))
    return [replace(c, secondary=True) if units[c.unit].secondary and c.ratio == 1 else c for c in analog]


def left_out(
    grouper: Grouper, described: Sequence[AnalogChannel], stretches: Sequence[Stretch], frequency_hz: float | None
) -> list[Notice]:
    """A notice of the ungrouped channels that carry the power frequency, and that no name or setting rules out."""
    channels = [
        channel
        for k, channel in enumerate(grouper.channels)
        if not (described[k].phase or channel.reason or grouper.labels[k].role in ("computed", "not_waveform"))
        and grouper.contents[k].kind in ("waveform", "unknown")
    ]
    contents = examine(channels, stretches, frequency_hz)
    waves = [channel for channel, content in zip(channels, contents, strict=True) if content.kind == "waveform"]
    if not waves:
        return []
    names = ", ".join(f"{c.name} [{c.unit}]" if c.unit else c.name for c in waves[:_NAMED])
    if len(waves) > _NAMED:
        names += ", …"
    message = ngettext(
        "{count} channel carries the power frequency but is in no group and was not analysed: {names}. If it "
        "matters, say what it is in the settings.",
        "{count} channels carry the power frequency but are in no group and were not analysed: {names}. If they "
        "matter, say what they are in the settings.",
        len(waves),
        names=names,
    )
    return [Notice("channel-left-out", message)]
