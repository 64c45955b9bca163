"""One time axis for an incident, and how far each record's clock is from it."""

from collections.abc import Sequence
from datetime import timedelta

from msgspec import Struct

from gridsig.archive.incidents.ends import End
from gridsig.archive.incidents.grouping import Gathering
from gridsig.archive.incidents.pair import Pair
from gridsig.archive.incidents.sighting import EPOCH, Sighting

_AGREE_S, _QUARTER_HOUR_S = 0.03, 900
_WAVEFORM_ERROR_S = 0.0002


class Clocks(Struct, frozen=True):
    start: str | None
    """The incident's zero, by the reference record's clock."""
    reference: Sighting | None
    starts_s: dict[str, float]
    """For each file, its first sample on the incident's axis."""
    offsets_s: dict[str, float | None]
    """How far its clock is ahead of the reference's."""


def clocks(gathering: Gathering, ends: Sequence[End], pair: Pair | None) -> Clocks:
    members = gathering.members
    onsets_s = {its.file: onset_s for its, onset_s in zip(members, gathering.onsets_s, strict=True)}
    if pair:
        near, far = pair.near.terminal.seen, pair.far.terminal.seen
        error_s = onsets_s[near.file] + pair.lag_s - onsets_s[far.file]
        for its in members if abs(error_s) > _WAVEFORM_ERROR_S else ():
            onsets_s[its.file] += error_s * (its is far or (its.recorder == far.recorder != near.recorder))
    sharpest = min(its.doubt_s for its in members)
    zero_s = min(onsets_s[its.file] for its in members if its.doubt_s == sharpest)
    starts_s = {its.file: onsets_s[its.file] - zero_s - its.onset_s for its in members}
    zeros_s = {its.file: its.start_s - starts_s[its.file] for its in members if its.start_s is not None}
    near_files = [its.file for end in ends[:1] for its in end.members]

    def trust(its: Sighting) -> tuple[int, bool, bool]:
        """Most clocks agree with it, but for their zones."""
        agreeing = sum(abs(_within_zone_s(other_s - zeros_s[its.file])) < _AGREE_S for other_s in zeros_s.values())
        return agreeing, its.locked, its.file in near_files

    reference = max((its for its in members[:64] if its.file in zeros_s), key=trust, default=None)
    if reference is None:
        return Clocks(None, None, starts_s, dict.fromkeys(starts_s))
    true_s = zeros_s[reference.file]
    offsets_s = {file: round(zeros_s[file] - true_s, 4) if file in zeros_s else None for file in starts_s}
    return Clocks(
        (EPOCH + timedelta(seconds=true_s)).isoformat(timespec="microseconds"), reference, starts_s, offsets_s
    )


def _within_zone_s(offset_s: float) -> float:
    return offset_s - round(offset_s / _QUARTER_HOUR_S) * _QUARTER_HOUR_S
