"""The summary as CSV: a row for each site and period, or where there are only simulations, for each case and group."""

from collections.abc import Iterator, Sequence
from itertools import chain

from gridsig.core.document import plain
from gridsig.reports.base import ReportOptions
from gridsig.reports.csv_report import csv_cell, csv_lines
from gridsig.reports.summary.blocks import GRID_TITLES
from gridsig.signals.categories import LONG_TYPES
from gridsig.signals.sag_tables import GRIDS, REGION_WEIGHTS
from gridsig.signals.summary_entry import PeriodEntry, SiteEntry, SummaryDocument

_COUNTS = ("period", "records", "count", "merged", "disconnections", "cut_short", "impact_factor", "weighted_count")
_TYPES = (*LONG_TYPES, *LONG_TYPES.values(), "oscillatory_transient", "impulsive_transient", "waveform_deviation")
_TALLIES = (
    *(f"sarfi_{key}" for key in (90, 80, 70, 50, 10, "itic", "semi")), *(f"type_{name}" for name in _TYPES),
    # These columns keep the places that release 0.2.0 gave them. Any other cause gets one at the end, where it occurs.
    "cause_short_circuit", "cause_remote_fault", "cause_earth_fault", "cause_arcing_fault", "cause_inrush",
    "cause_motor_start", "cause_capacitor_switching", "cause_load_change", "cause_energisation",
    "cause_de_energisation", "cause_swing", "cause_oscillation", "cause_frequency_excursion", "cause_quiet",
    "cause_unknown", *(f"prodist_regions_{region}" for region in REGION_WEIGHTS),
)  # fmt: skip
_WORST = ("start", "type", "magnitude_pu", "duration_s")
_CELLS = [f"{name} {row} ≤{column}" for name, grid in GRIDS.items() for row in grid.rows for column in grid.columns]
_COLUMNS = (
    "station", "group", "nominal_kv", *_COUNTS, *_TALLIES, *(f"worst_{key}" for key in (*_WORST, "file")), *_CELLS,
    "assumptions",
)  # fmt: skip
_PEAK = ("group", "phase", "time_s", "peak_v", "peak_pu", "base_v", "base_source")
_STATISTICS = ("cases", "mean_pu", "deviation_pu", "highest_pu", "two_percent_pu")


def summary_csv(summary: SummaryDocument, options: ReportOptions) -> Iterator[str]:
    rows = _cases(summary) if summary["cases"]["runs"] and not summary["site_count"] else _periods(summary)
    yield "\ufeff" * options.excel
    for row in rows:
        yield csv_lines([[csv_cell(value, options) for value in plain(row)]], options)


def _periods(summary: SummaryDocument) -> Iterator[Sequence[object]]:
    """The header, and then the rows."""
    basis = f"triggered records; PRODIST module 8 revision 12; aggregated over {summary['aggregation_s']:g} s"
    rows = [_row(site, period) | {"assumptions": basis} for site in summary["sites"] for period in site["periods"]]
    columns = list(dict.fromkeys(chain(_COLUMNS, *rows)))
    yield columns
    yield from ([row.get(column, 0) for column in columns] for row in rows)


def _row(site: SiteEntry, period: PeriodEntry) -> dict[str, object]:
    """By column. Counts of zero may be left out."""
    worst = period["worst"][0] if period["worst"] else None
    tallies = {"sarfi": period["sarfi"], "type": period["by_type"], "cause": period["by_cause"],
               "prodist_regions": period["prodist_regions"]}  # fmt: skip
    cells = (count for name in GRID_TITLES for row in period[name] for count in row)
    return {
        **{key: site[key] for key in ("station", "group", "nominal_kv")},
        **{key: period.get(key) for key in _COUNTS},
        **{f"{name}_{key}": count for name, tally in tallies.items() for key, count in tally.items()},
        **{f"worst_{key}": worst and worst.get(key) for key in _WORST},
        "worst_file": worst and worst["files"][0],
        **{column: count for column, count in zip(_CELLS, cells, strict=True) if count},
    }


def _cases(summary: SummaryDocument) -> Iterator[Sequence[object]]:
    """The header, and then the rows."""
    yield "file", *_PEAK, *_STATISTICS
    groups = {group["group"]: [group.get(key) for key in _STATISTICS] for group in summary["cases"]["groups"]}
    for run in summary["cases"]["runs"]:
        for peak in run["peaks"]:
            yield run["files"][-1], *map(peak.get, _PEAK), *groups.get(peak["group"], [None] * len(_STATISTICS))
