"""Voltage events by magnitude and duration, in the coordinates of the page's ITIC plot."""

from collections.abc import Iterable
from math import log10

from msgspec import Struct

from gridsig.core.document import Entry
from gridsig.signals.itic import LOWER, UPPER, rated_duration_s

WIDTH, HEIGHT = 480, 200
DECADES = range(-4, 3)
LEVELS_PU = (0, 0.5, 1, 1.5, 2)


class Dot(Struct, frozen=True):
    x: int
    y: int
    within: bool
    start_s: float
    end_s: float


def rated(event: Entry) -> tuple[float, float] | None:
    """Seconds and pu at which the curve rates an event, if it is one that the curve is for."""
    if (
        event["analyzer"] != "pq"
        or event["disconnected"]
        or event["cause"] in ("swing", "oscillation", "disconnection")
    ):
        return None
    # The curve rates a transient by its peak, and takes no account of one that stays under the crest.
    level_pu = max(event["magnitude_pu"], "deviation_pu" in event)
    return rated_duration_s(event["duration_s"], event.get("frequency_hz")), level_pu


def place(seconds: float, level_pu: float) -> tuple[int, int]:
    """What lies beyond the plot is put on its edge."""
    across = (log10(max(seconds, 1e-12)) - DECADES[0]) / (DECADES[-1] - DECADES[0])
    return round(WIDTH * min(max(across, 0), 1)), round(HEIGHT * (1 - min(level_pu / LEVELS_PU[-1], 1)))


def dots(events: Iterable[Entry]) -> list[Dot]:
    """One for each place."""
    found = {
        place(*at): Dot(*place(*at), event["itic"] in ("within", None), event["start_s"], event["end_s"])
        for event in events
        if (at := rated(event))
    }
    return list(found.values())


def curves() -> list[str]:
    """The `points` of the lower and the upper curve."""
    return [
        " ".join("{},{}".format(*place(*point)) for point in (*curve, (10.0 ** DECADES[-1], curve[-1][1])))
        for curve in (LOWER, UPPER)
    ]
