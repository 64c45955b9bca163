"""The part of an entry that describes the record: its channels, and what its files state."""

from typing import Literal, TypedDict


class ImpedanceEntry(TypedDict):
    real: float
    imag: float


class StretchEntry(TypedDict):
    start_s: float
    end_s: float
    rate_hz: float
    waveform: bool


class AnalogChannelEntry(TypedDict):
    name: str
    unit: str
    quantity: Literal["voltage", "current", "other"]
    phase: str | None
    group: str | None
    min: float | None
    max: float | None
    primary_ratio: float
    skew_s: float
    reason: str


class StatusChannelEntry(TypedDict):
    name: str
    role: Literal["trip", "breaker"] | None
    initial: bool
    changes: int


class GroupEntry(TypedDict):
    name: str
    quantity: Literal["voltage", "current", "other"]
    channels: dict[str, str]
    derived_phase: str | None
    unit: str
    secondary: bool
    live: bool
    rotation: Literal["ABC", "ACB"] | None
    voltage_group: str | None
    reason: str


class MarkerEntry(TypedDict):
    time_s: float
    name: str
    closed: bool


class StatedLineEntry(TypedDict):
    """Line data as the record's own files state them."""

    source: str
    z1_ohm: ImpedanceEntry | None
    z0_ohm: ImpedanceEntry | None
    length_km: float | None
    name: str
    channels: list[int]
    wave_speed_pu: float | None
    assumption: str
    ohm_ratio: float | None


class RelayAnswerEntry(TypedDict):
    """The device's own fault type and distance."""

    source: str
    fault_type: str | None
    distance_km: float | None
    distance_pu: float | None
    channels: list[int]


class RecordEntry(TypedDict):
    format: str
    station: str
    device: str
    start: str | None
    trigger_s: float | None
    samples: int
    duration_s: float
    nominal_hz: float | None
    declared_hz: float | None
    details: dict[str, str]
    header: str
    stretches: list[StretchEntry]
    analog_channels: list[AnalogChannelEntry]
    status_channels: list[StatusChannelEntry]
    groups: list[GroupEntry]
    markers: list[MarkerEntry]
    lines: list[StatedLineEntry]
    relay_answers: list[RelayAnswerEntry]
    utc_offset_s: float | None
    clock_quality: str | None
    start_remainder_s: float
