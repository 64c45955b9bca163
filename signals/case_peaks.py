"""The table of a batch of simulations: each case's peaks, and their statistics for each group."""

import re
from math import fsum, sqrt
from typing import TypedDict

from msgspec import Struct

from gridsig.core.entry import Entry, PeakEntry

_TWO_PER_CENT_DEVIATIONS = 2.0537  # A normal variable exceeds its mean by this many in 2 % of cases.
_SAME_LENGTH = 0.02
_ATP_SUFFIX = re.compile(r"(?i)\.(lis|pl4)$")
_ATP_FORMATS = ("atp-lis", "atp-pl4")


class CaseRunEntry(TypedDict):
    files: list[str]
    peaks: list[PeakEntry]


class PeakStatisticsEntry(TypedDict):
    group: str
    cases: int
    mean_pu: float
    deviation_pu: float | None
    highest_pu: float
    two_percent_pu: float | None
    highest_file: str


class CaseTableEntry(TypedDict):
    """`cases` in the summary's JSON."""

    runs: list[CaseRunEntry]
    groups: list[PeakStatisticsEntry]


class _SimulationRun(Struct):
    files: list[str]
    channels: int
    duration_s: float
    peaks: dict[str, PeakEntry]


class Cases:
    def __init__(self) -> None:
        self._runs: list[_SimulationRun] = []
        self._by_stem: dict[str, _SimulationRun] = {}

    def __len__(self) -> int:
        return len(self._runs)

    def add(self, entry: Entry) -> bool:
        """Take in the entry if it is a simulation's. True if its run was counted before, from its other file."""
        if entry["status"] != "ok" or not is_simulation(entry):
            return False
        record, file = entry["record"], entry["file"]
        peaks = {peak["group"]: peak for peak in entry["peaks"]}
        run = _SimulationRun([file], len(record["analog_channels"]), record["duration_s"], peaks)
        stem = _ATP_SUFFIX.sub("", file).casefold() if record["format"] in _ATP_FORMATS else file
        twin = self._by_stem.get(stem)
        if (
            twin
            and twin.channels == run.channels
            and abs(twin.duration_s - run.duration_s) <= _SAME_LENGTH * run.duration_s
        ):
            twin.files = sorted({*twin.files, file})
            for group, peak in peaks.items():
                twin.peaks[group] = _merged(twin.peaks.get(group, peak), peak)
            return True
        self._by_stem[stem] = run
        self._runs.append(run)
        return False

    def table(self) -> CaseTableEntry:
        levels: dict[str, list[tuple[float, str]]] = {}
        for run in self._runs:
            for group, peak in run.peaks.items():
                if peak["peak_pu"] is not None:
                    levels.setdefault(group, []).append((peak["peak_pu"], run.files[-1]))
        return {
            "runs": [{"files": run.files, "peaks": list(run.peaks.values())} for run in self._runs],
            "groups": [_statistics(group, group_levels) for group, group_levels in levels.items()],
        }


def is_simulation(entry: Entry) -> bool:
    return "peaks" in entry


def _merged(first: PeakEntry, second: PeakEntry) -> PeakEntry:
    """A listing may know the higher crest while only the plot file is fine enough to give the base."""
    higher, lower = sorted((first, second), key=lambda peak: -abs(peak["peak_v"]))
    if higher["base_v"] or not (base_v := lower["base_v"]):
        return higher
    return higher | {"peak_pu": abs(higher["peak_v"]) / base_v, "base_v": base_v, "base_source": lower["base_source"]}


def _statistics(group: str, levels: list[tuple[float, str]]) -> PeakStatisticsEntry:
    """`levels` holds each case's peak in pu, with its file. The deviation is that of a sample."""
    count, (highest, file) = len(levels), max(levels)
    mean = fsum(level for level, _ in levels) / count
    deviation = sqrt(fsum((level - mean) ** 2 for level, _ in levels) / (count - 1)) if count > 1 else None
    return {
        "group": group,
        "cases": count,
        "mean_pu": mean,
        "deviation_pu": deviation,
        "highest_pu": highest,
        "two_percent_pu": None if deviation is None else mean + _TWO_PER_CENT_DEVIATIONS * deviation,
        "highest_file": file,
    }
