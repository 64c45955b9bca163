"""A fault evolves when a phase joins it or leaves it."""

from collections.abc import Iterator

import numpy as np

from gridsig.diagnosis.phase_selection import fault_type
from gridsig.diagnosis.transition import Transition
from gridsig.signals.runs import true_runs

_LEAP = 0.35  # Of the largest current, within a cycle. A drifting angle moves it less.
_STAYS = 0.5  # What it may move on by afterwards, over its leap.
_NOT_YET, _SHORTEST_INCEPTION_CYCLES = 0.1, 0.5
_PLAINLY_EARTHED = 0.4
_SHORTEST_STAGE_CYCLES = 1.5  # Less is the poles of one breaker opening in turn.


def inception(t: Transition) -> list[tuple[int, str | None]]:
    """The type at the onset, and then that of the first cycle, if a phase joined too soon for phasors to part them."""
    bay, added = t.bay, t.added_amps(0, 1.4)
    if t.kind in ("AG", "BG", "CG", None) or t.opening or t.gradual_start or not bay.three_phase or added is None:
        return [(t.start, t.kind)]
    reached = np.maximum.accumulate(np.abs(added[t.rows]), axis=1)
    highest = reached.max(axis=0)
    idle = (reached.min(axis=0) < _NOT_YET * highest) & (highest > 0.3 * highest[-1])
    joins = int(idle.nonzero()[0].max(initial=0))
    if not max(_SHORTEST_INCEPTION_CYCLES * bay.period, 6) < joins < 1.1 * bay.period:
        return [(t.start, t.kind)]
    late = int(reached[:, joins].argmin())
    kind = fault_type(bay, t.before, bay.measure(t.start + 1, t.start + joins)[0], t.start) or ""
    # Half a cycle is too little to fit a small current to earth, least of all where the phases are clipped.
    early = added[:, :joins]
    residual, largest = np.abs(early.sum(axis=0)), np.abs(early).max(axis=0)
    if len(kind) == 3 and np.median(residual) < _PLAINLY_EARTHED * np.median(largest):
        kind = kind.removesuffix("G")
    if not kind or "ABC"[t.rows[late]] in kind:
        return [(t.start, t.kind)]
    return [(t.start, kind), (t.start + joins, t.kind)]


def stages(t: Transition) -> list[tuple[int, str | None]]:
    """The sample at which each type begins."""
    bay, found = t.bay, inception(t)
    frames, cycle = bay.grid.frames_within(t.start, t.current_end.stop), bay.cycle
    if t.kind is None or not bay.three_phase or frames.stop - frames.start < 2 * cycle:
        return found
    for sample, rows in _leaps(t, frames):
        if t.current_end.stop - sample < _SHORTEST_STAGE_CYCLES * bay.period:
            break
        settled = sample + round(bay.period / 4)
        kind = fault_type(bay, t.before, bay.measure(settled, settled + round(bay.period))[0], settled) or ""
        changed = set(kind.removesuffix("G")) ^ set((found[-1][1] or "").removesuffix("G"))
        if changed & {"ABC"[row] for row in rows}:
            found.append((max(sample, found[-1][0] + 1), kind))
    return found


def _leaps(t: Transition, frames: slice) -> Iterator[tuple[int, list[int]]]:
    """Where some phases' currents leap to or from the size of a fault's, and then stay. A beat moves on."""
    bay, cycle = t.bay, t.bay.cycle
    level = bay.currents.magnitudes[:, frames]
    share = level / np.maximum(level.max(axis=0), 1e-30)
    leaps = np.abs(share[:, cycle:] - share[:, :-cycle])
    for first, stop in true_runs(leaps.max(axis=0) > _LEAP, bridge=cycle // 2):
        at = first + int(leaps[:, first:stop].max(axis=0).argmax())
        was, now, later = level[:, np.minimum([at, at + cycle, at + 5 * cycle // 2], level.shape[1] - 1)].T
        step = np.abs(now - was)
        large = (leaps[:, at] > _LEAP) & (step > _LEAP * level[:, at].max()) & (np.maximum(was, now) > 1.5 * t.load_a)
        if rows := np.flatnonzero(large & (np.abs(later - now) < _STAYS * step)).tolist():
            yield round(bay.grid.frame_centre(frames.start + at + cycle / 2)), rows
