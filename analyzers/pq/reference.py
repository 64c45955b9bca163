"""The voltage that counts as 1 pu."""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from math import sqrt
from typing import Literal

import numpy as np
from msgspec import Struct

from gridsig.analyzers.pq.modulation import opens_in_motion
from gridsig.analyzers.pq.settings import PqSettings
from gridsig.core.arrays import BoolArray, FloatArray, IntArray
from gridsig.core.messages import Value, _, ngettext
from gridsig.core.record import Notice
from gridsig.signals.lazy import blocks
from gridsig.signals.phasors import sequences
from gridsig.signals.runs import true_runs
from gridsig.signals.views import Waveforms

ReferenceSource = Literal["declared", "steady", "estimated"]
_STEADY = 0.012  # Change in half a cycle.
_BALANCED = 1.1  # Highest phase over lowest.
_HIGHEST_SWELL = 1.85
_DEAD = 0.1
_NEAR_NOMINAL = 0.7, 1.4
_SECONDARY_V = 50, 130
_RESTING = 0.25  # Of the record; the turn of a slow swing is level for less.
_WINDOW_CYCLES = 12
_LONGEST_OPENING_SAG_S = 0.45
_LOW_VOLTAGES = (0.5**0.5, 1, 100 / 3**0.5, 110 / 3**0.5, 100, 110, 120, 127, 220, 230, 277)
_SYSTEM_KV = (
    0.4,
    0.69,
    4.16,
    6.6,
    10,
    11,
    12.47,
    13.8,
    20,
    22,
    33,
    34.5,
    66,
    69,
    110,
    132,
    138,
    220,
    230,
    345,
    400,
    500,
    525,
)


class Reference(Struct, frozen=True):
    levels: FloatArray
    """RMS for each phase, in the group's unit; NaN for a phase that is dead throughout."""
    source: ReferenceSource
    steady: FloatArray
    """What each phase measures in the steady window."""
    piece: int
    frames: slice
    """The steady window."""


def find_reference(
    pieces: Sequence[Waveforms],
    settings: PqSettings,
    trigger_s: float | None,
    notices: list[Notice],
    stated_v: float = 0.0,
) -> Reference:
    """Each phase's 1 pu, and a steady window. `stated_v` is the file's own nominal RMS, which beats an estimate."""
    group = pieces[0].group
    magnitudes = _joined([piece.magnitudes for piece in pieces])
    peaks = magnitudes.max(axis=1)
    live = _live_phases(peaks)
    alive = magnitudes if live.all() else magnitudes[live]  # A long record is not copied.
    level, lowest = alive.max(axis=0), alive.min(axis=0)
    energised = level >= 0.15 * np.quantile(level, 0.98, method="nearest")
    steady = np.concatenate([_steady_frames(piece, live) for piece in pieces]) & energised
    swinging = not settings.published and energised[0] and opens_in_motion(lowest)
    if swinging:
        steady &= _at_rest(level, 3 * _WINDOW_CYCLES * pieces[0].frames_a_cycle)
    elif not _opens_steady(steady, magnitudes, pieces[0].frames_a_cycle) and steady.sum() < 0.5 * energised.sum():
        steady &= _lasting(steady, level, 3 * _WINDOW_CYCLES * pieces[0].frames_a_cycle)
    settles = bool(steady.any())
    frames, source = _candidates(level, steady, level <= _BALANCED * lowest)
    doubts: list[Notice] = []
    first = _normal_frame(pieces, level, frames, trigger_s, doubts) if settles else int(frames[0])

    offsets = [0, *accumulate(piece.magnitudes.shape[1] for piece in pieces)]
    piece = bisect(offsets, first) - 1
    following = frames[frames.searchsorted(first) :][: _WINDOW_CYCLES * pieces[piece].frames_a_cycle]
    unbroken = np.count_nonzero(following == np.arange(first, first + len(following)))
    count = min(int(unbroken), offsets[piece + 1] - first)
    window = slice(first - offsets[piece], first - offsets[piece] + count)
    sizes = magnitudes if settings.published else _joined([piece.ac_rms for piece in pieces])
    crests = frames if swinging else following
    measured = np.median(sizes[:, first : first + count] if settles else sizes[:, crests], axis=1)

    if settings.nominal_kv:
        declared, highest = settings.nominal_v(group), float(level.max())
        if _can_be_nominal(
            declared, float(np.median(measured[live])), highest, settings.nominal_kv, group.name, notices
        ):
            return Reference(np.full(len(peaks), declared), "declared", measured, piece, window)
    if source == "estimated" and stated_v:
        return Reference(np.full(len(peaks), stated_v), "declared", measured, piece, window)
    levels = measured
    if source == "estimated":
        levels = np.full(len(peaks), _common_level(pieces[piece], window, measured[live]))
        message = _(
            "{group} is never steady and balanced, so its reference voltage is an estimate; "
            "set pq.nominal_kv to be sure.",
            group=group.name,
        )
        doubts = [Notice("reference-estimated", message)]
    if dead := [phase for phase, is_live in zip(group.phases, live, strict=True) if not is_live]:
        message = ngettext(
            "Phase {phases} of {group} is dead throughout (not connected, or interrupted) and was not assessed.",
            "Phases {phases} of {group} are dead throughout (not connected, or interrupted) and were not assessed.",
            len(dead),
            phases=", ".join(dead),
            group=group.name,
        )
        doubts.append(Notice("dead-phase", message))
    notices += doubts
    return Reference(np.where(live & (levels > 0), levels, np.nan), source, measured, piece, window)


def _live_phases(peaks: FloatArray) -> BoolArray:
    """Those that reach a tenth of what the strong phases do. Where all are at zero, none stands out as dead."""
    strong = peaks > _DEAD * peaks.max()
    if strong.all() or not strong.any():
        return np.full(len(peaks), True)
    live: BoolArray = peaks > _DEAD * np.median(peaks[strong])
    return live


def _candidates(level: FloatArray, steady: BoolArray, balanced: BoolArray) -> tuple[IntArray, ReferenceSource]:
    """The frames that may be normal: steady and balanced ones if there are any, and none too low for the rest."""
    source: ReferenceSource = "steady"
    if len(whole := np.flatnonzero(steady & balanced)):
        frames = whole
    elif not steady.any():
        frames, source = np.flatnonzero(level >= np.quantile(level, 0.8, method="nearest")), "estimated"
    elif balanced[:2].all() and level[0] > 0.5 * level[steady].max():
        frames = np.arange(2)  # Triggered after little more than a cycle.
    else:
        frames, source = np.flatnonzero(steady), "estimated"
    levels = level[frames]
    if levels.min() * _HIGHEST_SWELL >= levels.max():
        return frames, source
    highest = np.quantile(levels, 1 - min(4 / len(frames), 0.5), method="nearest")
    return frames[levels * _HIGHEST_SWELL >= highest], source


def _joined(parts: Sequence[FloatArray]) -> FloatArray:
    return parts[0] if len(parts) == 1 else np.hstack(parts)


def _can_be_nominal(
    declared: float, steady: float, highest: float, kv: float, group: str, notices: list[Notice]
) -> bool:
    """A nominal voltage in another unit, or for another bus or side of the transformer, would invent an event."""
    share = steady / declared
    if share < _NEAR_NOMINAL[1] and highest / declared > _NEAR_NOMINAL[0]:
        return True
    in_volts, secondary = 0.8 < 1e3 * share < 1.2, _SECONDARY_V[0] < steady < _SECONDARY_V[1]
    values: dict[str, Value] = {"group": group, "share": share, "kv": kv}
    if share > _HIGHEST_SWELL or (highest < _DEAD * declared and (in_volts or secondary)):
        message = _(
            "{group} stands at {share:.3g} of pq.nominal_kv = {kv:g}, which must be in another unit or for another "
            "voltage. The record's own level was used.",
            **values,
        )
        notices.append(Notice("nominal-ignored", message))
        return False
    message = _(
        "{group} stands at {share:.3g} of pq.nominal_kv = {kv:g}; check that this is its line-to-line voltage in kV.",
        **values,
    )
    notices.append(Notice("nominal-doubtful", message))
    return True


def _steady_frames(piece: Waveforms, live: BoolArray) -> BoolArray:
    """Frames that start half a cycle in which no phase changes, at about the power frequency."""
    count = len(piece.frame_times_s)
    lag, steady = min(max(piece.frames_a_cycle // 2, 1), count - 1), np.zeros(count, dtype=np.bool_)
    if lag:
        rows = slice(None) if live.all() else live
        for start, stop in blocks(0, count - lag):
            phasors, magnitudes = piece.phasors[rows, start : stop + lag], piece.magnitudes[rows, start : stop + lag]
            opening, middle = magnitudes[:, :-lag], magnitudes[:, lag // 2 : stop - start + lag // 2]
            change = np.maximum(np.abs(magnitudes[:, lag:] - opening), np.abs(middle - opening)).max(axis=0)
            turn, scale = np.abs(phasors[:, lag:] - phasors[:, :-lag]).max(axis=0), opening.max(axis=0)
            steady[start:stop] = (change < _STEADY * scale) & (turn < 0.25 * scale)
        if len(steady) > 6 * lag:  # The crest of a beat is level for a moment too.
            steady[:-2] &= steady[1:-1] & steady[2:]
    return steady


def _opens_steady(steady: BoolArray, magnitudes: FloatArray, cycle: int) -> bool:
    """A few level cycles count if a step ends them, but not if they are the crest of a swing that moves on."""
    opening = magnitudes[:, : _WINDOW_CYCLES * cycle]
    stepped = opening.shape[1] <= cycle or np.abs(opening[:, cycle:] - opening[:, :-cycle]).max() > 0.08 * opening.max()
    return bool(steady[: 3 * cycle].any() and (stepped or steady[: 6 * cycle].mean() > 0.7))


def _lasting(steady: BoolArray, level: FloatArray, frames: int) -> BoolArray:
    """In a record that is mostly in motion, only a long level stretch is a steady state and not the turn of a swing."""
    lasting = np.zeros_like(steady)
    for first, stop in true_runs(steady, shortest=frames):
        lasting[first:stop] = np.ptp(level[first : first + frames]) < _STEADY * level[first]
    return lasting


def _at_rest(level: FloatArray, frames: int) -> BoolArray:
    """After a swing that was under way at the start: the level stretch in which it has died away, if it has."""
    moving = np.flatnonzero(np.abs(level - level[-1]) > _STEADY / 2 * level[-1])
    settled = moving[-1] + 1 if len(moving) else 0
    resting = len(level) - settled >= max(frames, _RESTING * len(level))
    return (np.arange(len(level)) >= settled) & bool(resting)


def _normal_frame(
    pieces: Sequence[Waveforms], level: FloatArray, frames: IntArray, trigger_s: float | None, notices: list[Notice]
) -> int:
    """Where the normal voltage is: at the start, unless the record opens inside an event and then leaves it."""
    levels = level[frames]
    if levels.max() < 1.1 * levels.min():
        return int(frames[0])
    span = _WINDOW_CYCLES * pieces[0].frames_a_cycle
    # Levels that frames really have: a median could fall between the two sides of a step.
    ends = levels[: pieces[0].frames_a_cycle], levels[-min(span, len(levels) // 4 + 1) :]
    opening, closing = (float(np.quantile(end, 0.5, method="higher")) for end in ends)
    if 0.9 < opening / closing < 1.1:
        return int(frames[0])
    times_s = np.concatenate([piece.frame_times_s for piece in pieces])
    at_opening, at_closing = (frames[np.abs(levels / volts - 1) < 0.03] for volts in (opening, closing))
    if at_opening[-1] > at_closing[0]:
        return int(frames[0])
    left_s = times_s[at_opening[-1]]
    standard = [_is_standard(volts, pieces[0]) for volts in (opening, closing)]
    longer = len(at_closing) > len(at_opening) and left_s - times_s[0] < _LONGEST_OPENING_SAG_S
    if closing > opening:
        later = standard[1] if standard[0] != standard[1] else longer
    else:
        triggered = trigger_s is not None and abs(trigger_s - left_s) < 0.1 and trigger_s > 0.02
        later = standard == [False, True] and longer and not triggered and opening < 1.45 * closing
    if later or closing > opening:
        message = _(
            "{group} ends at {ratio:.2f} times the level at which it starts; the level at {time:.3f} s was taken as "
            "normal. Set pq.nominal_kv to be sure.",
            group=pieces[0].group.name,
            ratio=closing / opening,
            time=float(times_s[at_closing[0] if later else frames[0]]),
        )
        notices.append(Notice("reference-ambiguous", message))
    return int(at_closing[-span:][0] if later else frames[0])


def _is_standard(volts: float, piece: Waveforms) -> bool:
    """Whether an RMS voltage is near a usual secondary, low or system voltage."""
    system_kv = volts * (1 if piece.group.line_to_line else sqrt(3)) / 1e3
    ratios = [volts / nominal for nominal in _LOW_VOLTAGES] + [system_kv / nominal for nominal in _SYSTEM_KV]
    return any(abs(ratio - 1) < 0.022 for ratio in ratios)


def _common_level(piece: Waveforms, window: slice, measured: FloatArray) -> float:
    """An earth fault on an unearthed system leaves the positive sequence whole; otherwise trust the middle phase."""
    if len(measured) == 3 or piece.group.three_phase:
        _zero, positive, negative = np.median(np.abs(sequences(piece.phasors[:, window], piece.group.rotation)), axis=1)
        if negative < 0.03 * positive and measured.max() > _BALANCED * measured.min():
            return float(positive)
    return float(np.quantile(measured, 0.5, method="higher"))  # Of two phases, the lower may be in a sag.
