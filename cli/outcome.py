"""Watch a batch's entries go by, to report failures as they come and to choose the exit code."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from msgspec import Struct

from gridsig.cli.main import EXIT_DIFFERS, EXIT_UNREAD, complain, wording
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _, about
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.inputs.discovery import Target, read_target

if TYPE_CHECKING:
    from gridsig.cli.gate import Gate


class Outcome(Struct):
    gate: "Gate | None" = None
    failed: bool = False

    @classmethod
    def failing_on(cls, words: Sequence[str], analyzers: Sequence[str] = ()) -> "Outcome":
        if not words:
            return cls()
        from gridsig.cli.gate import Gate

        return cls(Gate.checked(words, analyzers))

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            if entry["error"]:
                self.fail(located(entry["file"], wording().of(entry)(entry["error"]["message"])))
            for name, result in entry.get("results", {}).items():
                if result["status"] == "failed":
                    cause = _("the {name} analyzer failed: {reason}", name=name, reason=result["reason"])
                    self.fail(about(entry["file"], cause))
            if self.gate:
                self.gate.judge(entry)
            yield entry
        if self.gate:
            self.gate.close()

    def records(self, target: Target, settings: Settings) -> list[Record]:
        """For a command that works on the records themselves. A file that cannot be read is only reported."""
        try:
            return read_target(target, settings)
        except GridsigError as error:
            self.fail(located(target.file, error.message))
            return []

    @property
    def exit_code(self) -> int:
        return EXIT_UNREAD if self.failed else EXIT_DIFFERS if self.gate and self.gate.matched else 0

    def fail(self, message: str) -> None:
        self.failed = True
        complain(message)


def located(file: str, message: str) -> str:
    """A reader names the file without its folder; in a batch the whole path is needed."""
    name, _colon, cause = message.partition(": ")
    return f"{file}: {cause if cause and file.endswith(name) else message}"
