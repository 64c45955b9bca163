"""The types of the JSON document of `gridsig summary`."""

from collections.abc import Iterator
from typing import TypedDict

from gridsig.core.entry import NoticeEntry
from gridsig.signals.case_peaks import CaseTableEntry

# A key that is a keyword of Python can only be declared in this way.
_Classed = TypedDict("_Classed", {"class": str})
_Dated = TypedDict("_Dated", {"from": str | None, "to": str | None})


class CountedEventEntry(_Classed):
    """A voltage event, joined across phases and files. `class` is that of IEEE 1159."""

    start: str | None
    type: str
    phases: list[str]
    magnitude_pu: float
    duration_s: float
    cut_short: bool
    cause: str
    sag_type: str | None
    characteristic_voltage_pu: float | None
    energy_s: float | None
    severity: float | None
    source: str | None
    itic: str | None
    prodist_region: str | None
    stands_for: int
    files: list[str]


class PeriodEntry(TypedDict):
    period: str
    records: int
    disconnections: int
    count: int
    merged: int
    cut_short: int
    by_type: dict[str, int]
    by_class: dict[str, int]
    by_cause: dict[str, int]
    sarfi: dict[str, int]
    impact_factor: float | None
    weighted_count: float
    prodist_regions: dict[str, int]
    prodist: list[list[int]]
    en_50160_dips: list[list[int]]
    en_50160_swells: list[list[int]]
    worst: list[CountedEventEntry]
    events: list[CountedEventEntry]


class SiteEntry(TypedDict):
    station: str
    group: str
    nominal_kv: float | None
    impact_base: float | None
    impact_reason: str | None
    periods: list[PeriodEntry]


class SummaryDocument(_Dated):
    schema_version: int
    gridsig_version: str
    by: str
    aggregation_s: float
    record_count: int
    site_count: int
    assumptions: list[str]
    notices: list[NoticeEntry]
    tables: dict[str, dict[str, list[str]]]
    cases: CaseTableEntry
    sites: Iterator[SiteEntry]
    """Worked out one at a time, since their tables take far more room than their events."""
