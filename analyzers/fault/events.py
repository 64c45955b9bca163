"""The short-circuit event, and what the verdict says of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from gridsig.analyzers.effects import Effect
from gridsig.analyzers.fault.breaker import Reclosure
from gridsig.core.findings import MAIN_FAULT_SHARE, Clause, Rank, Story, TypedEvent
from gridsig.core.messages import _, current, duration, ngettext
from gridsig.diagnosis.phase_selection import Direction


@dataclass(frozen=True)
class Stage:
    start_s: float
    end_s: float
    fault_type: str | None


@dataclass(frozen=True)
class Polar:
    rms: float
    angle_deg: float


@dataclass(frozen=True)
class Phasors:
    currents: Mapping[str, Polar]
    voltages: Mapping[str, Polar] | None


@dataclass(frozen=True)
class PhasorStates:
    before: Phasors
    during: Phasors


@dataclass(frozen=True)
class Distance:
    pu: float
    km: float | None


@dataclass(frozen=True, kw_only=True)
class FaultEvent(TypedEvent):
    fault_type: str | None
    phases: Sequence[str]
    current_rms_a: float
    current_peak_a: float
    load_current_a: float
    unit: str
    secondary: bool
    dc_offset_pct: float | None
    zero_sequence_a: float | None
    positive_sequence_a: float | None
    negative_sequence_a: float | None
    residual_voltage_pu: float | None
    direction: Direction | None
    during_swing: bool
    interrupted: bool
    gradual_start: bool
    window_start_s: float
    window_end_s: float
    doubts: Sequence[str]
    phasors: PhasorStates
    segments: Sequence[Stage]
    loop: str | None = None
    loop_resistance_ohm: float | None = None
    loop_reactance_ohm: float | None = None
    distance_km: float | None = None
    distance_pu: float | None = None
    distance_method: str | None = None
    distance_spread_km: float | None = None
    distance_uncertainty_pu: float | None = None
    distance_uncertainty_km: float | None = None
    place: str | None = None
    """By the towers and sections of a network file."""
    distances: Mapping[str, Distance] | None = None
    distance_reason: str | None = None
    fault_number: int
    principal: bool = True
    ended_in_gap: bool = False
    line_source: str | None = None
    """The file that gave line data for the distance, where the settings did not give them all."""
    relay_source: str | None = None
    relay_fault_type: str | None = None
    relay_distance_km: float | None = None
    relay_distance_pu: float | None = None
    relay_disagrees: bool | None = None

    @classmethod
    def clauses(cls, events: Sequence[Self], story: Story) -> Iterator[Clause]:
        faults = [event for event in events if event.principal]
        if not faults:
            return
        strongest = max(event.current_rms_a for event in faults)
        first = next(event for event in faults if event.current_rms_a >= MAIN_FAULT_SHARE * strongest)
        yield Clause("fault", list(first._phrases(story)), Rank.FAULT, "short_circuit")
        closings = (e for e in story.events if isinstance(e, Reclosure) and e.group == first.group)
        closing = next((event for event in closings if event.start_s > first.start_s), None)
        if closing:
            yield Clause("reclose", [closing.phrase], Rank.FAULT)
        elif any(isinstance(event, Effect) and event.cause == "disconnection" for event in story.events):
            yield Clause("breaker_open", [_("line disconnected")], Rank.FAULT)
        if (others := len(faults) - 1 - bool(closing and closing.onto_fault)) > 0:
            yield Clause("fault", [ngettext("{count} more fault", "{count} more faults", others)], Rank.FAULT)

    def _phrases(self, story: Story) -> Iterator[str]:
        name = _("{phases} fault", phases="-".join(self.fault_type)) if self.fault_type else _("fault")
        yield story.placed(name, self, "current")
        if later := [stage.fault_type for stage in self.segments if stage.fault_type != self.segments[0].fault_type]:
            yield _("evolving to {phases}", phases="-".join(later[-1] or ""))
        yield current(self.current_rms_a, self.unit, self.secondary)
        if self.open_end:
            yield _("not cleared within the record")
        elif self.open_start or self.ended_in_gap:
            yield _("cleared in more than {time}", time=duration(self.duration_s))
        else:
            yield _("cleared in {time}", time=duration(self.duration_s))
        if self.direction == "reverse":
            yield _("reverse")
        elif self.distance_pu is not None:
            yield self._distance(self.distance_pu)

    def _distance(self, share: float) -> str:
        far = _(
            "{value:.0f} ± {error:.0f} % of the line",
            value=100 * share,
            error=100 * (self.distance_uncertainty_pu or 0),
        )
        if self.distance_km is not None:
            far = _("{value:.1f} ± {error:.1f} km", value=self.distance_km, error=self.distance_uncertainty_km or 0)
        return _("apparently {distance}", distance=far) if self.distance_reason or self.doubts else far
