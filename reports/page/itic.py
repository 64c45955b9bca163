"""Voltage events by magnitude and duration, in the coordinates of the page's ITIC plot."""

from collections.abc import Iterable
from math import log10

from msgspec import Struct

from gridsig.core.entry.events import EventEntry
from gridsig.reports.figure.rating import is_disturbance, rated
from gridsig.signals.itic import LOWER, UPPER

WIDTH, HEIGHT = 480, 200
DECADES = range(-4, 3)
LEVELS_PU = (0, 0.5, 1, 1.5, 2)


class Dot(Struct, frozen=True):
    x: int
    y: int
    within: bool
    start_s: float
    end_s: float


def place(seconds: float, level_pu: float) -> tuple[int, int]:
    """What lies beyond the plot is put on its edge."""
    across = (log10(max(seconds, 1e-12)) - DECADES[0]) / (DECADES[-1] - DECADES[0])
    return round(WIDTH * min(max(across, 0), 1)), round(HEIGHT * (1 - min(level_pu / LEVELS_PU[-1], 1)))


def dots(events: Iterable[EventEntry]) -> list[Dot]:
    """One for each place."""
    by_place = {}
    for event in filter(is_disturbance, events):
        duration_s, level_pu, within = rated(event)
        x, y = place(duration_s, level_pu)
        by_place[x, y] = Dot(x, y, within, event["start_s"], event["end_s"])
    return list(by_place.values())


def curves() -> list[str]:
    """The `points` of the lower and the upper curve."""
    return [
        " ".join("{},{}".format(*place(*point)) for point in (*curve, (10.0 ** DECADES[-1], curve[-1][1])))
        for curve in (LOWER, UPPER)
    ]
