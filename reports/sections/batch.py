"""Totals over a batch, gathered in memory that grows only with its simulated cases."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import get_args

from gridsig.core.document import Entry
from gridsig.core.findings import FAULT_TYPES, Certainty
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Heading, Paragraph, Table
from gridsig.reports.sections.peaks import case_blocks
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import UNKNOWN, Wording
from gridsig.signals.case_peaks import Cases

_MOST_WORST, _MOST_STATIONS, _MOST_FAILURES, _COUNTED_STATIONS = 5, 20, 50, 10_000
_MOST_CASES = 20
_MEASURES = {
    "fault": ("current_rms_a", "", "A"),
    "earth_fault": ("neutral_shift_pu", ".2f", "pu"),
    "arcing_fault": ("current_peak_a", "", "A"),
    "motor_start": ("current_rms_a", "", "A"),
    "capacitor_switching": ("deviation_pu", ".2f", "pu"),
    "oscillation": ("depth_pct", ".1f", "%"),
}
_RANKINGS = (*FAULT_TYPES, "swing", "oscillation", "sag", "swell", "motor_start", "capacitor_switching")


@dataclass
class Totals:
    say: Wording
    verdicts: Counter[str] = field(default_factory=Counter)
    causes: dict[str, Counter[str]] = field(default_factory=dict)
    """For each cause, the records of each certainty."""
    stations: dict[str, Counter[str]] = field(default_factory=dict)
    worst: dict[str, list[tuple[float, int, list[str]]]] = field(default_factory=dict)
    failures: list[list[str]] = field(default_factory=list)
    failed: int = 0
    cases: Cases = field(default_factory=Cases)

    def add(self, entry: Entry) -> None:
        if self.cases.add(entry):
            return
        kind = entry["verdict"]["type"] if entry["verdict"] else "error"
        self.verdicts[kind] += 1
        if cause := (entry["verdict"] or {}).get("cause"):
            self.causes.setdefault(cause, Counter())[entry["verdict"]["certainty"]] += 1
        reasons = [
            f"{name}: {self.say.of(entry)(result['reason'])}"
            for name, result in entry["results"].items()
            if result["status"] == "failed"
        ]
        if entry["error"] or reasons:
            self.failed += 1
            if len(self.failures) < _MOST_FAILURES:
                self.failures.append([entry["file"], "; ".join(reasons) or verdict_text(entry, self.say)])
        if entry["record"] and (len(self.stations) < _COUNTED_STATIONS or entry["record"]["station"] in self.stations):
            self.stations.setdefault(entry["record"]["station"], Counter())[kind] += 1
        for ranking, (severity, event, figure) in self._worst_of(entry).items():
            duration = self.say.duration(event["duration_s"], at_least=event["open_start"] or event["open_end"])
            row = [self.say.term(event["type"]), figure, duration, entry["file"]]
            heap = self.worst.setdefault(ranking, [])
            (heapq.heappush if len(heap) < _MOST_WORST else heapq.heappushpop)(
                heap, (severity, -self.verdicts.total(), row)
            )

    def _worst_of(self, entry: Entry) -> dict[str, tuple[float, Entry, str]]:
        """The record's worst event in each ranking, with its severity and the figure that shows it."""
        found: dict[str, tuple[float, Entry, str]] = {}
        for event in entry["events"]:
            if ranked := _ranked(event, self.say):
                ranking, severity, figure = ranked
                if ranking not in found or severity > found[ranking][0]:
                    found[ranking] = severity, event, figure
        return found

    @property
    def heading(self) -> str:
        return self.say(ngettext("{count} record", "{count} records", self.verdicts.total()))

    def blocks(self) -> Iterator[Block]:
        say = self.say
        yield Heading(self.heading)
        yield Table(
            [say("Verdict"), say("Records")], [[say.term(k), str(n)] for k, n in self.verdicts.most_common()], "<>"
        )
        yield from self.details()

    def details(self) -> Iterator[Block]:
        say = self.say
        yield from case_blocks(self.cases.table(), say, _MOST_CASES)
        if causes := sorted(self.causes.items(), key=lambda pair: -pair[1].total()):
            yield Heading(say("By cause"))
            rows = [
                [say.term(cause), str(own.total()), *(str(own[how]) for how in get_args(Certainty))]
                for cause, own in causes
            ]
            yield Table(say.each("Cause", "Records", "Sure", "Likely", "Unsure"), rows, "<>>>>")
        if stations := sorted(self.stations.items(), key=lambda pair: -pair[1].total()):
            yield Heading(say("By station"))
            rows = [
                [
                    name or UNKNOWN,
                    str(kinds.total()),
                    ", ".join(f"{n} {say.term(kind, n)}" for kind, n in kinds.most_common()),
                ]
                for name, kinds in stations[:_MOST_STATIONS]
            ]
            yield Table([say("Station"), say("Records"), say("Verdicts")], rows, "<><")
            if len(stations) > len(rows):
                yield Paragraph(say(_("{count} more", count=len(stations) - len(rows))), "note")
        if self.worst:
            yield Heading(say("Worst events"))
            rows = [worst[-1] for ranking in _RANKINGS for worst in sorted(self.worst.get(ranking, ()), reverse=True)]
            yield Table([say("Event"), say("Size"), say("Duration"), say("File")], rows, "=>>=")
        if self.failures:
            yield Heading(say("Files that failed"))
            yield from (Paragraph(f"{file}: {reason}", "notice") for file, reason in self.failures)
            if self.failed > len(self.failures):
                yield Paragraph(say(_("{count} more", count=self.failed - len(self.failures))), "note")


def _ranked(event: Entry, say: Wording) -> tuple[str, float, str] | None:
    """The event's ranking, its severity there, and the figure that shows it."""
    kind = event["type"]
    if event["analyzer"] in ("fault", "swing") and kind in _MEASURES:
        key, spec, unit = _MEASURES[kind]
        if (size := event[key]) is None or (unit == "A" and event["unit"] != "A"):
            return None
        return kind, size, say.scaled(size, unit) if unit == "A" else say.number(size, spec, unit)
    if event["analyzer"] == "swing":
        lowest_pu = event["lowest_voltage_pu"]
        return "swing", event["pole_slips"] + 1 - lowest_pu, say.number(lowest_pu, ".2f", "pu")
    if event["analyzer"] == "pq" and "deviation_pu" not in event and not event["disconnected"]:
        level_pu = event["magnitude_pu"]
        return "sag" if level_pu < 1 else "swell", abs(level_pu - 1), say.number(level_pu, ".3f", "pu")
    return None
