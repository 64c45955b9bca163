"""Runs of true values, and order statistics without numpy's per-call overhead."""

import numpy as np

from gridsig.core.arrays import BoolArray, FloatArray


def true_runs(mask: BoolArray, *, bridge: int = 0, shortest: int = 1) -> list[tuple[int, int]]:
    """Start and exclusive stop of each run of True, after joining runs that lie at most `bridge` apart."""
    padded = np.zeros(len(mask) + 2, dtype=np.bool_)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    if len(edges) <= 2:
        return [(int(edges[0]), int(edges[1]))] if len(edges) and edges[1] - edges[0] >= shortest else []
    starts, stops = edges[::2], edges[1::2]
    if bridge and len(starts) > 1:
        apart = starts[1:] - stops[:-1] > bridge
        starts, stops = np.concatenate((starts[:1], starts[1:][apart])), np.concatenate((stops[:-1][apart], stops[-1:]))
    keep = stops - starts >= shortest
    return list(zip(starts[keep].tolist(), stops[keep].tolist(), strict=True))


def latched_runs(enter: BoolArray, stay: BoolArray) -> list[tuple[int, int]]:
    """Runs that open where `enter` holds and last while `stay` does: a threshold with hysteresis."""
    if not enter.any():
        return []
    return [(a + int(enter[a:b].argmax()), b) for a, b in true_runs(stay | enter) if enter[a:b].any()]


def widened(mask: BoolArray, before: int, after: int) -> BoolArray:
    """The mask with each True spread over `before` earlier and `after` later places."""
    counts = np.concatenate([[0], np.cumsum(mask)])
    places = np.arange(len(mask))
    spread: BoolArray = counts[np.minimum(places + before + 1, len(mask))] > counts[np.maximum(places - after, 0)]
    return spread


def quantile(values: FloatArray, share: float) -> float:
    """The value of nearest rank."""
    rank = round(share * (values.size - 1))
    ordered = values.flatten()
    ordered.partition(rank)
    return float(ordered[rank])


def median(values: FloatArray) -> float:
    return quantile(values, 0.5)


def exact_median(values: FloatArray) -> float:
    """As `np.median`, whose first call imports `numpy.ma` and so costs half as much as a record's analysis."""
    ordered = np.sort(values, axis=None)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2 if values.size else np.nan


def moving_mean(values: FloatArray, width: int) -> FloatArray:
    """Centred mean over `width` places, with the end values repeated outwards."""
    padded = np.concatenate([np.full(width // 2, values[0]), values, np.full((width - 1) // 2, values[-1])])
    return np.convolve(padded, np.full(width, 1 / width), "valid")
