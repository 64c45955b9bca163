"""A high-impedance fault: an earth current that grows too slowly to have an onset, until a breaker opens."""

import numpy as np

from gridsig.analyzers.fault.bay import Bay, State
from gridsig.analyzers.fault.criteria import Fault
from gridsig.analyzers.fault.phase_selection import fault_type, faulted_rows

_LEAST_EARTH_CURRENT = 0.15  # 3I0 over the load.


def creeping_fault(bay: Bay, opened_s: float) -> Fault | None:
    stop = bay.currents.sample_at(opened_s)
    last = bay.frame_before(stop - round(bay.period / 4))
    if not bay.three_phase or last < 3 * bay.cycle:
        return None
    earth = 3 * np.abs(bay.currents.sequences[0, : last + 1])
    during, level = bay.frame(last), bay.currents.magnitudes[:, last]
    load = float(np.median(level))
    if earth[-2 * bay.cycle :].min() < max(_LEAST_EARTH_CURRENT * load, 12 * bay.noise_a) or level.min() < 0.3 * load:
        return None
    quiet = np.flatnonzero(earth < 0.25 * earth[-1])
    if len(quiet):
        start, before = round(bay.currents.frame_centre(quiet[-1])), bay.frame(max(quiet[-1] - bay.cycle, 0))
    else:
        # It was there when the record began. The healthy phases show what the load is.
        amps, turn = during.amps.copy(), np.exp(2j * np.pi / 3 * (-1 if bay.rotation == "ACB" else 1))
        from_next, from_previous = np.roll(amps, -1) * turn, np.roll(amps, 1) / turn
        row = int(np.abs(from_next - from_previous).argmin())
        amps[row] = (from_next[row] + from_previous[row]) / 2
        start, before = 0, State(amps, during.volts)
    kind = fault_type(bay, before, during)
    if kind not in ("AG", "BG", "CG") or not bay.currents.group.rotation:
        return None
    return Fault(start, stop, stop, kind, faulted_rows(kind, during - before), before, during, True, gradual_start=True)
