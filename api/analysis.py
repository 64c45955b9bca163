"""Run the analyzers over one record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gridsig.analyzers.base import Analyzer, Context
from gridsig.analyzers.causes import with_causes
from gridsig.analyzers.verdict import limits, verdict
from gridsig.core import plugins
from gridsig.core.document import Entry, event_entry, notice_entry, record_entry, verdict_entry
from gridsig.core.errors import NotApplicable
from gridsig.core.findings import Event, Findings, Peak, Verdict
from gridsig.core.messages import _
from gridsig.core.record import Notice, Record
from gridsig.core.sections import ReadSettings
from gridsig.core.settings import Settings
from gridsig.core.timeline import timeline
from gridsig.diagnosis.episodes import Episode
from gridsig.diagnosis.signs import Judgement
from gridsig.diagnosis.trust import trusted_views
from gridsig.signals.views import Views

_SIMULATORS = ("atp", "pscad", "adf")


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything found in one record. `results` has an entry for each analyzer, with its `status`."""

    record: Record = field(repr=False)
    verdict: Verdict
    events: tuple[Event, ...]
    results: Mapping[str, Mapping[str, Any]] = field(repr=False)
    notices: tuple[Notice, ...]
    peaks: tuple[Peak, ...] | None = None
    """The highest voltage of each group; None unless the record is a simulation."""

    def to_dict(self) -> Entry:
        """The record's entry in the JSON report."""
        return record_entry(
            self.record,
            notices=[notice_entry(notice) for notice in self.notices],
            verdict=verdict_entry(self.verdict),
            events=[event_entry(event) for event in self.events],
            timeline=timeline(self.record, self.events),
            results=self.results,
            **({} if self.peaks is None else {"peaks": [vars(peak) for peak in self.peaks]}),
        )


def run_analyzers(
    record: Record,
    settings: Settings,
    names: Sequence[str] = (),
    phases: Sequence[str] = (),
    views: Views | None = None,
) -> Analysis:
    """Run the named analyzers, or all. One that another needs runs too, but is reported only if it was named."""
    wanted = [name for name in plugins.names("analyzers") if not names or name in names]
    base = Context(
        "", record, views or trusted_views(record), settings.for_record(record.file, record.station), {}, tuple(phases)
    )
    findings: dict[str, Findings] = {}
    results: dict[str, Mapping[str, Any]] = {}

    for name in wanted:
        _run(name, base, findings, results)
    reported = [findings[name] for name in wanted if name in findings]
    events = sorted(
        (event for found in reported for event in found.events if event.phase is None or base.wants(event.phase)),
        key=lambda event: event.start_s,
    )
    events = with_causes(record, events)
    shown = {name: results[name] for name in wanted}
    notices = dict.fromkeys(
        [*record.notices, *base.views.notices, *(notice for found in reported for notice in found.notices)]
    )
    sought = limits(wanted if len(wanted) < len(plugins.names("analyzers")) and names else (), phases)
    analysis = Analysis(
        record, verdict(record, events, shown, _origin(base), sought), tuple(events), shown, tuple(notices)
    )
    simulated = record.format.startswith(_SIMULATORS) or base.all_settings.section("read", ReadSettings).simulated
    return _with_peaks(analysis, base, results.get("pq", {})) if simulated else analysis


def _with_peaks(analysis: Analysis, base: Context, power_quality: Mapping[str, Any]) -> Analysis:
    from gridsig.analyzers.peaks import peaks, with_peak

    found = tuple(peaks(base, power_quality))
    return replace(analysis, peaks=found, verdict=with_peak(analysis.verdict, found, analysis.events, analysis.record))


def _origin(base: Context) -> Episode:
    try:
        return base.diagnosis.origin
    except Exception as error:  # A bug in the diagnosis must not cost the analyzers' findings.
        reasons = _("the diagnosis failed"), _("{error}", error=" ".join(f"{type(error).__name__}: {error}".split()))
        return Episode(Judgement("unknown", 0, "unsure", reasons), 0, base.record.duration_s)


def _run(name: str, base: Context, findings: dict[str, Findings], results: dict[str, Mapping[str, Any]]) -> None:
    if name in results:
        return
    results[name] = {}  # Ends a circle of needs.
    try:
        analyzer: Analyzer = plugins.load("analyzers", name)
        needs = getattr(analyzer, "needs", ())
        for needed in needs:
            _run(needed, base, findings, results)
        given = {needed: findings[needed] for needed in needs if needed in findings}
        found = analyzer.analyze(replace(base, name=name, findings=given))
        events = [_checked(event, name) for event in found.events]
        results[name] = {"status": "ok", **{key: value for key, value in found.results.items() if key != "status"}}
        findings[name] = replace(found, events=events)
    except NotApplicable as reason:
        results[name] = {"status": "skipped", "code": reason.code, "reason": reason.message}
    except Exception as error:  # One analyzer's bug must not cost the others' findings.
        results[name] = {"status": "failed", "reason": " ".join(f"{type(error).__name__}: {error}".split())}


def _checked(event: Event, analyzer: str) -> Event:
    if not float("-inf") < event.start_s <= event.end_s < float("inf"):
        raise ValueError(f"a {event.type} event runs from {event.start_s} to {event.end_s} s")
    return replace(event, analyzer=analyzer, start_s=float(event.start_s), end_s=float(event.end_s))
