"""Tell the user of `analyze` when some of the records belong together."""

from collections.abc import Iterable, Iterator

from msgspec import Struct, field

from gridsig.cli.main import complain
from gridsig.core.entry import Entry
from gridsig.core.messages import _
from gridsig.core.story import FAULT_CAUSES

_MOST_KEPT = 200
_MAY_BE_FAULTS = (*FAULT_CAUSES, "unknown")


class IncidentHint(Struct, frozen=True):
    """Looks at the first records only, so that a large batch pays nothing for it."""

    kept: list[Entry] = field(default_factory=list)

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            if entry["status"] == "ok" and entry["verdict"]["cause"] in _MAY_BE_FAULTS and len(self.kept) < _MOST_KEPT:
                self.kept.append(entry | {"figures": None, "timeline": []})  # These are large, and of no use here.
            yield entry

    def tell(self) -> None:
        if len(self.kept) < 2:
            return
        from gridsig.batch.incidents import Archive

        for gathering in Archive.of(self.kept).gatherings:
            if len(gathering.members) > 1:
                first, second = (member.file for member in gathering.members[:2])
                hint = _(
                    "{first} and {second} seem to be of one event; `gridsig incidents` puts them together",
                    first=first,
                    second=second,
                )
                complain(hint)
                return
