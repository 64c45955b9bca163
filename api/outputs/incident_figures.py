"""The waveforms of an incident's page: one record from each end, on the incident's time axis."""

from collections.abc import Iterator

from gridsig.analyzers.pipeline import run_analyzers
from gridsig.core.document import finished
from gridsig.core.incident_entry import IncidentEntry, IncidentRecordEntry
from gridsig.core.messages import _
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.diagnosis.trust import trusted_views
from gridsig.inputs.discovery import read_target, single_target
from gridsig.outputs.figures import scene_of
from gridsig.reports.page.viewer import ViewerData, viewer_data

_MOST_DRAWN, _MOST_READ = 2, 4
_SEVERAL_CYCLES_S = 0.05


def with_ends(incident: IncidentEntry, settings: Settings, language: str) -> IncidentEntry:
    ends, notices = list(_ends(incident))[:_MOST_DRAWN], list(incident["notices"])
    figures: list[ViewerData] = []
    for name, circuit, members in ends:
        try:
            read = [(read_target(single_target(m["file"], settings), settings)[0], m) for m in members[:_MOST_READ]]
            record, member = max(read, key=lambda pair: (_shows_cycles(pair[0]), pair[1]["cause"] == incident["cause"]))
            views = trusted_views(record)
            entry = run_analyzers(record, settings, views=views).to_dict()
            data = viewer_data(scene_of(record, entry, views, settings, language, circuit), 1 / len(ends))
            figures.append({**data, "label": name if len(ends) > 1 else "", "shift_s": member["start_s"]})
        except Exception as error:  # A record that has gone since, or a fault in drawing, must not cost the account.
            message = _("The plots could not be drawn: {error}.", error=getattr(error, "message", repr(error)))
            notices.append({"code": "no-plots", "message": message})
    return finished(incident | {"notices": notices}) | {"figures": figures}


def _ends(incident: IncidentEntry) -> Iterator[tuple[str, str | None, list[IncidentRecordEntry]]]:
    """The name, circuit and records of each end, and then of each record that is of neither."""
    for number, end in enumerate(incident["location"]["ends"] if incident["location"] else ()):
        yield end["name"], end["group"], [member for member in incident["records"] if member["end"] == number]
    for member in sorted(incident["records"], key=lambda member: member["cause"] != incident["cause"]):
        if member["end"] is None:
            yield member["station"] or member["file"], None, [member]


def _shows_cycles(record: Record) -> bool:
    return record.duration_s > _SEVERAL_CYCLES_S and any(stretch.waveform for stretch in record.stretches)
