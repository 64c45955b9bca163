"""Poles opening and closing, seen in their currents."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridsig.analyzers.fault.bay import Bay
from gridsig.analyzers.fault.events import BreakerEvent
from gridsig.analyzers.fault.extent import onset_sample, stop_sample
from gridsig.core.findings import Event
from gridsig.core.record import Record
from gridsig.signals.runs import median, true_runs

_DEAD = 0.08  # Of the load.
_LONGEST_BREAKER_S = 0.3
_POLE_SCATTER_S = 0.05


@dataclass(frozen=True)
class Operation:
    time_s: float
    phase: str
    closes: bool
    unseen: bool = False
    """It happened in a gap, and `time_s` is where the record resumes."""


def operations(bays: Sequence[Bay], trips_s: Sequence[float]) -> Iterator[Operation]:
    """A current that stops at once and stays stopped has been interrupted, if it was a load or a relay tripped."""
    for row, phase in enumerate(bays[0].currents.group.phases):
        opening = median(bays[0].currents.magnitudes[row, : bays[0].cycle])
        peak = max(float(bay.currents.magnitudes[row].max()) for bay in bays)
        loaded = opening > max(15 * bays[0].noise_a, 0.002 * peak)
        if not loaded and not trips_s:
            continue
        is_open = False
        for bay in bays:
            level, cycle, currents = bay.currents.magnitudes[row], bay.cycle, bay.currents
            limit = max(_DEAD * opening if loaded else 0.01 * peak, 3 * bay.noise_a)
            dead_runs = true_runs(level < limit, bridge=cycle, shortest=cycle) if level.min() < limit else []
            if is_open and not (dead_runs and dead_runs[0][0] < cycle):
                is_open = False
                yield Operation(currents.start_s, phase, True, unseen=True)
            for first, stop in dead_runs:
                if first and not is_open and (frame := _sudden_fall(bay, row, first, stop, limit)) is not None:
                    time_s = currents.edge_s(stop_sample(bay, row, frame, 0))
                    if loaded or any(0 <= time_s - trip_s <= _LONGEST_BREAKER_S for trip_s in trips_s):
                        is_open = True
                        yield Operation(time_s, phase, False)
                if is_open and stop < len(level) and level[stop : stop + 2 * cycle].max() > 2 * limit:
                    is_open = False
                    yield Operation(currents.edge_s(_closing_sample(bay, stop)), phase, True)


def _sudden_fall(bay: Bay, row: int, first: int, stop: int, limit: float) -> int | None:
    """The frame in which the current collapses. A swing's passes through zero too, but slowly and briefly."""
    level, cycle = bay.currents.magnitudes[row], bay.cycle
    # After a heavy fault the current transformer's tail takes a few cycles to sink under the limit.
    frames = np.arange(max(first - 4 * cycle, cycle + 1), first + 1)
    sudden = frames[level[frames] < 0.2 * level[frames - cycle - 1]]
    if not len(sudden) or level[sudden - cycle - 1].max() < 4 * limit:
        return None
    x, length = bay.currents.samples[row], round(bay.period)
    settled = min(first + 3 * cycle, stop - 1) * bay.currents.hop
    if abs(x[settled : settled + length].mean() - x[:length].mean()) > 6 * limit + 0.05 * level.max():
        return None  # A direct current flows on.
    dead = level[first + cycle // 2 : min(stop, first + 3 * cycle)]
    last_fall = sudden[np.append(True, np.diff(sudden) > 1)][-1]
    return (
        int(last_fall) + cycle // 8
        if stop - first >= 2 * cycle or stop == len(level) or median(dead) < limit / 4
        else None
    )


def _closing_sample(bay: Bay, frame: int) -> int:
    return onset_sample(bay, frame) if frame >= bay.cycle else round(bay.currents.frame_centre(frame))


def trip_times(record: Record) -> list[tuple[float, str]]:
    """When each trip signal rises."""
    rises = ((c.changes[int(c.initial) :: 2], c.name) for c in record.status if c.role == "trip")
    return sorted((time_s, name) for samples, name in rises for time_s in record.time_s[samples].tolist())


def breaker_events(
    group: str, found: Sequence[Operation], trips: Sequence[tuple[float, str]], faults: Sequence[Event]
) -> Iterator[Event]:
    opened_s: dict[str, float] = {}
    closings: list[list[tuple[Operation, float]]] = []
    closed_s = -np.inf
    for operation in sorted(found, key=lambda operation: operation.time_s):
        time_s = operation.time_s
        if operation.closes:
            if not closings or time_s - closed_s > _POLE_SCATTER_S:
                closings.append([])
            closings[-1].append((operation, opened_s[operation.phase]))
            closed_s = time_s
            continue
        opened_s[operation.phase] = time_s
        trip = next((trip for trip in trips if max(time_s - _LONGEST_BREAKER_S, closed_s) <= trip[0] < time_s), None)
        details = {"trip_channel": trip and trip[1], "breaker_time_s": trip and time_s - trip[0]}
        yield BreakerEvent("breaker_open", time_s, time_s, group, operation.phase, details=details)
    for closing in closings:
        first = closing[0][0]
        onsets_s = [fault.start_s for fault in faults if -0.03 <= fault.start_s - first.time_s <= 0.1]
        start_s = min([first.time_s, *onsets_s])  # The poles may strike before they touch.
        yield BreakerEvent(
            "reclose", start_s, closing[-1][0].time_s, group, None, first.unseen,
            details={
                "phases": sorted(operation.phase for operation, _ in closing),
                "dead_time_s": start_s - max(opened for _, opened in closing),
                "onto_fault": bool(onsets_s),
            },
        )  # fmt: skip
