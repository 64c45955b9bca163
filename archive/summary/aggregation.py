"""From the events that a site's records show to those that are counted."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby

from gridsig.core.copying import replace
from gridsig.signals.categories import LONG_TYPES, PRODIST_LONG_S
from gridsig.signals.joined_events import Joined

NO_DATE = datetime.min
_ONE_CYCLE_S = 0.0165
_LEVELS_OF_A_STUCK_CLOCK, _LEVEL_STEP_PU = 3, 0.05
_OUTAGES = ("interruption", LONG_TYPES["interruption"])


@dataclass(frozen=True, slots=True)
class Seen:
    """An event, and where it was seen."""

    event: Joined
    record_start: datetime
    """`NO_DATE` where the record has none."""
    nominal_hz: float
    files: tuple[str, ...]
    """The one that shows it best comes first."""
    stands_for: int = 1
    """How many events, one after another, it was chosen to represent."""

    @property
    def start(self) -> datetime:
        return self.record_start + timedelta(seconds=self.event.start_s)

    @property
    def end(self) -> datetime:
        return self.start + timedelta(seconds=self.event.duration_s)


def stuck_starts(events: Iterable[Seen]) -> set[datetime]:
    """The instants at which several records claim to start although they show different events."""
    worst: dict[datetime, dict[str, float]] = {}
    for seen in events:
        if not seen.event.is_transient:
            files = worst.setdefault(seen.record_start, {})
            files[seen.files[0]] = min(files.get(seen.files[0], 9), seen.event.magnitude_pu)
    return {
        start
        for start, files in worst.items()
        if len({round(level / _LEVEL_STEP_PU) for level in files.values()}) >= _LEVELS_OF_A_STUCK_CLOCK
    } - {NO_DATE}


def aggregated(events: Iterable[Seen], window_s: float, stuck: set[datetime]) -> list[Seen]:
    """In time order. Sags, swells and transients are kept apart, as are the files whose time is not known."""

    def lane(seen: Seen) -> tuple[str, bool, bool, bool]:
        timeless = seen.record_start == NO_DATE or seen.record_start in stuck
        event = seen.event
        return seen.files[0] * timeless, event.is_transient, event.is_low, event.duration_s >= PRODIST_LONG_S

    ordered = sorted(events, key=lambda seen: (lane(seen), seen.start, -seen.event.duration_s, seen.files))
    found = [its for _, own in groupby(ordered, lane) for its in _within_windows(_once_each(own), window_s)]
    return sorted(found, key=lambda seen: seen.start)


def _once_each(events: Iterable[Seen]) -> list[Seen]:
    """What overlaps is one event: seen in two files, or an interruption and the sag around it."""
    kept: list[Seen] = []
    for seen in events:
        if kept and seen.start < kept[-1].end:
            kept[-1] = _as_one(kept[-1], seen)
        else:
            kept.append(seen)
    return kept


def _as_one(first: Seen, second: Seen) -> Seen:
    best, other = sorted((first, second), key=lambda seen: (seen.event.cut_short, -seen.event.duration_s))
    event = best.event
    if event.cut_short:  # Each file has a part of it.
        start_s = (first.start - best.record_start).total_seconds()
        event = replace(event, start_s=start_s, duration_s=(max(first.end, second.end) - first.start).total_seconds())
    level = (min if event.is_low else max)(event.magnitude_pu, other.event.magnitude_pu)
    kind = other.event.type if other.event.type in _OUTAGES and event.type not in _OUTAGES else event.type
    return replace(best, event=replace(event, type=kind, magnitude_pu=level), files=_files([best, other]))


def _within_windows(events: Iterable[Seen], window_s: float) -> Iterator[Seen]:
    """A window opens with an event, and its worst stands for all that begin in it."""
    windows: list[list[Seen]] = []
    for seen in events:
        if windows and (seen.start - windows[-1][0].start).total_seconds() < window_s:
            windows[-1].append(seen)
        else:
            windows.append([seen])
    for window in windows:
        worst = max(window, key=badness)
        yield worst if len(window) == 1 else replace(worst, files=_files([worst, *window]), stands_for=len(window))


def badness(seen: Seen) -> tuple[bool, bool, float, float]:
    """By depth, but an event too short for the tables must not hide one that is in them."""
    event = seen.event
    return event.type in _OUTAGES, event.duration_s >= _ONE_CYCLE_S, abs(event.magnitude_pu - 1), event.duration_s


def _files(events: Iterable[Seen]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(file for seen in events for file in seen.files))
