"""Totals over a batch, gathered in memory that grows only with its simulated cases."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import get_args

from msgspec import Struct

from gridsig.core.entry import Entry, failed_analyzers
from gridsig.core.entry.events import EventEntry, is_swing, is_variation
from gridsig.core.findings import FAULT_TYPES
from gridsig.core.messages import ngettext
from gridsig.core.story import Certainty
from gridsig.reports.blocks import Block, Heading, Paragraph, Table
from gridsig.reports.sections.feeder import figure
from gridsig.reports.sections.peaks import case_blocks
from gridsig.reports.sections.record import left_out
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import UNKNOWN, Wording
from gridsig.signals.case_peaks import Cases

_MOST_WORST, _MOST_STATIONS, _MOST_FAILURES, _MOST_CASES = 5, 20, 50, 20
_COUNTED_STATIONS = 10_000
_FIRST_RANKINGS = (*FAULT_TYPES, "swing", "sag", "swell")
# An event of the fault or swing analyzer is ranked by the first of these that it has.
_CURRENTS = ("current_rms_a", "current_peak_a")
_OTHER_SIZES = (("neutral_shift_pu", ".2f", "pu"), ("deviation_pu", ".2f", "pu"), ("depth_pct", ".1f", "%"))


class _Ranked(Struct, frozen=True):
    ranking: str
    severity: float
    size: str
    event: EventEntry


class Totals:
    def __init__(self, say: Wording) -> None:
        self.say, self.cases = say, Cases()
        self.verdicts = Counter[str]()
        self.certainties_by_cause = defaultdict[str, Counter[str]](Counter)
        self.verdicts_by_station = defaultdict[str, Counter[str]](Counter)
        self.worst = defaultdict[str, list[tuple[float, int, list[str]]]](list)
        self.failures: list[str] = []
        self.failed = 0

    def add(self, entry: Entry) -> None:
        if self.cases.add(entry):
            return
        if entry["status"] == "error":
            self.verdicts["error"] += 1
            self._add_failure(entry["file"], verdict_text(entry, self.say))
            return
        verdict, station = entry["verdict"], entry["record"]["station"]
        self.verdicts[verdict["type"]] += 1
        self.certainties_by_cause[verdict["cause"]][verdict["certainty"]] += 1
        if len(self.verdicts_by_station) < _COUNTED_STATIONS or station in self.verdicts_by_station:
            self.verdicts_by_station[station][verdict["type"]] += 1
        say = self.say.of(entry)
        if failures := [f"{name}: {say(reason)}" for name, reason in failed_analyzers(entry).items()]:
            self._add_failure(entry["file"], "; ".join(failures))
        self._add_worst(entry)

    def _add_failure(self, file: str, reason: str) -> None:
        self.failed += 1
        if len(self.failures) < _MOST_FAILURES:
            self.failures.append(f"{file}: {reason}")

    def _add_worst(self, entry: Entry) -> None:
        """A record enters each ranking once, with its worst event. Of equals, the earlier record stays."""
        ranked = [found for event in entry["events"] if (found := _ranked(event, self.say))]
        for ranking in {found.ranking for found in ranked}:
            worst = max((found for found in ranked if found.ranking == ranking), key=lambda found: found.severity)
            row = [self.say.term(worst.event["type"]), worst.size, self.say.duration_of(worst.event), entry["file"]]
            rows = [*self.worst[ranking], (worst.severity, -self.verdicts.total(), row)]
            self.worst[ranking] = sorted(rows, reverse=True)[:_MOST_WORST]

    @property
    def heading(self) -> str:
        return self.say(ngettext("{count} record", "{count} records", self.verdicts.total()))

    def blocks(self) -> Iterator[Block]:
        yield Heading(self.heading)
        rows = [[self.say.term(kind), str(count)] for kind, count in self.verdicts.most_common()]
        yield Table(self.say.each("Verdict", "Records"), rows, "<>")
        yield from self.details()

    def details(self) -> Iterator[Block]:
        say = self.say
        yield from case_blocks(self.cases.table(), say, _MOST_CASES)
        if causes := _largest_first(self.certainties_by_cause):
            yield Heading(say("By cause"))
            rows = [
                [say.term(cause), str(counts.total()), *(str(counts[certainty]) for certainty in get_args(Certainty))]
                for cause, counts in causes
            ]
            yield Table(say.each("Cause", "Records", "Sure", "Likely", "Unsure"), rows, "<>>>>")
        if stations := _largest_first(self.verdicts_by_station):
            yield Heading(say("By station"))
            rows = [
                [name or UNKNOWN, str(counts.total()), _counted(counts, say)]
                for name, counts in stations[:_MOST_STATIONS]
            ]
            yield Table(say.each("Station", "Records", "Verdicts"), rows, "<><")
            yield from left_out(len(stations) - len(rows), say)
        if self.worst:
            yield Heading(say("Worst events"))
            rankings = dict.fromkeys([*_FIRST_RANKINGS, *sorted(self.worst)])
            rows = [row for ranking in rankings for *_order, row in self.worst.get(ranking, ())]
            yield Table(say.each("Event", "Size", "Duration", "File"), rows, "=>>=")
        if self.failures:
            yield Heading(say("Files that failed"))
            yield from (Paragraph(failure, "notice") for failure in self.failures)
            yield from left_out(self.failed - len(self.failures), say)


def _largest_first(tallies: dict[str, Counter[str]]) -> list[tuple[str, Counter[str]]]:
    return sorted(tallies.items(), key=lambda pair: -pair[1].total())


def _counted(verdicts: Counter[str], say: Wording) -> str:
    return ", ".join(f"{count} {say.term(kind, count)}" for kind, count in verdicts.most_common())


def _ranked(event: EventEntry, say: Wording) -> _Ranked | None:
    if is_swing(event):
        lowest_pu = event["lowest_voltage_pu"]
        return _Ranked("swing", event["pole_slips"] + 1 - lowest_pu, say.number(lowest_pu, ".2f", "pu"), event)
    if is_variation(event) and not event["disconnected"]:
        level_pu = event["magnitude_pu"]
        return _Ranked("sag" if level_pu < 1 else "swell", abs(level_pu - 1), say.number(level_pu, ".3f", "pu"), event)
    if event["analyzer"] not in ("fault", "swing"):
        return None
    for key, spec, unit in _OTHER_SIZES:
        if (size := figure(event, key)) is not None:
            return _Ranked(event["type"], size, say.number(size, spec, unit), event)
    for key in _CURRENTS if event.get("unit") == "A" else ():
        if (amps := figure(event, key)) is not None:
            return _Ranked(event["type"], amps, say.scaled(amps, "A"), event)
    return None
