"""What segmentation hands to classification."""

from typing import Literal

from gridsig.core.frozen import cached_property, frozen

Shape = Literal["oscillatory_transient", "impulsive_transient", "waveform_deviation"]


@frozen
class Burst:
    """A short departure from the periodic waveform."""

    shape: Shape
    peak_pu: float
    frequency_hz: float | None = None


@frozen
class Segment:
    """Samples `start` to `stop` (exclusive) between two boundaries."""

    start: int
    stop: int
    burst: Burst | None = None


@frozen
class Span:
    """One physical disturbance on one phase."""

    segments: tuple[Segment, ...]
    direction: int
    """-1 for a low level, 1 for a high one, 0 for a transient alone."""
    gradual_start: bool = False
    gradual_end: bool = False

    @cached_property
    def start(self) -> int:
        return self.segments[0].start

    @cached_property
    def stop(self) -> int:
        return self.segments[-1].stop
