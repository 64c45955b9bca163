"""The first travelling wave on each set of phases, and the fronts that follow the principal one."""

from collections.abc import Iterator

from gridsig.core.entry import AnalysisEntry, events_of
from gridsig.core.entry.events import is_wave
from gridsig.reports.blocks import Block, Facts, Heading, Table
from gridsig.reports.wording import Wording

_MOST_FRONTS = 4


def blocks(entry: AnalysisEntry, say: Wording, verbose: bool) -> Iterator[Block]:
    waves = sorted(events_of(entry, is_wave), key=lambda wave: not wave["principal"])
    if not waves:
        return
    yield Heading(say("Travelling waves"))
    rows = [
        [
            wave["group"] or "",
            say.phases(wave["phase"]),
            say.number(1e3 * wave["start_s"], ".4f", "ms"),
            say.term(wave["polarity"]),
            ">" * wave["clipped"] + say.scaled(wave["height"], wave["unit"]),
            say.number(wave["rise_time_s"] and 1e6 * wave["rise_time_s"], ".1f", "us"),
            say.term(wave["direction"]),
        ]
        for wave in waves
    ]
    yield Table(say.each("Group", "Phases", "Arrival", "Polarity", "Height", "Rise", "Direction"), rows, "<<><>rl")
    first, *later = waves[0]["fronts"]
    shown = sorted(later, key=lambda front: -front["size"])[: None if verbose else _MOST_FRONTS]
    delays = [
        f"{say.number(1e6 * (front['time_s'] - first['time_s']), '.0f', 'us')} "
        f"({say.number(front['size'] if front['likeness'] > 0 else -front['size'], '+.2f')})"
        for front in later
        if front in shown
    ]
    if delays:
        yield Facts([(say("Later fronts"), "; ".join(delays))])
