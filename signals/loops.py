"""The six measuring loops of a distance relay."""

import numpy as np

from gridsig.core.arrays import ComplexArray

LOOPS = ("AG", "BG", "CG", "AB", "BC", "CA")


def between_phases(abc: ComplexArray) -> ComplexArray:
    """AB, BC and CA from three phases along the first axis."""
    return abc - abc[[1, 2, 0]]


def loop_volts(volts: ComplexArray, line_to_line: bool) -> ComplexArray:
    """A row for each of `LOOPS`. Line-to-line voltages say nothing of the earth loops, which are then NaN."""
    return np.concatenate([np.full_like(volts, np.nan), volts] if line_to_line else [volts, between_phases(volts)])


def loop_amps(amps: ComplexArray, z1: complex | None = None, z0: complex | None = None) -> ComplexArray:
    """A row for each of `LOOPS`; the earth loops take I + k0·3I0, with k0 = (Z0 - Z1)/3Z1, if both are given."""
    k0 = (z0 - z1) / (3 * z1) if z0 and z1 else 0
    return np.concatenate([amps + k0 * amps.sum(axis=0), between_phases(amps)])
