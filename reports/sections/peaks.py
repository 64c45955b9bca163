"""The peak voltages of one simulation, and the table of many."""

from collections.abc import Iterator
from typing import Final

from gridsig.core.entry import AnalysisEntry, PeakEntry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Heading, Paragraph, Table
from gridsig.reports.sections.record import left_out
from gridsig.reports.terms import BASES
from gridsig.reports.wording import UNKNOWN, Wording
from gridsig.signals.case_peaks import CaseTableEntry

_TWO_PER_CENT = _("The 2 % value is the mean plus 2.05 deviations, as for a normal distribution; it needs many cases.")
_SET_NOMINAL = _("Set pq.nominal_kv to have the system's nominal peak as 1 pu.")
_STATISTICS: Final = ("mean_pu", "deviation_pu", "highest_pu", "two_percent_pu")
_MOST_GROUPS = 8


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    peaks = entry["peaks"]
    highest = sorted(peaks, key=lambda peak: -(peak["peak_pu"] or 0))[: None if verbose else _MOST_GROUPS]
    yield Heading(say("Peak voltages"))
    rows = [
        [peak["group"], *_cells(peak, say), say(BASES.get(peak["base_source"] or "", ""))]
        for peak in peaks
        if peak in highest
    ]
    yield Table([say("Group"), *_columns(say), ""], rows, "<>><>><")
    yield from left_out(len(peaks) - len(highest), say)
    if any(peak["base_source"] != "declared" for peak in peaks):
        yield Paragraph(say(_SET_NOMINAL), "note")


def case_blocks(table: CaseTableEntry, say: Wording, most: int | None = None) -> Iterator[Block]:
    """From `Cases.table`. With `most`, only so many of the highest peaks are listed."""
    peaks = [(run["files"][-1], peak) for run in table["runs"] for peak in run["peaks"]]
    if not peaks:
        return
    yield Heading(say(ngettext("Peak voltages of {count} case", "Peak voltages of {count} cases", len(table["runs"]))))
    if rows := [
        [group["group"], str(group["cases"]), *(say.number(group[key], ".3f") for key in _STATISTICS)]
        for group in table["groups"]
    ]:
        yield Table(say.each("Group", "Cases", "Mean pu", "Deviation pu", "Highest pu", "2 % value pu"), rows, "<>>>>>")
        yield Paragraph(say(_TWO_PER_CENT), "note")
    shown = sorted(peaks, key=lambda pair: -(pair[1]["peak_pu"] or 0))[:most]
    rows = [[peak["group"], *_cells(peak, say), file] for file, peak in shown]
    yield Table([say("Group"), *_columns(say), say("File")], rows, "=>><>>=")
    if len(shown) < len(peaks):
        yield Paragraph(say(_("{count} more in the Excel report", count=len(peaks) - len(shown))), "note")
    if any(peak["base_source"] != "declared" for _file, peak in peaks):
        yield Paragraph(say(_SET_NOMINAL), "note")
    if any(len(run["files"]) > 1 for run in table["runs"]):
        yield Paragraph(say("The listing and the plot file of one run count once."), "note")


def _columns(say: Wording) -> list[str]:
    return [*say.each("Peak pu", "Peak", "Phase", "Time s"), "1 pu"]


def _cells(peak: PeakEntry, say: Wording) -> list[str]:
    volts, base = say.scaled(peak["peak_v"], peak["unit"]), say.scaled(peak["base_v"], peak["unit"])
    return [
        say.number(peak["peak_pu"], ".3f"),
        volts,
        peak["phase"] or UNKNOWN,
        say.number(peak["time_s"], ".6f"),
        base,
    ]
