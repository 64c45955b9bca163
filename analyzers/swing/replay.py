"""What each method, and a distance relay behind it, would have done at one line end."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridsig.analyzers.swing import blocking
from gridsig.analyzers.swing.relay import SHAPES, Relay
from gridsig.core.findings import Event
from gridsig.core.messages import _
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import SwingSettings

METHODS = ("first-difference-printed", "first-difference", "concentric", "sequence-angle", "swing-centre-voltage")


def replay(terminal: Terminal, faults: Sequence[Event], settings: SwingSettings) -> dict[str, Any]:
    z1 = terminal.line.z1_ohm if terminal.primary else None
    ran = {
        "first-difference-printed": blocking.by_printed_first_difference(terminal),
        "first-difference": blocking.by_first_difference(terminal),
    }
    lacking = _("needs currents")
    if terminal.currents:
        ran["swing-centre-voltage"] = blocking.by_centre_voltage(terminal, settings)
        lacking = _("needs line.z1_ohm") if terminal.primary else _("needs primary volts and amps")
    relay = None
    if z1 and terminal.currents:
        ran["concentric"] = blocking.by_concentric(terminal, z1, settings)
        ran["sequence-angle"] = blocking.by_sequence_and_angle(terminal, z1, settings)
        lacking = _("needs three phases")
        if terminal.currents.group.three_phase and terminal.voltages.group.three_phase:
            relay = Relay(terminal, z1, settings)
    shape = settings.characteristic
    methods = {
        name: {
            "operated": ran[name].operated_s is not None,
            "operated_s": ran[name].operated_s,
            **({"detected_s": ran[name].detected_s} if name.startswith("first") else {}),
            **_release(terminal, ran[name], faults),
            **(relay.trip(shape, ran[name].blocked) if relay else {}),
        }
        if name in ran
        else {"operated": None, "operated_s": None, "reason": lacking}
        for name in METHODS
    }
    if relay is None or z1 is None:
        return {"group": terminal.name, "methods": methods, "relay": None, "relay_reason": lacking}
    replayed = {
        "characteristic": shape,
        "z1_ohm": z1,
        "resistive_reach": settings.resistive_reach,
        **relay.trip(shape),
        "zones": relay.zones(shape),
        "out_of_step_trip_s": blocking.out_of_step_s(terminal, z1, settings, ran["concentric"].blocked),
        "by_characteristic": {other: relay.trip(other) for other in SHAPES},
    }
    return {"group": terminal.name, "methods": methods, "relay": replayed, "relay_reason": None}


def _release(terminal: Terminal, method: blocking.Blocking, faults: Sequence[Event]) -> dict[str, Any]:
    """For the first fault that comes while the method blocks: when the block lifts, if before the fault ends."""
    for fault in faults if method.operated_s is not None else ():
        known_s = terminal.voltages.frame_times_s + 0.5 / terminal.voltages.frequency_hz
        first, stop = known_s.searchsorted([fault.start_s, fault.end_s]).tolist()
        if 0 < first < stop and method.blocked[first - 1]:
            lifted = np.flatnonzero(~method.blocked[first:stop])
            return {"blocked_at_fault": True, "released_s": known_s[first + lifted[0]] if len(lifted) else None}
    return {"blocked_at_fault": False, "released_s": None}
