"""Run the analyzers over one record."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from gridsig.analyzers.base import Analyzer, Context
from gridsig.analyzers.effects import DISCONNECTION, Effect, place_in_story
from gridsig.analyzers.narration import narrate
from gridsig.analyzers.timeline import timeline
from gridsig.analyzers.verdict import Coverage, verdict
from gridsig.core import plugins
from gridsig.core.copying import replace
from gridsig.core.document import analysis_entry, event_entry, notice_entry
from gridsig.core.entry import AnalysisEntry
from gridsig.core.errors import NotApplicable, described
from gridsig.core.findings import Event, Findings, Peak, Verdict
from gridsig.core.record import SLOWEST_WAVE_RATE_HZ, Notice, Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.sections import ReadSettings
from gridsig.core.story import Episode
from gridsig.diagnosis.story import Story
from gridsig.diagnosis.trust import trusted_views
from gridsig.signals.views import SHORTEST_CYCLES, Views

if TYPE_CHECKING:
    from gridsig.analyzers.lines import LineInUse

_SIMULATORS = ("atp", "pscad", "adf")


@dataclass(frozen=True, eq=False)
class AnalysedRecord:
    """Everything found in one record. `results` has an entry for each analyzer, with its `status`."""

    record: Record = field(repr=False)
    verdict: Verdict
    events: tuple[Event, ...]
    results: Mapping[str, Mapping[str, Any]] = field(repr=False)
    notices: tuple[Notice, ...]
    peaks: tuple[Peak, ...] | None = None
    """The highest voltage of each group; None unless the record is a simulation."""
    line_data: tuple["LineInUse", ...] = ()
    _settings: Settings = field(default_factory=Settings)
    episodes: tuple[Episode, ...] = ()
    """The story, in order of time. `verdict.episode` and each event's `episode` are places in it."""
    _narrated: tuple[Event, ...] = field(default=(), repr=False)
    """The events that the verdict and the episodes point to. A program may since have replaced `events`."""

    def to_dict(self) -> AnalysisEntry:
        """The record's entry in the JSON report."""
        return analysis_entry(
            self.record,
            replace(self.verdict, event=self._place_now(self.verdict.event)),
            [replace(episode, event=self._place_now(episode.event)) for episode in self.episodes],
            notices=[notice_entry(notice) for notice in self.notices],
            events=[event_entry(event) for event in self.events],
            timeline=timeline(self.record, self.events),
            results=self.results,
            line_data=[vars(line) for line in self.line_data],
            **({} if self.peaks is None else {"peaks": [vars(peak) for peak in self.peaks]}),
        )

    def _place_now(self, place: int | None) -> int | None:
        if place is None or self.events is self._narrated or place >= len(self._narrated):
            return place
        identity = attrgetter("type", "group", "phase", "start_s")
        told = identity(self._narrated[place])
        return next((k for k, event in enumerate(self.events) if identity(event) == told), None)


def run_analyzers(
    record: Record,
    settings: Settings,
    names: Sequence[str] = (),
    phases: Sequence[str] = (),
    views: Views | None = None,
    *,
    trace: bool = False,
) -> AnalysedRecord:
    """Run the named analyzers, or all. One that another needs runs too, but is reported only if it was named."""
    wanted = [name for name in plugins.names("analyzers") if (name in names if names else _is_usual(name, record))]
    base = Context(
        "", record, views or trusted_views(record), settings.for_record(record.file, record.station), {}, tuple(phases)
    )
    run = _Run(base, base.diagnosis.story_or_failure, trace)
    for name in wanted:
        run.analyze(name)
    reported = {name: run.findings[name] for name in wanted if name in run.findings}
    kept = (e for found in reported.values() for e in found.events if e.phase is None or base.wants(e.phase))
    events = tuple(sorted(kept, key=lambda event: event.start_s))
    for event in events:
        _details = event.details  # Made now, so that a program finds them in `vars(event)` too.
    results = {name: run.results[name] for name in wanted}
    lines, doubts = _lines(base)
    notices = [
        *record.notices,
        *base.views.notices,
        *doubts,
        *(n for found in reported.values() for n in found.notices),
    ]
    peaks, outcome = _peaks(run, events)
    limited = bool(names) and len(wanted) < len(plugins.names("analyzers"))
    own_clauses = {name: found.clause for name, found in reported.items() if found.clause}
    narration = narrate(record, run.story, events, own_clauses.keys())
    told = verdict(narration, Coverage(results, limited, phases), own_clauses, outcome)
    return AnalysedRecord(
        record,
        told,
        events,
        results,
        tuple(dict.fromkeys(notices)),
        peaks,
        tuple(lines),
        settings,
        narration.episodes,
        events,
    )


class _Run(Struct):
    """The analyzers' work on one record."""

    base: Context
    story: Story
    trace: bool
    """Say in which file and line an analyzer raised."""
    findings: dict[str, Findings] = {}
    results: dict[str, Mapping[str, Any]] = {}

    def analyze(self, name: str) -> None:
        if name in self.results:
            return
        self.results[name] = {}  # Ends a circle of needs.
        analyzer: Analyzer | None = None
        try:
            analyzer = plugins.load("analyzers", name)
            found = self.findings[name] = self._findings_of(analyzer, name)
            self.results[name] = {
                "status": "ok",
                **{key: value for key, value in found.results.items() if key != "status"},
            }
        except NotApplicable as reason:
            message = reason.message if isinstance(reason.message, str) else str(reason.message)
            self.results[name] = {"status": "skipped", "code": str(reason.code), "reason": message}
        except (Exception, SystemExit) as error:  # One analyzer's bug must not cost the others' findings.
            self.results[name] = {
                "status": "failed",
                "reason": described(error, _file_of(analyzer) if self.trace else None),
            }

    def _findings_of(self, analyzer: Analyzer, name: str) -> Findings:
        needs = getattr(analyzer, "needs", ())
        needs = [needs] if isinstance(needs, str) else needs
        for needed in needs:
            plugins.require("analyzers", needed)
            self.analyze(needed)
        given = {needed: self.findings[needed] for needed in needs if needed in self.findings}
        found = analyzer.analyze(replace(self.base, name=name, findings=given))
        if not plugins.is_built_in("analyzers", name):
            from gridsig.analyzers.outside import checked

            found = checked(found, self.base.record)
        outages = [event for event in found.events if isinstance(event, Effect) and event.cause == DISCONNECTION]
        return replace(found, events=[self._placed(event, name, outages) for event in found.events])

    def _placed(self, event: Event, analyzer: str, outages: Sequence[Event]) -> Event:
        start_s, end_s = float(event.start_s), float(event.end_s)
        if not -inf < start_s <= end_s < inf:
            raise ValueError(f"a {event.type} event runs from {event.start_s} to {event.end_s} s")
        episode, cause = place_in_story(event, self.story, outages)
        if isinstance(event, Effect):
            return replace(event, analyzer=analyzer, start_s=start_s, end_s=end_s, episode=episode, cause=cause)
        return replace(event, analyzer=analyzer, start_s=start_s, end_s=end_s, episode=episode)


def _lines(base: Context) -> tuple[list["LineInUse"], list[Notice]]:
    if not (base.record.lines or base.all_settings != Settings()):
        return [], []
    from gridsig.analyzers.lines import lines_in_use

    return lines_in_use(base.record, base.all_settings)


def _peaks(run: _Run, events: Sequence[Event]) -> tuple[tuple[Peak, ...] | None, list[str]]:
    """Those of a simulation, and what its headline says of them."""
    record = run.base.record
    if not (record.format.startswith(_SIMULATORS) or run.base.all_settings.section("read", ReadSettings).simulated):
        return None, []
    from gridsig.analyzers.peaks import peak_phrases, peaks

    found = tuple(peaks(run.base, run.results.get("pq", {}).get("groups", ())))
    return found, peak_phrases(found, record, run.story, events)


def _is_usual(name: str, record: Record) -> bool:
    """Unless it is asked for, the wave analyzer is loaded only for a wave recorder's samples."""
    if name != "travelling_wave":
        return True
    simulated = (
        record.format.startswith(_SIMULATORS) and record.duration_s * (record.nominal_hz or 50) >= SHORTEST_CYCLES
    )
    return not simulated and any(stretch.rate_hz >= SLOWEST_WAVE_RATE_HZ for stretch in record.stretches)


def _file_of(analyzer: object) -> str:
    return getattr(sys.modules.get(type(analyzer).__module__), "__file__", "")
