"""Run the analyzers over one record."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gridsig.analyzers.base import Analyzer, Context
from gridsig.analyzers.causes import with_causes
from gridsig.analyzers.timeline import timeline
from gridsig.analyzers.verdict import limits, verdict
from gridsig.core import plugins
from gridsig.core.copying import replace
from gridsig.core.document import Entry, event_entry, notice_entry, record_entry, verdict_entry
from gridsig.core.errors import NotApplicable, described
from gridsig.core.findings import Event, Findings, Peak, Verdict
from gridsig.core.messages import _
from gridsig.core.record import SLOWEST_WAVE_RATE_HZ, Notice, Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.sections import ReadSettings
from gridsig.diagnosis.episodes import Episode
from gridsig.diagnosis.signs import Judgement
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

    def to_dict(self) -> Entry:
        """The record's entry in the JSON report."""
        return record_entry(
            self.record,
            notices=[notice_entry(notice) for notice in self.notices],
            verdict=verdict_entry(self.verdict),
            events=[event_entry(event) for event in self.events],
            timeline=timeline(self.record, self.events),
            results=self.results,
            line_data=[vars(line) for line in self.line_data],
            **({} if self.peaks is None else {"peaks": [vars(peak) for peak in self.peaks]}),
        )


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
    findings: dict[str, Findings] = {}
    results: dict[str, Mapping[str, Any]] = {}

    for name in wanted:
        _run(name, base, findings, results, trace)
    reported = [findings[name] for name in wanted if name in findings]
    events = sorted(
        (event for found in reported for event in found.events if event.phase is None or base.wants(event.phase)),
        key=lambda event: event.start_s,
    )
    events = with_causes(record, events)
    for event in events:
        _details = event.details  # Made now, so that a program finds them in `vars(event)` too.
    shown = {name: results[name] for name in wanted}
    lines, doubts = _lines(base)
    notices = dict.fromkeys(
        [*record.notices, *base.views.notices, *doubts, *(notice for found in reported for notice in found.notices)]
    )
    sought = limits(wanted if len(wanted) < len(plugins.names("analyzers")) and names else (), phases)
    worded = {name: clause for name in wanted if name in findings and (clause := findings[name].clause)}
    told = verdict(record, events, shown, _origin(base), sought, worded)
    analysis = AnalysedRecord(
        record, told, tuple(events), shown, tuple(notices), line_data=tuple(lines), _settings=settings
    )
    simulated = record.format.startswith(_SIMULATORS) or base.all_settings.section("read", ReadSettings).simulated
    return _with_peaks(analysis, base, results.get("pq", {})) if simulated else analysis


def _lines(base: Context) -> tuple[list["LineInUse"], list[Notice]]:
    if not (base.record.lines or base.all_settings != Settings()):
        return [], []
    from gridsig.analyzers.lines import lines_in_use

    return lines_in_use(base.record, base.all_settings)


def _with_peaks(analysis: AnalysedRecord, base: Context, power_quality: Mapping[str, Any]) -> AnalysedRecord:
    from gridsig.analyzers.peaks import peaks, with_peak

    found = tuple(peaks(base, power_quality))
    return replace(analysis, peaks=found, verdict=with_peak(analysis.verdict, found, analysis.events, analysis.record))


def _is_usual(name: str, record: Record) -> bool:
    """Waves are sought unasked only in a wave recorder's samples, so other records do not even load the analyzer."""
    if name != "travelling_wave":
        return True
    simulated = (
        record.format.startswith(_SIMULATORS) and record.duration_s * (record.nominal_hz or 50) >= SHORTEST_CYCLES
    )
    return not simulated and any(stretch.rate_hz >= SLOWEST_WAVE_RATE_HZ for stretch in record.stretches)


def _origin(base: Context) -> Episode:
    try:
        return base.diagnosis.origin
    except Exception as error:  # A bug in the diagnosis must not cost the analyzers' findings.
        reasons = _("the diagnosis failed"), _("{error}", error=described(error))
        return Episode(Judgement("unknown", 0, "unsure", reasons), 0, base.record.duration_s)


def _run(
    name: str, base: Context, findings: dict[str, Findings], results: dict[str, Mapping[str, Any]], trace: bool
) -> None:
    if name in results:
        return
    results[name] = {}  # Ends a circle of needs.
    analyzer: Analyzer | None = None
    try:
        analyzer = plugins.load("analyzers", name)
        needs = getattr(analyzer, "needs", ())
        needs = [needs] if isinstance(needs, str) else needs
        for needed in needs:
            plugins.require("analyzers", needed)
            _run(needed, base, findings, results, trace)
        given = {needed: findings[needed] for needed in needs if needed in findings}
        found = analyzer.analyze(replace(base, name=name, findings=given))
        if not plugins.is_built_in("analyzers", name):
            from gridsig.analyzers.outside import checked

            found = checked(found, base.record)
        events = [_checked(event, name) for event in found.events]
        results[name] = {"status": "ok", **{key: value for key, value in found.results.items() if key != "status"}}
        findings[name] = replace(found, events=events)
    except NotApplicable as reason:
        message = reason.message if isinstance(reason.message, str) else str(reason.message)
        results[name] = {"status": "skipped", "code": str(reason.code), "reason": message}
    except (Exception, SystemExit) as error:  # One analyzer's bug must not cost the others' findings.
        results[name] = {"status": "failed", "reason": described(error, _file_of(analyzer) if trace else None)}


def _file_of(analyzer: object) -> str:
    return getattr(sys.modules.get(type(analyzer).__module__), "__file__", "")


def _checked(event: Event, analyzer: str) -> Event:
    if not float("-inf") < event.start_s <= event.end_s < float("inf"):
        raise ValueError(f"a {event.type} event runs from {event.start_s} to {event.end_s} s")
    return replace(event, analyzer=analyzer, start_s=float(event.start_s), end_s=float(event.end_s))
