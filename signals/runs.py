"""Runs of true values."""

import numpy as np

from gridsig.core.arrays import BoolArray


def true_runs(mask: BoolArray, *, bridge: int = 0, shortest: int = 1) -> list[tuple[int, int]]:
    """Start and exclusive stop of each run of True, after joining runs that lie at most `bridge` apart."""
    # Searching the bytes is ten times as fast as np.diff and np.flatnonzero, and a record needs many searches.
    flags, runs, stop = mask.tobytes(), [], 0
    opening, gap = b"\1" * (1 if bridge else max(shortest, 1)), bytes(bridge + 1)
    while (start := flags.find(opening, stop)) >= 0:
        if (stop := flags.find(gap, start)) < 0:
            stop = flags.rfind(1) + 1
        if stop - start >= shortest:
            runs.append((start, stop))
    return runs


def first_true(mask: BoolArray) -> int | None:
    """The index of the first True, if there is one."""
    index = mask.tobytes().find(True)
    return index if index >= 0 else None


def latched_runs(enter: BoolArray, stay: BoolArray) -> list[tuple[int, int]]:
    """Runs that open where `enter` holds and last while `stay` does: a threshold with hysteresis."""
    return [(a + int(enter[a:b].argmax()), b) for a, b in true_runs(stay | enter) if enter[a:b].any()]


def widened(mask: BoolArray, before: int, after: int) -> BoolArray:
    """The mask with each True spread over `before` earlier and `after` later places."""
    spread = np.zeros(len(mask), dtype=np.bool_)
    for start, stop in true_runs(mask, bridge=before + after):
        spread[max(start - before, 0) : stop + after] = True
    return spread
