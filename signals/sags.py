"""What one sag is like: its type and characteristic voltage (Bollen), and its severity (IEEE 1564)."""

from cmath import phase, pi, rect

import numpy as np

from gridsig.core.arrays import ComplexArray, FloatArray

SEMI_F47 = ((0.02, 0.0), (0.2, 0.5), (0.5, 0.7), (10.0, 0.8), (float("inf"), 0.9))
"""The least voltage that equipment rides through, as (up to seconds, pu)."""
_SIX_VOLTAGES = np.vstack([np.eye(3) - 1 / 3, (np.eye(3) - np.eye(3)[[1, 2, 0]]) / np.sqrt(3)])
# The negative sequence over the fall of the positive one is 0 for A, 1/2 for E, F and G, and 1 for B, C and D.
_BALANCED, _ONE_LOOP = 0.25, 0.72
_EARTHED = 0.3  # Zero over negative sequence: 1 for B and E, otherwise 0.
_ALSO_FALLEN = 0.35  # Of the deepest phase's fall.
_TURNS = tuple(rect(1, 2 * pi * k / 3) for k in range(3))
_LEAST_FALL_PU = 0.02


def characteristic_voltage_pu(phasors_pu: ComplexArray) -> FloatArray:
    """The least of three line voltages and three phase voltages without their zero sequence; phases come first."""
    lowest: FloatArray = np.abs(_SIX_VOLTAGES @ phasors_pu).min(axis=0)
    return lowest


def sag_type(zero: complex, fall: complex, negative: complex) -> str | None:
    """A to G, from the sequence voltages in pu of the positive one before the sag; `fall` is 1 - positive."""
    if abs(fall) < _LEAST_FALL_PU:  # Only the neutral has moved, as in an earth fault on an unearthed network.
        return "B" if abs(zero) > 2 * _LEAST_FALL_PU else None
    share = abs(negative / fall)
    if share < _BALANCED and abs(zero / fall) < _BALANCED:
        return "A"
    two_phases = round(phase(negative / fall) / (pi / 3)) % 2 == 0
    if abs(zero) > _EARTHED * abs(negative):
        deepest, second, _ = sorted((1 - abs(zero + (1 - fall) / a + negative * a) for a in _TURNS), reverse=True)
        return "E" if two_phases and second > _ALSO_FALLEN * deepest else "B"
    if two_phases:
        return "C" if share > _ONE_LOOP else "G"
    return "D" if share > _ONE_LOOP else "F"


def severity(magnitude_pu: float, duration_s: float) -> float:
    """IEEE 1564's (1 - V) / (1 - Vc), with Vc on the SEMI F47 curve: over 1 is beyond the curve."""
    return (1 - magnitude_pu) / (1 - next(level for longest_s, level in SEMI_F47 if duration_s <= longest_s))
