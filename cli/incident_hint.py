"""Tell the user of `analyze` when some of the records belong together."""

from collections.abc import Iterable, Iterator

from msgspec import Struct, field

from gridsig.cli.main import complain
from gridsig.core.entry import AnalysisEntry, Entry
from gridsig.core.messages import N_, _
from gridsig.core.story import FAULT_CAUSES

_MOST_KEPT = 200
_MAY_BE_FAULTS = (*FAULT_CAUSES, "unknown")


class IncidentHint(Struct, frozen=True):
    """Looks at the first records only, so that a large batch pays nothing for it."""

    kept: list[AnalysisEntry] = field(default_factory=list)

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            if entry["status"] == "ok" and entry["verdict"]["cause"] in _MAY_BE_FAULTS and len(self.kept) < _MOST_KEPT:
                self.kept.append(entry | {"figures": None})  # What a page draws is large.
            yield entry

    def tell(self) -> None:
        if len(self.kept) < 2:
            return
        from gridsig.archive.incidents.digest import digest_of
        from gridsig.archive.incidents.grouping import gather

        digests = {entry["file"]: digest_of(entry) for entry in self.kept}
        together = [gathering.members for gathering in gather(list(digests.values())) if len(gathering.members) > 1]
        if together:
            first, second, *_others = together[0]
            hint = N_("{first} and {second} seem to be of one event; `gridsig incidents` puts them together")
            complain(_(hint, first=first.file, second=second.file))
