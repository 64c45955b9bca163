"""The summary as CSV: a row for each site and period, or where there are only simulations, for each case and group."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from gridsig.core.document import Entry, plain
from gridsig.core.findings import CAUSES
from gridsig.reports.base import ReportOptions
from gridsig.reports.csv_report import csv_cell, csv_lines
from gridsig.signals.categories import LONG_TYPES
from gridsig.signals.sag_tables import GRIDS, REGION_WEIGHTS

_COUNTS = ("period", "records", "count", "merged", "disconnections", "cut_short", "impact_factor", "weighted_count")
_KEYED = {
    "sarfi": ("90", "80", "70", "50", "10", "itic", "semi"),
    "by_type": (
        *LONG_TYPES,
        *LONG_TYPES.values(),
        "oscillatory_transient",
        "impulsive_transient",
        "waveform_deviation",
    ),
    "by_cause": CAUSES,
    "prodist_regions": tuple(REGION_WEIGHTS),
}
_WORST = ("start", "type", "magnitude_pu", "duration_s")
_PEAK = ("group", "phase", "time_s", "peak_v", "peak_pu", "base_v", "base_source")
_STATISTICS = ("cases", "mean_pu", "deviation_pu", "highest_pu", "two_percent_pu")
COLUMNS = (
    "station", "group", "nominal_kv", *_COUNTS,
    *(f"{name.removeprefix('by_')}_{key}" for name, keys in _KEYED.items() for key in keys),
    *(f"worst_{key}" for key in (*_WORST, "file")),
    *(f"{name} {row} ≤{column}" for name, grid in GRIDS.items() for row in grid.rows for column in grid.columns),
    "assumptions",
)  # fmt: skip


def summary_csv(head: Entry, sites: Iterable[Entry], options: ReportOptions) -> Iterator[str]:
    study = head["cases"]["runs"] and not head["site_count"]
    basis = f"triggered records; PRODIST module 8 revision 12; aggregated over {head['aggregation_s']:g} s"
    periods = (_period(site, period, basis) for site in sites for period in site["periods"])
    yield "\ufeff" * options.excel + csv_lines([("file", *_PEAK, *_STATISTICS) if study else COLUMNS], options)
    for row in _cases(head["cases"]) if study else periods:
        yield csv_lines([[csv_cell(value, options) for value in plain(row)]], options)


def _period(site: Entry, period: Entry, basis: str) -> Sequence[object]:
    worst = period["worst"][0] if period["worst"] else {"files": [None]}
    return [
        site["station"], site["group"], site["nominal_kv"], *(period[key] for key in _COUNTS),
        *(period[name].get(key, 0) for name, keys in _KEYED.items() for key in keys),
        *map(worst.get, _WORST), worst["files"][0],
        *chain.from_iterable(row for name in GRIDS for row in period[name]),
        basis,
    ]  # fmt: skip


def _cases(table: Entry) -> Iterator[Sequence[object]]:
    groups = {group["group"]: group for group in table["groups"]}
    for run in table["runs"]:
        for peak in run["peaks"]:
            yield [run["files"][-1], *map(peak.get, _PEAK), *map(groups.get(peak["group"], {}).get, _STATISTICS)]
