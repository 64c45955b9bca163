"""One time axis for an incident, and how far each record's clock is from it."""

from collections.abc import Sequence
from datetime import timedelta
from math import remainder

from msgspec import Struct

from gridsig.archive.incidents.digest import EPOCH, RecordDigest
from gridsig.archive.incidents.ends import End
from gridsig.archive.incidents.grouping import MOST_COMPARED, Gathering
from gridsig.archive.incidents.pair import Pair

_AGREE_S, _QUARTER_HOUR_S = 0.03, 900
_WAVEFORM_ERROR_S = 0.0002


class Clocks(Struct, frozen=True):
    start: str | None
    """The incident's zero, by the reference record's clock."""
    reference: RecordDigest | None
    starts_s: dict[RecordDigest, float]
    """Each record's first sample on the incident's axis."""
    offsets_s: dict[RecordDigest, float | None]
    """How far its clock is ahead of the reference's."""


def clocks(gathering: Gathering, ends: Sequence[End], pair: Pair | None) -> Clocks:
    """The axis starts at the earliest of the onsets that are best known."""
    members, onsets_s = gathering.members, _aligned(gathering.onsets_s, pair) if pair else gathering.onsets_s
    least_doubt_s = min(member.doubt_s for member in members)
    zero_s = min(onsets_s[member] for member in members if member.doubt_s == least_doubt_s)
    starts_s = {member: onsets_s[member] - zero_s - member.onset_s for member in members}
    zeros_s = {member: member.start_s - starts_s[member] for member in members if member.start_s is not None}
    near = ends[0].members if ends else []

    def trust(member: RecordDigest) -> tuple[int, bool, bool]:
        """How many clocks agree with this one, time zones apart; then a locked clock; then the near end's."""
        apart_s = (within_zone_s(other_s - zeros_s[member]) for other_s in zeros_s.values())
        return sum(abs(seconds) < _AGREE_S for seconds in apart_s), member.locked, member in near

    reference = max((member for member in members[:MOST_COMPARED] if member in zeros_s), key=trust, default=None)
    if reference is None:
        return Clocks(None, None, starts_s, dict.fromkeys(starts_s))
    true_s = zeros_s[reference]
    offsets_s = {member: round(zeros_s[member] - true_s, 4) if member in zeros_s else None for member in members}
    start = (EPOCH + timedelta(seconds=true_s)).isoformat(timespec="microseconds")
    return Clocks(start, reference, starts_s, offsets_s)


def _aligned(onsets_s: dict[RecordDigest, float], pair: Pair) -> dict[RecordDigest, float]:
    """With the far recorder's onsets corrected by the alignment of the two ends' waveforms."""
    near, far = pair.near.digest, pair.far.digest
    error_s = onsets_s[near] + pair.lag_s - onsets_s[far]
    if abs(error_s) <= _WAVEFORM_ERROR_S:
        return onsets_s
    moved = [member for member in onsets_s if member is far or member.recorder == far.recorder != near.recorder]
    return onsets_s | {member: onsets_s[member] + error_s for member in moved}


def within_zone_s(offset_s: float) -> float:
    """What is left of a clock's offset once any difference of time zones is taken out."""
    return remainder(offset_s, _QUARTER_HOUR_S)
