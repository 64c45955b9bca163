"""A batch's entries grouped by event, and each group made into an incident."""

from collections.abc import Iterable, Iterator
from functools import partial

from msgspec import Struct

from gridsig.archive.incidents.digest import RecordDigest, digest_of
from gridsig.archive.incidents.grouping import Gathering, gather
from gridsig.archive.incidents.incident import incident
from gridsig.core.document import finished
from gridsig.core.entry import Entry, NoticeEntry
from gridsig.core.errors import GridsigError
from gridsig.core.incident_entry import FileErrorEntry, IncidentEntry, IncidentsHead
from gridsig.core.messages import _, about
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.core.version import SCHEMA_VERSION, VERSION
from gridsig.diagnosis.trust import trusted_views
from gridsig.inputs.discovery import read_target, single_target
from gridsig.signals.views import Views


class GroupedRecords(Struct, frozen=True):
    """Entries grouped by event. Nothing has been read again yet."""

    gatherings: list[Gathering]
    quiet_files: list[str]
    errors: list[FileErrorEntry]

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "GroupedRecords":
        grouped, digests = cls([], [], []), dict[str, RecordDigest]()
        for entry in entries:
            if entry["status"] != "ok":
                grouped.errors.append({"file": entry["file"], **entry["error"]})
            elif entry["file"] not in digests:
                try:
                    digests[entry["file"]] = digest_of(entry)
                except (ArithmeticError, LookupError, ValueError):  # Its types were checked, but not its values.
                    message = about(entry["file"], _("its stored entry is incomplete"))
                    grouped.errors.append({"file": entry["file"], "code": "damaged-report", "message": message})
        for gathering in gather(list(digests.values())):
            if all(member.cause == "quiet" for member in gathering.members):
                grouped.quiet_files.extend(member.file for member in gathering.members)
            else:
                grouped.gatherings.append(gathering)
        return grouped

    @property
    def head(self) -> IncidentsHead:
        return {"schema_version": SCHEMA_VERSION, "gridsig_version": VERSION, "quiet_files": self.quiet_files,
                "errors": self.errors}  # fmt: skip

    def incidents(self, settings: Settings) -> Iterator[IncidentEntry]:
        for gathering in self.gatherings:
            unread: list[NoticeEntry] = []
            found = incident(gathering, partial(_reread, settings=settings, unread=unread), settings)
            yield finished(found | {"notices": found["notices"] + unread}) if unread else found


def _reread(file: str, settings: Settings, unread: list[NoticeEntry]) -> tuple[Record, Views] | None:
    try:
        record = read_target(single_target(file, settings), settings)[0]
    except GridsigError as error:
        message = _("A record could not be read again, so only its entry was used: {cause}", cause=error.message)
        unread.append({"code": "not-read-again", "message": message})
        return None
    return record, trusted_views(record)
