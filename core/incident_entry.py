"""The types of the JSON document of `gridsig incidents`. Times are seconds from an incident's `start`."""

from typing import Literal, NotRequired, TypedDict

from gridsig.core.entry import MessageEntry, NoticeEntry

LocationMethod = Literal["travelling_wave", "two_ended", "one_ended"]
SequenceEventType = Literal["fault", "fault_end", "trip", "breaker_open", "reclose"]


class EndEntry(TypedDict):
    """One end of the line. `cleared_s` and `breaker_time_s` are to the last pole, `reclosed_s` to the first."""

    name: str
    station: str
    group: str | None
    files: list[str]
    distance_km: float | None
    distance_pu: float | None
    one_ended_km: float | None
    current_rms_a: float | None
    trip_s: float | None
    cleared_s: float | None
    breaker_time_s: float | None
    poles_s: dict[str, float]
    reclosed_s: float | None


class LocationDetailsEntry(TypedDict, total=False):
    """The method's own figures."""

    differential_pu: float
    estimates: list[dict[str, str | float]]
    fault_resistance_ohm: float
    window_start_s: float
    window_end_s: float
    susceptance_us: float
    susceptance_source: str
    series_capacitor_at: str | None
    waves_by: str | None
    wave_speed_pu: float
    phasor_distance_km: float | None
    phasor_uncertainty_km: float | None


class LocationEntry(TypedDict):
    """Where the fault is. `reason` says why there is no distance."""

    on_line: bool | None
    method: LocationMethod | None
    uncertainty_km: float | None
    uncertainty_pu: float | None
    reason: str | None
    line: str | None
    length_km: float | None
    line_source: str | None
    place: str | None
    towers: list[str | None] | None
    search_towers: list[str | None] | None
    first_to_clear: str | None
    ends: list[EndEntry]
    details: LocationDetailsEntry


class IncidentRecordEntry(TypedDict):
    """One of an incident's records, with its own verdict. `end` is a place in the location's `ends`."""

    file: str
    station: str
    end: int | None
    start_s: float
    clock_offset_s: float | None
    reference: bool
    cause: str
    text: str
    clauses: list[list[str]]


class SequenceEventEntry(TypedDict):
    """One line of the sequence of events. `detail` is the fault's type, the signal's name, or the phases."""

    time_s: float
    station: str
    file: str
    type: SequenceEventType
    group: str | None
    detail: str


class IncidentEntry(TypedDict):
    files: list[str]
    start: str | None
    text: str
    clauses: list[list[str]]
    cause: str
    fault_type: str | None
    stations: list[str]
    location: LocationEntry | None
    findings: list[NoticeEntry]
    records: list[IncidentRecordEntry]
    timeline: list[SequenceEventEntry]
    notices: list[NoticeEntry]
    messages: dict[str, MessageEntry]
    figures: NotRequired[object]  # What the HTML page draws. No JSON report has it.


class FileErrorEntry(NoticeEntry):
    file: str


class IncidentsHead(TypedDict):
    """The document but for its `incidents`, which are worked out and written one at a time."""

    schema_version: int
    gridsig_version: str
    quiet_files: list[str]
    errors: list[FileErrorEntry]
