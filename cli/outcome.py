"""Watch a batch's entries go by, to report failures as they come and to choose the exit code."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from gridsig.cli.main import EXIT_DIFFERS, EXIT_UNREAD, complain, wording
from gridsig.core import plugins
from gridsig.core.document import Entry
from gridsig.core.errors import UsageError
from gridsig.core.findings import FAULT_TYPES
from gridsig.core.messages import _, about


@dataclass
class Outcome:
    fail_on: Sequence[str] = ()
    failed: bool = False
    matched: bool = False

    @classmethod
    def failing_on(cls, types: Sequence[str]) -> "Outcome":
        """A mistyped type would never match, so it is refused, unless an analyzer does not declare its types."""
        declared = [
            getattr(plugins.load("analyzers", n), "event_types", None) for n in plugins.names("analyzers") if types
        ]
        known = ["any", *(kind for kinds in declared for kind in kinds or ())]
        for kind in types:
            if kind not in known and None not in declared:
                hint = plugins.suggestion(kind, known)
                raise UsageError("unknown-event-type", _("no event type {kind!r}{hint}", kind=kind, hint=hint))
        return cls([*types, *(FAULT_TYPES if "fault" in types else ())])

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            if entry["error"]:
                self._fail(located(entry["file"], wording().of(entry)(entry["error"]["message"])))
            for name, result in entry.get("results", {}).items():
                if result["status"] == "failed":
                    cause = _("the {name} analyzer failed: {reason}", name=name, reason=result["reason"])
                    self._fail(about(entry["file"], cause))
            self.matched |= any(
                event["type"] in self.fail_on or "any" in self.fail_on for event in entry.get("events", ())
            )
            yield entry

    @property
    def exit_code(self) -> int:
        return EXIT_UNREAD if self.failed else EXIT_DIFFERS if self.matched else 0

    def _fail(self, message: str) -> None:
        self.failed = True
        complain(message)


def located(file: str, message: str) -> str:
    """A reader names the file without its folder; in a batch the whole path is needed."""
    name, _colon, cause = message.partition(": ")
    return f"{file}: {cause if cause and file.endswith(name) else message}"
