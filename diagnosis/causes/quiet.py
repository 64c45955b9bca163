"""What can be said of a record in which no cause was found."""

from collections.abc import Sequence

import numpy as np

from gridsig.core.messages import N_, Message, _
from gridsig.core.record import Record
from gridsig.diagnosis.bay import OVER_NOISE, Bay
from gridsig.diagnosis.cause import Cause
from gridsig.diagnosis.causes import unknown
from gridsig.diagnosis.judging import Judgement
from gridsig.signals.views import SHORTEST_CYCLES

CAUSE = Cause("quiet", N_("no disturbance found"))

_STEADY_PU = 0.1
_STEADY_CURRENT = 0.5
_UNBALANCED = 0.4


def nothing_found(record: Record, bays: Sequence[Bay]) -> Judgement:
    if not bays:
        return _without_waveforms(record)
    voltage = max((_voltage_range_pu(bay) for bay in bays if bay.voltages), default=None)
    current = max((_current_range(bay) for bay in bays if bay.currents), default=None)
    reasons = [_("nothing changed suddenly in {time:.2f} s", time=record.duration_s)]
    if voltage is not None:
        reasons.append(_("the voltage moved by {value:.1%} at most", value=voltage))
    if current is not None:
        reasons.append(_("the current moved by {value:.0%} at most", value=current))
    # A residual current that flows throughout may be the network's own unbalance, or an earth fault.
    if (voltage or 0) > _STEADY_PU or all(bay.currents.group.phases == ("N",) and not bay.voltages for bay in bays):
        return Judgement(unknown.CAUSE, 0, "unsure", tuple(reasons))
    if odd := _standing_unbalance(bays):
        # Only healthy voltages can vouch that this is the load's own.
        return Judgement(unknown.CAUSE if voltage is None else CAUSE, 0, "unsure", (odd, *reasons))
    plain = (current or 0) < _STEADY_CURRENT and not any(bay.grid.highest_harmonic for bay in bays)
    return Judgement(CAUSE, 1, "sure" if plain else "likely", tuple(reasons))


def _without_waveforms(record: Record) -> Judgement:
    visible = any(stretch.waveform for stretch in record.stretches)
    long_enough = record.duration_s * (record.nominal_hz or 50) >= SHORTEST_CYCLES
    if visible and long_enough and record.groups and not any(group.live for group in record.groups):
        dead = _("every voltage and current is dead"), _("they stay so for all of {time:.2f} s", time=record.duration_s)
        return Judgement(CAUSE, 0, "likely", dead)
    blind = _("no cycle of a voltage or current can be followed"), _("so no change of state can be seen")
    return Judgement(unknown.CAUSE, 0, "unsure", blind)


def _voltage_range_pu(bay: Bay) -> float:
    return float(np.ptp(bay.voltages.magnitudes, axis=1).max()) / bay.normal_volts


def _current_range(bay: Bay) -> float:
    level = bay.currents.level
    return float(np.ptp(level) / max(level.max(), OVER_NOISE * bay.currents.noise))


def _standing_unbalance(bays: Sequence[Bay]) -> Message | None:
    for bay in bays:
        if bay.three_phase and bay.currents.level[0] > OVER_NOISE * bay.currents.noise:
            share = float(bay.unbalance(bay.frame(0).amps) / bay.currents.level[0])
            if share > _UNBALANCED:
                return _("the currents are {value:.0%} unbalanced from the start", value=share)
    return None
