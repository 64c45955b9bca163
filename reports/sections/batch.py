"""Totals over a batch, gathered in memory that does not grow with it."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from gridsig.core.document import Entry
from gridsig.core.messages import _, ngettext
from gridsig.reports.blocks import Block, Heading, Paragraph, Table
from gridsig.reports.sections.technical import verdict_text
from gridsig.reports.wording import UNKNOWN, Wording

_MOST_WORST, _MOST_STATIONS, _MOST_FAILURES, _COUNTED_STATIONS = 5, 20, 50, 10_000


@dataclass
class Totals:
    say: Wording
    verdicts: Counter[str] = field(default_factory=Counter)
    stations: dict[str, Counter[str]] = field(default_factory=dict)
    worst: dict[str, list[tuple[float, int, list[str]]]] = field(default_factory=dict)
    failures: list[list[str]] = field(default_factory=list)
    failed: int = 0

    def add(self, entry: Entry) -> None:
        kind = entry["verdict"]["type"] if entry["verdict"] else "error"
        self.verdicts[kind] += 1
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
            if event["analyzer"] == "fault" and event["type"] == "fault" and event["unit"] == "A":
                ranking, severity, figure = "1", event["current_rms_a"], self.say.scaled(event["current_rms_a"], "A")
            elif event["analyzer"] == "swing":
                ranking, severity = "2", event["pole_slips"] + 1 - event["lowest_voltage_pu"]
                figure = self.say.number(event["lowest_voltage_pu"], ".2f", "pu")
            elif event["analyzer"] == "pq" and "deviation_pu" not in event and not event["disconnected"]:
                ranking, severity = "3" if event["magnitude_pu"] < 1 else "4", abs(event["magnitude_pu"] - 1)
                figure = self.say.number(event["magnitude_pu"], ".3f", "pu")
            else:
                continue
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
            rows = [row for ranking in sorted(self.worst) for _, _, row in sorted(self.worst[ranking], reverse=True)]
            yield Table([say("Event"), say("Size"), say("Duration"), say("File")], rows, "=>>=")
        if self.failures:
            yield Heading(say("Files that failed"))
            yield from (Paragraph(f"{file}: {reason}", "notice") for file, reason in self.failures)
            if self.failed > len(self.failures):
                yield Paragraph(say(_("{count} more", count=self.failed - len(self.failures))), "note")
