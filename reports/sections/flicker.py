"""Flicker: the worst values of each phase, and with --verbose every ten minutes."""

from collections.abc import Iterator

from gridsig.core.entry import AnalysisEntry, flicker_groups
from gridsig.core.entry.results import FlickerGroupEntry, FlickerIntervalEntry, FlickerPhaseEntry
from gridsig.core.messages import _
from gridsig.reports.blocks import Block, Heading, Paragraph, Table
from gridsig.reports.wording import Wording


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    groups = flicker_groups(entry)
    yield Heading(say("Flicker"))
    rows = [
        [
            group["group"],
            name,
            f"{group['lamp_v']} V",
            _highest_pst(group, phase, say),
            say.number(max(phase["plt"], default=None), ".2f"),
            say.number(phase["pinst_max"], ".2f"),
            say.number(phase["pinst_max_s"], ".1f"),
        ]
        for group in groups
        for name, phase in group["phases"].items()
    ]
    yield Table(
        say.each("Group", "Phase", "Lamp", "Highest Pst", "Highest Plt", "Highest Pinst", "at s"), rows, "<<>rr>>"
    )
    intervals = [interval for group in groups for interval in group["intervals"]]
    if not intervals:
        yield Paragraph(say(_("Pst needs ten unbroken minutes.")), "note")
    if verbose:
        yield from (_intervals(group, say) for group in groups if len(group["intervals"]) > 1)
    if any(interval["flagged"] for interval in intervals):
        yield Paragraph(say(_("* Those ten minutes hold a sag, swell or interruption, which raises Pst.")), "note")


def _pst(value: float, interval: FlickerIntervalEntry, say: Wording) -> str:
    return say.number(value, ".2f") + ("*" if interval["flagged"] else "")


def _highest_pst(group: FlickerGroupEntry, phase: FlickerPhaseEntry, say: Wording) -> str:
    pairs = zip(phase["pst"], group["intervals"], strict=True)
    return _pst(*max(pairs, key=lambda pair: pair[0]), say) if phase["pst"] else ""


def _intervals(group: FlickerGroupEntry, say: Wording) -> Table:
    phases = group["phases"].values()
    rows = [
        [group["group"], f"{interval['start_s']:.0f}", *(_pst(phase["pst"][k], interval, say) for phase in phases)]
        for k, interval in enumerate(group["intervals"])
    ]
    titles = [*say.each("Group", "Start s"), *(f"Pst {name}" for name in group["phases"])]
    return Table(titles, rows, "<" + ">" * (len(titles) - 1))
