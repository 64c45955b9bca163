"""All that is peculiar to one cause. Each module of `causes/` defines one."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Literal

from msgspec import Struct

from gridsig.core.story import FAULT_CAUSES
from gridsig.diagnosis.evidence import Evidence, TrendEvidence
from gridsig.diagnosis.motion import Motion
from gridsig.diagnosis.settings import FaultSettings
from gridsig.diagnosis.signs import Signature
from gridsig.diagnosis.transition import Transition

Affected = Literal["voltage", "frequency"]
AFTERMATH_CYCLES = 3


class Precedence(IntEnum):
    """The first episode of the best precedence leads the story."""

    MAJOR = 0
    """A fault or a swing, which leads even where switching goes before it."""
    USUAL = 1
    MINOR = 2


def _after_one_cycle(t: Transition) -> int:
    return min(t.start + round(t.bay.period), t.bay.grid.length - 1)


class Cause(Struct, frozen=True, eq=False):
    key: str
    """As it stands in the JSON."""
    name: str
    """In words, as a template."""

    signatures: Sequence[Signature[Evidence]] | Callable[[FaultSettings], Sequence[Signature[Evidence]]] = ()
    """How it shows in a transition of the waveforms."""
    motion_signatures: Sequence[Signature[Motion]] = ()
    trend_signatures: Sequence[Signature[TrendEvidence]] = ()
    needs_fine_sampling: bool = False
    """Filtered or coarse waveforms cannot show it."""
    doubted_if_coarse: Callable[[Evidence], bool] | None = None
    """Whether, in such waveforms, it may be a cause that they cannot show."""

    ends: Callable[[Transition], int] = _after_one_cycle
    """The sample at which it ceases."""
    fault_type: Callable[[Evidence], str | None] | None = None
    longest_pause_s: float | None = None
    """Where it comes in trains, those that follow within this are one episode."""

    precedence: Precedence = Precedence.USUAL
    major_after_s: float | None = None
    """Its precedence is major if it lasts longer than this."""
    gives_way_to: Sequence[str] = ()
    """Its precedence is minor if one of these causes begins with it."""
    may_follow: Sequence[str] = FAULT_CAUSES
    """The other causes that can begin while it is at work. The rest are then only its effects."""
    is_switching: bool = False
    """A breaker that operates in an earlier episode may be all there is to it."""
    interrupts_motion: bool = False
    """Swings and oscillations are not looked for while it lasts."""
    stands_out_in_motion: Callable[[Evidence], bool] | None = None
    """Failing that, whether it is more than a swing or a beat can look like for a moment."""

    affects: Sequence[Affected] = ("voltage",)
    effect: str | None = None
    """The `cause` of the voltage and frequency events that it brings about."""
    aftermath_cycles: float = AFTERMATH_CYCLES
    """They may begin this long after it has ended."""

    def explains(self, other: "Cause") -> bool:
        """Is another cause, found while this one is at work, only an effect of it?"""
        return other is self or other.key not in self.may_follow
