"""Which phases an earth fault or an arc has struck, where it draws too little current for the usual selection."""

import numpy as np

from gridsig.diagnosis.evidence import Evidence
from gridsig.diagnosis.phase_selection import earthed_phase, sag_type

_FLOATING_NEUTRAL = 3  # Its shift, over the change of the line voltages.
_TAKES_PART, _TO_EARTH = 0.6, 0.5  # Of the largest phase's leap.


def struck_phases(e: Evidence) -> str | None:
    """By the neutral's shift where it floats; else by the currents, or the sag."""
    t, bay = e.transition, e.transition.bay
    if t.neutral_shift is None or (e.neutral_dominance or 0) < _FLOATING_NEUTRAL or not e.neutral_shift_pu:
        return _leaping_phases(e) or sag_type(bay, t.before, t.during)
    # Once the arc is out the neutral turns at its own pace, so only its first rise, or a restrike, names the phase.
    size = np.abs(t.neutral_shift[: (20 if t.opening else 2) * bay.cycle])
    frame = int(np.argmax(size > (0.98 if t.opening else 0.85) * size.max()))
    return earthed_phase(bay, bay.frame(bay.frame_from(t.start) + frame).volts, complex(t.neutral_shift[frame]))


def _leaping_phases(e: Evidence) -> str | None:
    """One current that leaps is a strike to earth, and two alike are one between their phases."""
    bay, added = e.transition.bay, e.transition.added_amps(0, max(min(e.current_cycles or 0, 6), 1))
    if added is None or not bay.three_phase or bay.currents.group.derived:
        return None
    peaks = np.abs(added).max(axis=1)
    struck = "".join(phase for phase, peak in zip("ABC", peaks, strict=True) if peak > _TAKES_PART * peaks.max())
    to_earth = np.abs(added.sum(axis=0)).max() > _TO_EARTH * peaks.max()
    if len(struck) == 1:
        return struck + "G" if to_earth else None
    return struck.replace("AC", "CA") + "G" * bool(to_earth) if len(struck) == 2 else None
