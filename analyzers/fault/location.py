"""One-ended fault location. Each method gives the distance as a share of the line."""

from collections.abc import Mapping
from math import hypot
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct

from gridsig.analyzers.fault.events import Distance, FaultEvent
from gridsig.core.copying import replace
from gridsig.core.messages import _
from gridsig.core.settings.sections import LineSettings
from gridsig.diagnosis.bay import Bay, State
from gridsig.signals.loops import LOOPS, loop_amps, loop_volts

if TYPE_CHECKING:
    from gridsig.core.settings.route import Route

_UNLIKE_ANGLES = np.radians(8)
_LINE_DATA_ERROR = 0.03  # Of the line.
_ON_THE_LINE = (-0.1, 1.2)
_FURTHEST = 3.0  # Lengths of the line. Beyond, the figure is of other lines and their infeeds.
# Standard errors: of the line, of the reach, and in radians.
_LEAST_ERROR, _EARTH_LOOP_ERROR, _PHASE_LOOP_ERROR, _INFEED_ANGLE = 0.01, 0.08, 0.04, 0.06
_RADIAN_KM, _DOUBTFUL = 780, 1.5
_NINE_IN_TEN = 2.25  # Standard errors. Real records have longer tails than the 1.645 of a normal law allows.


class Loop(Struct, frozen=True):
    name: str
    volts: complex
    amps: complex
    added_amps: complex
    """What the fault adds to the loop's current, without the zero sequence."""
    sequence_amps: complex | None
    """The zero-sequence current for one phase to earth; for two phases, the loop's negative-sequence current."""


def located(event: FaultEvent, bay: Bay, before: State, during: State, line: LineSettings) -> FaultEvent:
    """The event with its loop impedance and its distance, or with the reason why it has none."""
    loop = fault_loop(bay, event.fault_type, before, during, line) if event.fault_type else None
    if loop is None:
        return replace(event, distance_reason=_("the voltages and currents of the faulted loop are not all recorded"))
    groups = (bay.currents.group, bay.voltages.group)
    if [(group.unit, group.secondary) for group in groups] != [("A", False), ("V", False)]:
        return replace(event, distance_reason=_("the file does not give primary volts and amps"))
    ohms = loop.volts / loop.amps
    event = replace(event, loop=loop.name, loop_resistance_ohm=ohms.real, loop_reactance_ohm=ohms.imag)
    if line.z1_ohm is None or ("G" in loop.name and line.z0_ohm is None):
        return replace(event, distance_reason=_("set line.z1_ohm, line.z0_ohm and line.length_km for a distance"))
    if event.direction == "reverse":
        reason = _("the fault is behind the relay, or the current transformers are reversed")
        return replace(event, distance_reason=reason)
    # Only the modified method needs no steady state before the fault.
    wanted = "modified-takagi" if event.during_swing and bay.settings.location == "best" else bay.settings.location
    return _with_distances(event, loop, line.z1_ohm, line, wanted)


def _with_distances(event: FaultEvent, loop: Loop, z1: complex, line: LineSettings, wanted: str) -> FaultEvent:
    shares = {
        "reactance": reactance(loop, z1),
        "takagi": takagi(loop, z1),
        "modified-takagi": modified_takagi(loop, z1, line),
    }
    known = {name: share for name, share in shares.items() if share is not None and np.isfinite(share)}
    if not known:
        return replace(event, distance_reason=_("the loop carries no fault current"))
    method, km = wanted if wanted in known else best_method(loop, known), line.length_km
    error = uncertainty(loop, z1, known[method], max(known.values()) - min(known.values()), event, line)
    distances = {name: Distance(share, km and share * km) for name, share in known.items()}
    if reason := why_useless(known[method], error):
        return replace(event, distances=distances, distance_reason=reason)
    return replace(
        event,
        distance_uncertainty_pu=error,
        distance_uncertainty_km=km and error * km,
        distance_km=km and known[method] * km,
        distance_pu=known[method],
        distance_method=method,
        distance_spread_km=km and (max(known.values()) - min(known.values())) * km,
        distances=distances,
        distance_reason=None
        if known[method] <= _ON_THE_LINE[1]
        else _("the distance lies off the line, so it is an apparent one"),
    )


def why_useless(share: float, error: float) -> str | None:
    if share < max(_ON_THE_LINE[0], -error):
        return _("no distance, as the loop is capacitive")
    if share - error > _FURTHEST:
        return _("no distance, as it lies far beyond the line")
    return None


def uncertainty(loop: Loop, z1: complex, share: float, spread: float, event: FaultEvent, line: LineSettings) -> float:
    """The share of the line within which the truth lies nine times in ten.

    The reach is only as good as the loop's impedance. The voltage across the fault adds to it through the angle of the
    far end's current, which one end cannot see. A long line's capacitance stretches it, and where the methods differ
    the system is not as any of them assumes. A series capacitor may or may not be in the loop.
    """
    earth, drop = "G" in loop.name, z1 * loop.amps
    errors = [
        _LEAST_ERROR,
        share * (_EARTH_LOOP_ERROR if earth else _PHASE_LOOP_ERROR),
        _INFEED_ANGLE * (1 + min(abs(share), 1)) * abs(loop.volts / drop - share),
        share * (share * (line.length_km or 0) / _RADIAN_KM) ** 2 / 3,
        spread / 2,
        (line.series_capacitor_ohm or 0) / abs(z1) / _NINE_IN_TEN,
    ]
    return float(_NINE_IN_TEN * hypot(*errors) * (_DOUBTFUL if event.doubts else 1))


def on_route(event: FaultEvent, route: "Route") -> FaultEvent:
    """Where sections differ, a share of the reactance is not that share of the length."""
    if event.distance_pu is None or event.distances is None:
        return event
    km, error = route.km_at_reactance(event.distance_pu), event.distance_uncertainty_pu or 0
    reach_km = [route.km_at_reactance(event.distance_pu + sign * error) for sign in (-1, 1)]
    return replace(
        event,
        distance_km=km,
        distance_uncertainty_km=max(km - reach_km[0], reach_km[1] - km),
        distances={name: Distance(far.pu, route.km_at_reactance(far.pu)) for name, far in event.distances.items()},
        place=None if event.distance_reason else route.place(km),
    )


def fault_loop(bay: Bay, kind: str, before: State, during: State, line: LineSettings) -> Loop | None:
    if not (bay.three_phase and bay.voltages.group.three_phase):
        return None
    volts, amps = loop_volts(during.volts, bay.line_to_line), loop_amps(during.amps, line.z1_ohm, line.z0_ohm)
    k = LOOPS.index(kind[:2]) if kind != "ABC" else 3 + int(np.abs(amps[3:]).argmax())
    if np.isnan(volts[k]) or not amps[k]:
        return None
    change = (during - before).amps
    zero = change.sum() / 3
    # Starting the phases at the loop's own refers the sequences to it.
    negative = bay.sequences(change.take([k, k + 1, k + 2], mode="wrap"))[2]
    lead = np.exp(-1j * np.pi / 6 * (-1 if bay.rotation == "ACB" else 1))
    sequence = None if kind == "ABC" else complex(zero if k < 3 else negative * lead)
    return Loop(LOOPS[k], complex(volts[k]), complex(amps[k]), complex(loop_amps(change - zero)[k]), sequence)


def polarised(loop: Loop, z1: complex, polarising: complex) -> float:
    """m = Im(V·P*) / Im(Z1·I·P*), which is exact if the current in the fault is in phase with P."""
    denominator = (z1 * loop.amps * polarising.conjugate()).imag
    return (loop.volts * polarising.conjugate()).imag / denominator if denominator else float("nan")


def reactance(loop: Loop, z1: complex) -> float:
    """Im(V/I) / X1: fault resistance fed from both ends, under load, moves it."""
    return polarised(loop, z1, loop.amps)


def takagi(loop: Loop, z1: complex) -> float:
    """Polarised by what the fault adds, which takes the load out."""
    return polarised(loop, z1, loop.added_amps)


def modified_takagi(loop: Loop, z1: complex, line: LineSettings) -> float | None:
    """Polarised by a sequence current, which needs no pre-fault state.

    Between two phases, given both sources, the angle between our share of the current and the whole is corrected too.
    """
    if loop.sequence_amps is None:
        return None
    share = polarised(loop, z1, loop.sequence_amps)
    if "G" not in loop.name and line.source_z1_ohm and line.remote_z1_ohm:
        for _pass in range(4):
            beyond = (1 - np.clip(share, 0, 1)) * z1 + line.remote_z1_ohm
            share = polarised(loop, z1, loop.sequence_amps * (line.source_z1_ohm + z1 + line.remote_z1_ohm) / beyond)
    return share


def best_method(loop: Loop, shares: Mapping[str, float]) -> str:
    """Takagi's correction for load is worth making only where it is larger than its own uncertainty.

    Unlike angles of the line and the sources turn the polarising current by a few degrees, which no one end can see.
    """
    turned_by_load = abs(np.angle(loop.amps / loop.added_amps)) if loop.added_amps else 0
    order = ["takagi", "modified-takagi", "reactance"]
    correction = abs(shares.get("takagi", np.inf) - shares.get("reactance", 0))
    if turned_by_load < _UNLIKE_ANGLES and correction < _LINE_DATA_ERROR:
        order.reverse()
    return next(method for method in order if method in shares)
