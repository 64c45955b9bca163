"""Tell the user of `analyze` when some of the records belong together."""

from collections.abc import Iterable, Iterator

from msgspec import Struct, field

from gridsig.cli.main import complain
from gridsig.core.entry import Entry
from gridsig.core.messages import _

_MOST_KEPT = 200
_CAUSES = ("short_circuit", "remote_fault", "earth_fault", "arcing_fault", "unknown")


class IncidentHint(Struct, frozen=True):
    """Looks at the first records only, so that a large batch pays nothing for it."""

    kept: list[Entry] = field(default_factory=list)

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            if len(self.kept) < _MOST_KEPT and entry["verdict"] and entry["verdict"]["cause"] in _CAUSES:
                keys = ("file", "record", "verdict", "events", "results")
                self.kept.append({key: entry[key] for key in keys})
            yield entry

    def tell(self) -> None:
        if len(self.kept) < 2:
            return
        from gridsig.archive.incidents.grouping import gather
        from gridsig.archive.incidents.sighting import sighting

        sightings = {entry["file"]: sighting(entry) for entry in self.kept}
        if found := next(
            (incident.members for incident in gather(list(sightings.values())) if len(incident.members) > 1), None
        ):
            complain(
                _(
                    "{first} and {second} seem to be of one event; `gridsig incidents` puts them together",
                    first=found[0].file,
                    second=found[1].file,
                )
            )
