"""The pairs of records worth comparing: a few for each record, found by sorting."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from gridsig.archive.incidents.digest import RecordDigest
from gridsig.core.arrays import FloatArray

ZONE_STEP_S, WIDEST_ZONE_S = 1800, 14 * 3600
NEAR_S = 2.0
_NEAREST_IN_TIME, _NEAREST_IN_ZONE, _NEAREST_ALIKE = 8, 2, 3


def candidates(digests: Sequence[RecordDigest]) -> Iterator[tuple[int, int]]:
    """Each pair of indices once, the lower first."""
    count = len(digests)
    pairs = np.concatenate([np.empty((0, 2)), *_by_clock(digests), *_by_event(digests)]).astype(np.int64)
    pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)
    return (divmod(key, count) for key in np.unique(pairs[:, 0] * count + pairs[:, 1]).tolist())


def _by_clock(digests: Sequence[RecordDigest]) -> Iterator[FloatArray]:
    """At about the same time, in any two time zones."""
    timed = sorted((digest.clock_s, k) for k, digest in enumerate(digests) if digest.clock_s is not None)
    if not timed:
        return
    times_s, numbers = np.array(timed).T
    offsets_s = {digest.utc_offset_s or 0 for digest in digests}
    stated_s = {offset_s - 3600 * hours for offset_s in offsets_s for hours in range(-12, 14)}
    shifts_s = {*range(0, WIDEST_ZONE_S + 1, ZONE_STEP_S), *(abs(s) for s in stated_s if abs(s) <= WIDEST_ZONE_S)}
    for shift_s in sorted(shifts_s):
        at = np.searchsorted(times_s, times_s + shift_s) if shift_s else np.arange(len(times_s))
        for step in range(-_NEAREST_IN_ZONE, _NEAREST_IN_ZONE) if shift_s else range(1, _NEAREST_IN_TIME + 1):
            other = np.clip(at + step, 0, len(times_s) - 1)
            near = np.abs(times_s[other] - times_s - shift_s) <= NEAR_S * (1 if shift_s else 3)
            yield np.column_stack([numbers[near], numbers[other[near]]])


def _by_event(digests: Sequence[RecordDigest]) -> Iterator[FloatArray]:
    """Alike in load or echoes, or sharing a name and near in time or duration: what is left when a clock is wrong."""
    loaded, named = defaultdict(list), defaultdict(list)
    for k, digest in enumerate(digests):
        if digest.fault and digest.fault.load_w:
            loaded[digest.fault_type].append(k)
        if digest.fault or digest.is_wave_record:
            for word in digest.station_words | digest.circuit_words:
                named[word].append(k)

    def load_w(k: int) -> float:
        return abs((fault.load_w or 0) if (fault := digests[k].fault) else 0)

    echoes = {k: digest.wave.delays_s[0] for k, digest in enumerate(digests) if digest.wave and digest.wave.delays_s}
    yield from _neighbours([list(echoes)], echoes.__getitem__)
    yield from _neighbours(loaded.values(), load_w)
    yield from _neighbours([*loaded.values(), *named.values()], lambda k: digests[k].clock_s or 0)
    yield from _neighbours(named.values(), lambda k: digests[k].duration_s or 0)


def _neighbours(blocks: Iterable[list[int]], key: Callable[[int], float]) -> Iterator[FloatArray]:
    """The pairs of indices that stand close together within a block, once it is sorted by `key`."""
    rows = [(k, number) for number, block in enumerate(blocks) for k in sorted(block, key=key)]
    numbers, block_of = np.array(rows, dtype=np.float64).reshape(-1, 2).T
    for step in range(1, _NEAREST_ALIKE + 1):
        yield np.column_stack([numbers[:-step], numbers[step:]])[block_of[:-step] == block_of[step:]]
