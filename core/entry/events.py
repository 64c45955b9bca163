"""An entry's events, and the tests that tell their kinds apart.

The dataclasses of the analyzers define an event's own fields. Only those that are read from entries are declared here.
"""

from collections.abc import Callable
from typing import Literal, NotRequired, TypedDict, TypeGuard, TypeVar


class EventEntry(TypedDict):
    """The keys of every event. `episode` is a place in `episodes`."""

    analyzer: str
    type: str
    group: str | None
    phase: str | None
    start_s: float
    end_s: float
    duration_s: float
    open_start: bool
    open_end: bool
    episode: int | None


class FaultStageEntry(TypedDict):
    start_s: float
    end_s: float
    fault_type: str | None


class PolarEntry(TypedDict):
    rms: float
    angle_deg: float


class PhasorsEntry(TypedDict):
    currents: dict[str, PolarEntry]
    voltages: dict[str, PolarEntry] | None


class PhasorStatesEntry(TypedDict):
    before: PhasorsEntry
    during: PhasorsEntry


class DistanceEntry(TypedDict):
    pu: float
    km: float | None


class AnyFaultEntry(EventEntry):
    """What a short circuit, an earth fault and an arcing fault have in common."""

    fault_type: str | None
    principal: bool
    unit: str


class FaultEntry(AnyFaultEntry):
    """A short circuit."""

    phases: list[str]
    current_rms_a: float
    current_peak_a: float
    load_current_a: float
    secondary: bool
    dc_offset_pct: float | None
    zero_sequence_a: float | None
    positive_sequence_a: float | None
    negative_sequence_a: float | None
    residual_voltage_pu: float | None
    direction: Literal["forward", "reverse"] | None
    window_end_s: float
    doubts: list[str]
    phasors: PhasorStatesEntry
    segments: list[FaultStageEntry]
    loop: str | None
    loop_resistance_ohm: float | None
    loop_reactance_ohm: float | None
    distance_km: float | None
    distance_pu: float | None
    distance_method: str | None
    distance_uncertainty_pu: float | None
    distance_uncertainty_km: float | None
    place: str | None
    distances: dict[str, DistanceEntry] | None
    distance_reason: str | None
    fault_number: int
    line_source: str | None
    relay_fault_type: str | None
    relay_distance_km: float | None
    relay_distance_pu: float | None
    relay_disagrees: bool | None


class EarthFaultEntry(AnyFaultEntry):
    strikes: int
    restriking: bool
    neutral_shift_pu: float | None
    residual_current_a: float | None
    location: str | None
    segments: list[FaultStageEntry]


class ArcingFaultEntry(AnyFaultEntry):
    strikes: int
    current_peak_a: float | None


class PoleOpeningEntry(EventEntry):
    breaker_time_s: float | None


class ReclosureEntry(EventEntry):
    phases: list[str]
    dead_time_s: float
    onto_fault: bool


class InrushEntry(EventEntry):
    phases: list[str]
    current_peak_a: float
    unit: str
    second_harmonic_pct: float


class MotorStartEntry(EventEntry):
    current_rms_a: float | None
    load_current_a: float | None
    unit: str
    voltage_drop_pu: float | None


class CapacitorSwitchingEntry(EventEntry):
    frequency_hz: float | None
    deviation_pu: float | None
    voltage_step_pu: float | None


class VoltageStageEntry(TypedDict):
    start_s: float
    end_s: float
    type: str
    magnitude_pu: float | None
    pre_class: str | None
    with_damped_oscillatory_transient: bool


class VoltageEventEntry(EventEntry):
    """What a variation and a transient have in common."""

    cause: str | None
    magnitude_pu: float
    disconnected: bool
    pre_class: str | None
    with_damped_oscillatory_transient: bool
    prodist: str | None
    ieee_1159: str | None
    itic: str | None
    segments: list[VoltageStageEntry]


class VariationEntry(VoltageEventEntry):
    """A sag, swell or interruption on one phase, or the dead time before an energisation."""

    phase_jump_deg: float | None
    repeats: int
    sag_type: str | None
    characteristic_voltage_pu: float | None
    energy_s: float | None
    severity: float | None
    source: str | None


class TransientEntry(VoltageEventEntry):
    deviation_pu: float
    frequency_hz: float | None


class FrequencyEventEntry(EventEntry):
    cause: str | None
    frequency_hz: float
    rocof_hz_s: NotRequired[float]
    volts_per_hertz_pu: NotRequired[float]


class SwingEntry(EventEntry):
    oscillation_hz: float | None
    damping_ratio: float | None
    slip_hz: float | None
    pole_slips: int
    slip_times_s: list[float]
    lowest_voltage_pu: float
    lowest_power_mw: float | None
    highest_power_mw: float | None
    largest_angle_deg: float | None
    electrical_centre_pu: float | None
    electrical_centre_on_line: bool | None
    follows_fault: bool
    voltage_group: str
    reason: str | None
    also_seen_on: list[str]


class OscillationEntry(EventEntry):
    frequency_hz: float
    depth_pct: float
    quantity: str


class FrontEntry(TypedDict):
    time_s: float
    size: float
    likeness: float
    crossings_s: list[float | None]


class WaveEntry(EventEntry):
    quantity: str
    polarity: Literal["positive", "negative"]
    height: float
    unit: str
    step: dict[str, float]
    rise_time_s: float | None
    signal_to_noise: float
    clipped: bool
    direction: Literal["forward", "reverse"] | None
    principal: bool
    fronts: list[FrontEntry]


Kind = TypeVar("Kind", bound=EventEntry)
_GUARDS: dict[type, Callable[[EventEntry], bool]] = {}


def _guard(kind: type[Kind], analyzer: str, *types: str) -> Callable[[EventEntry | None], TypeGuard[Kind]]:
    """A plug-in may use a built-in type's name with other fields, so the analyzer counts too."""

    def is_kind(event: EventEntry | None) -> TypeGuard[Kind]:
        return event is not None and event["analyzer"] == analyzer and (not types or event["type"] in types)

    _GUARDS[kind] = is_kind
    return is_kind


TRANSIENTS = ("oscillatory_transient", "impulsive_transient", "waveform_deviation")
VARIATIONS = ("sag", "swell", "interruption", "undervoltage", "overvoltage", "sustained_interruption", "energisation")
is_fault = _guard(FaultEntry, "fault", "fault")
is_earth_fault = _guard(EarthFaultEntry, "fault", "earth_fault")
is_arcing_fault = _guard(ArcingFaultEntry, "fault", "arcing_fault")
is_any_fault = _guard(AnyFaultEntry, "fault", "fault", "earth_fault", "arcing_fault")
is_pole_opening = _guard(PoleOpeningEntry, "fault", "breaker_open")
is_reclosure = _guard(ReclosureEntry, "fault", "reclose")
is_inrush = _guard(InrushEntry, "fault", "inrush")
is_motor_start = _guard(MotorStartEntry, "fault", "motor_start")
is_capacitor_switching = _guard(CapacitorSwitchingEntry, "fault", "capacitor_switching")
is_variation = _guard(VariationEntry, "pq", *VARIATIONS)
is_transient = _guard(TransientEntry, "pq", *TRANSIENTS)
is_voltage_event = _guard(VoltageEventEntry, "pq")
is_frequency_event = _guard(FrequencyEventEntry, "frequency")
is_swing = _guard(SwingEntry, "swing", "stable_swing", "unstable_swing")
is_oscillation = _guard(OscillationEntry, "swing", "oscillation")
is_wave = _guard(WaveEntry, "travelling_wave")


def event_kind(event: EventEntry) -> type:
    """The first of the above that fits, so a narrow kind stands before a wider one. Others have the common keys."""
    return next((kind for kind, is_kind in _GUARDS.items() if is_kind(event)), EventEntry)
