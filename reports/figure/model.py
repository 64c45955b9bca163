"""The parts of a figure. Their text is in the reader's language; times are seconds from the first sample."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.record import Quantity

Prominence = Literal["leading", "supporting", "offered"]
"""A page opens with the leading panels and offers all the others. A picture has the leading and the supporting."""
Tone = Literal["main", "event", "voltage", "dead", "instant", "trigger"]


class Timebase(Struct, frozen=True, eq=False):
    time_s: FloatArray
    gaps: Sequence[int]
    """The points that no line joins to the point before."""


class Curve(Struct, frozen=True, eq=False, dict=True):
    """`values` times `scale` are in `unit`. `phase` gives the colour: N for a residual, P for a curve of no phase."""

    name: str
    unit: str
    timebase: Timebase
    values: FloatArray
    phase: str | None
    scale: float = 1.0
    quantity: Quantity = "other"
    group: str | None = None
    """The group of which it is a phase."""
    resolution: float = 0.0
    ratio: float = 1.0
    secondary: bool = False
    skew_s: float = 0.0

    @cached_property
    def _extremes(self) -> tuple[float, float]:
        return float(np.fmin.reduce(self.values)), float(np.fmax.reduce(self.values))

    @property
    def varies(self) -> bool:
        return self._extremes[0] < self._extremes[1]

    @property
    def alternates(self) -> bool:
        return self.quantity != "other" and self._extremes[0] < 0 < self._extremes[1]


class Panel(Struct, frozen=True, eq=False):
    """Curves that share one plot against time."""

    title: str
    curves: Sequence[Curve]
    prominence: Prominence
    group: str | None = None
    quantity: Quantity = "other"
    """With `group`, the bus or circuit whose events are marked on it."""
    computed: bool = False
    """An analyzer's series, already thinned for drawing, and not recorded samples."""
    thresholds: Sequence[float] = ()
    """The RMS levels at which a voltage event begins."""
    boundaries_s: Sequence[float] = ()
    """Between the segments of voltage events."""
    slips_s: Sequence[float] = ()


class Mark(Struct, frozen=True, eq=False):
    """A finding on the time axis. That of a breaker is an instant, which runs from its first pole to its last."""

    start_s: float
    end_s: float
    name: str
    label: str
    """The name, with the phases and the size."""
    tone: Tone
    group: str | None
    """The bus or circuit that it belongs to; None for all."""

    @property
    def lasts(self) -> bool:
        return self.tone not in ("instant", "trigger")
