"""On which side of the current transformers a fault lies."""

from math import sqrt

import numpy as np

from gridsig.core.arrays import FloatArray
from gridsig.diagnosis.bay import State
from gridsig.diagnosis.phase_selection import Direction, direction
from gridsig.diagnosis.transition import Transition

_FIRST_CYCLES = 1 / 3  # Before a series capacitor has charged, or its gap has fired.
_PLAIN_ENERGY = 0.4
_LEAST_CHANGE_PU, _LIVE_PU = 0.03, 0.5


def fault_direction(t: Transition, inception_s: float, before: State, during: State) -> Direction | None:
    """By the changes of the phasors, unless they do not say forward and the energy of the first changes is plain.

    A series capacitor behind the relay turns a forward fault's phasors. An inverter's control turns the energy.
    `inception_s` is as the nearest bay saw it: on another, the transition may begin with the closing before it.
    """
    side = direction(t.bay, before, during)
    if side != "forward" and (energy := _first_energy(t, inception_s)) and abs(energy) > _PLAIN_ENERGY:
        return "forward" if energy > 0 else "reverse"
    return side


def incremental_energy(added_volts: FloatArray, added_amps: FloatArray) -> float:
    """-Σ Δv·Δi over the norms of both, from -1 to 1; positive for a fault ahead.

    The network behind the relay starts with none of the fault's energy and so can only take it in.
    """
    norms = np.linalg.norm(added_volts) * np.linalg.norm(added_amps)
    return float(-(added_volts * added_amps).sum() / norms) if norms else 0.0


def _first_energy(t: Transition, inception_s: float) -> float | None:
    """It needs a sharp inception from a live, steady state, in unfiltered phase voltages and currents."""
    bay = t.bay
    whole = bay.three_phase and bay.voltages.group.three_phase and not (bay.line_to_line or bay.grid.highest_harmonic)
    if not whole or t.normal_from is None or t.opening or t.gradual_start or bay.is_moving(t.start):
        return None
    if bay.group.remote or bay.loop_levels(t.before.volts).min() < _LIVE_PU:
        return None
    start = max(t.start, bay.grid.sample_at(inception_s))
    span = t.normal_from, start, min(start + round(_FIRST_CYCLES * bay.period), bay.grid.length)
    added_volts = bay.voltages.added(*span)
    moved = np.abs(added_volts).max(initial=0) > _LEAST_CHANGE_PU * sqrt(2) * bay.normal_volts
    return incremental_energy(added_volts, bay.currents.added(*span)) if moved else None
