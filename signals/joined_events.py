"""An entry's voltage events joined across phases, each with the cause of its episode."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from gridsig.core.entry import Entry, cause_of, pq_groups
from gridsig.core.entry.events import TransientEntry, VariationEntry, VoltageEventEntry, is_transient, is_variation
from gridsig.core.entry.results import PolyphaseEntry, PqGroupEntry

_TOGETHER_S = 0.02  # A cycle at 50 Hz.


class Joined(Struct, frozen=True):
    type: str
    phases: str
    start_s: float
    duration_s: float
    cut_short: bool
    magnitude_pu: float
    disconnected: bool
    cause: str
    """An episode's cause, or `disconnection`."""
    sag_type: str | None = None
    characteristic_voltage_pu: float | None = None
    energy_s: float | None = None
    source: str | None = None

    @property
    def is_transient(self) -> bool:
        return self.type.endswith(("transient", "deviation"))

    @property
    def is_low(self) -> bool:
        return self.magnitude_pu < 1 and not self.is_transient


def joined_events(entry: Entry) -> Iterator[tuple[PqGroupEntry, list[Joined]]]:
    """Each voltage group of `results.pq`, with its events."""
    for group in pq_groups(entry):
        events = [event for event in entry["events"] if event["group"] == group["group"]]
        variations, transients = list(filter(is_variation, events)), list(filter(is_transient, events))
        joined = [_variation(entry, polyphase, variations) for polyphase in group["polyphase_events"]]
        yield group, joined + [_transient(entry, cluster) for cluster in _clusters(transients)]


def _variation(entry: Entry, polyphase: PolyphaseEntry, variations: Sequence[VariationEntry]) -> Joined:
    members = [
        event
        for event in variations
        if (event["magnitude_pu"] < 1) == (polyphase["magnitude_pu"] < 1)
        and event["start_s"] < polyphase["end_s"]
        and event["end_s"] > polyphase["start_s"]
    ]
    worst = max(members, key=lambda event: (not event["disconnected"], abs(event["magnitude_pu"] - 1)), default=None)
    duration_s = polyphase["duration_s"]
    if worst and worst["repeats"] > 1 and (segments := worst["segments"]):
        # A train spans all its dips, but equipment suffers one at a time.
        duration_s = segments[-1]["end_s"] - segments[0]["start_s"]
    return Joined(
        polyphase["type"],
        "+".join(polyphase["phases"]),
        polyphase["start_s"],
        duration_s,
        polyphase["open_start"] or polyphase["open_end"],
        polyphase["magnitude_pu"],
        polyphase["disconnected"],
        "disconnection" if polyphase["disconnected"] else _cause(entry, worst),
        polyphase["sag_type"],
        polyphase["characteristic_voltage_pu"],
        polyphase["energy_s"],
        polyphase["source"],
    )


def _clusters(transients: Sequence[TransientEntry]) -> list[list[TransientEntry]]:
    clusters: list[list[TransientEntry]] = []
    for event in transients:
        if clusters and event["start_s"] <= clusters[-1][-1]["end_s"] + _TOGETHER_S:
            clusters[-1].append(event)
        else:
            clusters.append([event])
    return clusters


def _transient(entry: Entry, cluster: Sequence[TransientEntry]) -> Joined:
    worst, start_s = max(cluster, key=lambda event: event["deviation_pu"]), cluster[0]["start_s"]
    return Joined(
        worst["type"],
        "+".join(sorted({event["phase"] or "" for event in cluster})),
        start_s,
        max(event["end_s"] for event in cluster) - start_s,
        worst["open_start"] or worst["open_end"],
        worst["magnitude_pu"],
        worst["cause"] == "disconnection",
        _cause(entry, worst),
    )


def _cause(entry: Entry, event: VoltageEventEntry | None) -> str:
    """What an open line does is put down to its disconnection, not to the fault that it was opened for."""
    if event is None:
        return "unknown"
    return "disconnection" if event["cause"] == "disconnection" else cause_of(entry, event)
