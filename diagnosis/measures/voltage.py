"""What a transition does to the voltages, in per unit of the normal voltage."""

from math import sqrt

import numpy as np

from gridsig.diagnosis.transition import Transition
from gridsig.signals.phasors import ringing_frequency_hz
from gridsig.signals.runs import true_runs

_DEAD_PU = 0.5
_RUN_DOWN_CYCLES = 25
_SAME_LEVEL_PU, _HOLDS_CYCLES = 0.03, 3  # A line that rings down passes through its old level faster.


def voltage_before_pu(t: Transition) -> float:
    return float(t.line_levels[0].max())


def lowest_before_pu(t: Transition) -> float:
    return float(t.line_levels[0].min())


def unrest_pu(t: Transition) -> float:
    """How far the voltage had moved in the cycle before the onset. If much, there was no steady state to leave."""
    return float(t.bay.voltages.steps[max(t.bay.frame_before(t.start - t.bay.period / 4), 0)]) / t.bay.normal_volts


def voltage_soon_pu(t: Transition) -> float:
    """The highest voltage between the second and the fourth cycle."""
    return float(t.bay.line_levels(t.bay.voltages.phasors[:, t.frames(1, 3)]).max())


def voltage_left_pu(t: Transition) -> float:
    """The lowest level of the highest phase within 25 cycles: motors and reactors keep a dead line up a while.

    A voltage that returns to its level and holds it is still fed, so a loss after that is another event's.
    """
    levels = t.bay.line_levels(t.bay.voltages.phasors[:, t.frames(0, _RUN_DOWN_CYCLES)])
    as_before = np.abs(levels - t.line_levels[0][:, None]).max(axis=0) < _SAME_LEVEL_PU
    returns = (first for first, _stop in true_runs(as_before, shortest=_HOLDS_CYCLES * t.bay.cycle) if first)
    return float(levels[:, : next(returns, None)].max(axis=0).min())


def voltage_drop_pu(t: Transition) -> float:
    """The largest fall of a loop voltage. Where a dead pole closes, it counts from the lowest healthy level."""
    was, now = t.bay.loop_levels(t.before.volts), t.bay.loop_levels(t.during.volts)
    closes = was.min() < _DEAD_PU and np.abs(t.before.amps).min() < 0.1 * t.during.largest_a
    return max(0.9 - float(now.min()), 0.0) if closes else float((was - now).max())


def lowest_pu(t: Transition) -> float:
    return float(t.bay.loop_levels(t.during.volts).min())


def line_drop_pu(t: Transition) -> float:
    return float((t.line_levels[0] - t.line_levels[1]).max())


def line_change_pu(t: Transition) -> float:
    """As `line_drop_pu`, but a rise counts too."""
    return float(np.abs(t.line_levels[0] - t.line_levels[1]).max())


def held_change_pu(t: Transition) -> float:
    """The largest change of a loop voltage over the cycle that follows the first half cycle, when a strike is out."""
    return float(np.abs(t.bay.loop_levels(t.at(0.5).volts) - t.bay.loop_levels(t.before.volts)).max())


def voltage_unbalance_pu(t: Transition) -> float | None:
    """The rise of the negative-sequence voltage."""
    if len(t.during.volts) < 3:
        return None
    was, now = (abs(t.bay.sequences(state.volts)[2]) for state in (t.before, t.during))
    return float(now - was) / t.bay.normal_volts


def voltage_step_pu(t: Transition) -> float:
    """The lasting change of the mean voltage, once a transient has died away."""
    later = t.bay.line_levels(t.bay.voltages.phasors[:, t.frames(2.5, 5)]).mean()
    earlier = t.bay.frame_before(t.start - t.bay.period / 4)
    before = t.before.volts if earlier < 0 else t.bay.voltages.phasors[:, max(earlier - t.bay.cycle, 0) : earlier + 1]
    return float(later - t.bay.line_levels(before).mean())


def distortion_step_pu(t: Transition) -> float:
    """The lasting change of the harmonics. A strike leaves none; a distorting load that comes or goes does."""
    track, cycle, length, hop = t.bay.voltages, t.bay.cycle, round(t.bay.period), t.bay.grid.hop
    earlier = max(t.bay.frame_before(t.start - t.bay.period / 4), 0)

    def distortion(frames: slice) -> float:
        squares = [
            track.samples[:, k * hop : k * hop + length].std(axis=-1) ** 2 - track.magnitudes[:, k] ** 2
            for k in range(frames.start, frames.stop, cycle)
        ]
        return float(np.sqrt(max(np.min(squares, axis=0).max(), 0)))

    before = distortion(slice(max(earlier - 3 * cycle, 0), earlier + 1))
    return abs(distortion(t.frames(1.5, 5)) - before) / t.bay.normal_volts


def neutral_shift_pu(t: Transition) -> float | None:
    """The largest shift of the neutral in the first two cycles, or as the record opens."""
    frames = 1 if t.opening else 2 * t.bay.cycle
    return None if t.neutral_shift is None else float(np.abs(t.neutral_shift[:frames]).max())


def neutral_dominance(t: Transition) -> float | None:
    """The neutral's shift over the change between phases: about 1 with solid earthing, and far more without."""
    if t.neutral_shift is None:
        return None
    shift = float(np.abs(t.neutral_shift[: t.bay.cycle // 2 + 1]).max())
    return shift / max(line_change_pu(t), 1e-3)


def neutral_over_unbalance(t: Transition) -> float | None:
    """Zero over negative sequence, which needs no earlier state to compare with."""
    if t.neutral_shift is None or len(t.during.volts) < 3:
        return None
    negative_pu = abs(t.bay.sequences(t.during.volts)[2]) / t.bay.normal_volts
    return float(abs(t.neutral_shift[0]) / max(negative_pu, 1e-3))


def neutral_steadiness(t: Transition) -> float | None:
    """The least shift over the largest, from the second cycle to the seventh."""
    shift = np.abs(t.neutral_shift[t.bay.cycle : 6 * t.bay.cycle]) if t.neutral_shift is not None else np.empty(0)
    return float(shift.min() / shift.max()) if shift.any() else None


def neutral_cycles(t: Transition) -> float | None:
    """How long the shift is over half of its first peak, counting every restrike."""
    if t.neutral_shift is None or not (peak := neutral_shift_pu(t)):
        return None
    frames = t.bay.frame_from(t.neutral_end.stop) - t.bay.frame_from(t.start) + 1
    return np.count_nonzero(np.abs(t.shift_over(frames)) > peak / 2) / t.bay.cycle


def neutral_left(t: Transition) -> float | None:
    """The largest shift from the seventh cycle on, over the first peak: small where one strike has died away."""
    if t.neutral_shift is None or not (peak := neutral_shift_pu(t)):
        return None
    later = np.abs(t.neutral_shift[7 * t.bay.cycle : 30 * t.bay.cycle])
    return float(later.max()) / peak if len(later) else None


def neutral_jump_pu(t: Transition) -> float | None:
    """The largest instantaneous jump of the neutral, which a strike to earth gives before any phasor moves."""
    if t.added_volts is None or len(t.added_volts) < 3 or t.bay.line_to_line:
        return None
    return float(np.abs(t.added_volts.mean(axis=0)).max())


def ringing_pu(t: Transition) -> float:
    peak = float(np.abs(t.ringing).max())
    if not t.opening:
        return peak
    # It is found against a later cycle, which may itself be disturbed; the second cycle must confirm it.
    return min(peak, float(t.bay.voltages.departures[: 2 * t.bay.cycle].max()) / (sqrt(2) * t.bay.normal_volts))


def ringing_delay_cycles(t: Transition) -> float:
    """How long the waveform is calm before it rings. A simulator's start-up rings from its first sample."""
    size = np.abs(t.ringing)
    return int(np.argmax(size >= 0.4 * size.max())) / t.bay.period


def ringing_contrast(t: Transition) -> float:
    """The ringing over the usual change of the waveform from one cycle to the next."""
    usual = t.bay.voltages.usual_departure / (sqrt(2) * t.bay.normal_volts)
    return float(ringing_pu(t) / max(usual, 1e-3))


def ringing_order(t: Transition) -> float | None:
    """The ringing's frequency over the power frequency. A mere step of phase has its peak at under 2."""
    return ringing_frequency_hz(t.ringing, t.bay.period, 1.2)
