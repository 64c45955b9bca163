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
    starts_s: dict[str, float]
    """For each file, its first sample on the incident's axis."""
    offsets_s: dict[str, float | None]
    """How far its clock is ahead of the reference's."""


def clocks(gathering: Gathering, ends: Sequence[End], pair: Pair | None) -> Clocks:
    """The axis starts at the earliest of the onsets that are best known."""
    members, onsets_s = gathering.members, _onsets_s(gathering, pair)
    least_doubt_s = min(member.doubt_s for member in members)
    zero_s = min(onsets_s[member.file] for member in members if member.doubt_s == least_doubt_s)
    starts_s = {member.file: onsets_s[member.file] - zero_s - member.onset_s for member in members}
    zeros_s = {member.file: member.start_s - starts_s[member.file] for member in members if member.start_s is not None}
    near_files = [member.file for end in ends[:1] for member in end.members]

    def trust(member: RecordDigest) -> tuple[int, bool, bool]:
        """How many clocks agree with this one, time zones apart; then a locked clock; then the near end's."""
        apart_s = (within_zone_s(other_s - zeros_s[member.file]) for other_s in zeros_s.values())
        return sum(abs(seconds) < _AGREE_S for seconds in apart_s), member.locked, member.file in near_files

    reference = max((member for member in members[:MOST_COMPARED] if member.file in zeros_s), key=trust, default=None)
    if reference is None:
        return Clocks(None, None, starts_s, dict.fromkeys(starts_s))
    true_s = zeros_s[reference.file]
    offsets_s = {file: round(zeros_s[file] - true_s, 4) if file in zeros_s else None for file in starts_s}
    start = (EPOCH + timedelta(seconds=true_s)).isoformat(timespec="microseconds")
    return Clocks(start, reference, starts_s, offsets_s)


def _onsets_s(gathering: Gathering, pair: Pair | None) -> dict[str, float]:
    """By file. Where the two ends' waveforms were aligned, the far recorder's onsets are corrected by them."""
    onsets_s = {member.file: onset_s for member, onset_s in zip(gathering.members, gathering.onsets_s, strict=True)}
    if pair is None:
        return onsets_s
    near, far = pair.near.terminal.digest, pair.far.terminal.digest
    error_s = onsets_s[near.file] + pair.lag_s - onsets_s[far.file]
    if abs(error_s) > _WAVEFORM_ERROR_S:
        for member in gathering.members:
            if member is far or member.recorder == far.recorder != near.recorder:
                onsets_s[member.file] += error_s
    return onsets_s


def within_zone_s(offset_s: float) -> float:
    """What is left of a clock's offset once any difference of time zones is taken out."""
    return remainder(offset_s, _QUARTER_HOUR_S)
