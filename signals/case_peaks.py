"""The table of a batch of simulations: each case's peaks, and their statistics for each group."""

import re
from dataclasses import dataclass, field
from math import fsum, sqrt
from typing import Any

from gridsig.core.copying import replace
from gridsig.core.document import Entry
from gridsig.core.findings import Peak

_TWO_PER_CENT_DEVIATIONS = 2.0537  # A normal variable exceeds its mean by this many in 2 % of cases.
_SAME_LENGTH = 0.02
_ATP_SUFFIX = re.compile(r"(?i)\.(lis|pl4)$")
_ATP_FORMATS = ("atp-lis", "atp-pl4")


@dataclass
class _Run:
    files: list[str]
    channels: int
    duration_s: float
    peaks: dict[str, Peak]


@dataclass
class Cases:
    _runs: list[_Run] = field(default_factory=list)
    _by_stem: dict[str, _Run] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self._runs)

    def add(self, entry: Entry) -> bool:
        """Take in the entry if it is a simulation's. True if its run was counted before, from its other file."""
        if not is_simulation(entry):
            return False
        record, file = entry["record"], entry["file"]
        peaks = {its["group"]: Peak(*map(its.get, Peak.__dataclass_fields__)) for its in entry.get("peaks", ())}
        run = _Run([file], len(record["analog_channels"]), record["duration_s"], peaks)
        stem = _ATP_SUFFIX.sub("", file).casefold() if record["format"] in _ATP_FORMATS else file
        twin = self._by_stem.get(stem)
        if (
            twin
            and twin.channels == run.channels
            and abs(twin.duration_s - run.duration_s) <= _SAME_LENGTH * run.duration_s
        ):
            twin.files = sorted({*twin.files, file})
            for group, peak in peaks.items():
                twin.peaks[group] = _together(twin.peaks.get(group, peak), peak)
            return True
        self._by_stem[stem] = run
        self._runs.append(run)
        return False

    def table(self) -> dict[str, Any]:
        """`runs` and `groups`, as in the summary's JSON."""
        levels: dict[str, list[tuple[float, str]]] = {}
        for run in self._runs:
            for group, peak in run.peaks.items():
                if peak.peak_pu is not None:
                    levels.setdefault(group, []).append((peak.peak_pu, run.files[-1]))
        return {
            "runs": [{"files": run.files, "peaks": [vars(peak) for peak in run.peaks.values()]} for run in self._runs],
            "groups": [_statistics(group, own) for group, own in levels.items()],
        }


def is_simulation(entry: Entry) -> bool:
    """Release 0.1.0 stored no peaks, so its simulations are known by their format."""
    return "peaks" in entry or (entry["record"] or {}).get("format") in _ATP_FORMATS


def _together(one: Peak, other: Peak) -> Peak:
    """A listing may know the higher crest while only the plot file is fine enough to give the base."""
    higher, lower = sorted((one, other), key=lambda peak: -abs(peak.peak_v))
    if higher.base_v or not lower.base_v:
        return higher
    return replace(
        higher, peak_pu=abs(higher.peak_v) / lower.base_v, base_v=lower.base_v, base_source=lower.base_source
    )


def _statistics(group: str, levels: list[tuple[float, str]]) -> dict[str, Any]:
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
