"""What each analyzer gives besides events. A built-in one lists its figures under `groups`."""

from typing import Literal, NotRequired, TypedDict

from gridsig.core.entry.record import ImpedanceEntry


class ResultEntry(TypedDict):
    """An analyzer that was skipped or failed gives a reason. One that ran adds keys of its own."""

    status: Literal["ok", "skipped", "failed"]
    code: NotRequired[str]
    reason: NotRequired[str]


class PqPhaseEntry(TypedDict):
    phase: str
    reference_v: float | None
    steady_v: float | None
    thd_pct: float | None
    events: int


class PolyphaseEntry(TypedDict):
    """The events of a group's phases, joined as in IEC 61000-4-30."""

    type: str
    phases: list[str]
    start_s: float
    end_s: float
    duration_s: float
    open_start: bool
    open_end: bool
    magnitude_pu: float
    disconnected: bool
    sag_type: str | None
    characteristic_voltage_pu: float | None
    energy_s: float | None
    severity: float | None
    source: str | None


class PqGroupEntry(TypedDict):
    group: str
    unit: str
    secondary: bool
    line_to_line: bool
    reference_source: str
    reference_v: float
    steady_start_s: float
    unbalance_pct: float | None
    zero_sequence_pct: float | None
    phases: list[PqPhaseEntry]
    resolution_s: NotRequired[float]
    polyphase_events: list[PolyphaseEntry]
    preset: str
    wavelet: str
    limits_pu: dict[str, float]


class BlankEntry(TypedDict):
    """A span with no trustworthy frequency."""

    start_s: float
    end_s: float
    reason: str


class FrequencyLimitEntry(TypedDict):
    limit_hz: float
    allowed_s: float
    beyond_s: float
    exceeded: bool


class FrequencyGroupEntry(TypedDict):
    group: str
    method: str
    signal: str
    pre_event_hz: float | None
    lowest_hz: float | None
    highest_hz: float | None
    mean_hz: float | None
    nadir_s: float | None
    largest_rocof_hz_s: float | None
    reason: str | None
    blanks: list[BlankEntry]
    prodist: list[FrequencyLimitEntry] | None
    resolution_s: NotRequired[float]


class CircuitEntry(TypedDict):
    """What a circuit carries, and its first sudden change of current."""

    group: str
    voltage_group: str | None
    unit: str
    opening_current_a: float
    closing_current_a: float
    unbalance_pct: float | None
    first_step_s: float | None


class TripEntry(TypedDict, total=False):
    """Absent where the relay could not be replayed."""

    would_trip: bool
    trip_s: float | None
    trip_zone: int | None


class BlockingMethodEntry(TripEntry):
    """`operated` is null, with a reason, where the method could not be run."""

    operated: bool | None
    operated_s: float | None
    reason: NotRequired[str]
    detected_s: NotRequired[float | None]
    blocked_at_fault: NotRequired[bool]
    released_s: NotRequired[float | None]


class ZonePickupEntry(TypedDict):
    start_s: float
    duration_s: float
    loops: list[str]


class ZoneEntry(TypedDict):
    zone: int
    reach: float
    delay_s: float
    times_entered: int
    longest_s: float
    entries: list[ZonePickupEntry]


class RelayReplayEntry(TripEntry):
    characteristic: str
    z1_ohm: ImpedanceEntry
    resistive_reach: float
    zones: list[ZoneEntry]
    out_of_step_trip_s: float | None
    by_characteristic: dict[str, TripEntry]


class SwingGroupEntry(TypedDict):
    group: str
    methods: dict[str, BlockingMethodEntry]
    relay: RelayReplayEntry | None
    relay_reason: str | None


class SpectrumEntry(TypedDict):
    thd_pct: float
    dtt_pct: float
    dtt_even_pct: float
    dtt_odd_pct: float
    dtt_triplen_pct: float
    fundamental_rms: float
    harmonics_pct: dict[str, float]
    interharmonics_pct: dict[str, float]


class HarmonicsGroupEntry(TypedDict):
    group: str
    quantity: str
    unit: str
    secondary: bool
    windows: int
    window_cycles: int
    start_s: float
    end_s: float
    frequency_hz: float
    highest_order: int
    phases: dict[str, SpectrumEntry]


class FlickerIntervalEntry(TypedDict):
    start_s: float
    end_s: float
    flagged: bool


class FlickerPhaseEntry(TypedDict):
    pst: list[float]
    plt: list[float]
    pinst_max: float
    pinst_max_s: float


class FlickerGroupEntry(TypedDict):
    group: str
    lamp_v: int
    intervals: list[FlickerIntervalEntry]
    phases: dict[str, FlickerPhaseEntry]


GROUP_KINDS: dict[str, type] = {
    "pq": PqGroupEntry,
    "frequency": FrequencyGroupEntry,
    "fault": CircuitEntry,
    "swing": SwingGroupEntry,
    "harmonics": HarmonicsGroupEntry,
    "flicker": FlickerGroupEntry,
}
