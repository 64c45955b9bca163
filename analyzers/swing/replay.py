"""What each method, and a distance relay behind it, would have done at one line end."""

from collections.abc import Sequence
from typing import cast, get_args

from gridsig.analyzers.swing import blocking
from gridsig.analyzers.swing.relay import Relay
from gridsig.core.entry.record import ImpedanceEntry
from gridsig.core.entry.results import BlockingMethodEntry, RelayReplayEntry, SwingGroupEntry
from gridsig.core.findings import Event
from gridsig.core.messages import _
from gridsig.diagnosis.swings.quantities import Terminal
from gridsig.diagnosis.swings.settings import Characteristic, SwingSettings
from gridsig.signals.runs import first_true

METHODS = ("first-difference-printed", "first-difference", "concentric", "sequence-angle", "swing-centre-voltage")


def replay(terminal: Terminal, faults: Sequence[Event], settings: SwingSettings) -> SwingGroupEntry:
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
    methods = {name: BlockingMethodEntry(operated=None, operated_s=None, reason=lacking) for name in METHODS}
    for name, method in ran.items():
        entry = methods[name] = BlockingMethodEntry(
            operated=method.operated_s is not None, operated_s=method.operated_s
        )
        if name.startswith("first"):
            entry["detected_s"] = method.detected_s
        entry["blocked_at_fault"], entry["released_s"] = _release(terminal, method, faults)
        if relay:
            methods[name] = {**entry, **relay.trip(shape, method.blocked)}
    if relay is None or z1 is None:
        return {"group": terminal.name, "methods": methods, "relay": None, "relay_reason": lacking}
    replayed: RelayReplayEntry = {
        "characteristic": shape,
        "z1_ohm": cast(ImpedanceEntry, z1),  # Complex in `Analysis.results`; the entry gives its two parts.
        "resistive_reach": settings.resistive_reach,
        **relay.trip(shape),
        "zones": relay.zones(shape),
        "out_of_step_trip_s": blocking.out_of_step_s(terminal, z1, settings, ran["concentric"].blocked),
        "by_characteristic": {other: relay.trip(other) for other in get_args(Characteristic)},
    }
    return {"group": terminal.name, "methods": methods, "relay": replayed, "relay_reason": None}


def _release(terminal: Terminal, method: blocking.Blocking, faults: Sequence[Event]) -> tuple[bool, float | None]:
    """Whether a fault began while the method blocked, and when the block lifted, if before that fault ended."""
    for fault in faults if method.operated_s is not None else ():
        known_s = terminal.voltages.frame_times_s + 0.5 / terminal.voltages.frequency_hz
        first, stop = known_s.searchsorted([fault.start_s, fault.end_s]).tolist()
        if 0 < first < stop and method.blocked[first - 1]:
            lifted = first_true(~method.blocked[first:stop])
            return True, None if lifted is None else float(known_s[first + lifted])
    return False, None
