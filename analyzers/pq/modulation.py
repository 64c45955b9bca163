"""A level that swings to and fro: it is no steady state, and its dips are not so many sags."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridsig.analyzers.pq.conditioning import Trace
from gridsig.analyzers.pq.description import energy_s
from gridsig.analyzers.pq.events import Variation
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.core.arrays import FloatArray

_IN_THE_MIDDLE = 0.1  # A sinusoid spends 0.22 of its time in the middle third of its range; steps spend next to none.
_FEWEST_REPEATS = 6
_IRREGULAR = 1.7  # One interval over its neighbour.
_SWING, _UNDER_WAY = 0.04, 0.015  # Of the opening level.
_RUN_UP = 0.75


def opens_in_motion(level: FloatArray) -> bool:
    """The level moves smoothly from the start, rises above where it began and comes down again.

    Before a step it is flat for most of the time until it has moved; from a trough or a flank it is not.
    """
    crest = np.maximum.accumulate(level)
    if not np.any((crest > (1 + _SWING) * level[0]) & (level < (1 - _SWING / 2) * crest)):
        return False
    moved = int((np.abs(level - level[0]) > _SWING * level[0]).argmax())
    flat = moved > 2 and np.ptp(level[: round(_RUN_UP * moved)]) < _UNDER_WAY * level[0]
    return not flat and _moves_smoothly(level)


def _moves_smoothly(level: FloatArray) -> bool:
    return bool(np.mean(np.abs(level - (level.max() + level.min()) / 2) < np.ptp(level) / 6) > _IN_THE_MIDDLE)


def with_trains_joined(trace: Trace, events: Sequence[Variation], settings: PqSettings) -> Iterator[Variation]:
    """One phase's variations, with each regular train of smooth dips or rises as one event."""
    for low in (True, False):
        for train in _trains([event for event in events if (event.magnitude_pu < 1) == low]):
            start_s, end_s = train[0].start_s, train[-1].end_s
            if len(train) >= _FEWEST_REPEATS and _moves_smoothly(trace.level_between(start_s, end_s)):
                energy = energy_s(trace, start_s, end_s, None, train[0].magnitude_pu, settings)
                yield Variation.train(train, energy).unclassed()
            else:
                yield from train


def _trains(events: Sequence[Variation]) -> Iterator[list[Variation]]:
    train: list[Variation] = []
    for event in events:
        if len(train) > 1:
            earlier, later = np.diff([member.start_s + member.end_s for member in (*train[-2:], event)])
            if max(earlier, later) > _IRREGULAR * min(earlier, later):
                # Two events set no rhythm yet, so the second may open the next train.
                done = 1 if len(train) == 2 else len(train)
                yield train[:done]
                train = train[done:]
        train.append(event)
    if train:
        yield train
