"""Voltage events by magnitude and duration, on the ITIC curve."""

from collections.abc import Iterable
from math import log10

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from gridsig.core.entry.events import EventEntry
from gridsig.reports.figure.rating import is_disturbance, rated
from gridsig.reports.plots.style import BLUE, GREY, ORANGE, label
from gridsig.reports.wording import Wording
from gridsig.signals.itic import LOWER, UPPER

_SHORTEST_S, _LONGEST_S, _HIGHEST_PU = 1e-4, 1e3, 3.0


class Points:
    """Events too close to tell apart share a point, so an archive of any size fits."""

    def __init__(self) -> None:
        self.cells: set[tuple[float, float, bool, bool]] = set()
        """Decades of seconds, pu, within the curve, cut short by the record."""

    def add(self, events: Iterable[EventEntry]) -> None:
        for event in filter(is_disturbance, events):
            duration_s, level_pu, within = rated(event)
            decades = round(50 * log10(min(max(duration_s, _SHORTEST_S), _LONGEST_S))) / 50
            cut_short = event["open_start"] or event["open_end"]
            self.cells.add((decades, round(min(level_pu, _HIGHEST_PU), 2), within, cut_short))


def draw_tolerance(points: Points, say: Wording, axes: Axes) -> None:
    cells = sorted(points.cells)
    for curve in (LOWER, UPPER):
        axes.plot([s for s, _ in curve] + [10 * _LONGEST_S], [pu for _, pu in curve] + [curve[-1][1]], color=GREY)
    for within, colour, name in ((True, BLUE, "within"), (False, ORANGE, "outside")):
        for cut, marker in ((False, "o"), (True, ">")):
            if places := [(10**x, y) for x, y, *kind in cells if kind == [within, cut]]:
                (seconds, levels), words = zip(*places, strict=True), say(name) + f", {say('cut short')}" * cut
                axes.plot(seconds, levels, marker, color=colour, markersize=4.5, alpha=0.75, label=words, clip_on=False)
    last = max(2, int(max((x for x, *_ in cells), default=0)) + 1)
    axes.set(xscale="log", xlim=(_SHORTEST_S, 10**last), ylim=(0, max([2.0, *(y + 0.1 for _, y, *_ in cells)])))
    label(axes, say, say("Voltage events on the ITIC curve"), "pu", f"{say('Duration')} (s)")
    axes.set_xticks([10.0**k for k in range(-4, last + 1)], [say.number(10.0**k, "g") for k in range(-4, last + 1)])
    axes.xaxis.set_minor_locator(NullLocator())
    if cells:
        axes.legend(loc="upper right")
