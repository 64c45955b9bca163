"""A batch's entries grouped by event, and each group made into an incident."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from gridsig.archive.incidents.grouping import Gathering, gather
from gridsig.archive.incidents.incident import incident
from gridsig.archive.incidents.sighting import Sighting, sighting
from gridsig.core.document import Entry, finished, notice_entry
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _, about
from gridsig.core.record import Notice, Record
from gridsig.core.settings.layers import Settings
from gridsig.core.version import SCHEMA_VERSION, VERSION
from gridsig.diagnosis.trust import trusted_views
from gridsig.inputs.discovery import read_target, single_target
from gridsig.signals.views import Views


@dataclass
class Archive:
    """Entries grouped by event. Nothing has been read again yet."""

    gatherings: list[Gathering] = field(default_factory=list)
    quiet_files: list[str] = field(default_factory=list)
    errors: list[Entry] = field(default_factory=list)

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "Archive":
        archive, sightings = cls(), dict[str, Sighting]()
        for entry in entries:
            if entry["error"]:
                archive.errors.append({"file": entry["file"], **entry["error"]})
            elif entry["file"] not in sightings:
                try:
                    sightings[entry["file"]] = sighting(entry)
                except (KeyError, TypeError, ValueError, AttributeError):
                    message = about(entry["file"], _("its stored entry is incomplete"))
                    archive.errors.append({"file": entry["file"], "code": "damaged-report", "message": message})
        for gathering in gather(list(sightings.values())):
            if all(member.cause == "quiet" for member in gathering.members):
                archive.quiet_files += [member.file for member in gathering.members]
            else:
                archive.gatherings.append(gathering)
        return archive

    @property
    def head(self) -> Entry:
        """The document but for its incidents."""
        versions = {"schema_version": SCHEMA_VERSION, "gridsig_version": VERSION}
        return versions | {"quiet_files": self.quiet_files, "errors": self.errors}

    def incidents(self, settings: Settings) -> Iterator[Entry]:
        for gathering in self.gatherings:
            unread: dict[str, Notice] = {}
            found = incident(gathering, _rereader(settings, unread), settings)
            notices = [*found["notices"], *map(notice_entry, unread.values())]
            yield finished(found | {"notices": notices}) if unread else found


def _rereader(settings: Settings, unread: dict[str, Notice]) -> Callable[[str], tuple[Record, Views] | None]:
    def reread(file: str) -> tuple[Record, Views] | None:
        try:
            record = read_target(single_target(file, settings), settings)[0]
        except GridsigError as error:
            message = _("A record could not be read again, so only its entry was used: {cause}", cause=error.message)
            unread[file] = Notice("not-read-again", message)
            return None
        return record, trusted_views(record)

    return reread
