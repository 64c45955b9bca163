"""The highest voltage of each group of a simulation, which is what a switching study is run for."""

from collections.abc import Iterator, Sequence
from math import sqrt

import numpy as np

from gridsig.analyzers.base import Context
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.core.entry.results import PqGroupEntry
from gridsig.core.findings import Event, Peak
from gridsig.core.messages import _, rounded
from gridsig.core.record import Group, Record
from gridsig.diagnosis.story import Story

_AS_HIGH = 1 - 1e-5  # The crests of a steady wave differ only by rounding; the first is named.


def peaks(context: Context, buses: Sequence[PqGroupEntry]) -> Iterator[Peak]:
    """In pu of the reference that the power-quality analyzer found, or else of the one that is declared."""
    references = {bus["group"]: bus for bus in buses}
    for group in context.record.groups:
        phases = [phase for phase in group.channels if context.wants(phase)] if group.quantity == "voltage" else []
        if not (crests := [crest for phase in phases if (crest := _crest(context.record, group, phase))]):
            continue
        volts, time_s, phase = max(crests, key=lambda crest: abs(crest[0]))
        if reference := references.get(group.name):
            rms, source = float(reference["reference_v"]), reference["reference_source"]
        else:
            rms, source = context.all_settings.section("pq", PqSettings, group.name).nominal_v(group), "declared"
        base = rms * sqrt(2) if rms else None
        yield Peak(
            group.name, phase, time_s, volts, abs(volts) / base if base else None, base, source if base else None,
            group.unit, group.line_to_line,
        )  # fmt: skip


def _crest(record: Record, group: Group, phase: str) -> tuple[float, float, str] | None:
    channel = record.analog[group.channels[phase]]
    sizes = np.nan_to_num(np.abs(channel.values))
    at = int(np.argmax(sizes >= _AS_HIGH * sizes.max()))
    value, time_s = float(channel.values[at]), float(record.time_s[at])
    if channel.extreme and abs(channel.extreme[0]) > sizes[at]:
        value, time_s = channel.extreme
    return (value * group.scales[phase], time_s, phase) if abs(value) > 0 else None


def peak_phrases(found: Sequence[Peak], record: Record, story: Story, events: Sequence[Event]) -> list[str]:
    """After an energisation or a reclosure, the highest peak to earth is the outcome."""
    closed = story.judgement.cause.key == "energisation" or any(e.type in ("energisation", "reclose") for e in events)
    if not found or not (closed or _recloses(record)):
        return []
    peak = max(found, key=lambda peak: (not peak.line_to_line, peak.peak_pu or 0, abs(peak.peak_v)))
    if peak.peak_pu is None or peak.base_source == "estimated":
        size = _("{value:.12g} {unit}", value=rounded(abs(peak.peak_v) / 1e3, 4), unit=f"k{peak.unit}")
    else:
        size = _("{value:.2f} pu", value=peak.peak_pu)
    what = _("peak of {size} in phase {phase}", size=size, phase=peak.phase)
    what = _("{what} on {group}", what=what, group=peak.group) if len(found) > 1 else what
    return [what, _("at {time:.4f} s", time=peak.time_s)]


def _recloses(record: Record) -> bool:
    """By the listing's own switches, which show it even where no current was asked for."""
    opened = {marker.name: marker.time_s for marker in reversed(record.markers) if not marker.closed}
    return any(marker.closed and marker.time_s > opened.get(marker.name, np.inf) for marker in record.markers)
