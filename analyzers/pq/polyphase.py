"""The events of a group's phases, joined as in IEC 61000-4-30."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from msgspec import Struct

from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.events import Variation
from gridsig.analyzers.pq.segmentation import SHORTEST_CYCLES
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.core.findings import LOW_VOLTAGE_TYPES
from gridsig.signals.categories import LONG_S, LONG_TYPES
from gridsig.signals.runs import latched_runs
from gridsig.signals.sags import severity

_HIGH_TYPES = ("swell", "overvoltage")
_TOO_SHORT_FOR_FRAMES_CYCLES = 1.5


class Polyphase(Struct, frozen=True):
    type: str
    phases: Sequence[str]
    start_s: float
    end_s: float
    duration_s: float
    open_start: bool
    open_end: bool
    magnitude_pu: float
    disconnected: bool
    sag_type: str | None = None
    characteristic_voltage_pu: float | None = None
    energy_s: float | None = None
    severity: float | None = None
    source: str | None = None


def polyphase_events(
    events: Sequence[Variation], pieces: Sequence[Sequence[Trace]], settings: PqSettings
) -> list[Polyphase]:
    """A sag or swell lasts from the first phase out to the last one back; an interruption, only while all are out.

    The sag around an interruption is given too, unless they are as good as the same.
    """
    found = [_joined("swell", cluster) for cluster in _clusters(e for e in events if e.type in _HIGH_TYPES)]
    cycle_s = 1 / pieces[0][0].waves.frequency_hz
    for off in (False, True):
        lows = [e for e in events if e.type in LOW_VOLTAGE_TYPES and (e.cause == "disconnection") == off]
        for cluster in _clusters(lows):
            sag = _joined("sag", cluster)
            outs = [_joined("interruption", cluster, times_s) for times_s in _all_out_s(cluster, pieces, settings)]
            same = any(sag.duration_s - out.duration_s < cycle_s for out in outs)
            found += outs if same or (off and outs) else [sag, *outs]
    return sorted(found, key=lambda event: event.start_s)


def trend_polyphase_events(events: Sequence[Variation], phases: Sequence[str]) -> list[Polyphase]:
    """The same from RMS values, whose own edges are all that there is."""
    found = [_joined("swell", cluster) for cluster in _clusters(e for e in events if e.type in _HIGH_TYPES)]
    for off in (False, True):
        for cluster in _clusters(e for e in events if e.type in LOW_VOLTAGE_TYPES and e.disconnected == off):
            dead = {event.phase for event in cluster if event.type.endswith("interruption")}
            found.append(_joined("interruption" if dead >= set(phases) else "sag", cluster))
    return sorted(found, key=lambda event: event.start_s)


def _clusters(events: Iterable[Variation]) -> list[list[Variation]]:
    clusters: list[list[Variation]] = []
    for event in sorted(events, key=lambda event: event.start_s):
        if clusters and event.start_s <= max(member.end_s for member in clusters[-1]):
            clusters[-1].append(event)
        else:
            clusters.append([event])
    return clusters


def _joined(kind: str, cluster: Sequence[Variation], part_s: tuple[float, float] | None = None) -> Polyphase:
    """Over the whole cluster, or over a part of it. What is only switched off has no energy and no severity."""
    first_s, last_s = cluster[0].start_s, max(event.end_s for event in cluster)
    start_s, end_s = part_s or (first_s, last_s)
    magnitude_pu = (max if kind == "swell" else min)(event.magnitude_pu for event in cluster)
    disconnected = any(event.disconnected for event in cluster)
    energies_s = [
        event.energy_s * max(min(event.end_s, end_s) - max(event.start_s, start_s), 0) / event.duration_s
        for event in cluster
        if event.energy_s
    ]
    return Polyphase(
        LONG_TYPES[kind] if end_s - start_s > LONG_S else kind,
        sorted({event.phase or "" for event in cluster}),
        start_s,
        end_s,
        end_s - start_s,
        start_s <= first_s and any(event.open_start for event in cluster),
        end_s >= last_s and any(event.open_end for event in cluster),
        magnitude_pu,
        disconnected,
        energy_s=None if disconnected else sum(energies_s, 0.0),
        severity=None if disconnected or magnitude_pu >= 1 else severity(magnitude_pu, end_s - start_s),
    )


def _all_out_s(
    cluster: Sequence[Variation], pieces: Sequence[Sequence[Trace]], settings: PqSettings
) -> Iterator[tuple[float, float]]:
    """The phases' own edges are the sharpest, but an event that ends in an interruption may begin as a sag."""
    traces = next(traces for traces in reversed(pieces) if traces[0].waves.start_s <= cluster[0].end_s)
    common_s = [(-np.inf, np.inf)]
    for trace in traces:
        own = [event for event in cluster if event.phase == trace.phase and event.type.endswith("interruption")]
        common_s = [(max(a, e.start_s), min(b, e.end_s)) for a, b in common_s for e in own if e.overlaps(a, b)]
    # An open line that rings passes under the limit and out of it again, but is off throughout.
    if not common_s or cluster[0].cause == "disconnection":
        yield from common_s
        return
    waves, highest = traces[0].waves, np.max([trace.level for trace in traces], axis=0)
    cycle_s = 1 / waves.frequency_hz
    dead = latched_runs(highest < settings.interruption_pu, highest < settings.interruption_pu + settings.hysteresis_pu)
    dead_s = [(waves.time_at((a - 1) * waves.hop), waves.time_at(b * waves.hop + waves.period)) for a, b in dead]
    for start_s, end_s in common_s:
        brief = end_s - start_s < _TOO_SHORT_FOR_FRAMES_CYCLES * cycle_s
        for from_s, to_s in [(start_s, end_s)] if brief else dead_s:
            if min(end_s, to_s) - max(start_s, from_s) >= SHORTEST_CYCLES * cycle_s:
                yield max(start_s, from_s), min(end_s, to_s)
