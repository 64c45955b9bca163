"""Mark events on a time axis."""

from collections.abc import Sequence
from typing import Literal

from matplotlib.axes import Axes

from gridsig.core.document import Entry
from gridsig.reports.plots.scene import Scene
from gridsig.reports.plots.style import (
    AMBER,
    BLUE,
    GREY,
    INK,
    shortened,
)
from gridsig.reports.sections.feeder import TYPES as FEEDER_TYPES
from gridsig.signals.views import Waveforms

MOST_MARKS = 200


def shade(axes: Axes, scene: Scene, events: Sequence[Entry], *, named: bool = True) -> None:
    """Instants are lines. Events that overlap make one band, which is grey for a line that is merely switched off."""
    across, lasting = axes.get_xaxis_transform(), [event for event in events if event["duration_s"]]
    for kind in dict.fromkeys(event["type"] for event in events if not event["duration_s"]):
        instants = [event["start_s"] for event in events if event["type"] == kind][:MOST_MARKS]
        dashes: Literal["--", ":"] = "--" if kind == "breaker_open" else ":"
        axes.vlines(instants, 0, 1, INK, dashes, label=scene.say.term(kind) * named, transform=across, linewidth=0.8)
    swings = [event for event in lasting if event["analyzer"] == "swing"]
    dead = [event for event in lasting if event.get("disconnected")]
    others = [event for event in lasting if event["analyzer"] != "swing" and not event.get("disconnected")]
    for own, colour, opacity in ((swings, BLUE, 0.07), (dead, GREY, 0.15), (others, AMBER, 0.2)):
        kinds = dict.fromkeys("disconnection" if own is dead else event["type"] for event in own)
        if name := shortened(", ".join(map(scene.say.term, kinds)), 32):
            axes.broken_barh(
                _bands(own), (0, 1), transform=across, color=colour, alpha=opacity, label=name * named, zorder=0.6
            )


def _bands(events: Sequence[Entry]) -> list[tuple[float, float]]:
    """Starts and lengths."""
    spans: list[list[float]] = []
    for event in sorted(events, key=lambda event: event["start_s"]):
        if spans and event["start_s"] <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], event["end_s"])
        else:
            spans.append([event["start_s"], event["end_s"]])
    return [(start, end - start) for start, end in spans[: 10 * MOST_MARKS]]


def own_events(scene: Scene, pieces: Sequence[Waveforms]) -> list[Entry]:
    """A swing or an earth fault stands for its sags and swells. What befalls a whole feeder is on all its plots."""
    swings = [event for event in scene.entry["events"] if event["analyzer"] == "swing"]
    own = scene.events("pq" if pieces[0].group.quantity == "voltage" else "fault", pieces)
    shown = {its[0].group.name for its in (scene.voltages, scene.currents) if its}
    shown |= {group.name for group in scene.record.groups if group.voltage_group in shown}
    wide = [e for e in feeder_events(scene) if e["group"] in shown or e is scene.main]
    earthed = [(event["start_s"], event["end_s"]) for event in wide if event["type"] == "earth_fault"]

    def stood_for(event: Entry) -> bool:
        middle_s = (event["start_s"] + event["end_s"]) / 2
        in_earth_fault = event["analyzer"] == "pq" and any(start <= middle_s <= end for start, end in earthed)
        return in_earth_fault or event.get("cause") in ("swing", "oscillation") or event["type"] in FEEDER_TYPES

    openings = [event["start_s"] for event in scene.entry["events"] if event["type"] == "breaker_open"]
    return swings + wide + [part for event in own if not stood_for(event) for part in _parts(event, openings)]


def feeder_events(scene: Scene) -> list[Entry]:
    return [event for event in scene.entry["events"] if event["analyzer"] == "fault" and event["type"] in FEEDER_TYPES]


def _parts(event: Entry, openings: Sequence[float]) -> list[Entry]:
    """A fault's sag that runs on into the disconnection is a sag until the breaker opens."""
    at_s = next((t for t in openings if event["start_s"] < t < event["end_s"]), None)
    if at_s is None or not event.get("disconnected") or event["cause"] != "fault":
        return [event]
    return [event | {"end_s": at_s, "type": "sag", "disconnected": False}, event | {"start_s": at_s}]
