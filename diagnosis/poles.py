"""Poles opening and closing, seen in their currents."""

from collections.abc import Iterator, Sequence
from math import sqrt

import numpy as np
from msgspec import Struct

from gridsig.core.record import Record
from gridsig.core.story import BreakerOperation
from gridsig.diagnosis.bay import Bay
from gridsig.diagnosis.onsets import onset_sample, stop_sample
from gridsig.signals.runs import true_runs

LONGEST_BREAKER_S = 0.3
RESTRIKES_WITHIN_S = 0.15
"""A fault that begins within this of a closing was closed onto."""
POLE_SCATTER_S = 0.1
"""The poles of one operation lie within this of the first."""
_CONTACT_LAG_S = 0.06
_DEAD = 0.08  # Of the load.
_TRAPPED = 0.25  # Direct current, over the crest before.
_LEFT_DEAD_PU = 0.6


class _PoleChange(Struct, frozen=True):
    time_s: float
    phase: str
    closes: bool
    in_gap: bool = False


class _Pole(Struct, frozen=True):
    row: int
    phase: str
    loaded: bool
    dead_a: float
    """Under this it carries nothing."""


def breaker_operations(bays: Sequence[Bay]) -> Iterator[BreakerOperation]:
    """`bays` are the pieces of one circuit."""
    changes = sorted(_pole_changes(bays), key=lambda change: change.time_s)
    while changes:
        first, poles_s = changes[0], dict[str, float]()
        for change in changes:
            if change.closes == first.closes and change.time_s <= first.time_s + POLE_SCATTER_S:
                poles_s.setdefault(change.phase, change.time_s)
        changes = [change for change in changes if poles_s.get(change.phase) != change.time_s]
        yield BreakerOperation(
            bays[0].group.name, first.closes, poles_s, first.time_s, max(poles_s.values()), first.in_gap
        )


def _pole_changes(bays: Sequence[Bay]) -> Iterator[_PoleChange]:
    """A current that stops at once and stays stopped has been interrupted."""
    openings = np.median(bays[0].currents.magnitudes[:, : bays[0].cycle], axis=1).tolist()
    for row, (phase, opening) in enumerate(zip(bays[0].group.phases, openings, strict=True)):
        peak = max(float(bay.currents.magnitudes[row].max()) for bay in bays)
        loaded = bool(opening > max(15 * bays[0].currents.noise, 0.002 * peak))
        pole, is_open = _Pole(row, phase, loaded, _DEAD * opening if loaded else 0.01 * peak), False
        for bay in bays if phase != "N" else ():
            for change in _changes_in(bay, pole, is_open):
                is_open = not change.closes
                yield change


def _changes_in(bay: Bay, pole: _Pole, is_open: bool) -> Iterator[_PoleChange]:
    level, cycle, limit = bay.currents.magnitudes[pole.row], bay.cycle, max(pole.dead_a, 3 * bay.currents.noise)
    dead_runs = true_runs(level < limit, bridge=cycle, shortest=cycle)
    if is_open and not (dead_runs and dead_runs[0][0] < cycle):
        is_open = False
        yield _PoleChange(bay.grid.start_s, pole.phase, True, in_gap=True)
    for first, stop in dead_runs:
        if not is_open and (time_s := _opening_s(bay, pole, first, stop, limit)) is not None:
            is_open = True
            yield _PoleChange(time_s, pole.phase, False)
        if is_open and stop < len(level) and level[stop : stop + 2 * cycle].max() > 2 * limit:
            is_open = False
            sample = onset_sample(bay.currents, stop) if stop >= cycle else round(bay.grid.frame_centre(stop))
            yield _PoleChange(bay.grid.edge_s(sample + bay.grid.blur), pole.phase, True)


def _opening_s(bay: Bay, pole: _Pole, first: int, stop: int, limit: float) -> float | None:
    frame = _sudden_fall(bay, pole.row, first, stop, limit)
    if frame is None or _direct_current_flows_on(bay, frame, stop):
        return None
    time_s = bay.grid.edge_s(stop_sample(bay.currents, pole.row, frame, 0) - bay.grid.blur)
    return time_s if pole.loaded or _is_confirmed(bay, pole, time_s, frame) else None


def _is_confirmed(bay: Bay, pole: _Pole, time_s: float, frame: int) -> bool:
    """An idle circuit's current also stops when a fault is cleared elsewhere, but then its voltage comes back."""
    if any(0 <= time_s - trip_s <= LONGEST_BREAKER_S for trip_s, _name in bay.trips):
        return True
    current_rows, voltage_rows = bay.shared_rows
    if pole.row not in current_rows:
        return any(abs(time_s - contact_s) <= _CONTACT_LAG_S for contact_s in bay.contacts_s)
    volts = bay.frame(frame + 3 * bay.cycle).volts[voltage_rows[current_rows.index(pole.row)]]
    return bool(abs(volts) < _LEFT_DEAD_PU * bay.normal_volts)


def _sudden_fall(bay: Bay, row: int, first: int, stop: int, limit: float) -> int | None:
    """The frame in which the current collapses. A swing's passes through zero too, but slowly and briefly."""
    level, cycle = bay.currents.magnitudes[row], bay.cycle
    # After a heavy fault the current transformer's tail takes a few cycles to sink under the limit.
    start = max(first - 4 * cycle, cycle + 1)
    now = level[start : first + 1]
    before = level[start - cycle - 1 :][: len(now)]
    sudden = now < 0.2 * before
    if not (falls := true_runs(sudden)) or before[sudden].max() < 4 * limit:
        return None
    dead = level[first + cycle // 2 : min(stop, first + 3 * cycle)]
    stays = stop - first >= 2 * cycle or stop == len(level) or np.median(dead) < limit / 4
    return start + falls[-1][0] + cycle // 8 if stays else None


def _direct_current_flows_on(bay: Bay, frame: int, stop: int) -> bool:
    """In any phase, since they share the load: its supply has been shorted, and not switched off."""
    x, length = bay.currents.samples, round(bay.period)
    settled = min(frame + 2 * bay.cycle, stop - 1) * bay.grid.hop
    offset = x[:, settled : settled + length].mean(axis=-1)
    least = _TRAPPED * sqrt(2) * bay.currents.level[max(frame - 3 * bay.cycle, 0) : frame].max()
    if np.abs(offset).max() <= least:
        return False
    direct = np.minimum(np.abs(offset), np.abs(offset - x[:, :length].mean(axis=-1)))  # The channel may have an offset.
    stopped = bay.currents.magnitudes[:, settled // bay.grid.hop] < direct
    return any(direct[stopped] > least)


def trip_times(record: Record) -> list[tuple[float, str]]:
    """When each trip signal is given."""
    rises = (
        (c.changes[int(c.initial != c.active_low) :: 2], c.name)
        for c in record.status
        if c.role == "trip" and len(c.changes)
    )
    return sorted((time_s, name) for samples, name in rises for time_s in record.time_s[samples].tolist())
