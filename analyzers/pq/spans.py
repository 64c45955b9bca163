"""What segmentation hands to classification."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from msgspec import Struct

Shape = Literal["oscillatory_transient", "impulsive_transient", "waveform_deviation"]


class Burst(Struct, frozen=True):
    """A short departure from the periodic waveform."""

    shape: Shape
    peak_pu: float
    frequency_hz: float | None = None


class Segment(Struct, frozen=True):
    """Samples `start` to `stop` (exclusive) between two boundaries."""

    start: int
    stop: int
    burst: Burst | None = None


class Span(Struct, frozen=True):
    """One physical disturbance on one phase."""

    segments: tuple[Segment, ...]
    direction: int
    """-1 for a low level, 1 for a high one, 0 for a transient alone."""
    gradual_start: bool = False
    gradual_end: bool = False

    @property
    def start(self) -> int:
        return self.segments[0].start

    @property
    def stop(self) -> int:
        return self.segments[-1].stop

    @property
    def edges(self) -> list[int]:
        """Its start, the steps within it, and its stop. The end of a ringing is no step."""
        steps = [later.start for earlier, later in pairwise(self.segments) if not earlier.burst]
        return [self.start, *steps, self.stop]


def lies_in(part: Span | Segment, spans: Sequence[Span]) -> bool:
    """Whether `part` lies wholly within one of the spans."""
    return any(span.start <= part.start and part.stop <= span.stop for span in spans)
