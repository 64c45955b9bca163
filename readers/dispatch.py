"""From a file to its records: choose the reader by content, read, and identify the channels."""

from collections.abc import Sequence
from typing import Protocol

from gridsig.core import plugins
from gridsig.core.copying import replace
from gridsig.core.errors import ReadError, UsageError
from gridsig.core.messages import _, about
from gridsig.core.record import Record
from gridsig.core.settings.layers import Settings
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.channels.identify import identify
from gridsig.readers.parts import is_numbered_data, principal
from gridsig.readers.source import Source

# A damaged file is no longer recognised by content; its extension then picks the reader that can say what is wrong.
READER_BY_SUFFIX = {
    ".cfg": "cfg",
    ".cff": "cfg",
    ".pl4": "pl4",
    ".lis": "lis",
    ".cev": "cev",
    ".pqd": "pqdif",
    ".adf": "adf",
    ".mat": "mat",
}
# Many a special format is a table too, so an outside reader gets its turn before these.
_ASKED_LAST = ("adf", "mat", "pscad", "table")


class Reader(Protocol):
    description: str

    def claims(self, source: Source, head: bytes) -> bool:
        """Is this my format? Judged from the file's first bytes; must not raise."""

    def read(self, source: Source, settings: ReadSettings) -> Sequence[Record]:
        """The records in the file, usually one, or `ReadError`. Groups and the power frequency are found later."""


def claimant(source: Source, head: bytes, fallback: str | None = None) -> str | None:
    """The name of the reader that recognises the file. The likeliest is asked first, so the others need not load."""
    likely = READER_BY_SUFFIX.get(source.suffix)
    for name in sorted(plugins.names("readers"), key=lambda name: (name in _ASKED_LAST, name != likely)):
        if name == fallback and name in _ASKED_LAST:
            break
        try:
            reader: Reader = plugins.load("readers", name)
        except UsageError:
            continue  # A broken outside reader must not stop the others; `gridsig list` shows it.
        if reader.claims(source, head):
            return name
    return fallback


def read_records(source: Source, file: str, settings: Settings) -> list[Record]:
    """The records in one file. Where there are several, the second is named `file#2`, and so on."""
    options = settings.for_record(file, None).section("read", ReadSettings)
    source = principal(replace(source, options=options))
    head = source.head()
    if not head:
        raise source.refusal("no-samples", _("the file is empty"))
    is_data = source.suffix in (".dat", ".d00")
    fallback = (
        None if is_data and (is_numbered_data(head) or b"\0" in head) else READER_BY_SUFFIX.get(source.suffix, "table")
    )
    name = options.reader or claimant(source, head, fallback)
    if name is None:
        raise source.refusal("not-a-record", _("there is no .cfg file of the same name beside it"))
    reader: Reader = plugins.load("readers", name)
    try:
        records = reader.read(source, options)
    except MemoryError:
        raise source.refusal("too-large", _("there is not enough memory to read it")) from None
    return [
        prepared(replace(record, file=file if case == 1 else f"{file}#{case}"), settings)
        for case, record in enumerate(records, 1)
    ]


def prepared(record: Record, settings: Settings) -> Record:
    """The record with its channels identified, under the rules and the channel map that apply to it."""
    if not record.samples:
        raise ReadError("no-samples", about(record.file, _("the record holds no samples")))
    settings = settings.for_record(record.file, record.station)
    if any(rule.channels for rule in settings.rules):
        from gridsig.readers.channels.mapping import mapped

        return mapped(record, settings)
    return identify(record, settings)
