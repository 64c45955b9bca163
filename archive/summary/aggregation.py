"""From the events that a site's records show to those that are counted."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import groupby

from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.signals.categories import LONG_TYPES, PRODIST_LONG_S
from gridsig.signals.joined_events import Joined

NO_DATE = datetime.min
_ONE_CYCLE_S = 0.0165
_LEVELS_OF_A_STUCK_CLOCK, _LEVEL_STEP_PU = 3, 0.05
_OUTAGES = ("interruption", LONG_TYPES["interruption"])


class DatedEvent(Struct, frozen=True):
    """A voltage event, with the date and the files of the records that show it."""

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


def stuck_starts(events: Iterable[DatedEvent]) -> set[datetime]:
    """The instants at which several records claim to start although they show different events."""
    worst: dict[datetime, dict[str, float]] = {}
    for dated in events:
        if not dated.event.is_transient:
            files = worst.setdefault(dated.record_start, {})
            files[dated.files[0]] = min(files.get(dated.files[0], 9), dated.event.magnitude_pu)
    return {
        start
        for start, files in worst.items()
        if len({round(level / _LEVEL_STEP_PU) for level in files.values()}) >= _LEVELS_OF_A_STUCK_CLOCK
    } - {NO_DATE}


def aggregated(events: Iterable[DatedEvent], window_s: float, stuck: set[datetime]) -> list[DatedEvent]:
    """In time order. Sags, swells and transients are kept apart, as are the files whose time is not known."""

    def series(dated: DatedEvent) -> tuple[str, bool, bool, bool]:
        timeless = dated.record_start == NO_DATE or dated.record_start in stuck
        event = dated.event
        return dated.files[0] * timeless, event.is_transient, event.is_low, event.duration_s >= PRODIST_LONG_S

    ordered = sorted(events, key=lambda dated: (series(dated), dated.start, -dated.event.duration_s, dated.files))
    found = [dated for _, alike in groupby(ordered, series) for dated in _within_windows(_once_each(alike), window_s)]
    return sorted(found, key=lambda dated: dated.start)


def _once_each(events: Iterable[DatedEvent]) -> list[DatedEvent]:
    """What overlaps is one event: seen in two files, or an interruption and the sag around it."""
    kept: list[DatedEvent] = []
    for dated in events:
        if kept and dated.start < kept[-1].end:
            kept[-1] = _as_one(kept[-1], dated)
        else:
            kept.append(dated)
    return kept


def _as_one(first: DatedEvent, second: DatedEvent) -> DatedEvent:
    best, other = sorted((first, second), key=lambda dated: (dated.event.cut_short, -dated.event.duration_s))
    event = best.event
    if event.cut_short:  # Each file has a part of it.
        start_s = (first.start - best.record_start).total_seconds()
        event = replace(event, start_s=start_s, duration_s=(max(first.end, second.end) - first.start).total_seconds())
    level = (min if event.is_low else max)(event.magnitude_pu, other.event.magnitude_pu)
    kind = other.event.type if other.event.type in _OUTAGES and event.type not in _OUTAGES else event.type
    return replace(best, event=replace(event, type=kind, magnitude_pu=level), files=_files([best, other]))


def _within_windows(events: Iterable[DatedEvent], window_s: float) -> Iterator[DatedEvent]:
    """The worst event that begins in a window counts for all. PRODIST leaves its start open; ours is a first event."""
    windows: list[list[DatedEvent]] = []
    for dated in events:
        if windows and (dated.start - windows[-1][0].start).total_seconds() < window_s:
            windows[-1].append(dated)
        else:
            windows.append([dated])
    for window in windows:
        worst = max(window, key=seriousness)
        yield worst if len(window) == 1 else replace(worst, files=_files([worst, *window]), stands_for=len(window))


def seriousness(dated: DatedEvent) -> tuple[bool, bool, float, float]:
    """By depth, but an event too short for the tables must not hide one that is in them."""
    event = dated.event
    return event.type in _OUTAGES, event.duration_s >= _ONE_CYCLE_S, abs(event.magnitude_pu - 1), event.duration_s


def _files(events: Iterable[DatedEvent]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(file for dated in events for file in dated.files))
