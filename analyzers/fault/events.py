"""The short-circuit event, and what the verdict says of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from gridsig.analyzers.effects import line_disconnected
from gridsig.analyzers.fault.breaker import Reclosure
from gridsig.core.columns import ReportColumn
from gridsig.core.findings import Clause, ClauseContext, Rank, TypedEvent, event_class
from gridsig.core.messages import _, current, distance, duration, fault_name, fault_phases, too_uncertain
from gridsig.diagnosis.phase_selection import Direction


@dataclass(frozen=True)
class FaultStage:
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


@event_class
class FaultEvent(TypedEvent):
    """A short circuit as one bay sees it, from its inception until the last faulted phase is cleared."""

    fault_type: Annotated[str | None, ReportColumn(_("Fault type"))]
    phases: Sequence[str]
    current_rms_a: Annotated[float, ReportColumn(_("Current (A)"), "0")]
    current_peak_a: float
    load_current_a: float
    unit: str
    secondary: bool
    dc_offset_pct: float | None
    zero_sequence_a: float | None
    positive_sequence_a: float | None
    negative_sequence_a: float | None
    residual_voltage_pu: float | None
    direction: Annotated[Direction | None, ReportColumn(_("Direction"))]
    during_swing: bool
    interrupted: bool
    gradual_start: bool
    window_start_s: float
    window_end_s: float
    doubts: Sequence[str]
    phasors: PhasorStates
    segments: Sequence[FaultStage]
    loop: str | None = None
    loop_resistance_ohm: float | None = None
    loop_reactance_ohm: float | None = None
    distance_km: Annotated[float | None, ReportColumn(_("Distance (km)"), "0.00")] = None
    distance_pu: float | None = None
    distance_method: str | None = None
    distance_spread_km: float | None = None
    distance_uncertainty_pu: float | None = None
    distance_uncertainty_km: Annotated[float | None, ReportColumn(_("Uncertainty (km)"), "0.00")] = None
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
    def clauses(cls, events: Sequence[Self], context: ClauseContext) -> Iterator[Clause]:
        for fault in (event for event in events if event.principal):
            yield Clause("fault", list(fault._phrases(context)), Rank.FAULT, "short_circuit", fault)
            closings = (e for e in context.events if isinstance(e, Reclosure) and e.group == fault.group)
            if closing := next((event for event in closings if event.start_s > fault.start_s), None):
                yield Clause("reclose", [closing.phrase], Rank.FAULT)
            elif line_disconnected(context):
                yield Clause("breaker_open", [_("line disconnected")], Rank.FAULT)

    def _phrases(self, context: ClauseContext) -> Iterator[str]:
        yield context.placed(fault_name(self.fault_type), self, "current")
        if later := [stage.fault_type for stage in self.segments if stage.fault_type != self.segments[0].fault_type]:
            yield _("evolving to {phases}", phases=fault_phases(later[-1] or ""))
        yield current(self.current_rms_a, self.unit, self.secondary)
        yield self._clearing()
        if self.direction == "reverse":
            yield _("reverse")
        elif reason := too_uncertain(self.distance_pu, self.distance_uncertainty_pu):
            yield reason
        elif self.distance_pu is not None:
            far = distance(
                self.distance_km, self.distance_uncertainty_km, self.distance_pu, self.distance_uncertainty_pu
            )
            yield _("apparently {distance}", distance=far) if self.distance_reason or self.doubts else far
        elif self.distances and self.distance_reason:
            yield self.distance_reason

    def _clearing(self) -> str:
        if self.open_end:
            return _("not cleared within the record")
        time = duration(self.duration_s)
        if self.open_start or self.ended_in_gap:
            return _("cleared in more than {time}", time=time)
        return (
            _("cleared in {time} (last pole)", time=time) if len(self.phases) > 1 else _("cleared in {time}", time=time)
        )
