"""Thin a long trace for drawing without losing its peaks."""

import numpy as np

from gridsig.core.arrays import FloatArray


def min_max_envelope(time_s: FloatArray, x: FloatArray, columns: int) -> tuple[FloatArray, FloatArray]:
    """The lowest and the highest sample of each of `columns` equal runs, in the order in which they came.

    A run with no value at all gives NaN, which breaks the line.
    """
    if len(x) <= 2 * columns:
        return time_s, x
    length = -(-len(x) // columns)
    runs = np.pad(x, (0, -len(x) % length), mode="edge").reshape(-1, length)
    extremes = [(runs == extreme.reduce(runs, axis=1)[:, None]).argmax(axis=1) for extreme in (np.fmin, np.fmax)]
    kept = (np.sort(np.stack(extremes, axis=1), axis=1) + length * np.arange(len(runs))[:, None]).ravel()
    return time_s[kept], x[kept]
