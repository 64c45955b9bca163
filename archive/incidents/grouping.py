"""Which records are of one event. The less their clocks agree, the more alike the events themselves must be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import log1p

import numpy as np
from msgspec import Struct

from gridsig.archive.incidents.candidates import NEAR_S, WIDEST_ZONE_S, ZONE_STEP_S, candidates
from gridsig.archive.incidents.digest import RecordDigest
from gridsig.archive.incidents.likeness import identity_score, same_recorder, story_score

MOST_COMPARED = 64
"""Where every record of an event is compared with every other, only so many are taken."""
_SAME_INSTANT_S, _ADRIFT_S = 0.03, 300.0
_ONSET_ERROR_S = 0.003  # Two onsets this close say nothing against the clocks.
_FOLLOWS_WITHIN_S = 5.0
# The likeness that two records need, by how far their clocks disagree, and what a guessed time zone adds to it.
_NEEDS_INSTANT, _NEEDS_NEAR, _NEEDS_ADRIFT, _NEEDS_NO_CLOCK = -3.0, 2.0, 4.5, 7.0
_NEEDS_FOR_ZONE, _NEEDS_FOR_ZONE_ADRIFT = 2.0, 0.5
_CLEAR_LEAD = 1.5
_DAY_S = 86400.0


class Link(Struct, frozen=True):
    """Two records, by their indices, that seem to be of one event."""

    a: int
    b: int
    surplus: float
    """How far their likeness exceeds what their clocks' disagreement calls for."""
    by_clock: bool
    lag_s: float
    """The true time from the onset of a to that of b."""


class Gathering(Struct, frozen=True):
    """The records of one event."""

    members: list[RecordDigest]
    onsets_s: dict[RecordDigest, float]
    """When each member's onset comes, after that of the first."""
    doubtful: list[str]
    """Files that look like this event, but as much like another."""


def gather(digests: Sequence[RecordDigest]) -> list[Gathering]:
    """In order of time; those with no date come last. The order in which records are given does not matter."""
    digests = sorted(digests, key=lambda digest: (digest.clock_s is None, digest.clock_s or 0, digest.file))
    rates_hz = _rates_hz(digests)
    found = (_link(digests, a, b, max(rates_hz[a], rates_hz[b])) for a, b in candidates(digests))
    links = sorted(filter(None, found), key=lambda link: (not link.by_clock, -link.surplus))
    sets, loose = _Sets(digests), defaultdict(list)
    for link in (link for link in links if not link.by_clock):
        loose[link.a].append(link)
        loose[link.b].append(link)
    doubtful: dict[int, set[int]] = defaultdict(set)
    for link in links:
        if sets.together(link.a, link.b) or (not link.by_clock and sets.clash(link.a, link.b)):
            continue
        if not link.by_clock and any(_rivals(link, loose, sets)):
            doubtful[link.a].add(link.b)
            doubtful[link.b].add(link.a)
        else:
            sets.join(link)
    return [
        Gathering(
            [digests[k] for k in members],
            {digests[k]: sets.onsets_s[k] - sets.onsets_s[members[0]] for k in members},
            sorted({digests[j].file for k in members for j in doubtful.get(k, ()) if not sets.together(j, k)}),
        )
        for members in sorted(sorted(members) for members in sets.members.values())
    ]


class _Sets:
    """Disjoint sets of records, with each onset on its set's time axis."""

    def __init__(self, digests: Sequence[RecordDigest]) -> None:
        self.digests = digests
        self.set_of = list(range(len(digests)))
        self.members = {k: [k] for k in self.set_of}
        self.onsets_s = [0.0] * len(digests)

    def together(self, a: int, b: int) -> bool:
        return self.set_of[a] == self.set_of[b]

    def clash(self, a: int, b: int) -> bool:
        """A recorder has one clock, so two sets that it dates differently are two events.

        So are two sets that each have stations agreeing among themselves: their clocks are not both wrong.
        """
        ours, theirs = ([self.digests[k] for k in self.members[self.set_of[n]][:MOST_COMPARED]] for n in (a, b))
        if all(len({digest.station for digest in side}) > 1 for side in (ours, theirs)):
            return True
        return any(same_recorder(own, other) for own in ours for other in theirs)

    def join(self, link: Link) -> None:
        stays, moves = self.set_of[link.a], self.set_of[link.b]
        shift_s = self.onsets_s[link.a] + link.lag_s - self.onsets_s[link.b]
        if len(self.members[moves]) > len(self.members[stays]):
            stays, moves, shift_s = moves, stays, -shift_s
        for k in self.members.pop(moves):
            self.set_of[k] = stays
            self.onsets_s[k] += shift_s
            self.members[stays].append(k)


def _rivals(link: Link, loose: dict[int, list[Link]], sets: _Sets) -> Iterator[bool]:
    """For each other link of either record, whether it is about as good and cannot be true as well."""
    for own, partner in ((link.a, link.b), (link.b, link.a)):
        for other in loose[own]:
            third = other.a + other.b - own
            if other.surplus > link.surplus - _CLEAR_LEAD and not sets.together(third, partner):
                yield not sets.together(third, own) and sets.clash(third, partner) and not sets.clash(third, own)


def _rates_hz(digests: Sequence[RecordDigest]) -> list[float]:
    """How many records a second the archive holds around each: in a storm, a coincidence means less."""
    times_s = np.array([digest.clock_s for digest in digests if digest.clock_s is not None])
    counts = np.searchsorted(times_s, times_s + _DAY_S) - np.searchsorted(times_s, times_s - _DAY_S)
    return [*(counts / (2 * _DAY_S)).tolist(), *[0.0] * (len(digests) - len(times_s))]


def _zone_s(a: RecordDigest, b: RecordDigest, apart_s: float) -> float:
    """The difference of time zones that leaves least to explain: the stated one, or any multiple of half an hour."""
    whole_s = max(-WIDEST_ZONE_S, min(round(apart_s / ZONE_STEP_S) * ZONE_STEP_S, WIDEST_ZONE_S))
    stated_s = (b.utc_offset_s or 0) - (a.utc_offset_s or 0)
    return stated_s if abs(apart_s - stated_s) < abs(apart_s - whole_s) else whole_s


def _link(digests: Sequence[RecordDigest], first: int, second: int, rate_hz: float) -> Link | None:
    """None unless the two are alike enough. `rate_hz` is how often the archive holds a record around that time."""
    a, b = digests[first], digests[second]
    clock_a, clock_b, doubt_s = a.clock_s, b.clock_s, a.doubt_s + b.doubt_s
    apart_s = float("inf") if clock_a is None or clock_b is None else clock_b - clock_a
    if a.recorder == b.recorder and _follows(a, b, apart_s):
        return Link(first, second, 0, True, apart_s)
    zone_s = _zone_s(a, b, apart_s) if apart_s < _DAY_S else 0
    left_s, identity = apart_s - zone_s, identity_score(a, b)
    likeness = story_score(a, b) + identity
    guessed = zone_s not in (0, (b.utc_offset_s or 0) - (a.utc_offset_s or 0))
    zones = 2 * WIDEST_ZONE_S / ZONE_STEP_S if guessed else 1
    if abs(left_s) <= _SAME_INSTANT_S + doubt_s:
        chance = rate_hz * zones * 2 * (abs(left_s) + doubt_s + _ONSET_ERROR_S)
        surplus = likeness - _NEEDS_INSTANT - _NEEDS_FOR_ZONE * guessed - log1p(1000 * chance)
        lag_s = left_s if abs(left_s) <= _ONSET_ERROR_S + doubt_s else 0
        by_clock = not (guessed and same_recorder(a, b) and a.fault)
        return Link(first, second, surplus, by_clock, lag_s) if surplus >= 0 else None
    if abs(left_s) <= NEAR_S:
        needs = _NEEDS_NEAR + _NEEDS_FOR_ZONE_ADRIFT * guessed + log1p(100 * rate_hz * zones * NEAR_S)
    elif not identity:
        return None
    elif abs(left_s) <= _ADRIFT_S:
        needs = _NEEDS_ADRIFT + _NEEDS_FOR_ZONE_ADRIFT * guessed + log1p(rate_hz * zones * _ADRIFT_S)
    else:
        needs = _NEEDS_NO_CLOCK + log1p(len(digests) / 100)
    return Link(first, second, likeness - needs, False, 0) if likeness >= needs else None


def _follows(a: RecordDigest, b: RecordDigest, apart_s: float) -> bool:
    """A recorder often keeps the reclosure in a file of its own."""
    return bool(a.fault and a.opened() and b.cause != "quiet") and _SAME_INSTANT_S < apart_s <= _FOLLOWS_WITHIN_S
