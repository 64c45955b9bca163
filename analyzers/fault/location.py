"""One-ended fault location. Each method gives the distance as a share of the line."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gridsig.analyzers.fault.bay import Bay, State
from gridsig.core.sections import LineSettings
from gridsig.signals.loops import LOOPS, loop_amps, loop_volts

_UNLIKE_ANGLES = np.radians(8)
_LINE_DATA_ERROR = 0.03  # Of the line.


@dataclass(frozen=True)
class Loop:
    name: str
    volts: complex
    amps: complex
    added_amps: complex
    """What the fault adds to the loop's current, without the zero sequence."""
    sequence_amps: complex | None
    """The zero-sequence current for one phase to earth; for two phases, the loop's negative-sequence current."""


def fault_loop(bay: Bay, kind: str, before: State, during: State, line: LineSettings) -> Loop | None:
    if during.volts is None:
        return None
    volts, amps = loop_volts(during.volts, bay.line_to_line), loop_amps(during.amps, line.z1_ohm, line.z0_ohm)
    k = LOOPS.index(kind[:2]) if kind != "ABC" else 3 + int(np.abs(amps[3:]).argmax())
    if np.isnan(volts[k]) or not amps[k]:
        return None
    change = (during - before).amps
    zero = change.mean()
    # Starting the phases at the loop's own refers the sequences to it.
    negative = bay.sequences(np.roll(change, -k))[2]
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
        for _ in range(4):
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
