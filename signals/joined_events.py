"""An entry's voltage events joined across phases, each with its cause. Entries of any release will do."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gridsig.core.document import Entry

_FAULTS = ("short_circuit", "remote_fault", "earth_fault", "arcing_fault")
_CHARACTER = ("sag_type", "characteristic_voltage_pu", "energy_s", "source")
_TOGETHER_S = 0.02


@dataclass(frozen=True, slots=True)
class Joined:
    type: str
    phases: str
    start_s: float
    duration_s: float
    cut_short: bool
    magnitude_pu: float
    disconnected: bool
    cause: str
    """A verdict's cause, or `disconnection`."""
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


def joined_events(entry: Entry) -> Iterator[tuple[Mapping[str, Any], list[Joined]]]:
    """Each voltage group of `results.pq`, with its events."""
    cause = (entry["verdict"] or {}).get("cause", "unknown")
    for group in entry["results"].get("pq", {}).get("groups", ()):
        own = [e for e in entry["events"] if e["analyzer"] == "pq" and e["group"] == group["group"]]
        steps = [e for e in own if "deviation_pu" not in e]
        variations = [_variation(joint, steps, cause) for joint in group["polyphase_events"]]
        yield group, [*variations, *_transients([e for e in own if "deviation_pu" in e], cause)]


def _variation(joint: Mapping[str, Any], steps: Sequence[Entry], cause: str) -> Joined:
    low = joint["magnitude_pu"] < 1
    members = [
        e
        for e in steps
        if (e["magnitude_pu"] < 1) == low and e["start_s"] < joint["end_s"] and e["end_s"] > joint["start_s"]
    ]
    worst = max(members, key=lambda e: (not e.get("disconnected"), abs(e["magnitude_pu"] - 1)), default={})
    off = joint.get("disconnected", any(e.get("disconnected") for e in members))
    # A train spans all its dips, but equipment suffers one at a time.
    span = (worst["segments"][0]["start_s"], worst["segments"][-1]["end_s"]) if worst.get("repeats", 1) > 1 else None
    return Joined(
        joint["type"], "+".join(joint["phases"]), joint["start_s"], span[1] - span[0] if span else joint["duration_s"],
        joint["open_start"] or joint["open_end"], joint["magnitude_pu"], off,
        "disconnection" if off else _cause(worst.get("cause"), cause), *map(joint.get, _CHARACTER),
    )  # fmt: skip


def _transients(events: Sequence[Entry], cause: str) -> Iterator[Joined]:
    clusters: list[list[Entry]] = []
    for event in events:
        if clusters and event["start_s"] <= clusters[-1][-1]["end_s"] + _TOGETHER_S:
            clusters[-1].append(event)
        else:
            clusters.append([event])
    for cluster in clusters:
        worst, start_s = max(cluster, key=lambda e: e["deviation_pu"]), cluster[0]["start_s"]
        yield Joined(
            worst["type"], "+".join(sorted({e["phase"] for e in cluster})), start_s,
            max(e["end_s"] for e in cluster) - start_s, worst["open_start"] or worst["open_end"], worst["magnitude_pu"],
            worst.get("cause") == "disconnection", _cause(worst.get("cause"), cause),
        )  # fmt: skip


def _cause(own: str | None, verdict: str) -> str:
    """The event's own cause where it has one, named as verdicts name it; else the record's."""
    if own == "fault":
        return verdict if verdict in _FAULTS else "short_circuit"
    return own or ("unknown" if verdict == "quiet" else verdict)
