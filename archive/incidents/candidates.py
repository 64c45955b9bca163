"""The pairs of records worth comparing: a few for each record, found by sorting."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from gridsig.archive.incidents.sighting import Sighting
from gridsig.core.arrays import FloatArray

ZONE_STEP_S, WIDEST_ZONE_S = 1800, 14 * 3600
NEAR_S = 2.0
_NEAREST_IN_TIME, _NEAREST_IN_ZONE, _NEAREST_ALIKE = 8, 2, 3


def candidates(sightings: Sequence[Sighting]) -> Iterator[tuple[int, int]]:
    """Each pair of indices once, the lower first."""
    count = len(sightings)
    pairs = np.concatenate([np.empty((0, 2)), *_by_clock(sightings), *_by_event(sightings)]).astype(np.int64)
    pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)
    return (divmod(key, count) for key in np.unique(pairs[:, 0] * count + pairs[:, 1]).tolist())


def _by_clock(sightings: Sequence[Sighting]) -> Iterator[FloatArray]:
    """At about the same time, in any two time zones."""
    timed = sorted((its.clock_s, k) for k, its in enumerate(sightings) if its.clock_s is not None)
    if not timed:
        return
    times_s, numbers = np.array(timed).T
    stated_s = {a - b for a in {its.utc_offset_s or 0 for its in sightings} for b in (0, *range(-43200, 50400, 3600))}
    shifts_s = {*range(0, WIDEST_ZONE_S + 1, ZONE_STEP_S), *(abs(s) for s in stated_s if abs(s) <= WIDEST_ZONE_S)}
    for shift_s in sorted(shifts_s):
        at = np.searchsorted(times_s, times_s + shift_s) if shift_s else np.arange(len(times_s))
        for step in range(-_NEAREST_IN_ZONE, _NEAREST_IN_ZONE) if shift_s else range(1, _NEAREST_IN_TIME + 1):
            other = np.clip(at + step, 0, len(times_s) - 1)
            near = np.abs(times_s[other] - times_s - shift_s) <= NEAR_S * (1 if shift_s else 3)
            yield np.column_stack([numbers[near], numbers[other[near]]])


def _by_event(sightings: Sequence[Sighting]) -> Iterator[FloatArray]:
    """Alike in load or echoes, or sharing a name and near in time or duration: what is left when a clock is wrong."""
    loaded, named = defaultdict(list), defaultdict(list)
    for k, its in enumerate(sightings):
        if its.fault and its.fault.load_w:
            loaded[its.fault_type].append(k)
        for word in its.station_words | its.circuit_words if its.fault or its.waves else ():
            named[word].append(k)

    def load_w(k: int) -> float:
        return abs((fault.load_w or 0) if (fault := sightings[k].fault) else 0)

    echoes = {k: delays_s[0] for k, its in enumerate(sightings) if its.wave and (delays_s := its.wave.delays_s)}
    yield from _neighbours([list(echoes)], echoes.__getitem__)
    yield from _neighbours(loaded.values(), load_w)
    yield from _neighbours([*loaded.values(), *named.values()], lambda k: sightings[k].clock_s or 0)
    yield from _neighbours(named.values(), lambda k: sightings[k].duration_s or 0)


def _neighbours(blocks: Iterable[list[int]], key: Callable[[int], float]) -> Iterator[FloatArray]:
    rows = [(k, number) for number, block in enumerate(blocks) for k in sorted(block, key=key)]
    numbers, block_of = np.array(rows, dtype=np.float64).reshape(-1, 2).T
    for step in range(1, _NEAREST_ALIKE + 1):
        yield np.column_stack([numbers[:-step], numbers[step:]])[block_of[:-step] == block_of[step:]]
