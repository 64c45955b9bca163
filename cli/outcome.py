"""Watch a batch's entries go by, to report failures as they come and to choose the exit code."""

from collections.abc import Iterable, Iterator

from msgspec import Struct

from gridsig.cli.main import EXIT_UNREAD, complain, wording
from gridsig.core.entry import Entry, failed_analyzers
from gridsig.core.errors import GridsigError
from gridsig.core.messages import _, about
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.inputs.discovery import Target, read_target


class Outcome(Struct):
    """Whether any record of a batch was read, whether any failed, and whether the batch came to its end."""

    read: bool = False
    failed: bool = False
    ended: bool = False

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            self.read |= entry["status"] == "ok"
            if entry["error"]:
                self.fail(located(entry["file"], wording().of(entry)(entry["error"]["message"])))
            for name, reason in failed_analyzers(entry).items():
                self.fail(about(entry["file"], _("the {name} analyzer failed: {reason}", name=name, reason=reason)))
            yield entry
        self.ended = True

    def records(self, target: Target, settings: Settings) -> list[Record]:
        """For a command that works on the records themselves. A file that cannot be read is only reported."""
        try:
            return read_target(target, settings)
        except GridsigError as error:
            self.fail(located(target.file, error.message))
            return []

    @property
    def exit_code(self) -> int:
        return EXIT_UNREAD if self.failed else 0

    def fail(self, message: str) -> None:
        self.failed = True
        complain(message)


def located(file: str, message: str) -> str:
    """A reader names the file without its folder; in a batch the whole path is needed."""
    name, _colon, cause = message.partition(": ")
    return f"{file}: {cause if cause and file.endswith(name) else message}"
